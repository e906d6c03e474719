package policies_test

import (
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

const inMinutes = "version: 1\ntime_unit: min\n"

// startOf is when a lot's step starts, in minutes, and on which tool.
func startOf(t *testing.T, r *sim.Result, lot, step string) (float64, string) {
	t.Helper()
	for _, a := range r.Trace.Activities {
		if a.Lot == lot && a.Step == step {
			return scenarios.Minutes.Number(a.Start), a.Tool
		}
	}
	t.Fatalf("lot %s never did step %s", lot, step)
	return 0, ""
}

func wantStart(t *testing.T, s *scenarios.Scenario, spec, lot, step string, want float64) {
	t.Helper()
	if got, _ := startOf(t, run(t, s, spec), lot, step); got != want {
		t.Errorf("%s: lot %s starts %s at %v, want %v", spec, lot, step, got, want)
	}
}

func orderOf(r *sim.Result) (order string) {
	for _, a := range r.Trace.Activities {
		if a.Kind == schedule.Process && a.Step == "s" {
			order += a.Lot
		}
	}
	return order
}

const fourLots = inMinutes + `
tools: [{name: t}, {name: later, count: 4}]
lots:
  - {id: X, steps: [{name: first, tool: t, time: 10}]}
  - {id: A, release: 1, due: 400, steps: [{name: s, tool: t, time: 9}]}
  - {id: B, release: 2, due: 300, steps: [{name: s, tool: t, time: 2}]}
  - {id: C, release: 3, due: 100, steps: [{name: s, tool: t, time: 8}]}
  - {id: D, release: 4, due: 200, weight: 3,
     steps: [{name: s, tool: t, time: 7}, {name: more, tool: later, time: 180}]}`

func TestEachRuleTakesTheQueueInItsOwnOrder(t *testing.T) {
	s := parse(t, fourLots)
	for spec, want := range map[string]string{
		"fifo": "ABCD", "mbs": "ABCD", "gate": "ABCD", "edd": "CDBA", "spt": "BDCA", "cr": "DCAB",
		"atc-batc": "DCBA", "atc-batc:k=100000": "BDCA",
	} {
		if got := orderOf(run(t, s, spec)); got != want {
			t.Errorf("%s: %s, want %s", spec, got, want)
		}
	}
}

func TestAUsersRule(t *testing.T) {
	lastInFirstOut := policies.Rule(func(_ *sim.Fab, l sim.Lot) float64 { return -float64(l.Since()) })
	r, err := sim.Run(t.Context(), parse(t, fourLots), lastInFirstOut, sim.Options{Trace: true})
	if err != nil || orderOf(r) != "DCBA" {
		t.Errorf("got %v, %v", r, err)
	}
}

func TestTheLongestWaitingLotTakesTheFastestIdleTool(t *testing.T) {
	r := run(t, parse(t, inMinutes+`
tools: [{name: slow}, {name: fast}]
routes: [{name: r, steps: [{name: s, tools: {slow: 9, fast: 3}}]}]
lots: [{id: A, route: r}, {id: B, route: r}]`), "fifo")
	if _, tool := startOf(t, r, "A", "s"); tool != "fast" {
		t.Errorf("A runs on %s", tool)
	}
	if at, tool := startOf(t, r, "B", "s"); tool != "slow" || at != 0 {
		t.Errorf("B runs on %s at %v", tool, at)
	}
}

const oven = inMinutes + `
tools: [{name: oven, kind: batch, capacity: 3}]
routes: [{name: a, steps: [{name: s, tool: oven, recipe: a, time: 60}]},
  {name: b, steps: [{name: s, tool: oven, recipe: b, time: 60}]}]
`

func TestMBS(t *testing.T) {
	s := parse(t, oven+"lots: [{id: A, route: a}, {id: B, route: b}, {id: C, route: b}]")
	wantStart(t, s, "fifo", "A", "s", 0)
	wantStart(t, s, "mbs", "A", "s", 60)

	s = parse(t, oven+"lots: [{id: A, route: a}, {id: B, route: a, release: 40}, {id: C, route: b, release: 500}]")
	wantStart(t, s, "mbs:min=2", "A", "s", 40)
	wantStart(t, s, "mbs:min=2,max_wait=15", "A", "s", 15)
	// The last lots of a list run below the minimum, as soon as no more can come.
	wantStart(t, s, "mbs:min=3", "A", "s", 40)
	wantStart(t, s, "mbs:min=99", "C", "s", 500)
}

func TestMBSReleasesItsLastLotsWhenArrivalsStop(t *testing.T) {
	s := parse(t, oven+"arrivals: [{route: a, every: 70}]\nstudy: {horizon: 100, drain: true}")
	wantStart(t, s, "mbs:min=3", "a#1", "s", 100)
}

func TestBATCWaitsForALotInsideItsWindowOnly(t *testing.T) {
	s := parse(t, oven+"lots: [{id: A, route: a, due: 60}, {id: B, route: a, release: 10, due: 60}]")
	wantStart(t, s, "atc-batc:dt=0.25", "A", "s", 10)
	wantStart(t, s, "atc-batc:dt=0.1", "A", "s", 0)
}

const gated = inMinutes + `
tools: [{name: entry, count: 3}, {name: exit}]
routes: [{name: r, steps: [{name: in, tool: entry, time: 10}, {name: out, tool: exit, time: 30}],
  timelinks: [{from: in, to: out, limit: 40}]}]
lots: [{id: A, route: r}, {id: B, route: r}, {id: C, route: r}]
`

func TestGateAdmitsALotWhenTheWorkAheadFitsItsLink(t *testing.T) {
	s := parse(t, gated)
	if scrapped := run(t, s, "fifo").Metrics[sim.Scrapped]; scrapped != 1 {
		t.Errorf("fifo scraps %v lots, want 1", scrapped)
	}
	wantStart(t, s, "gate", "B", "in", 0)
	wantStart(t, s, "gate", "C", "in", 30) // 10 minutes of A and 30 of B are left
	wantStart(t, s, "gate:load=2", "C", "in", 0)
	wantStart(t, s, "gate:load=2,cap=1", "B", "in", 10)
}

func TestGateIsShutWhileAStepHasNoToolUp(t *testing.T) {
	r := run(t, parse(t, gated+"outages: [{tool: exit, at: 0, duration: 200}]"), "gate")
	if at, _ := startOf(t, r, "A", "in"); at != 200 || r.Metrics[sim.Scrapped] != 0 {
		t.Errorf("A enters at %v, and %v lots are scrapped", at, r.Metrics[sim.Scrapped])
	}
	wait := r.Trace.Waits[0]
	if wait.Cause != schedule.CauseHeld || !strings.Contains(wait.Note, `no tool for step "out"`) {
		t.Errorf("the wait is put down to %+v", wait)
	}
}

func TestGateGroupsDoorOperations(t *testing.T) {
	s := parse(t, inMinutes+`
tools: [{name: cvd, kind: furnace, reactors: 2, boats: 1, wip_slots: 2,
  door: 2, purge: 30, wafer_move: 20, cooling: 25}]
lots: [{id: A, steps: [{name: s, tool: cvd, time: 100}]},
  {id: B, release: 30, steps: [{name: s, tool: cvd, time: 100}]}]`)
	wantStart(t, s, "fifo", "B", "s", 30)
	wantStart(t, s, "gate", "B", "s", 52) // A's purge is nearly over, so its load goes first
}

func TestMistakesInAPolicyAreNamed(t *testing.T) {
	s := parse(t, gated)
	for spec, want := range map[string]string{
		"fiffo":                 `did you mean "fifo"`,
		"fifo:k=1":              "takes no parameters",
		"gate:laod=1":           `did you mean "load"`,
		"gate:load":             "load has no value",
		"gate:load=NaN":         "write a number from 0",
		"gate:load=1,load=2":    "given twice",
		"mbs:min=0":             "whole number from 1",
		"mbs:max_wait=soon":     "write a time",
		"rolling:survival=on":   "off, static, dynamic",
		"rolling:replan=0":      "at least 1 s",
		"rolling:scrap_cost=-1": "write a time",
	} {
		if _, err := policies.Parse(spec, s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", spec, err, want)
		}
	}
}

func TestEveryDefaultAndTuningValueInTheCatalogParses(t *testing.T) {
	s := parse(t, gated)
	for _, info := range policies.Catalog() {
		for _, param := range info.Params {
			for _, value := range append(param.Tune, param.Default) {
				spec := info.Name + ":" + param.Name + "=" + value
				if _, err := policies.Parse(spec, s); err != nil {
					if _, bySegments := policies.Parse(spec+",scope=segments", s); bySegments != nil {
						t.Error(err)
					}
				}
			}
		}
	}
}
