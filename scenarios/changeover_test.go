package scenarios_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

func TestChangeoversByState(t *testing.T) {
	s := parse(t, `
tools:
  - name: a
    setups: [{time: 1}, {from: x, time: 2}, {to: z, time: 3}, {from: y, to: z, time: 4}, {from: y, to: y, time: 5}]
    qual_run: {after: 2, time: 9}
    min_runs: [{setup: y, lots: 3}]
routes:
  - name: r
    steps:
      - {name: x, tool: a, time: 1, setup: x}
      - {name: y, tool: a, time: 1, setup: y}
      - {name: z, tool: a, time: 1, setup: z}
      - {name: any, tool: a, time: 1}
      - {name: own, tool: a, time: 1, setup: z, setup_time: 7}
      - {name: always, tool: a, time: 1, setup: z, setup_always: true}
lots: [{id: 1, route: r}]`)
	c, needs := &s.Changeovers()[0], map[string]scenarios.SetupNeed{}
	for i, step := range s.Routes[0].Steps {
		needs[step.Name] = c.Need(&s.Routes[0].Steps[i])
	}
	for change, minutes := range map[[2]string]scenarios.Time{
		{"", "x"}: 0, {"x", "x"}: 0, {"x", "any"}: 0, {"z", "x"}: 1, {"x", "y"}: 2, {"x", "z"}: 3, {"y", "z"}: 4,
		{"y", "y"}: 5, {"y", "own"}: 7, {"z", "own"}: 0, {"z", "always"}: 3,
	} {
		if got := c.SetupTime(c.State(change[0]), needs[change[1]]); got != minutes*scenarios.Minute {
			t.Errorf("%v takes %d, want %d min", change, got, minutes)
		}
	}
	if c.QualRunTime(1) != 0 || c.QualRunTime(2) != 9*scenarios.Minute {
		t.Errorf("qual-runs of %d and %d", c.QualRunTime(1), c.QualRunTime(2))
	}

	first := c.Change(scenarios.ToolSetup{State: scenarios.AnyState}, needs["y"])
	running := c.Change(c.Change(first, needs["x"]), needs["y"]).Ran(2)
	if first.RunLeft != 0 || running.RunLeft != 1 || c.Change(running, needs["any"]) != running {
		t.Errorf("the first setup left %+v, and a later one %+v", first, running)
	}
	if !running.BreaksRun(needs["x"]) || running.BreaksRun(needs["any"]) || running.Ran(4).BreaksRun(needs["x"]) {
		t.Error("only a change of state before the run is done breaks it")
	}
}

// The larger group keeps its pairs in a map, and the smaller in a matrix.
func TestChangeoversAgreeWithTheEntries(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, recipes := range []int{6, 90} {
		s := &scenarios.Scenario{Groups: make([]scenarios.ToolGroup, 1), Routes: make([]scenarios.Route, 1)}
		names, steps, g := []string{"", "unused"}, []scenarios.Step{}, &s.Groups[0]
		for i := range recipes {
			names = append(names, fmt.Sprint("r", i))
			steps = append(steps, scenarios.Step{Recipe: names[i+2], Options: make([]scenarios.Option, 1)})
		}
		for _, from := range names {
			for _, to := range names {
				if random.IntN(recipes) < 3 || (from == "" || to == "") && random.IntN(2) == 0 {
					g.Setups = append(g.Setups,
						scenarios.Setup{From: from, To: to, Time: scenarios.Time(len(g.Setups))})
				}
			}
		}
		s.Routes[0].Steps = steps
		c := &s.Changeovers()[0]
		for _, from := range steps {
			for _, to := range steps {
				got, want := c.SetupTime(c.State(from.Recipe), c.Need(&to)), g.SetupTime(from.Recipe, to.Recipe)
				if got != want {
					t.Fatalf("from %s to %s takes %d, want %d", from.Recipe, to.Recipe, got, want)
				}
			}
		}
	}
}
