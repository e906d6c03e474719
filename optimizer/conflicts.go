package optimizer

import (
	"cmp"
	"context"
	"slices"
	"sort"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/exact"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/timetable"
)

const (
	// proofEffort goes to proving that links conflict, after the time is up.
	proofEffort = 200
	// mostProvenSteps keeps that proof from scenarios that take longer to restate than it may run.
	mostProvenSteps = 20_000
	// mostRivals is the most lots that one conflict names.
	mostRivals = 50
)

// provesInfeasible tries to prove that no schedule meets every link, given one that misses some.
func (j *judge) provesInfeasible(ctx context.Context, c *candidate) bool {
	if slices.ContainsFunc(j.problem().Links, func(link timetable.Link) bool { return link.Hopeless }) {
		return true
	}
	_, unsupported := solver.Unsupported(j.uses, exact.Relaxes)
	if unsupported || len(j.problem().Ops) > mostProvenSteps {
		return false
	}
	p := shop.New(j.scenario)
	budget := solver.NewBudget(context.WithoutCancel(ctx), proofEffort, exact.StepsPerUnit)
	return exact.Infeasible(p, p.Plan(c.activities), budget)
}

// occupancy says who is on each tool when, in one schedule.
type occupancy struct {
	*timetable.Problem
	plan   timetable.Plan
	lots   map[string]timetable.LotID
	onTool [][]timetable.OpID // in order of start
}

// conflicts explains each miss by who holds the link's tools meanwhile.
func conflicts(p *timetable.Problem, c *candidate) []Conflict {
	o := occupancy{
		Problem: p, plan: p.Read(c.activities),
		lots: make(map[string]timetable.LotID, len(p.Lots)), onTool: make([][]timetable.OpID, len(p.Tools)),
	}
	for id := range p.Lots {
		o.lots[p.Scenario.Lots[id].ID] = timetable.LotID(id)
	}
	for op := range o.plan {
		o.onTool[o.plan[op].Tool] = append(o.onTool[o.plan[op].Tool], timetable.OpID(op))
	}
	for _, ops := range o.onTool {
		slices.SortFunc(ops, func(a, b timetable.OpID) int { return cmp.Compare(o.plan[a].Start, o.plan[b].Start) })
	}
	list := make([]Conflict, len(c.misses))
	for i, miss := range c.misses {
		list[i] = Conflict{Lot: miss.Lot, From: miss.From, To: miss.To, Wait: miss.Wait, Limit: miss.Limit}
		switch link := o.linkOf(miss); {
		case link == nil: // it ends at a step that is under way
		case link.Hopeless:
			list[i].Alone = true
		case o.plan != nil:
			list[i].With = o.rivals(link)
		}
	}
	return list
}

func (o *occupancy) linkOf(miss check.LinkWait) *timetable.Link {
	for _, id := range o.Lots[o.lots[miss.Lot]].Links {
		if link := &o.Links[id]; link.FromStep == miss.From && o.Ops[link.To].Step.Name == miss.To {
			return link
		}
	}
	return nil
}

// rivals names the lots that are on a link's tools while its lot waits for them.
func (o *occupancy) rivals(link *timetable.Link) []string {
	own := o.Ops[link.To].Lot
	var others []timetable.LotID
	for op := max(link.From+1, o.Lots[own].First); op <= link.To; op++ {
		waitsFrom := o.Lots[own].Ready
		if op > o.Lots[own].First {
			waitsFrom = o.plan[op-1].End
		}
		for _, option := range o.Ops[op].Options {
			g := &o.Groups[option.Group]
			for tool := g.First; tool < g.End && len(others) < mostRivals; tool++ {
				ops := o.onTool[tool]
				i := sort.Search(len(ops), func(i int) bool { return o.plan[ops[i]].Start >= o.plan[op].Start }) - 1
				for ; i >= 0 && o.plan[ops[i]].End > waitsFrom && len(others) < mostRivals; i-- {
					if lot := o.Ops[ops[i]].Lot; lot != own {
						others = append(others, lot)
					}
				}
			}
		}
	}
	slices.Sort(others)
	var names []string
	for _, lot := range slices.Compact(others) {
		names = append(names, o.Scenario.Lots[lot].ID)
	}
	return names
}
