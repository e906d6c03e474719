package policies_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

func example(t testing.TB, name string, sets ...string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Load(name, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestRollingTimesEntriesSoThatNoLinkIsMissed(t *testing.T) {
	r := run(t, parse(t, gated), "rolling")
	if r.Metrics[sim.Scrapped] != 0 || r.Metrics[sim.Makespan] != 100 {
		t.Errorf("got %v, want no scrap and the least makespan, 100", r.Metrics)
	}
	if !slices.ContainsFunc(r.Trace.Waits, func(w schedule.Wait) bool {
		return strings.Contains(w.Note, "inside a timelink")
	}) {
		t.Errorf("no wait is explained by the link: %+v", r.Trace.Waits)
	}
}

func TestRollingWaitsOutARepair(t *testing.T) {
	s := parse(t, gated+"outages: [{tool: exit, at: 0, duration: 200}]", "tools.exit.failures={mtbf: 1000d, mttr: 30}")
	if r := run(t, s, "rolling"); r.Metrics[sim.Scrapped] != 0 {
		t.Errorf("rolling scraps %v lots", r.Metrics[sim.Scrapped])
	}
}

func TestSurvivalScalingAloneScrapsMoreThanPricedRisk(t *testing.T) {
	s := example(t, "timelink-area", "study.horizon=20d")
	priced, scaled := run(t, s, "rolling").Metrics, run(t, s, "rolling:risk=off").Metrics
	if scaled[sim.Scrapped] <= 1.5*priced[sim.Scrapped] {
		t.Errorf("%v lots scrapped with risk off, and %v with it on", scaled[sim.Scrapped], priced[sim.Scrapped])
	}
}

func TestRollingSetsUpAheadAndWaitsForABatch(t *testing.T) {
	r := run(t, parse(t, inMinutes+`
tools: [{name: prep, count: 2}, {name: oven, kind: batch, capacity: 2, setups: [{time: 10}]}]
lots:
  - {id: X, steps: [{name: other, tool: oven, time: 5}]}
  - {id: A, steps: [{name: prep, tool: prep, time: 20}, {name: bake, tool: oven, time: 60}]}
  - {id: B, steps: [{name: prep, tool: prep, time: 25}, {name: bake, tool: oven, time: 60}]}`), "rolling")
	if r.Metrics[sim.Makespan] != 85 {
		t.Errorf("makespan %v, want 85", r.Metrics[sim.Makespan])
	}
}

func TestRollingPlansAroundMaintenance(t *testing.T) {
	s := parse(t, gated, "tools.exit.maintenance=[{name: clean, every: 10d, first: 1, time: 200}]", "lots.*.release=5")
	if r := run(t, s, "rolling"); r.Metrics[sim.Scrapped] != 0 || r.Metrics[sim.Makespan] != 291 {
		t.Errorf("got %v, want no scrap and a makespan of 291", r.Metrics)
	}
}

func TestRollingRunsALoneFurnaceOrBenchThatHasMaintenance(t *testing.T) {
	for name, plan := range map[string]string{"manzini-10": "every: 5h, time: 1h",
		"castro-p01-r1": "wafers: 75, time: 10"} {
		s := example(t, name, "tools.*.maintenance=[{name: clean, "+plan+"}]")
		r := run(t, s, "rolling:effort=10")
		if err := check.Run(s, r.Trace); err != nil || int(r.Metrics[sim.Completed]) != len(s.Lots) ||
			r.Groups[0].Maintenance == 0 {
			t.Errorf("%s: %v, %v, %+v", name, err, r.Metrics, r.Groups[0])
		}
	}
}

func TestRollingIsWithinTwoPercentOfTheBestKnownMakespans(t *testing.T) {
	for name, best := range map[string]float64{"castro-p13-r1": 249.8, "manzini-24": 3176} {
		if got := run(t, example(t, name), "rolling").Metrics[sim.Makespan]; got > 1.02*best {
			t.Errorf("%s: %v against %v", name, got, best)
		}
	}
}

func TestRollingScrapsLessThanEveryPlainRule(t *testing.T) {
	for name, horizon := range map[string]string{"timelink-area": "20d", "diffusion-area": "6d"} {
		s := example(t, name, "study.horizon="+horizon)
		rolling := run(t, s, "rolling").Metrics
		for _, rule := range []string{"fifo", "mbs", "atc-batc", "cr", "edd", "spt"} {
			if scrap := run(t, s, rule).Metrics[sim.ScrapRate]; rolling[sim.ScrapRate] > scrap/2 {
				t.Errorf("%s: rolling scraps %v and %s %v", name, rolling[sim.ScrapRate], rule, scrap)
			}
		}
	}
}

// Two fabs are alike up to a moment and differ after it, in when a repair ends,
// in a failure, in the arrivals and in the draws of the lots that those bring.
func TestNoPolicySeesTheFuture(t *testing.T) {
	const moment = 20 * scenarios.Hour
	base := example(t, "diffusion-area", "study={horizon: 40h, drain: true}")
	fab := func(repair, gap scenarios.Time, broken scenarios.ToolID) *scenarios.Scenario {
		s := *base
		s.Outages = []scenarios.Outage{
			{Tool: 6, At: moment - scenarios.Hour, Duration: scenarios.Hour + repair},
			{Tool: broken, At: moment + 1, Duration: 3 * scenarios.Hour},
		}
		s.Arrivals = slices.Clone(base.Arrivals)
		extra := base.Arrivals[0]
		extra.First, extra.Count = moment+gap, 2
		s.Arrivals = append(s.Arrivals, extra)
		return &s
	}
	starts := func(r *sim.Result, from, to scenarios.Time) (rows []schedule.Activity) {
		for _, a := range r.Trace.Activities {
			if from <= a.Start && a.Start <= to {
				a.End = 0
				rows = append(rows, a)
			}
		}
		slices.SortStableFunc(rows, func(a, b schedule.Activity) int {
			return strings.Compare(a.Tool+a.Resource+a.Lot, b.Tool+b.Resource+b.Lot)
		})
		return rows
	}
	for _, spec := range []string{"rolling", "gate", "atc-batc"} {
		one, other := run(t, fab(scenarios.Minute, 1, 9), spec), run(t, fab(5*scenarios.Hour, scenarios.Hour, 10), spec)
		if before := starts(one, 0, moment); len(before) < 300 || !reflect.DeepEqual(before, starts(other, 0, moment)) {
			t.Errorf("%s: the %d starts up to the moment depend on what came after it", spec, len(before))
		}
		if reflect.DeepEqual(starts(one, moment, 2*moment), starts(other, moment, 2*moment)) {
			t.Errorf("%s: the two futures made no difference, so this test shows nothing", spec)
		}
	}
}

// stopwatch times each decision of a policy.
type stopwatch struct {
	sim.Policy
	laps *[]time.Duration
}

func (w stopwatch) Decide(f *sim.Fab) error {
	began := time.Now()
	err := w.Policy.Decide(f)
	*w.laps = append(*w.laps, time.Since(began))
	return err
}

// BenchmarkRolling runs one replication an iteration, and reports the time of a
// decision: the median, the 99th percentile and the longest.
func BenchmarkRolling(b *testing.B) {
	for _, name := range []string{"timelink-area", "diffusion-area"} {
		b.Run(name, func(b *testing.B) {
			s := example(b, name)
			newPolicy, err := policies.Parse("rolling", s)
			if err != nil {
				b.Fatal(err)
			}
			var laps []time.Duration
			for replication := 1; b.Loop(); replication++ {
				if _, err := sim.Run(b.Context(), s, stopwatch{newPolicy(), &laps},
					sim.Options{Seed: 1, Replication: replication}); err != nil {
					b.Fatal(err)
				}
			}
			slices.Sort(laps)
			for unit, share := range map[string]float64{"median-µs": 0.5, "p99-µs": 0.99, "longest-µs": 1} {
				b.ReportMetric(float64(laps[int(share*float64(len(laps)-1))].Nanoseconds())/1000, unit)
			}
		})
	}
}

func TestRollingWarnsOfParametersThatHaveNoEffect(t *testing.T) {
	s := example(t, "diffusion-area", "routes.*.steps.litho-2.same_tool_as=litho-1")
	if caveats := policies.Caveats(s, "rolling", "rolling:effort=2", "flow", "fifo"); caveats != nil {
		t.Errorf("needless caveats %q", caveats)
	}
	for _, given := range []string{"scope=area", "scope=segments", "entry_risk=1", "patience=2h", "setups=ranked"} {
		key, _, _ := strings.Cut(given, "=")
		if _, err := policies.Parse("rolling:"+given, s); err != nil {
			t.Error(err)
		}
		if caveats := policies.Caveats(s, "rolling:"+given); len(caveats) != 1 ||
			!strings.Contains(caveats[0], key+" has no effect") {
			t.Errorf("%s: got %q", given, caveats)
		}
	}
}

func TestRollingPlansAnAreaWithSamplingReworkDelaysAndMaintenance(t *testing.T) {
	s := example(t, "diffusion-area", "study={horizon: 3d, drain: true}", "tools.measure.kind=delay",
		"routes.*.steps.litho-1.sample=0.7", "routes.*.steps.litho-2.rework={to: measure-1, chance: 0.1}",
		"tools.cvd.maintenance=[{name: clean, every: 1d, time: 2h}]",
		"tools.bench.maintenance=[{name: fill, wafers: 500, time: 30}]")
	rolling, gate := run(t, s, "rolling"), run(t, s, "gate")
	if err := check.Run(s, rolling.Trace); err != nil {
		t.Fatal(err)
	}
	if got, rule := rolling.Metrics[sim.Scrapped], gate.Metrics[sim.Scrapped]; got >= rule {
		t.Errorf("rolling scraps %v lots, and the gate %v", got, rule)
	}
}
