package optimizer

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/bound"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/exact"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// proofEffort goes to proving that links conflict, after the time is up.
const proofEffort = 200

// candidate is a schedule that has passed the checker.
type candidate struct {
	scenario   *scenarios.Scenario
	activities []schedule.Activity
	misses     []check.LinkWait
	score      shop.Score
}

func objective(s *scenarios.Scenario) scenarios.Objective {
	return cmp.Or(s.Optimizer.Objective, scenarios.Makespan)
}

func newCandidate(s *scenarios.Scenario, activities []schedule.Activity) (*candidate, error) {
	report, err := check.Schedule(s, activities)
	if err != nil {
		return nil, err
	}
	score := shop.Score{Misses: len(report.Misses), Value: report.Values[objective(s)]}
	return &candidate{scenario: s, activities: activities, misses: report.Misses, score: score}, nil
}

// bound is the lower bound that holds for every kind of tool.
func (c *candidate) bound(ctx context.Context, effort int64) float64 {
	var end scenarios.Time
	for _, a := range c.activities {
		end = max(end, a.End)
	}
	shift := c.scenario.Unit.Number(solver.NewGoal(c.scenario).Shift)
	return bound.Relax(c.scenario).Strong(c.score.Value+shift, end, solver.NewBudget(ctx, effort, bound.StepsPerUnit))
}

func (c *candidate) result(ctx context.Context, method string, outcome solver.Outcome) (*Result, error) {
	value := c.score.Value
	outcome.Bound = max(outcome.Bound, 0) - c.scenario.Unit.Number(solver.NewGoal(c.scenario).Shift)
	r := &Result{
		Unit: c.scenario.Unit, Objective: objective(c.scenario), Method: method, Status: Feasible,
		Value: value, Bound: min(outcome.Bound, value), Activities: append([]schedule.Activity{}, c.activities...),
	}
	schedule.Sort(r.Activities)
	for _, figure := range outcome.Figures {
		r.Figures = append(r.Figures, Figure(figure))
	}
	switch {
	case len(c.misses) > 0:
		p := shop.New(c.scenario)
		plan := p.Plan(c.activities)
		r.Status, r.Conflicts = Unknown, conflicts(p, plan, c.misses)
		if outcome.Infeasible || exact.Infeasible(p, plan, solver.NewBudget(context.WithoutCancel(ctx), proofEffort, exact.StepsPerUnit)) {
			r.Status = Infeasible
		}
	case outcome.Bound > value+1e-2+1e-4*math.Abs(value): // room for a start schedule with rounded times
		return nil, fmt.Errorf("method %s gave a bound of %v for a schedule of value %v, which is a bug in fabhorizon", method, outcome.Bound, value)
	case solver.Meets(value, r.Bound):
		r.Status, r.Bound = Optimal, value
	}
	if value != 0 {
		r.Gap = (value - r.Bound) / math.Abs(value)
	}
	return r, nil
}

// conflicts explains each miss by who holds the link's tools meanwhile.
func conflicts(p *shop.Problem, plan shop.Plan, misses []check.LinkWait) []Conflict {
	lots := make(map[string]shop.LotID, len(p.Lots))
	for id, lot := range p.Scenario.Lots {
		lots[lot.ID] = shop.LotID(id)
	}
	onTool := make([][]shop.OpID, len(p.Tools))
	for _, op := range plan.Order() {
		onTool[plan[op].Tool] = append(onTool[plan[op].Tool], op)
	}
	list := make([]Conflict, len(misses))
	for i, miss := range misses {
		list[i] = Conflict{Lot: miss.Lot, From: miss.From, To: miss.To, Wait: miss.Wait, Limit: miss.Limit}
		lot := &p.Lots[lots[miss.Lot]]
		for _, id := range lot.Links {
			link := &p.Links[id]
			if link.FromStep != miss.From || p.Ops[link.To].Step.Name != miss.To {
				continue
			}
			if list[i].Alone = link.Hopeless; !link.Hopeless {
				list[i].With = holders(p, plan, onTool, link)
			}
			break
		}
	}
	return list
}

func holders(p *shop.Problem, plan shop.Plan, onTool [][]shop.OpID, link *shop.Link) []string {
	own := p.Ops[link.To].Lot
	var others []shop.LotID
	for op := max(link.From+1, p.Lots[own].First); op <= link.To; op++ {
		waitsFrom := p.Lots[own].Ready
		if op > p.Lots[own].First {
			waitsFrom = plan[op-1].End
		}
		for _, choice := range p.Ops[op].Choices {
			for _, other := range onTool[choice.Tool] {
				if lot := p.Ops[other].Lot; lot != own && plan[other].End > waitsFrom && plan[other].Start < plan[op].Start {
					others = append(others, lot)
				}
			}
		}
	}
	slices.Sort(others)
	var names []string
	for _, lot := range slices.Compact(others) {
		names = append(names, p.Scenario.Lots[lot].ID)
	}
	return names
}
