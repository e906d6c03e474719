package dispatch_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/policies/internal/dispatch"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

var everyRule = []string{
	"fifo", "edd", "spt", "cr", "mbs:min=3", "atc-batc", "atc-batc:k=50", "gate", "ranked", "qtcr", "qts",
	"by-work", "by-step",
}

func keys(texts ...string) (order []scenarios.Written) {
	for _, text := range texts {
		order = append(order, scenarios.Written{Text: text})
	}
	return order
}

// busyFab is a random fab with long queues, and with stops on every kind of tool if its seed is odd.
func busyFab(seed uint64, lots int) *scenarios.Scenario {
	shape := scenariotest.Shape{Lots: lots, Steps: 3, Timelinks: seed%4 != 0, Failures: seed%3 == 0}
	if seed%5 < 2 {
		shape.Kinds = []scenarios.Kind{scenarios.Single, scenarios.Batch}
	}
	s := scenariotest.Random(seed, shape)
	random := rand.New(rand.NewPCG(seed, 0))
	rankings := [][]scenarios.Rank{nil, {"setup", "priority"}, {"priority", "cr"}, {"fifo"}}
	for g := range s.Groups {
		s.Groups[g].Ranks = rankings[random.IntN(len(rankings))]
	}
	for i := range s.Lots {
		s.Lots[i].Priority = random.IntN(2)
	}
	for r := range s.Routes {
		for i := range s.Routes[r].Timelinks {
			if link := &s.Routes[r].Timelinks[i]; link.OnMiss == scenarios.ReworkLot {
				link.OnMiss = scenarios.CountMiss // in a crowd, rework never ends
			}
		}
		for i := range s.Routes[r].Steps {
			if step := &s.Routes[r].Steps[i]; seed%5 == 0 {
				step.Options = step.Options[:1]
			}
		}
	}
	for id, tool := range s.Tools() {
		if seed%2 == 1 {
			at := scenarios.Time(30+random.IntN(300)) * scenarios.Minute
			s.Stops = append(s.Stops, scenarios.Stop{
				Group: tool.Group, Tool: scenarios.ToolID(id), At: at, Duration: scenarios.Hour, Every: scenarios.Day,
			})
		}
	}
	all := scenarios.Written{Text: "*"}
	s.Rules = []scenarios.Rule{
		{Name: scenarios.Written{Text: "by-work"}, Groups: []scenarios.GroupRule{
			{Tools: all, Order: keys("-priority", "setup", "release - 2 * wait"), Batch: scenarios.Fullest},
		}},
		{Name: scenarios.Written{Text: "by-step"}, Groups: []scenarios.GroupRule{
			{Tools: all, Order: keys("next_queue_length", "critical_ratio")},
		}},
	}
	return s
}

func traceOf(t *testing.T, s *scenarios.Scenario, rule string) *schedule.Trace {
	t.Helper()
	newPolicy, err := policies.Parse(rule, s)
	if err != nil {
		t.Fatal(err)
	}
	result, err := sim.Run(t.Context(), s, newPolicy(), sim.Options{Seed: 1, Replication: 1, Trace: true})
	if err != nil {
		t.Fatalf("%s under %s: %v", s.Name, rule, err)
	}
	return result.Trace
}

func TestAnIndexedQueueGivesTheRunOfOneReadInFull(t *testing.T) {
	for seed := range uint64(12) {
		s := busyFab(seed, 200)
		for _, rule := range everyRule {
			dispatch.IndexFrom(t, math.MaxInt32/4)
			want := traceOf(t, s, rule)
			dispatch.IndexFrom(t, 3)
			if got := traceOf(t, s, rule); !slices.Equal(got.Activities, want.Activities) {
				t.Errorf("%s under %s: the runs differ", s.Name, rule)
			}
		}
	}
}

func TestEveryRuleKeepsClearOfStopsOnEveryKindOfTool(t *testing.T) {
	for seed := uint64(1); seed < 50; seed += 2 {
		s := busyFab(seed, 15)
		for _, rule := range everyRule {
			trace := traceOf(t, s, rule)
			unfinished := slices.ContainsFunc(trace.Lots, func(l schedule.Lot) bool {
				return l.Fate == schedule.InProcess
			})
			if err := check.Run(s, trace); err != nil || unfinished {
				t.Errorf("%s under %s: %v; lots left: %v", s.Name, rule, err, unfinished)
			}
		}
	}
}

// counting is the critical ratio, with a count of the ranks worked out.
type counting struct{ ranks *int }

func (c counting) Rank(f *sim.Fab, g sim.GroupID, l sim.Lot) float64 {
	work, due := c.Traits(g, l)
	return c.RankOf(f, work, due)
}

func (counting) Traits(_ sim.GroupID, l sim.Lot) (work, due float64) {
	return float64(l.WorkLeft()), float64(l.Due())
}

func (c counting) RankOf(f *sim.Fab, work, due float64) float64 {
	*c.ranks++
	return (due - float64(f.Now())) / work
}

func TestTenTimesTheQueueTakesUnderFifteenTimesTheRanks(t *testing.T) {
	for _, tool := range []string{"{name: t}", "{name: t, kind: batch, capacity: 4}"} {
		s := parse(t, fmt.Sprintf(`
tools: [%s]
routes: [{name: r, steps: [{name: s, tool: t, time: 1, per: wafer}]}]
lots: [{id: A, route: r}]`, tool))
		ranks := func(lots int) (n int) {
			random, model := rand.New(rand.NewPCG(1, 1)), s.Lots[0]
			s.Lots = nil
			for i := range lots {
				model.ID, model.Wafers = fmt.Sprint(i), 20+random.IntN(6)
				model.Due = scenarios.Time(random.IntN(10*lots)) * scenarios.Minute
				s.Lots = append(s.Lots, model)
			}
			dispatch.IndexFrom(t, 64)
			if _, err := sim.Run(t.Context(), s, dispatch.New(counting{&n}), sim.Options{Replication: 1}); err != nil {
				t.Fatal(err)
			}
			return n
		}
		few, many := ranks(1000), ranks(10_000)
		t.Logf("%s: %d ranks, then %d", tool, few, many)
		if many > 15*few {
			t.Errorf("%s: that is %.1f times as many", tool, float64(many)/float64(few))
		}
	}
}
