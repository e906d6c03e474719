package sim_test

import (
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

func runRanked(tb testing.TB, s *scenarios.Scenario, trace bool) *sim.Result {
	tb.Helper()
	policy, err := policies.Parse("ranked", s)
	if err != nil {
		tb.Fatal(err)
	}
	result, err := sim.Run(tb.Context(), s, policy(), sim.Options{Seed: 1, Replication: 1, Trace: trace})
	if err != nil {
		tb.Fatal(err)
	}
	return result
}

func traceRanked(t *testing.T, text string) *sim.Result {
	t.Helper()
	s, err := scenarios.Parse("fab.yaml", []byte("time_unit: min\n"+text))
	if err != nil {
		t.Fatal(err)
	}
	return runRanked(t, s, true)
}

// toolSpans lists the start and end, in minutes, of each activity of one kind.
func toolSpans(r *sim.Result, kind schedule.Kind) (times []float64) {
	for _, a := range r.Trace.Activities {
		if a.Kind == kind {
			times = append(times, scenarios.Minutes.Number(a.Start), scenarios.Minutes.Number(a.End))
		}
	}
	return times
}

func TestWholeFabPhysics(t *testing.T) {
	const three = "\nlots: [{id: a, route: r}, {id: b, route: r}, {id: c, route: r}]"
	for name, c := range map[string]struct {
		fab  string
		kind schedule.Kind
		want []float64
	}{
		"load and unload come on top": {`
tools: [{name: t, load: 1, unload: 2}]
routes: [{name: r, steps: [{name: s, tool: t, time: 10}]}]` + three,
			schedule.Process, []float64{0, 13, 13, 26, 26, 39}},
		"cascading wafers take p+(n-1)c, and lots follow every nc": {`
tools: [{name: t}]
routes: [{name: r, steps: [{name: s, tool: t, time: 3, per: wafer, cascade: 2}]}]` + three,
			schedule.Process, []float64{0, 51, 50, 101, 100, 151}},
		"a cascading lot waits for the second chamber": {`
tools: [{name: t}]
routes: [{name: r, steps: [{name: s, tool: t, time: 10, cascade: 2}]}]` + three,
			schedule.Process, []float64{0, 10, 2, 18, 10, 26}},
		"a setup counts towards the cascading interval": {`
tools: [{name: t}]
routes: [{name: r, steps: [{name: s, tool: t, time: 10, cascade: 8, setup: x, setup_time: 3,
     setup_always: true}]}]` + three,
			schedule.Process, []float64{0, 10, 11, 21, 19, 29}},
		"calendar maintenance is staggered and goes from start to start": {`
tools: [{name: t, count: 2, maintenance: [{every: 100, first: 60, time: 10}]}]
routes: [{name: r, steps: [{name: s, tool: t, time: 35}]}]
lots: [{id: a, route: r}]
study: {horizon: 180}`,
			schedule.Maintenance, []float64{35, 45, 60, 70, 130, 140, 160, 170}},
		"maintenance by wafers follows the lot that reaches the count": {`
tools: [{name: t, maintenance: [{wafers: 40, first_wafers: 20, time: 5}]}]
routes: [{name: r, steps: [{name: s, tool: t, time: 10}]}]
study: {horizon: 100}` + three,
			schedule.Maintenance, []float64{10, 15, 35, 40}},
		"a batch waits for its minimum and stops at its maximum": {`
tools: [{name: t, kind: batch, capacity: 9}]
routes: [{name: r, steps: [{name: s, tool: t, time: 35, min_wafers: 50, max_wafers: 50}]}]
arrivals: [{route: r, first: 0, every: 10}]
study: {horizon: 80}`,
			schedule.Process, []float64{10, 45, 10, 45, 45, 80, 45, 80, 80, 80, 80, 80}},
		"a minimum run is finished before even a hot lot changes the setup": {`
tools: [{name: t, setups: [{time: 5}], min_runs: [{setup: y, lots: 2}]}]
routes:
  - {name: x, steps: [{name: s, tool: t, time: 10, setup: x}]}
  - {name: y, steps: [{name: s, tool: t, time: 10, setup: y}]}
lots: [{id: a, route: x}, {id: b, route: y, release: 1}, {id: c, route: x, release: 20, priority: 9},
     {id: d, route: y, release: 50}]`,
			schedule.Setup, []float64{10, 15, 60, 65}},
		"a dedicated lot waits for its tool while another is idle": {`
tools: [{name: t, count: 2}, {name: d, kind: delay}]
transport: 100
routes:
  - {name: r, steps: [{name: first, tool: t, time: 1}, {name: wait, tool: d, time: 9},
       {name: again, tool: t, time: 1, same_tool_as: first}]}
  - {name: long, steps: [{name: s, tool: t, time: 30}]}
  - {name: short, steps: [{name: s, tool: t, time: 2}]}
lots: [{id: a, route: r}, {id: b, route: short}, {id: c, route: long, release: 3}]`,
			schedule.Process, []float64{0, 1, 0, 2, 1, 10, 3, 33, 33, 34}},
	} {
		if got := toolSpans(traceRanked(t, c.fab), c.kind); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestSamplingAndReworkGiveTheExpectedVisits(t *testing.T) {
	r := traceRanked(t, `
tools: [{name: t, count: 9}]
routes: [{name: r, steps: [{name: coat, tool: t, time: 1},
     {name: inspect, tool: t, time: 1, sample: 0.5, rework: {to: coat, chance: 0.4}}]}]
arrivals: [{route: r, every: 1, count: 5000}]`)
	// A skipped step sends no lot back, so a lot makes 1/(1-0.5*0.4) rounds of 1.5 steps.
	if got, want := r.Metrics[sim.LotSteps]/5000, 1.875; math.Abs(got-want) > 0.05 {
		t.Errorf("%.3f steps a lot, want %.3f", got, want)
	}
}

func TestATimePerBatchIsDrawnOnce(t *testing.T) {
	// The longest of four uniform draws has its mean at 4/5 of the range.
	for per, want := range map[string]float64{"batch": 50, "lot": 80} {
		r := traceRanked(t, `
tools: [{name: t, kind: batch, capacity: 4}]
routes: [{name: r, steps: [{name: s, tool: t, time: {uniform: {min: 0, max: 100}}, per: `+per+`}]}]
arrivals: [{route: r, every: 200, lots: 4, count: 1000}]`)
		if got := r.Metrics[sim.CycleTime]; math.Abs(got-want) > 3 {
			t.Errorf("per %s: a batch takes %.1f, want %.0f", per, got, want)
		}
	}
}

func TestMemoryIsFlatOverTenTimesTheHorizon(t *testing.T) {
	allocated := func(horizon string) float64 {
		s, err := scenarios.Load("../scenarios/testdata/minifab", "study.warmup=0", "study.horizon="+horizon)
		if err != nil {
			t.Fatal(err)
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		runRanked(t, s, false)
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	if short, long := allocated("100d"), allocated("1000d"); long > 1.5*short {
		t.Errorf("%.0f bytes allocated in 100 days, and %.0f in 1,000", short, long)
	}
}
