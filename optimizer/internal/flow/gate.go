package flow

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// admitBatch lets r.batch into the links that its step opens, or a part of it, or says until when its head is held.
func (r *Rule) admitBatch(head *candidate) (Time, floor.Reason) {
	if head.index < 0 {
		return 0, 0
	}
	if len(head.Step.Opens) > 0 {
		least := 1
		if head.Step.MinWafers > 0 {
			least = len(r.batch)
		}
		// The last lots of a batch wait behind the first, which no hold can mend. One that is left behind waits
		// for the next batch, and takes up a place in that.
		for len(r.batch) > least {
			last, g := r.batch[len(r.batch)-1], head.Group
			r.project(head.Visit, head.changeover, len(r.batch))
			risk := r.risk(head.Visit, r.gate.allSpared(head.Step))
			if risk < g.Pace*(r.floor.Price(last)+r.floor.ToolPrice(g)+r.behind(head.Visit, true)/float64(g.Count)) ||
				len(last.Links) > 0 {
				break
			}
			r.project(head.Visit, head.changeover, len(r.batch)-1)
			if r.risk(head.Visit, r.gate.allSpared(head.Step)) > risk/2 {
				break // the batch's size is not the cause
			}
			r.batch = r.batch[:len(r.batch)-1]
		}
		if until, why := r.Admit(head.Visit, head.changeover, len(r.batch)); why != 0 {
			return until, why
		}
	}
	// Lots of other routes may share the batch, and have gates of their own.
	for i := len(r.batch) - 1; i > 0; i-- {
		l := r.batch[i]
		v := floor.Visit{Lot: l, Option: l.Step.On(head.Group)}
		if len(l.Step.Opens) == 0 || v.Lane == head.Lane || floor.Wafers(r.batch)-l.Wafers < head.Step.MinWafers {
			continue
		}
		r.project(v, head.changeover, 1)
		if r.slack(v, 0) < 0 && r.gate.allSpared(v.Step) > 0 && len(l.Links) == 0 {
			r.batch = slices.Delete(r.batch, i, i+1)
		}
	}
	return 0, 0
}

// Admit asks the gate whether a lot may start its step now, as one of a number that are alike. If not, it says
// until when and why, and [Rule.Held] says the same till then.
func (r *Rule) Admit(v floor.Visit, changeover Time, lots int) (Time, floor.Reason) {
	if len(v.Step.Opens) == 0 || blocksRun(v) {
		return 0, 0
	}
	f, l, p := r.floor, v.Lot, &r.gate
	r.project(v, changeover, lots)
	if p.followers > 0 && !p.rescues {
		// It leads a convoy, and its batch starts with the last of that.
		lots += p.followers
		r.project(v, changeover, lots)
	}
	hold := r.bestHold(v, changeover, lots)
	if g := v.Group; g.Kind == scenarios.WetBench && p.why == floor.ForLink {
		// A bench takes lots in only at its own pace, and never makes up for standing idle with a queue.
		hold = max(0, hold-Time(g.Backlog()*float64(g.Waiting-1)/float64(max(g.Waiting, 1))))
	}
	// Stops that recur can make a later entry look better for ever. A fab that has stood still for as long as a
	// lot is worth takes the risk.
	const standstill = 150 // in typical steps
	if hold == 0 ||
		p.why == floor.ForLink && f.Now-max(f.LastStart, l.Since) > max(f.ScrapCost, standstill*f.StepTime) {
		return 0, 0
	}
	// The picture will have changed before a long hold is over.
	until := f.Now + min(hold, max(hold/2, f.StepTime))
	if len(l.Links) > 0 {
		l.HeldUntil, l.Why = until, p.why
	} else {
		lane := &v.Group.Lanes[v.Lane]
		lane.HeldUntil, lane.HeldBelow, lane.Why = until, l.Priority+1, p.why
	}
	return until, p.why
}

// bestHold weighs the risk to a projected lot's links against the cost of holding it, for a few lengths of hold.
//
// A hold moves waiting out of the links. It may cost the lot its turn at this tool, and the nearer it comes to
// all the waiting, the likelier it leaves a tool further on without work. Both delay the lots behind as well.
func (r *Rule) bestHold(v floor.Visit, changeover Time, lots int) (best Time) {
	f, l, g, p := r.floor, v.Lot, v.Group, &r.gate
	most := p.allSpared(v.Step)
	least := r.risk(v, 0)
	if most <= 0 || least == 0 || p.rescues {
		return 0
	}
	// Lots that gather at the gate for a minimum batch lose at most their way through the chain, whatever they wait.
	way := v.Step.Until(&v.Step.Route.Steps[p.last], l.Wafers)
	if p.gathering && len(l.Links) == 0 && least > gatherPrice*f.Price(l)*float64(way) {
		return most
	}
	queued := behindPrice * r.behind(v, r.slack(v, 0) < 0) / float64(lots)
	price := f.Price(l) + queued
	// The lots behind lose by an idle tool here only as far as it is what limits their chain. And it stands idle only
	// as far as it has no work that passes no gate.
	limiting := math.Pow(min(1, g.Load/max(p.mostLoad, 1e-9)), limitPower)
	perTick := f.Price(l)*holdPrice + g.Gated*(limiting*queued*holdPrice+holdCapacity*f.ToolPrice(g)/float64(lots))
	if p.why == floor.ForBatch {
		perTick *= minimumHold
	}
	startBy, inside := r.startBy(v)
	noise := math.Sqrt(p.variance[p.last-v.Step.At]) + 1
	var own float64
	ownRisk := func(hold Time) float64 {
		// Once it is left, the tool may be taken by another lot.
		doubt := losesTurn * g.Pace / float64(max(v.Step.Up(), 1)) * min(float64(hold), 1)
		slack := startBy - f.Now - changeover - hold - Time(doubt)
		if to := min(inside.To.At, p.last); to > v.Step.At {
			// Its own link runs on through the queues ahead, in which a hold loses it some of its place.
			k := to - v.Step.At
			slack -= p.starts[k] - p.starts[0] - v.Step.Until(&v.Step.Route.Steps[to], l.Wafers)
			slack += Time((1 - lostPlace) * float64(min(hold, p.spared[k])))
			doubt += math.Sqrt(p.variance[k])
		}
		return f.MissCost(inside, f.Risk(inside), slack, 0, hold, doubt)
	}
	if inside != nil {
		own = ownRisk(0)
	}
	for _, share := range [...]float64{0.1, 0.25, 0.5, 0.75, 0.9, 1} {
		hold := Time(math.Ceil(share * float64(most)))
		starving := noise * math.Exp(-float64(most-hold)/noise) / 2
		cost := r.risk(v, hold) + perTick*float64(hold) + bufferPrice*price*starving
		if inside != nil {
			cost += (ownRisk(hold) - own) * ownWeight
		}
		if cost < least {
			best, least = hold, cost
		}
	}
	// Shorter holds are not worth an event.
	if best <= f.StepTime/32 && r.slack(v, 0) >= 0 {
		return 0
	}
	return best
}

// blocksRun reports whether an idle tool owes a lot its minimum run, and may take no other lot while that one waits.
func blocksRun(v floor.Visit) bool {
	g, state := v.Group, v.Need.State
	if len(g.MinRuns) == 0 || state == scenarios.AnyState || int(g.InState[state]) == g.Waiting {
		return false
	}
	return slices.ContainsFunc(g.Idle, func(t *floor.Tool) bool {
		return t.Setup.RunLeft > 0 && t.Setup.State == state
	})
}

// behind is the number of other lots that wait at a lot's gate, as far as they count against its risk. No queue is long
// enough to push a lot into a loss that is foreseen, for that lot has used the tools for nothing. Where a miss is only
// counted they all count, so that a link which cannot be kept at the fab's pace does not choke the fab.
func (r *Rule) behind(v floor.Visit, foreseen bool) float64 {
	lots := float64(v.Group.Lanes[v.Lane].Queued - 1)
	switch {
	case !v.Step.Opens[0].Strict || lots < mostBehind:
		return lots
	case foreseen:
		return mostBehind
	default:
		return math.Sqrt(mostBehind * min(lots, 16*mostBehind))
	}
}

// follows reports whether a lot waits for the same group as the projected one, which the rule has put first.
func (p *gate) follows(v floor.Visit) bool {
	return v.Lot.Waiting && v.Lot.Step != v.Step && v.Step.MinWafers == 0 && v.Lot.Step.On(p.from.Group) != nil
}

func (p *gate) allSpared(from *floor.Step) Time { return p.spared[p.last-from.At] }

// inside is the projected time in a link, the time from the start of its first step to its close, and the doubt
// about that, if the lot enters the chain after a hold.
func (p *gate) inside(v floor.Visit, link *floor.Link, hold Time) (time, exposure Time, doubt float64) {
	to := &v.Step.Route.Steps[min(link.To.At, p.last)]
	i, j := link.From.At-v.Step.At, to.At-v.Step.At
	closes := p.starts[j] + max(0, hold-p.spared[j]) + to.Until(link.To, v.Lot.Wafers)
	shift := max(0, hold-p.spared[i])
	return closes - p.ends[i] - shift, closes - p.starts[i] - shift, math.Sqrt(p.variance[j] - p.variance[i])
}

// slack is the least that a projected lot's links would have left after a hold.
func (r *Rule) slack(v floor.Visit, hold Time) Time {
	least := never
	for step := v.Step; step.At < r.gate.last; step = step.Next {
		for _, link := range step.Opens {
			time, _, _ := r.gate.inside(v, link, hold)
			least = min(least, link.Limit-time)
		}
	}
	return least
}

// risk is the expected cost of the links that a projected lot would enter after a hold. The lot can still be held
// before a later link, so some of the waiting there can move into the slack of the earlier ones.
func (r *Rule) risk(v floor.Visit, hold Time) (cost float64) {
	f, p := r.floor, &r.gate
	spare := Time(0)
	for step := v.Step; step.At < p.last; step = step.Next {
		i, gained, used := step.At-v.Step.At, never, Time(0)
		for _, link := range step.Opens {
			time, exposure, doubt := p.inside(v, link, hold)
			moved := max(0, min(spare, p.spared[min(link.To.At, p.last)-v.Step.At]-max(hold, p.spared[i])))
			time, exposure = time-moved, exposure-moved
			scaling := link.Limit - f.Usable(link, p.starts[i]-f.Now+exposure)
			cost += r.weights.Gate * f.MissCost(link, f.Risk(link), link.Limit-time, scaling, exposure, doubt)
			cost += v.Lot.PerWait * float64(time)
			gained, used = min(gained, link.Limit-time), max(used, moved)
		}
		if len(step.Opens) > 0 {
			spare += Time(pooled*float64(max(gained, 0))) - used
		}
	}
	return cost
}
