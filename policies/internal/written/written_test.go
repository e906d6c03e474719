package written_test

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/policies/internal/written"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

// withRule puts a rule on the second line of a scenario.
func withRule(t *testing.T, fab, groups string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Parse("fab.yaml", []byte("time_unit: min\nrules: [{name: mine, groups: ["+groups+"]}]\n"+fab))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func policyOf(t *testing.T, s *scenarios.Scenario) *written.Policy {
	t.Helper()
	if problems := written.Check(s, &s.Rules[0]); len(problems) > 0 {
		t.Fatal(problems)
	}
	return written.New(s, &s.Rules[0], nil)
}

func run(t *testing.T, s *scenarios.Scenario, p sim.Policy) (*sim.Result, error) {
	return sim.Run(t.Context(), s, p, sim.Options{Replication: 1, Trace: true})
}

const (
	oneTool = `
tools: [{name: t, area: etch}]
routes: [{name: r, steps: [{name: s, tool: t, time: 10}]}]
lots:
  - {id: A, route: r, due: 100}
  - {id: B, route: r, due: 90, weight: 2, type: hot}
  - {id: C, route: r, due: 95, weight: 2}`
	twoSteps = `
tools: [{name: up}, {name: t}]
routes: [{name: r, steps: [{name: u, tool: up, time: 1}, {name: s, tool: t, time: 10}]}]
lots: [{id: A, route: r}, {id: B, route: r}, {id: C, route: r}]`
	oven = `
tools: [{name: t, kind: batch, capacity: 3}]
lots:
  - {id: A, weight: 9, steps: [{name: x, tool: t, time: 10}]}
  - {id: B, steps: [{name: y, tool: t, time: 10}]}
  - {id: C, steps: [{name: y, tool: t, time: 10}]}`
	choice = `
tools: [{name: slow}, {name: t}]
routes: [{name: r, steps: [{name: s, tools: {slow: 30, t: 10}}]}]
lots: [{id: A, route: r}, {id: B, route: r, type: hot}]`
	stream = `
tools: [{name: t}]
routes: [{name: r, steps: [{name: s, tool: t, time: 1}]}]
arrivals: [{route: r, every: 10}]
`
)

func TestWhenEachLotFirstStarts(t *testing.T) {
	for _, c := range []struct{ fab, groups, want string }{
		{oneTool, `{order: [-weight, -due]}`, "A20 B10 C0"},
		{oneTool, `{order: ["type != 'hot'"]}`, "A10 B0 C20"},
		{oneTool, `{tools: etch, order: [due]}, {tools: t, order: [-due]}`, "A20 B0 C10"},
		{twoSteps, `{tools: "t*", admit: "true"}`, "A0 B1 C2"},
		{oven, `{order: [-weight]}`, "A0 B10 C10"},
		{oven, `{order: [-weight], batch: fullest}`, "A10 B0 C0"},
		{oven, `{order: [-weight], start_batch: batch_size >= 2 or batch_wait >= 25}`, "A25 B0 C0"},
		{oven, `{start_batch: batch_size >= 3 or not more_coming}`, "A0 B10 C10"},
		// The clock wakes a plain comparison on the dot, and anything else by the timer.
		{oneTool, `{admit: wait * weight >= 33}`, "A36.5 B16.5 C26.5"},
		{oneTool, `{admit: "let left = due - now; left < 50"}`, "A50 B40 C60"},
		{oneTool, `{admit: sqrt(wait) >= 4}`, "A20 B30 C40"},
		{oneTool, `{admit: sqrt(wait) >= 4, recheck: 3}`, "A18 B28 C38"},
		// A change in another group frees a lot, even a start at the same instant.
		{twoSteps, `{admit: started or wip_started < 2}`, "A0 B1 C11"},
		{twoSteps, `{tools: up, admit: next_queue_length == 0}`, "A0 B1 C11"},
		// A lot that one group chooses takes no tool of another that would not admit it.
		{choice, `{tools: slow}, {tools: t, admit: "type == 'hot'"}`, "A0:slow B0:t"},
	} {
		s := withRule(t, c.fab, c.groups)
		result, err := run(t, s, policyOf(t, s))
		if err != nil {
			t.Errorf("%s: %v", c.groups, err)
			continue
		}
		var starts []string
		for _, l := range result.Trace.Lots {
			for _, a := range result.Trace.Activities {
				if a.Lot == l.ID {
					starts = append(starts, fmt.Sprintf("%s%.4g", a.Lot, s.Unit.Number(a.Start)))
					if c.fab == choice {
						starts[len(starts)-1] += ":" + a.Tool
					}
					break
				}
			}
		}
		if got := strings.Join(starts, " "); got != c.want {
			t.Errorf("%s: got %s, want %s", c.groups, got, c.want)
		}
	}
}

func TestARunThatARuleSpoilsNamesIt(t *testing.T) {
	for _, c := range []struct {
		fab, groups string
		kind        error
		want        string
	}{
		{oneTool, `{admit: weight < 2}`, sim.ErrStuck, `stalls the fab by admit: weight < 2 (fab.yaml:2:39)`},
		{oven, `{start_batch: batch_size >= 2}`, sim.ErrStuck, "or not more_coming"},
		{oneTool + "\nstudy: {horizon: 1d}", `{admit: "false"}`, sim.ErrStuck, "nothing more will happen"},
		{stream + "study: {horizon: 1d}", `{admit: wip < 0}`, sim.ErrStuck, "up to the horizon"},
		{stream + "study: {horizon: 1000d}", `{admit: "false"}`, sim.ErrOverloaded, "did not admit it"},
		{oneTool, `{order: [sqrt(1 - weight)]}`, nil, `not a number for lot "B" at step "s", in order: sqrt`},
		{oneTool, `{admit: link_left - link_left < 1}`, nil, `not a number for lot "A"`},
	} {
		s := withRule(t, c.fab, c.groups)
		_, err := run(t, s, policyOf(t, s))
		if err == nil || c.kind != nil && !errors.Is(err, c.kind) ||
			!strings.Contains(err.Error(), `rule "mine"`) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %s", c.groups, err, c.want)
		}
	}
}

func TestAWaitThatWillEndIsNoStall(t *testing.T) {
	for _, groups := range []string{`{admit: now > 2 * day}`, `{admit: queue_length >= 20}`} {
		s := withRule(t, stream+"study: {horizon: 1d}", groups)
		if _, err := run(t, s, policyOf(t, s)); err != nil {
			t.Errorf("%s: %v", groups, err)
		}
	}
}

func TestCheckListsEveryMistake(t *testing.T) {
	s := withRule(t, oneTool, `{tools: etsh, order: [due, 2 * wieght], admit: wait}`)
	got := written.Check(s, &s.Rules[0])
	want := []string{
		"fab.yaml:2:62: rules.mine.order: unknown name \"wieght\"; did you mean \"weight\"?\n    2 * wieght\n        ^",
		"fab.yaml:2:78: rules.mine.admit: this is a number, where true or false belongs",
		`fab.yaml:2:39: rules.mine.tools: no tool group or area matches "etsh"; did you mean "etch"?`,
	}
	for i := range want {
		if len(got) != len(want) || !strings.HasPrefix(got[i], want[i]) {
			t.Fatalf("got %q, want %q", got, want)
		}
	}
}

func TestExplainShowsEachKeyAndLeavesTheRunAlone(t *testing.T) {
	s := withRule(t, oneTool, `{order: [-weight, due - now], admit: weight > 1 or wait >= 25}`)
	p := policyOf(t, s)
	decisions := p.Explain("A")
	explained, err := run(t, s, p)
	if plain, _ := run(t, s, policyOf(t, s)); err != nil || !reflect.DeepEqual(plain, explained) {
		t.Fatalf("explaining changed the run: %v", err)
	}
	var verdicts []string
	for _, d := range decisions() {
		verdicts = append(verdicts, fmt.Sprint(d.Verdict, " ", s.Unit.Number(d.At), d.Repeats))
	}
	if got := strings.Join(verdicts, ", "); got != "held 0 0, passed over 0 1, chosen 25 0" {
		t.Fatalf("the verdicts are %s", got)
	}
	want := []schedule.Candidate{
		{Lot: "B", Recipe: "s", Place: 1, Values: []float64{-2, 90}, Chosen: true},
		{Lot: "C", Recipe: "s", Place: 2, Values: []float64{-2, 95}},
		{Lot: "A", Recipe: "s", Place: 3, Values: []float64{-1, 100}, Held: true},
	}
	if got := decisions()[1].Candidates; !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
