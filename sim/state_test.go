package sim_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

// oneOfEach has a route for each kind of tool, named like it. Each takes 30 minutes.
const oneOfEach = `
tools:
  - {name: single}
  - {name: batch, kind: batch, capacity: 2}
  - {name: delay, kind: delay}
  - {name: bench, kind: wet_bench, baths: [chemical, water], transfers: [2, 2, 2], on_failure: resume}
  - {name: furnace, kind: furnace, boats: 2, door: 1, purge: 4, wafer_move: 2, cooling: 5}
routes:
  - {name: single, steps: [{name: s, tool: single, time: 30}]}
  - {name: batch, steps: [{name: s, tool: batch, time: 30}]}
  - {name: delay, steps: [{name: s, tool: delay, time: 30}]}
  - {name: bench, steps: [{name: s, tool: bench, baths: [12, 12]}]}
  - {name: furnace, steps: [{name: s, tool: furnace, time: 15}]}
`

func TestStateOnEveryKindOfTool(t *testing.T) {
	for _, kind := range []string{"single", "batch", "delay", "bench", "furnace"} {
		running := ", running: {tool: " + kind + ", since: -20}"
		stop := func(keys string) string { return "stops: [{tool: " + kind + ", " + keys + "}]" }
		down := "tool_states: [{tool: " + kind + ", down_since: -5, back: 60}]"
		for _, c := range []struct {
			what, lot, rest string
			end             float64
		}{
			{"running", running, "", 10},
			{"running on a tool that is down", running, down, 75},
			{"running into a stop", running, stop("at: 5, duration: 60"), 10},
			{"down", "", down, 90},
			{"on hold", ", hold_until: 45", "", 75},
			{"ending as a stop begins", "", stop("at: 30, duration: 60"), 30},
			{"a minute too long for the gap", "", stop("at: 29, duration: 60"), 119},
			{"in a shift's night", ", release: 110", stop("at: -20, duration: 60, every: 2h"), 190},
			{"failing and overrunning", "", stop("at: 30, duration: 60") +
				"\noutages: [{tool: " + kind + ", at: 10, duration: 7}]", 37},
		} {
			s := area(t, oneOfEach+"lots: [{id: A, route: "+kind+c.lot+"}]\n"+c.rest)
			for _, policy := range []string{"fifo", "ranked", "gate", "mbs"} {
				if got := traced(t, s, policy).Metrics[sim.Makespan]; got != c.end {
					t.Errorf("%s, %s, under %s: the lot ends at %v, want %v", kind, c.what, policy, got, c.end)
				}
			}
		}
	}
}

func TestAStopEndsOnTimeAfterAnOverrun(t *testing.T) {
	r := traced(t, area(t, oneOfEach+`
lots: [{id: A, route: single, running: {tool: single, since: -10}}, {id: B, route: single}]
stops: [{tool: single, at: 5, duration: 40}]`), "fifo")
	wantSpans(t, r, "", schedule.Stop, [2]float64{5, 45})
	wantSpans(t, r, "B", schedule.Process, [2]float64{45, 75})
	within(t, "the share stopped", r.Groups[0].Maintenance, 25.0/75, 1e-9)
}

func TestWithNothingRandomNoWorkOverlapsAStop(t *testing.T) {
	stops := 0
	for seed := range *fabs {
		s := scenariotest.Random(seed, scenariotest.Shape{Lots: 25, State: true})
		s.ToolStates = nil
		for i := range s.Lots {
			s.Lots[i].Running = nil
		}
		rows := traced(t, s, []string{"fifo", "mbs", "ranked"}[seed%3]).Trace.Activities
		for _, stop := range rows {
			if stop.Kind != schedule.Stop {
				continue
			}
			stops++
			for _, row := range rows {
				if row.Lot != "" && row.Tool == stop.Tool && row.Start < stop.End && stop.Start < row.End {
					t.Fatalf("%s: %+v overlaps %+v", s.Name, row, stop)
				}
			}
		}
	}
	if stops == 0 {
		t.Error("no run met a stop")
	}
}

func TestWorkThatWouldRunIntoAStopIsRefused(t *testing.T) {
	s := area(t, oneOfEach+`
lots: [{id: A, route: single}, {id: B, route: bench}, {id: C, route: furnace}]
stops: [{tool: single, at: 9, duration: 1}, {tool: bench, at: 9, duration: 1}, {tool: furnace, at: 9, duration: 1}]`)
	fifo, refused := builtIn(t, s, "fifo"), 0
	_, err := sim.Run(t.Context(), s, policyFunc(func(f *sim.Fab) error {
		for l := range f.Lots() {
			if tool := f.Tools(l.Step().Options[0].Group)[0]; f.Now() == 0 {
				err := tool.Start(l)
				if moves := tool.EarliestMoves(l, nil); moves != nil {
					err = tool.StartMoves(l, moves)
				}
				if errors.Is(err, sim.ErrRefused) && !tool.Takes(l) {
					refused++
				}
			}
		}
		return fifo.Decide(f)
	}), sim.Options{})
	if err != nil || refused != 3 {
		t.Errorf("%d starts were refused, want 3; the run gave %v", refused, err)
	}
}

func TestAToolThatIsSetUpNeedsAChangeForOthers(t *testing.T) {
	for recipe, want := range map[string]float64{"a": 10, "b": 17, "one that no step has": 17} {
		r := traced(t, area(t, `
tools: [{name: t, setups: [{time: 7}]}]
lots: [{id: A, steps: [{name: a, tool: t, time: 10}]}, {id: B, hold: true, steps: [{name: b, tool: t, time: 10}]}]
tool_states: [{tool: t, recipe: `+recipe+`}]`), "fifo")
		if got := r.Metrics[sim.Makespan]; got != want || !slices.Equal(r.Held, []string{"B"}) {
			t.Errorf("set up for %s: the run ends at %v and holds %q, want %v and B", recipe, got, r.Held, want)
		}
	}
}

func TestALinkKeepsRunningOnHold(t *testing.T) {
	const fab = `
tools: [{name: t}]
routes:
  - name: r
    steps: [{name: a, tool: t, time: 10}, {name: b, tool: t, time: 10}]
    timelinks: [{from: a, to: b, limit: 60}]
lots: [{id: A, route: r, at_step: b, finished: -20, hold_until: 100}]`
	if r := traced(t, area(t, fab), "fifo"); r.Metrics[sim.Scrapped] != 1 || r.Metrics[sim.Makespan] != 40 {
		t.Errorf("got %v, want the lot scrapped at 40", r.Metrics)
	}
	r := traced(t, area(t, fab, "routes.r.timelinks.a.on_miss=rework"), "fifo")
	wantSpans(t, r, "A", schedule.Process, [2]float64{100, 110}, [2]float64{110, 120})
	within(t, "the time on hold", r.Flow.Parts[sim.PartHold], 100, 1e-9)
}

func TestAPolicySeesTheStateAndItsChanges(t *testing.T) {
	s := area(t, oneOfEach+`
lots: [{id: A, route: single, hold_until: 40}, {id: B, route: batch}]
tool_states: [{tool: single, back: 25}, {tool: delay, down_since: -5, repair: {fixed: 12}}]
stops: [{tool: bench, at: 10, duration: 5}]`)
	type sight struct {
		at          float64
		name        string
		first, then sim.Time
	}
	var seen []sight
	fifo, minute := builtIn(t, s, "fifo"), scenarios.Minute
	_, err := sim.Run(t.Context(), s, policyFunc(func(f *sim.Fab) error {
		now := s.Unit.Number(f.Now())
		for l := range f.MovedLots() {
			seen = append(seen, sight{now, l.Name(), l.HeldUntil(), sim.Time(len(f.Queue(0)))})
		}
		for tool := range f.ChangedTools() {
			back, _ := tool.Back()
			_, until := tool.NextStop()
			seen = append(seen, sight{now, tool.Name(), back, until})
		}
		return fifo.Decide(f)
	}), sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []sight{
		{0, "A", 40 * minute, 0}, {40, "A", 0, 1},
		{0, "single", 25 * minute, scenarios.Never}, {25, "single", 0, scenarios.Never},
		{0, "delay", 0, scenarios.Never}, {7, "delay", 0, scenarios.Never},
		{0, "bench", 0, 15 * minute}, {10, "bench", 0, 15 * minute}, {15, "bench", 0, scenarios.Never},
	} {
		if !slices.Contains(seen, want) {
			t.Errorf("the policy never saw %+v", want)
		}
	}
}

// meanMakespan is over enough replications for a standard error of about 2%.
func meanMakespan(t *testing.T, s *scenarios.Scenario) float64 {
	const runs = 1500
	sum := 0.0
	for n := range runs {
		r, err := sim.Run(t.Context(), s, builtIn(t, s, "fifo"), sim.Options{Seed: 5, Replication: n + 1})
		if err != nil {
			t.Fatal(err)
		}
		sum += r.Metrics[sim.Makespan]
	}
	return sum / runs
}

func TestWhatIsLeftIsDrawnGivenWhatHasPassed(t *testing.T) {
	const uniform = "{uniform: {min: 0, max: 100}}"
	lot := func(id, keys, time string) string {
		return "\n  - {id: " + id + ", " + keys + "steps: [{name: s, tool: t, " + time + "}]}"
	}
	const running = "running: {tool: t, since: -60}, "
	for what, c := range map[string]struct {
		tool, rest string
		want       float64
	}{
		"a lot":           {"", lot("A", running, "time: "+uniform), 20},
		"one with no age": {"", lot("A", running, "time: {exponential: 10}"), 10},
		"measured times":  {"", lot("A", running, "time: {empirical: [10, 50, 70, 110]}"), 30},
		"wafers":          {", load: 10", lot("A", running, "per: wafer, time: {uniform: {min: 0, max: 4}}"), 25},
		// The longer of two has the density 2x/100², and so the mean 2(100³-60³)/3(100²-60²) above 60.
		"a batch": {", kind: batch, capacity: 2", lot("A", running, "time: "+uniform) +
			lot("B", running, "time: "+uniform),
			2*(1e6-216e3)/(3*6400) - 60},
		"a deposition": {", kind: furnace, door: 0, purge: 10, wafer_move: 0, cooling: 0",
			lot("A", "running: {tool: t, since: -50}, ", "time: "+uniform), 30},
		"a repair": {", failures: {mtbf: 9999d, mttr: " + uniform + "}",
			lot("A", "", "time: 0") + "\ntool_states: [{tool: t, down_since: -60}]", 20},
		"maintenance": {", maintenance: [{every: 9d, time: " + uniform + "}]",
			lot("A", "", "time: 0") + "\ntool_states: [{tool: t, maintenance_due: [1], maintenance_since: -60}]", 20},
		"transport": {"", lot("A", "travelling_since: -60, ", "time: 0") + "\ntransport: " + uniform, 20},
		"an arrival": {"", "\nroutes: [{name: r, steps: [{name: s, tool: t, time: 0}]}]" +
			"\narrivals: [{route: r, count: 1, last: -60, every: " + uniform + "}]", 20},
	} {
		within(t, "the rest of "+what, meanMakespan(t, area(t, "tools: [{name: t"+c.tool+"}]\nlots:"+c.rest)), c.want,
			0.05)
	}
}

func TestFailuresFollowAnyDistribution(t *testing.T) {
	const fab = "tools: [{name: t, failures: {mtbf: {fixed: 100}, mttr: {fixed: 10}}}]\n" +
		"lots: []\nstudy: {horizon: 250}\n"
	wantSpans(t, traced(t, area(t, fab), "fifo"), "", schedule.Down, [2]float64{100, 110}, [2]float64{210, 220})
	worn := area(t, fab+"tool_states: [{tool: t, up_since: -70}]", "study.horizon=130")
	wantSpans(t, traced(t, worn, "fifo"), "", schedule.Down, [2]float64{30, 40})

	measured := traced(t, area(t, fab, "tools.t.failures.mtbf={empirical: [30, 50]}", "study.horizon=20d"), "fifo")
	gaps, downs := map[float64]int{}, spans(measured, "", schedule.Down)
	for i := 1; i < len(downs); i++ {
		gaps[downs[i][0]-downs[i-1][1]]++
	}
	if len(gaps) != 2 || math.Abs(float64(gaps[30]-gaps[50])) > 3*math.Sqrt(float64(len(downs))) {
		t.Errorf("the times between failures are %v, want 30 and 50 about equally often", gaps)
	}
}

// Two runs that differ only in what is still hidden at a time must give the same snapshot of it.
func TestASnapshotHoldsNothingOfTheFuture(t *testing.T) {
	const fab = `
tools:
  - {name: t, count: 2, failures: {mtbf: 9999d, mttr: 2h}}
  - {name: f, kind: furnace, door: 1, purge: 1, wafer_move: 1, cooling: 1}
  - {name: m, maintenance: [{every: 1d, first: 1, time: {uniform: {min: 60, max: 90}}}]}
routes:
  - {name: r, steps: [{name: s, tool: t, time: {uniform: {min: 60, max: 90}}}]}
  - {name: q, steps: [{name: s, tool: f, time: {uniform: {min: 60, max: 90}}}]}
lots: [{id: A, route: r}, {id: B, route: q}]
arrivals: [{route: r, every: {uniform: {min: 60, max: 90}}}]
outages: [{tool: t-2, at: 5, duration: 100}, {tool: m, at: 5, duration: 100}, {tool: f, at: 50, duration: 9}]
study: {horizon: 5h}`
	var taken []*scenarios.Scenario
	for n, s := range []*scenarios.Scenario{area(t, fab), area(t, fab, "outages.*.duration=77", "outages.f.at=40")} {
		options := sim.Options{Replication: n + 1}
		_, snapshots, err := sim.RunWithSnapshots(t.Context(), s, builtIn(t, s, "fifo"), options, 30*scenarios.Minute)
		if err != nil {
			t.Fatal(err)
		}
		taken = append(taken, snapshots[0])
	}
	if first := taken[0]; len(first.Lots) != 2 || len(first.Warnings) != 1 || !reflect.DeepEqual(first, taken[1]) {
		t.Errorf("the snapshots differ, or lack a lot or the warning:\n%+v\n%+v", first, taken[1])
	}
}
