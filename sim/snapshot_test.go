package sim_test

import (
	"errors"
	"flag"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

var (
	fabs      = flag.Uint64("fabs", 60, "how many random fabs each property test of the state runs")
	firstFab  = flag.Uint64("first-fab", 0, "the seed of the first")
	withTrace = sim.Options{Seed: 1, Replication: 1, Trace: true}
)

// clockwork is a random fab in which nothing is left to chance: even its failures come at fixed times.
func clockwork(seed uint64) *scenarios.Scenario {
	s := scenariotest.Random(seed, scenariotest.Shape{
		Lots: 14, Timelinks: true, Failures: seed%2 == 0, Arrivals: seed%3 == 0, WholeFab: true, State: seed%4 < 2,
	})
	s.Outages = nil
	for g := range s.Groups {
		if f := &s.Groups[g].Failures; f.MTBF > 0 {
			f.MTBF /= 2
			f.Uptime, f.MTTR = scenarios.Exactly(f.MTBF), scenarios.Exactly(f.MTTR.Mean)
		}
	}
	return s
}

// snapshots runs FIFO, and takes the fab at eight times over the run, some between events and some at one.
func snapshots(t *testing.T, s *scenarios.Scenario) (*sim.Result, []sim.Time, []*scenarios.Scenario) {
	t.Helper()
	whole, err := sim.Run(t.Context(), s, builtIn(t, s, "fifo"), withTrace)
	if errors.Is(err, sim.ErrStuck) && strings.Contains(err.Error(), "sent back") {
		return nil, nil, nil
	} else if err != nil {
		t.Fatalf("%s: %v", s.Name, err)
	}
	var times []sim.Time
	for n := range sim.Time(8) {
		const grid = scenarios.Minute / 4
		times = append(times, s.Start+max(0, whole.Trace.End-s.Start)*n*n/64/grid*grid)
	}
	if whole.Trace.End < s.Start {
		return nil, nil, nil
	}
	_, taken, err := sim.RunWithSnapshots(t.Context(), s, builtIn(t, s, "fifo"), withTrace, times...)
	if err != nil {
		t.Fatalf("%s: %v", s.Name, err)
	}
	return whole, times, taken
}

func TestAResumedRunEndsAsTheUnbrokenOne(t *testing.T) {
	seen := map[string]int{}
	for seed := *firstFab; seed < *firstFab+*fabs; seed++ {
		s := clockwork(seed)
		whole, times, taken := snapshots(t, s)
		for i, snapshot := range taken {
			countStates(snapshot, seen)
			resumed, err := sim.Run(t.Context(), snapshot, builtIn(t, snapshot, "fifo"), withTrace)
			if err != nil {
				t.Fatalf("%s from %v: %v", s.Name, s.Unit.Number(times[i]), err)
			}
			if lot := firstDifference(whole.Trace.Lots, resumed.Trace.Lots, times[i]); lot != "" {
				t.Errorf("%s from %v: lot %s ends otherwise", s.Name, s.Unit.Number(times[i]), lot)
				break
			}
		}
	}
	states := append(scenarios.FurnaceStages(), scenarios.StageSetup, "bench", "down", "maintenance", "held",
		"travelling")
	for _, state := range states {
		if seen[string(state)] == 0 && *fabs >= 60 {
			t.Errorf("no snapshot has a lot or a tool in the state %s", state)
		}
	}
}

func firstDifference(whole, resumed []schedule.Lot, at sim.Time) string {
	ends := map[string]schedule.Lot{}
	for _, l := range resumed {
		ends[l.ID] = l
	}
	for _, l := range whole {
		if l.End <= at {
			continue
		}
		if again := ends[l.ID]; again.Fate != l.Fate || again.End+at != l.End || again.Release+at != l.Release {
			return l.ID
		}
		delete(ends, l.ID)
	}
	for id := range ends {
		return id
	}
	return ""
}

func countStates(s *scenarios.Scenario, seen map[string]int) {
	for _, l := range s.Lots {
		switch {
		case l.Running != nil && len(l.Running.Moves) > 0:
			seen["bench"]++
		case l.Running != nil:
			seen[string(l.Running.Stage)]++
		case l.HoldUntil > 0:
			seen["held"]++
		case l.TravellingSince != nil:
			seen["travelling"]++
		}
	}
	for _, state := range s.ToolStates {
		if state.Down != nil {
			seen["down"]++
		}
		if state.MaintenanceSince != nil {
			seen["maintenance"]++
		}
	}
}

func TestRunsFromAStateKeepTheRules(t *testing.T) {
	names := []string{"fifo", "mbs", "atc-batc", "gate", "ranked", "qtcr", "qts", "cr", "spt"}
	for seed := *firstFab; seed < *firstFab+*fabs; seed++ {
		s := scenariotest.Random(seed, scenariotest.Shape{
			Timelinks: true, Failures: seed%4 > 0, Noise: seed%2 == 0, Arrivals: seed%3 == 0, WholeFab: true,
			State: true,
		})
		if err := s.Validate(); err != nil {
			t.Fatalf("%s: %v", s.Name, err)
		}
		_, _, taken := snapshots(t, s)
		for i, fab := range append(taken[:len(taken)/2], s) {
			policy := names[(int(seed)+i)%len(names)]
			if err := runAndCheck(t, fab, policy); err != nil {
				t.Errorf("%s, snapshot %d, under %s: %v", s.Name, i, policy, err)
				break
			}
		}
	}
}

func runAndCheck(t *testing.T, s *scenarios.Scenario, policy string) error {
	r, err := sim.Run(t.Context(), s, builtIn(t, s, policy), withTrace)
	if errors.Is(err, sim.ErrStuck) && strings.Contains(err.Error(), "sent back") {
		return nil
	} else if err != nil {
		return err
	}
	metrics, parts := map[string]float64{}, 0.0
	for metric, value := range r.Metrics {
		metrics[string(metric)] = value
	}
	for part, time := range r.Flow.Parts {
		if parts += time; time < -1e-6 {
			t.Errorf("%s: the part %s of the cycle time is %v", s.Name, part, time)
		}
	}
	within(t, s.Name+": the sum of the parts", parts, r.Metrics[sim.CycleTime], 1e-9)
	if err := check.RunWithMetrics(s, r.Trace, metrics); err != nil {
		return err
	}
	return check.Rows(s, r.Trace.Activities, metrics)
}
