package horizon

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/flow"
)

var (
	// opsForEffort is the operations timed for each unit of effort.
	opsForEffort = 100.0
	// patience is how long, in its mean jobs, the search may keep a group idle against the rule.
	patience = 2.0
	plainShare = 0.5
	heldShare = 0.5
	countPower = 1.0
)

// improve is the rule's choice for a group, or what the search finds to be better.
func (p *Planner) improve(g *floor.Group, choice flow.Choice, effort int) flow.Choice {
	f, since := p.floor, &p.overruled[g.ID]
	if g.Waiting == 0 {
		*since = never
		return choice
	}
	// Two windows may each wait for the other, and a lot that a plan waits for may be late without end.
	limit := Time(patience*g.Pace) + f.StepTime
	if len(choice.Lots) > 0 && *since < never && f.Now >= *since+limit {
		return choice
	}
	outcome, searched := p.window.Improve(g, choice, p.budget(g, choice, effort))
	switch {
	case !searched, len(outcome.Lots) > 0 && !p.rule.Allows(outcome.Tool, outcome.Lots):
		return choice
	case len(outcome.Lots) > 0:
		return outcome.Choice
	case outcome.Prepare != nil && p.rule.AllowsSetUp(outcome.Tool, outcome.Prepare):
		return outcome.Choice
	}
	// A plan that waits for a lot is looked at again when that comes, so the review need not be exact.
	g.Review = min(g.Review, max(outcome.Review, f.Now+f.StepTime/16+1))
	if len(choice.Lots) > 0 {
		*since = min(*since, f.Now)
		g.Review = min(g.Review, *since+limit)
		for _, l := range choice.Lots {
			p.rule.Holds = append(p.rule.Holds, flow.Hold{Lot: l, Why: plannedHold(l, g)})
		}
	}
	return flow.Choice{}
}

// budget is the work that a choice is worth. There is more to gain where links, batches, setups or a choice of
// groups come into it, and less in a group of many tools, where the next is soon free whatever this one does.
func (p *Planner) budget(g *floor.Group, choice flow.Choice, effort int) int {
	work := opsForEffort * float64(effort)
	if !p.floor.Arriving {
		return int(work)
	}
	work /= math.Pow(float64(g.Count), countPower)
	if len(choice.Lots) == 0 || p.overruled[g.ID] < never {
		work *= heldShare // it has been searched before, and that plan is kept
	}
	if !g.Batches && !g.Changes && !g.Shares && !slices.ContainsFunc(g.Queue, func(v floor.Visit) bool {
		return len(v.Lot.Links) > 0 || len(v.Step.Opens) > 0
	}) {
		work *= plainShare
	}
	return int(work)
}

// plannedHold is the likeliest reason for which a plan keeps a lot from a free tool.
func plannedHold(l *floor.Lot, g *floor.Group) floor.Reason {
	switch {
	case len(l.Step.Opens) > 0:
		return floor.ForLink
	case g.Batches:
		return floor.ForBatch
	default:
		return floor.ForOthers
	}
}
