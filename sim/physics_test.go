package sim_test

import (
	"math"
	"reflect"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

func wantSpans(t *testing.T, r *sim.Result, lot string, kind schedule.Kind, want ...[2]float64) {
	t.Helper()
	if got := spans(r, lot, kind); !reflect.DeepEqual(got, want) {
		t.Errorf("%s of %q: got %v, want %v", kind, lot, got, want)
	}
}

func TestTenMinuteJobOnAToolDownFromFourToSeven(t *testing.T) {
	for mode, want := range map[string]struct{ end, scrapped float64 }{
		"resume": {13, 0}, "restart": {17, 0}, "finish": {10, 0}, "scrap": {4, 1},
	} {
		r := traced(t, area(t, `
tools: [{name: t, on_failure: `+mode+`}]
lots: [{id: A, steps: [{name: s, tool: t, time: 10}]}]
outages: [{tool: t, at: 4, duration: 3}]`), "fifo")
		wantSpans(t, r, "A", schedule.Process, [2]float64{0, want.end})
		if r.Metrics[sim.Makespan] != want.end || r.Metrics[sim.Scrapped] != want.scrapped {
			t.Errorf("%s: %v, want %+v", mode, r.Metrics, want)
		}
	}
}

func TestWorkThatEndsAsItsToolFailsHasFinished(t *testing.T) {
	r := traced(t, area(t, `
tools: [{name: t, on_failure: scrap}]
lots: [{id: A, steps: [{name: s, tool: t, time: 10}]}, {id: B, steps: [{name: s, tool: t, time: 1}]}]
outages: [{tool: t, at: 10, duration: 3}, {tool: t, at: 12, duration: 4}]`), "fifo")
	wantSpans(t, r, "A", schedule.Process, [2]float64{0, 10})
	wantSpans(t, r, "", schedule.Down, [2]float64{10, 16})
	wantSpans(t, r, "B", schedule.Process, [2]float64{16, 17})
}

func TestLotsArrivingTogetherShareABatchOfTheLongestTime(t *testing.T) {
	for _, policy := range []string{"fifo", "mbs", "atc-batc", "gate", "rolling"} {
		r := traced(t, area(t, `
tools: [{name: oven, kind: batch, capacity: 2}]
lots:
  - {id: A, release: 5, steps: [{name: bake, tool: oven, time: 10}]}
  - {id: B, release: 5, steps: [{name: bake, tool: oven, time: 12}]}`), policy)
		wantSpans(t, r, "A", schedule.Process, [2]float64{5, 17})
		wantSpans(t, r, "B", schedule.Process, [2]float64{5, 17})
	}
}

func TestTheMostSpecificSetupWinsAndQualRunsFollowIt(t *testing.T) {
	r := traced(t, area(t, `
tools:
  - name: t
    kind: batch
    setups: [{time: 1}, {from: a, time: 2}, {to: c, time: 3}, {from: a, to: b, time: 4}]
    qual_run: {after: 4, time: 50}
lots:
  - {id: A, steps: [{name: a, tool: t, time: 10}]}
  - {id: B, steps: [{name: b, tool: t, time: 10}]}
  - {id: C, steps: [{name: a, tool: t, time: 10}]}
  - {id: D, steps: [{name: c, tool: t, time: 10}]}
  - {id: E, steps: [{name: d, tool: t, time: 10}]}`), "fifo")
	wantSpans(t, r, "", schedule.Setup, [2]float64{10, 14}, [2]float64{24, 25}, [2]float64{35, 38}, [2]float64{48, 49})
	wantSpans(t, r, "", schedule.QualRun, [2]float64{49, 99})
}

func TestBenchStartsALotAsEarlyAsDisturbsNoneInside(t *testing.T) {
	const bench = `
tools: [{name: bench, kind: wet_bench, baths: [chemical, water], transfers: [1, 1, 1]}]
lots:
  - {id: A, steps: [{name: s, tool: bench, baths: [2, 10]}]}
  - {id: B, steps: [{name: s, tool: bench, baths: [3, 1]}]}`
	// B cannot wait in the chemical bath, so it enters just in time for the water.
	wantSpans(t, traced(t, area(t, bench), "fifo"), "B", schedule.Transfer, [2]float64{11, 12}, [2]float64{15, 16},
		[2]float64{17, 18})
	// A second robot lands it at the instant A is lifted out.
	wantSpans(t, traced(t, area(t, bench, "tools.bench.robots=2"), "fifo"), "B", schedule.Bath, [2]float64{10, 13},
		[2]float64{14, 15})
}

func TestFrozenBenchNeverHasTwoLotsInABath(t *testing.T) {
	r := traced(t, area(t, `
tools: [{name: bench, kind: wet_bench, robots: 2, on_failure: resume, baths: [chemical, water], transfers: [1, 1, 1]}]
lots:
  - {id: A, steps: [{name: s, tool: bench, baths: [2, 10]}]}
  - {id: B, steps: [{name: s, tool: bench, baths: [3, 1]}]}
outages: [{tool: bench, at: 14, duration: 5}]`), "fifo")
	wantSpans(t, r, "A", schedule.Bath, [2]float64{1, 3}, [2]float64{4, 14})
}

const oneFurnace = `
tools: [{name: cvd, kind: furnace, reactors: 1, boats: 1, wip_slots: 2, door: 2, purge: 30, wafer_move: 20,
     cooling: 25}]
lots:
  - {id: A, steps: [{name: s, tool: cvd, time: 100}]}
`

func TestEveryDoorOperationStartsThePurgeOver(t *testing.T) {
	r := traced(t, area(t, oneFurnace+"  - {id: B, release: 20, steps: [{name: s, tool: cvd, time: 100}]}"), "fifo")
	wantSpans(t, r, "B", schedule.DoorIn, [2]float64{20, 22})
	wantSpans(t, r, "A", schedule.WaferLoad, [2]float64{52, 72})
	wantSpans(t, r, "A", schedule.Cooling, [2]float64{172, 197})
	wantSpans(t, r, "B", schedule.WaferLoad, [2]float64{217, 237})
}

func TestAFurnaceFailsWhole(t *testing.T) {
	for _, c := range []struct {
		mode, at string
		makespan float64
	}{
		{"resume", "10", 209}, {"restart", "10", 209}, {"finish", "10", 199}, // in the purge
		{"resume", "60", 209}, {"restart", "60", 217}, {"scrap", "60", 60}, // 8 minutes into the deposition
		{"scrap", "160", 209}, // cooling
	} {
		s := area(t, oneFurnace+"outages: [{tool: cvd, at: "+c.at+", duration: 10}]", "tools.cvd.on_failure="+c.mode)
		if got := traced(t, s, "fifo").Metrics[sim.Makespan]; got != c.makespan {
			t.Errorf("%+v: makespan %v", c, got)
		}
	}
}

func TestZeroLotsGiveNoNaN(t *testing.T) {
	for _, policy := range []string{"fifo", "mbs:min=2", "atc-batc", "gate", "rolling"} {
		r := traced(t, area(t, "tools: [{name: t, failures: {mtbf: 10, mttr: 1}}]\nlots: []"), policy)
		for metric, value := range r.Metrics {
			if value != 0 || math.IsNaN(value) {
				t.Errorf("%s: %s is %v", policy, metric, value)
			}
		}
		if r.Groups[0].Availability() != 1 || r.Groups[0].Idle != 1 {
			t.Errorf("%s: %+v", policy, r.Groups[0])
		}
	}
}

func TestWarmUpHorizonAndDrain(t *testing.T) {
	const line = `
tools: [{name: t, count: 3}]
routes: [{name: r, steps: [{name: s, tool: t, time: 25}]}]
arrivals: [{route: r, every: 10}]
study: {horizon: 100, warmup: 42}`
	open := traced(t, area(t, line), "fifo").Metrics
	drained := traced(t, area(t, line, "study.drain=true"), "fifo").Metrics
	for metric, want := range map[sim.Metric][2]float64{
		sim.WIPStart: {3, 3}, sim.Released: {5, 5}, sim.Completed: {6, 8}, sim.WIPEnd: {2, 0},
		sim.LotSteps: {7, 9}, sim.Makespan: {0, 115}, sim.CycleTime: {25, 25},
	} {
		if got := [2]float64{open[metric], drained[metric]}; got != want {
			t.Errorf("%s without and with drain: %v, want %v", metric, got, want)
		}
	}
	if _, given := open[sim.Makespan]; given || open[sim.Throughput] != drained[sim.Throughput] ||
		open[sim.WIP] != drained[sim.WIP] {
		t.Errorf("the time after the horizon leaked into %v or %v", open, drained)
	}
}
