package horizon

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/flow"
)

const (
	// opsForEffort is the operations timed for each unit of effort.
	opsForEffort = 100
	// patience is how long, in its mean jobs, the search may keep a group idle against the rule.
	patience = 2
	// A choice gets plainShare of the effort if no link and no choice of groups comes into it, and heldShare if the
	// group stands idle on purpose, since that plan has been searched before and is kept.
	plainShare = 0.5
	heldShare  = 0.5
	// fewTools is the size of a group beyond which its share falls, with the cube of its size.
	fewTools = 3
	// riskyShare is the share of the price of a lot's time from which the risk to its links counts as at stake.
	riskyShare = 0.5
	// leastShare is the share of the effort below which a choice is not worth describing a window for.
	leastShare = 0.15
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
	share := p.stake(g, choice)
	if share < leastShare || len(choice.Lots) > 0 && *since < never && f.Now >= *since+limit {
		return choice
	}
	outcome, searched := p.window.Improve(g, choice, int(share*opsForEffort*float64(effort)))
	switch {
	case !searched, len(outcome.Lots) > 0 && !p.rule.Allows(outcome.Tool, outcome.Lots):
		return choice
	case len(outcome.Lots) > 0:
		return outcome.Choice
	case outcome.Prepare != nil && p.rule.AllowsSetUp(outcome.Tool, outcome.Prepare):
		return outcome.Choice
	}
	// A plan that waits for a lot is looked at again when that comes, so the review need not be exact.
	const reviewsInAStep = 16
	g.Review = min(g.Review, max(outcome.Review, f.Now+f.StepTime/reviewsInAStep+1))
	if len(choice.Lots) > 0 {
		*since = min(*since, f.Now)
		g.Review = min(g.Review, *since+limit)
		for _, l := range choice.Lots {
			p.rule.Holds = append(p.rule.Holds, flow.Hold{Lot: l, Why: plannedHold(l, g)})
		}
	}
	return flow.Choice{}
}

// stake is the share of the effort that a choice is worth. There is more to gain where links or a
// choice of groups come into it, and less in a group of many tools, where the next is soon free whatever this one
// does. The last lots of a run have few choices, and each gets all of it.
func (p *Planner) stake(g *floor.Group, choice flow.Choice) float64 {
	if !p.floor.Arriving {
		return 1
	}
	few := min(1, fewTools/float64(g.Count))
	share := few * few * few
	if len(choice.Lots) == 0 || p.overruled[g.ID] < never {
		share *= heldShare
	}
	linked := func(v floor.Visit) bool { return len(v.Lot.Links) > 0 || len(v.Step.Opens) > 0 }
	if share >= leastShare && !g.Shares && !slices.ContainsFunc(g.Queue, linked) {
		share *= plainShare
	}
	// The longer the routes, the less of a minute that is gained here is left at their end. A link is kept for good.
	atRisk := func(v floor.Visit) bool {
		return len(v.Lot.Links) > 0 && p.rule.Urgency(v, 0) > riskyShare*p.floor.Price(v.Lot)
	}
	if share >= leastShare && !slices.ContainsFunc(g.Queue, atRisk) {
		share *= 1 - p.floor.Deepness()
	}
	return share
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
