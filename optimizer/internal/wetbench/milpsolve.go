package wetbench

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/milp"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
)

// solve hands the program to CBC or HiGHS. A unit of effort is a node of their tree.
func (p *program) solve(ctx context.Context, o onetool.Options) (findings, error) {
	if err := cmp.Or(milp.Available(), p.checkProgramSize()); err != nil {
		return findings{}, err
	}
	lp := p.build()
	options := milp.Options{Nodes: o.Effort, Threads: o.Workers}
	if p.known.cost.Missed == 0 {
		options.Start = p.start
	}
	solution, err := milp.Solve(ctx, lp, options)
	if err != nil {
		return findings{}, err
	}
	found := findings{best: p.known, bound: math.Inf(1)}
	if solution.Status == milp.Infeasible {
		return found, nil
	}
	if solution.Values != nil {
		found.best = better(found.best, p.timingOf(&solution))
	}

	// The solver counts in floating point, so its bound is good to a tolerance.
	unit := float64(p.work.Scenario.Unit.Length())
	bound, tolerance := solution.Bound*unit-p.work.Offset, 1e-6*(unit+math.Abs(found.best.cost.Value))
	if solution.Status == milp.Optimal && found.best.cost.Limit() <= bound+tolerance {
		found.bound = found.best.cost.Value
		return found, nil
	}
	found.bound = max(p.roundUp(bound-tolerance), p.aloneBound())
	return found, nil
}

// timingOf takes only the choices from a solution: the order of the lots, and
// each robot's transfers in order. It works the times out again, exactly.
func (p *program) timingOf(solution *milp.Solution) *timing {
	var t tree
	t.reset(newLoadBound(p.relax(p.robots == 1)), nil, math.Inf(1), nil)
	feasible := true
	for _, lots := range p.slot {
		feasible = t.push(slices.IndexFunc(lots, solution.IsSet)) && feasible
	}

	width := int32(p.baths + 1)
	middle := func(node int32) float64 {
		return math.Round(1e5 * (solution.Values[p.time[node/width][node%width]] + p.number(t.length[node])/2))
	}
	slices.SortStableFunc(t.byTime, func(a, b int32) int { return cmp.Compare(middle(a), middle(b)) })
	transfers, last := make([]Transfer, len(t.byTime)), slices.Repeat([]int32{noNode}, p.robots)
	for _, node := range t.byTime {
		robot := 0
		if p.robot != nil {
			robot = slices.IndexFunc(p.robot[node/width][node%width], solution.IsSet)
		}
		feasible = feasible && (last[robot] == noNode || t.require(last[robot], node, t.length[last[robot]]))
		transfers[node].Robot, last[robot] = robot, node
	}
	plan := make(Plan, len(t.order))
	for node := range transfers {
		transfers[node].Start = t.early[node]
	}
	for position, lot := range t.order {
		plan[position].ID = p.jobs[lot].ID
		if feasible {
			plan[position].Transfers = p.pass(transfers, position)
		}
	}
	// Should the solver's tolerances have let a clash through, this mends it.
	return p.follow(plan)
}
