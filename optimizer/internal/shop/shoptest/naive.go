package shoptest

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
)

// Order is each tool's batches, in sequence.
type Order [][][]shop.OpID

// Earliest times an order by raising starts until no constraint is broken. It
// keeps the links for which enforce is true, and returns nil if that never ends.
func Earliest(p *shop.Problem, order Order, enforce func(shop.LinkID) bool) shop.Plan {
	plan := make(shop.Plan, len(p.Ops))
	floors := make([]shop.Time, len(p.Ops))
	for range 20*len(p.Ops) + 200 {
		before := slices.Clone(plan)
		for tool, batches := range order {
			sweep(p, plan, floors, shop.ToolID(tool), batches)
		}
		settled := slices.Equal(plan, before)
		for id := range p.Links {
			link := &p.Links[id]
			if wait, limit := p.Wait(plan, link); link.From != shop.NoOp && enforce(shop.LinkID(id)) && wait > limit {
				floors[link.From], settled = max(floors[link.From], plan[link.From].Start+wait-limit), false
			}
		}
		if settled {
			return plan
		}
	}
	return nil
}

// sweep times one tool, taking changeovers from the scenario itself.
func sweep(p *shop.Problem, plan shop.Plan, floors []shop.Time, tool shop.ToolID, batches [][]shop.OpID) {
	group := &p.Scenario.Groups[p.Tools[tool].Group]
	free, previous := p.Scenario.Start, ""
	for n, batch := range batches {
		recipe := p.Ops[batch[0]].Step.Recipe
		start, others := free+group.SetupTime(previous, recipe), 0
		for others < n && p.Ops[batches[n-1-others][0]].Step.Recipe != recipe {
			others++
		}
		if group.QualRun.After > 0 && others >= group.QualRun.After {
			start += group.QualRun.Time
		}
		var time shop.Time
		for _, id := range batch {
			op := &p.Ops[id]
			start, time = max(start, floors[id], p.Lots[op.Lot].Ready), max(time, op.On(tool).Time)
			if op.Prev != shop.NoOp {
				start = max(start, plan[op.Prev].End+p.Transport)
			}
		}
		free, previous = start+time, recipe
		for _, id := range batch {
			plan[id] = shop.Slot{Tool: tool, Start: start, End: free}
		}
	}
}

// BruteForce is the best score of the earliest timing of any order that meets
// every link, or solver.Worst if none does. Under bnws a later timing may beat it.
func BruteForce(p *shop.Problem) solver.Score {
	best, order := solver.Worst(), make(Order, len(p.Tools))
	var place func(op shop.OpID)
	place = func(op shop.OpID) {
		if int(op) == len(p.Ops) {
			if plan := Earliest(p, order, func(shop.LinkID) bool { return true }); plan != nil {
				if score := p.Score(plan); score.Misses == 0 && score.Better(best) {
					best = score
				}
			}
			return
		}
		for _, choice := range p.Ops[op].Choices {
			old := order[choice.Tool]
			for at := range len(old) + 1 {
				order[choice.Tool] = slices.Insert(slices.Clone(old), at, []shop.OpID{op})
				place(op + 1)
				if at < len(old) && len(old[at]) < int(p.Tools[choice.Tool].Capacity) &&
					p.Ops[old[at][0]].Step.Recipe == p.Ops[op].Step.Recipe {
					order[choice.Tool] = slices.Clone(old)
					order[choice.Tool][at] = append(slices.Clone(old[at]), op)
					place(op + 1)
				}
			}
			order[choice.Tool] = old
		}
	}
	place(0)
	return best
}
