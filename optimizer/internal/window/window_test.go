package window

import (
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor/floortest"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/flow"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

// searched is the window of a floor's first group with a waiting lot, after a search; or nil.
func searched(f *floor.Floor, budget int) (*Window, Outcome) {
	rule := flow.New(f, flow.Defaults())
	w := New(f, rule, never)
	for id := range f.Groups {
		if g := &f.Groups[id]; g.Waiting > 0 && !g.Station {
			if outcome, done := w.Improve(g, rule.Next(g), budget); done {
				return w, outcome
			}
		}
	}
	return nil, Outcome{}
}

func eachRandomWindow(t *testing.T, visit func(*Window)) {
	t.Helper()
	windows := 0
	for seed := range uint64(150) {
		s := scenariotest.Random(seed,
			scenariotest.Shape{Timelinks: seed%3 > 0, WholeFab: seed%2 == 0, Failures: true, Noise: true, Lots: 12})
		if w, _ := searched(floortest.AtStart(s), 3000); w != nil {
			windows++
			visit(w)
		}
	}
	if windows < 50 {
		t.Errorf("only %d windows were searched", windows)
	}
}

// The plan is read back with no use of the timing's own tables: it must be a schedule that the tools could keep.
func TestEveryTrialIsAWholeAndFeasiblePlan(t *testing.T) {
	eachRandomWindow(t, func(w *Window) {
		for range 20 {
			w.perturb()
			w.time(w.trial)
			if fault := w.fault(w.trial); fault != "" {
				t.Fatalf("%s: %s", w.floor.Scenario.Name, fault)
			}
			w.plan, w.trial = w.trial, w.plan
			w.settle()
		}
	})
}

func (w *Window) fault(plan []item) string {
	next, ready := make([]opID, len(w.jobs)), make([]Time, len(w.jobs))
	for id, j := range w.jobs {
		next[id], ready[id] = j.first, j.ready
	}
	servers := slices.Clone(w.opening)
	for i, j := 0, 0; i < len(plan); i = j {
		j = batchEnd(plan, i)
		head, server := w.wayOf(&plan[i]), &servers[plan[i].server]
		var load floor.Load
		var time, pace Time
		for _, it := range plan[i:j] {
			op, way := &w.ops[it.op], w.wayOf(&it)
			switch {
			case next[op.job] != it.op:
				return "an operation is out of its lot's order"
			case it.start < ready[op.job]:
				return "an operation starts before its lot is ready"
			case it.start != plan[i].start || it.server != plan[i].server || way.Family != head.Family:
				return "a batch is mixed"
			case way.Group != server.Tool.Group || !op.mayUse(server.Tool):
				return "a tool is not qualified"
			case load.Lots == way.Group.Capacity || !load.Takes(op.step, w.jobs[op.job].Wafers):
				return "a batch is too large"
			}
			load.Add(op.step, w.jobs[op.job].Wafers)
			time, pace = max(time, way.time), max(pace, way.pace)
		}
		if plan[i].start < server.Free+server.Changeover(head.Option) {
			return "a server starts before it is free and set up"
		}
		server.Take(head.Option, plan[i].start, pace)
		for _, it := range plan[i:j] {
			op := &w.ops[it.op]
			next[op.job], ready[op.job] = it.op+1, it.start+time+op.lag
		}
	}
	if len(plan) != len(w.ops) {
		return "an operation is missing"
	}
	return ""
}

func TestHoldsDelayNoLotsEndAndTheSearchOnlyImproves(t *testing.T) {
	held, improved := 0, 0
	eachRandomWindow(t, func(w *Window) {
		found := w.cost(w.plan)
		ends := slices.Clone(w.ends)
		w.forward(w.plan)
		if !slices.Equal(ends, w.ends) {
			held++
		}
		for _, j := range w.jobs {
			if ends[j.last] != w.ends[j.last] {
				t.Fatalf("%s: a hold moves a lot's end", w.floor.Scenario.Name)
			}
		}
		if projected := w.cost(w.project(nil)); found > projected {
			t.Fatalf("%s: the search went from %v to %v", w.floor.Scenario.Name, projected, found)
		} else if found < projected {
			improved++
		}
	})
	if held < 5 || improved < 20 {
		t.Errorf("%d plans had holds and %d were improved, which shows too little", held, improved)
	}
}

func TestTheSearchKeepsAToolForAHeavyLotThatIsAboutToCome(t *testing.T) {
	_, outcome := searched(floortest.Parse(t, `
tools: [{name: t}]
lots:
  - {id: long, steps: [{name: a, tool: t, time: 100}]}
  - {id: heavy, weight: 9, release: 2, steps: [{name: a, tool: t, time: 10}]}`), 1000)
	if outcome.Tool != nil || outcome.Review != 2*scenarios.Minute {
		t.Errorf("got %+v, want no start before minute 2", outcome)
	}
}

func TestAKeptPlanIsRestoredAtItsCost(t *testing.T) {
	eachRandomWindow(t, func(w *Window) {
		if slices.ContainsFunc(w.groups, func(g *floor.Group) bool { return g.Station }) {
			return // a furnace's batches may get other slots
		}
		cost := w.cost(w.plan)
		if restored, found := w.restore(nil); !found || w.fault(w.timed(restored)) != "" ||
			w.cost(restored) > 1.001*cost {
			t.Errorf("%s: a plan of %v is restored at %v", w.floor.Scenario.Name, cost, w.cost(restored))
		}
	})
}

func (w *Window) timed(plan []item) []item {
	w.time(plan)
	return plan
}
