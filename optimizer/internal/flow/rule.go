package flow

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Time is an instant or a duration.
type Time = scenarios.Time

const never = scenarios.Never

// Rule makes the choices of one run.
type Rule struct {
	floor   *floor.Floor
	weights Weights
	outlook outlook
	// Holds are the lots that the last choice left beside a free tool.
	Holds []Hold

	round      uint32 // counts the choices
	candidates []candidate
	batch      []*floor.Lot
	trial      []*floor.Lot
	states     []stateSum
	arrivals   []Incoming
	setupCosts []float64 // by group; 0 until it is needed
	suits      []suit    // by lane
	gate       gate
}

// Choice is what an idle tool should do now.
type Choice struct {
	Tool    *floor.Tool
	Lots    []*floor.Lot  // to start; they hold until the next choice
	Prepare *floor.Option // with no lots, what to set up for
}

// Hold is a lot that is kept waiting on purpose.
type Hold struct {
	Lot *floor.Lot
	Why floor.Reason
}

// candidate is a waiting lot that an idle tool could take.
type candidate struct {
	floor.Visit
	tool       *floor.Tool
	changeover Time
	worth      float64 // of a tick of its time, the risk to its links included
	time       float64 // of the tool, as the index counts it
	index      float64
}

// New makes the rule for a floor.
func New(f *floor.Floor, weights Weights) *Rule {
	return &Rule{
		floor: f, weights: weights, outlook: newOutlook(f, weights), setupCosts: make([]float64, len(f.Groups)),
	}
}

// Next is the next thing to start in a group. If it has no tool, nothing should start before the group's Review.
func (r *Rule) Next(g *floor.Group) Choice {
	r.Holds, g.Review = r.Holds[:0], never
	if len(g.Idle) == 0 {
		return Choice{}
	}
	choice := r.choose(g)
	// What is overdue is always expected at the next tick. Looking again so soon would bring the clock to a halt.
	const reviewsInAStep = 128
	g.Review = max(g.Review, r.floor.Now+r.floor.StepTime/reviewsInAStep+1)
	return choice
}

func (r *Rule) choose(g *floor.Group) Choice {
	r.gather(g)
	if len(r.candidates) > 1 || g.Batches {
		r.rank(g)
	}
	reserved := 0.0 // the index of a batch that is waiting for lots, which keeps its tool against lesser ones
	for len(r.candidates) > 0 {
		head := r.best(g)
		if head.index < reserved && len(g.Idle) == 1 {
			break
		}
		until, why := r.objection(&head)
		if why == 0 {
			return Choice{Tool: head.tool, Lots: r.batch}
		}
		if why == floor.ForBatch && reserved == 0 {
			reserved = reserve * head.index
		}
		r.setAside(g, head, until, why)
	}
	if g.Changes {
		return r.setUpAhead(g)
	}
	return Choice{}
}

// gather lists the waiting lots that are not held and that an idle tool may take.
func (r *Rule) gather(g *floor.Group) {
	r.candidates = r.candidates[:0]
	r.round++
	if len(r.suits) < len(g.Lanes) {
		r.suits = make([]suit, len(g.Lanes))
	}
	for _, v := range g.Queue {
		if until, why := r.Held(v); why != 0 {
			r.hold(v, until, why)
			continue
		}
		if v.Step.MinWafers > int(g.Lanes[v.Family].Wafers) && r.floor.Arriving {
			continue
		}
		if g.FixedOrder && !g.Batches && !r.floor.InTurn(v.Lot, v.Step) {
			continue
		}
		if tool, changeover := r.suitedTool(v); tool != nil {
			r.candidates = append(r.candidates, candidate{Visit: v, tool: tool, changeover: changeover})
		}
	}
}

// Held is until when the gate is known to be shut to a waiting lot, and why; or 0 and 0.
func (r *Rule) Held(v floor.Visit) (Time, floor.Reason) {
	if len(v.Step.Opens) == 0 || blocksRun(v) {
		return 0, 0
	}
	l, lane, now := v.Lot, &v.Group.Lanes[v.Lane], r.floor.Now
	switch {
	case l.HeldUntil > now:
		return l.HeldUntil, l.Why
	case lane.HeldUntil > now && len(l.Links) == 0 && l.Priority < lane.HeldBelow:
		return lane.HeldUntil, lane.Why
	default:
		return 0, 0
	}
}

func (r *Rule) hold(v floor.Visit, until Time, why floor.Reason) {
	v.Group.Review = min(v.Group.Review, until)
	r.Holds = append(r.Holds, Hold{v.Lot, why})
}

// best gives the candidate with the greatest index, and leaves its batch in r.batch.
func (r *Rule) best(g *floor.Group) candidate {
	if g.Batches {
		return r.bestBatch()
	}
	best := &r.candidates[0]
	for i := 1; i < len(r.candidates); i++ {
		if c := &r.candidates[i]; c.index > best.index || c.index == best.index && c.Lot.Since < best.Lot.Since {
			best = c
		}
	}
	r.batch = append(r.batch[:0], best.Lot)
	return *best
}

// objection is why r.batch should not start now after all, and until when. It may make the batch smaller instead.
func (r *Rule) objection(head *candidate) (Time, floor.Reason) {
	if until, why := r.admitBatch(head); why != 0 {
		return until, why
	}
	if head.Group.Batches {
		if until := r.awaitBatch(head); until > 0 {
			return until, floor.ForBatch
		}
	}
	if until := r.awaitBetterTool(head); until > 0 {
		return until, floor.ForOthers
	}
	if until := r.keepForLink(head); until > 0 {
		return until, floor.ForOthers
	}
	return 0, 0
}

// setAside drops the candidates to which an objection applies: those that its gate now holds, and else its batch.
func (r *Rule) setAside(g *floor.Group, head candidate, until Time, why floor.Reason) {
	_, gated := r.Held(head.Visit)
	r.candidates = slices.DeleteFunc(r.candidates, func(c candidate) bool {
		if shut, reason := r.Held(c.Visit); reason != 0 {
			r.hold(c.Visit, shut, reason)
			return true
		}
		// A lot of less worth has no more reason than the head to have a tool set up.
		alike := g.Batches || head.changeover > 0 && len(c.Lot.Links) == 0 && len(c.Step.Ways) == 1 && c.Lot.Only == nil
		if c.Lot == head.Lot || gated == 0 && alike && c.Family == head.Family && c.tool == head.tool {
			r.hold(c.Visit, until, why)
			return true
		}
		return false
	})
}
