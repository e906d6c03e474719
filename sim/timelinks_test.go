package sim_test

import (
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

// In floating point, 0.1 + 0.2 is more than 0.3.
func TestWaitsOfATenthAndAFifthOfAnHourMeetALimitOfThreeTenths(t *testing.T) {
	for limit, scrapped := range map[string]float64{"0.3": 0, "0.2999": 1} {
		r := traced(t, area(t, `
transport: 0.1
tools: [{name: a}, {name: b}]
lots:
  - {id: A, steps: [{name: s1, tool: a, time: 1}, {name: s2, tool: b, time: 1}],
       timelinks: [{from: s1, to: s2, limit: `+limit+`}]}
outages: [{tool: b, at: 1.1, duration: 0.2}]`, "time_unit=h"), "fifo")
		if r.Metrics[sim.Scrapped] != scrapped {
			t.Errorf("limit %s: %v scrapped, want %v", limit, r.Metrics[sim.Scrapped], scrapped)
		}
	}
}

const blockedLink = `
tools: [{name: a}, {name: b}]
lots:
  - id: A
    steps: [{name: s1, tool: a, time: 10}, {name: s2, tool: b, time: 10}]
    timelinks: [{from: s1, to: s2, limit: 15}]
outages: [{tool: b, at: 5, duration: 35}]`

func TestConsequencesOfAMiss(t *testing.T) {
	for onMiss, want := range map[string]struct{ at, makespan, missRate float64 }{
		"scrap": {25, 25, 1}, "rework": {25, 50, 0.5}, "count": {40, 50, 1},
	} {
		r := traced(t, area(t, blockedLink, "lots.A.timelinks.*.on_miss="+onMiss), "fifo")
		if len(r.Trace.Misses) != 1 {
			t.Fatalf("%s: misses %v", onMiss, r.Trace.Misses)
		}
		miss := r.Trace.Misses[0]
		if scenarios.Minutes.Number(miss.At) != want.at || miss.From != "s1" || miss.To != "s2" || miss.Group != "b" ||
			r.Metrics[sim.Makespan] != want.makespan || r.Metrics[sim.TimelinkMissRate] != want.missRate {
			t.Errorf("%s: %+v and %v, want %+v", onMiss, miss, r.Metrics, want)
		}
	}
}

func TestALotInProcessIsScrappedWhenItsStepEnds(t *testing.T) {
	r := traced(t, area(t, `
tools: [{name: a}, {name: b}]
lots:
  - id: A
    steps: [{name: s1, tool: a, time: 10}, {name: s2, tool: b, time: 10}, {name: s3, tool: a, time: 10}]
    timelinks: [{from: s1, to: s3, limit: 15}, {from: s1, to: s2, limit: 1}]
outages: [{tool: b, at: 12, duration: 20}]`), "fifo")
	if miss := r.Trace.Misses[0]; miss.At != 40*scenarios.Minute || miss.To != "s3" ||
		miss.Cause != schedule.CauseDown {
		t.Errorf("got %+v", miss)
	}
}

func TestALotScrappedInSetupLeavesItsBatchShort(t *testing.T) {
	r := traced(t, area(t, `
tools: [{name: a}, {name: oven, kind: batch, capacity: 2, setups: [{time: 20}]}]
routes:
  - {name: r, steps: [{name: s1, tool: a, time: 1}, {name: s2, tool: oven, time: 10}],
       timelinks: [{from: s1, to: s2, limit: 100}]}
lots:
  - {id: X, steps: [{name: other, tool: oven, time: 5}]}
  - {id: A, route: r, at_step: s2, release: 1, finished: {s1: -90}}
  - {id: B, route: r, at_step: s2, release: 1}
  - {id: C, route: r, at_step: s2, release: 2}`), "fifo")
	wantSpans(t, r, "A", schedule.Process)
	wantSpans(t, r, "B", schedule.Process, [2]float64{25, 35})
	wantSpans(t, r, "C", schedule.Process, [2]float64{35, 45})
}

func TestScrapRecordsWhyTheLotWaited(t *testing.T) {
	const linked = `
  - id: A
    release: 3
    steps: [{name: s1, tool: a, time: 1}, {name: s2, tool: b, time: 10}]
    timelinks: [{from: s1, to: s2, limit: 15}]
`
	const other = "  - {id: B, steps: [{name: other, tool: b, time: 60}]}\n"
	for want, c := range map[schedule.Cause]struct{ tool, more, policy string }{
		schedule.CauseDown:  {"count: 1", "outages: [{tool: b, at: 0, duration: 60}]", "fifo"},
		schedule.CauseQueue: {"count: 1", other, "fifo"},
		schedule.CauseBatch: {"kind: batch, capacity: 2",
			"  - {id: B, release: 99, steps: [{name: s2, tool: b, time: 10}]}", "mbs:min=2"},
		schedule.CausePurge: {"kind: furnace, reactors: 1, boats: 1, wip_slots: 1, " +
			"door: 2, purge: 30, wafer_move: 5, cooling: 5", other, "fifo"},
	} {
		r := traced(t, area(t, "tools: [{name: a}, {name: b, "+c.tool+"}]\nlots:"+linked+c.more), c.policy)
		if len(r.Losses) != 1 || r.Losses[0] != (sim.Loss{Link: 0, Group: 1, Cause: want, Missed: 1, Scrapped: 1}) {
			t.Errorf("%s: losses %+v", want, r.Losses)
		}
	}

	s := area(t, "tools: [{name: a}, {name: b}]\nlots:"+linked)
	r, err := sim.Run(t.Context(), s, policyFunc(func(f *sim.Fab) error {
		if len(f.Queue(0)) == 0 {
			return nil
		}
		return f.Idle(0)[0].Start(f.Queue(0)[0])
	}), sim.Options{})
	if err != nil || r.Losses[0].Cause != schedule.CauseHeld {
		t.Errorf("a lot left beside a free tool: %+v, %v", r, err)
	}
}
