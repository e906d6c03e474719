package flow_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor/floortest"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/flow"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Each case is a fab at its start, and what the rule has its first group do: the lots by their place in the list.
func TestTheRulesChoice(t *testing.T) {
	const link = "timelinks: [{from: a, to: b, limit: 30}]"
	const gathering = `
tools: [{name: t}, {name: u, kind: batch, capacity: 3}]
routes:
  - name: r
    steps: [{name: a, tool: t, time: 10}, {name: b, tool: u, time: 10, min_wafers: 75}]
    timelinks: [{from: a, to: b, limit: 300, on_miss: count}]
arrivals: [{route: r, every: 1d, first: 1d}]
study: {horizon: 30d}`
	lost := ""
	for n := range 9 {
		lost += fmt.Sprintf(", {id: L%d, route: r, at_step: b, finished: -99}", n)
	}
	for name, c := range map[string]struct {
		fab   string
		start []int
		why   floor.Reason
	}{
		"the most weight for the time": {fab: `
tools: [{name: t}]
lots:
  - {id: A, weight: 2, steps: [{name: a, tool: t, time: 30}]}
  - {id: B, steps: [{name: a, tool: t, time: 10}]}`, start: []int{1}},
		"the lot whose next tool lacks work": {fab: `
tools: [{name: t}, {name: busy}, {name: free}]
lots:
  - {id: A, steps: [{name: a, tool: t, time: 10}, {name: b, tool: busy, time: 10}]}
  - {id: B, steps: [{name: a, tool: t, time: 10}, {name: b, tool: free, time: 10}]}
  - {id: C, steps: [{name: b, tool: busy, time: 90}]}`, start: []int{1}},
		"no setup for a lot that is a little better": {fab: `
tools: [{name: t, setups: [{time: 10}]}]
tool_states: [{tool: t, recipe: y}]
lots:
  - {id: A, steps: [{name: x, tool: t, time: 10}]}
  - {id: B, steps: [{name: y, tool: t, time: 15}]}`, start: []int{1}},
		"a link at risk before a heavy lot": {fab: `
tools: [{name: t}, {name: u}]
lots:
  - {id: A, weight: 5, steps: [{name: b, tool: t, time: 10}]}
  - {id: B, at_step: b, finished: -25,
     steps: [{name: a, tool: u, time: 1}, {name: b, tool: t, time: 20}], ` + link + `}`,
			start: []int{1}},
		"but not one with time to spare": {fab: `
tools: [{name: t}, {name: u}]
lots:
  - {id: A, weight: 5, steps: [{name: b, tool: t, time: 2}]}
  - {id: B, at_step: b, steps: [{name: a, tool: u, time: 1}, {name: b, tool: t, time: 2}], ` + link + `}`,
			start: []int{0}},
		"no entry to a link whose tool is down": {fab: `
tools: [{name: t}, {name: u}]
tool_states: [{tool: u, down_since: -5, back: 120}]
lots: [{id: A, steps: [{name: a, tool: t, time: 10}, {name: b, tool: u, time: 10}], ` + link + `}]`,
			why: floor.ForRepair},
		"a batch waits for a lot that is nearly there": {fab: `
tools: [{name: t, kind: batch, capacity: 3}]
routes: [{name: r, steps: [{name: a, tool: t, time: 100}]}]
lots: [{id: A, route: r}, {id: B, route: r, release: 5}]`, why: floor.ForBatch},
		"but not for one that is far off": {fab: `
tools: [{name: t, kind: batch, capacity: 3}]
routes: [{name: r, steps: [{name: a, tool: t, time: 100}]}]
lots: [{id: A, route: r}, {id: B, route: r, release: 90}]`, start: []int{0}},
		"a batch keeps its limit in wafers": {fab: `
tools: [{name: t, kind: batch, capacity: 3}]
routes: [{name: r, steps: [{name: a, tool: t, time: 100, max_wafers: 40}]}]
lots: [{id: A, route: r, weight: 3}, {id: B, route: r, weight: 2}, {id: C, route: r, wafers: 15}]`, start: []int{0, 2}},
		"no entry to a link before a minimum batch has gathered": {fab: gathering + `
lots: [{id: A, route: r}, {id: B, route: r}]`, why: floor.ForBatch},
		"entry once it has": {fab: gathering + `
lots: [{id: A, route: r}, {id: B, route: r}, {id: C, route: r}]`, start: []int{0}},
		"nor to follow a lot that is lost anyway": {fab: gathering + `
lots: [{id: A, route: r}, {id: B, route: r, at_step: b, finished: -295}]`, why: floor.ForBatch},
		"the last lot of a convoy before a heavier one": {fab: gathering + `
lots:
  - {id: A, weight: 12, steps: [{name: a, tool: t, time: 10}]}
  - {id: B, route: r}
  - {id: C, route: r, at_step: b, finished: -285}
  - {id: D, route: r, at_step: b, finished: -285}`, start: []int{1}},
		"no convoy whose last lot would come too late": {fab: `
tools: [{name: t, count: 3}, {name: m}, {name: u, kind: batch, capacity: 3}]
routes:
  - name: r
    steps: [{name: a, tool: t, time: 10}, {name: m, tool: m, time: 30}, {name: b, tool: u, time: 10, min_wafers: 75}]
    timelinks: [{from: a, to: b, limit: 110}]
arrivals: [{route: r, every: 1d, first: 1d}]
study: {horizon: 30d}
tool_states: [{tool: m, down_since: -5, back: 50}]
lots: [{id: A, route: r}, {id: B, route: r}, {id: C, route: r}]`, why: floor.ForRepair},
		"lots that have lost their link hold up no other": {fab: `
tools: [{name: t}, {name: u}]
routes:
  - name: r
    steps: [{name: a, tool: t, time: 10}, {name: b, tool: u, time: 30}]
    timelinks: [{from: a, to: b, limit: 20, on_miss: count}]
lots: [{id: A, route: r}` + lost + `]`, start: []int{0}},
		"a lot is left to a much faster tool": {fab: `
tools: [{name: slow}, {name: fast}]
lots: [{id: A, steps: [{name: a, tools: {slow: 100, fast: 10}}]}]`, why: floor.ForOthers},
	} {
		f := floortest.Parse(t, c.fab)
		f.Arriving = len(f.Scenario.Arrivals) > 0
		rule := flow.New(f, flow.Defaults())
		var start []int
		for _, l := range rule.Next(&f.Groups[0]).Lots {
			start = append(start, l.Listed)
		}
		if !slices.Equal(start, c.start) {
			t.Errorf("%s: it starts %v, want %v", name, start, c.start)
		}
		if c.why != 0 && (len(rule.Holds) == 0 || rule.Holds[0].Why != c.why || f.Groups[0].Review <= f.Now) {
			t.Errorf("%s: it holds %+v until %v, want reason %d", name, rule.Holds, f.Groups[0].Review, c.why)
		}
	}
}

// Two lots wait at a tool, and the one that came later has the shorter job.
func TestShortJobsGoFirstOnlyOnShortRoutes(t *testing.T) {
	for steps, want := range map[int]int{3: 1, 400: 0} {
		rest := ""
		for at := range steps {
			rest += fmt.Sprintf(", {name: s%d, tool: u, time: 10}", at)
		}
		f := floortest.Parse(t, `
tools: [{name: t}, {name: u}, {name: v}]
routes:
  - {name: slow, steps: [{name: a, tool: v, time: 10}, {name: b, tool: t, time: 20}`+rest+`]}
  - {name: quick, steps: [{name: a, tool: v, time: 10}, {name: b, tool: t, time: 5}`+rest+`]}
arrivals: [{route: slow, every: 10d}, {route: quick, every: 10d}]
lots: [{id: A, route: slow, at_step: b, finished: -200}, {id: B, route: quick, at_step: b, finished: -10}]
study: {horizon: 30d}`)
		f.Lot(0).Since = -200 * scenarios.Minute
		if got := flow.New(f, flow.Defaults()).Next(&f.Groups[0]).Lots[0].Listed; got != want {
			t.Errorf("with %d steps to come it starts lot %d, want %d", steps, got, want)
		}
	}
}
