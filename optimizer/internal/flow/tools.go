package flow

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// suit is the tool that suits the lots of a lane, in one round.
type suit struct {
	round      uint32
	need       scenarios.SetupNeed
	tool       *floor.Tool
	changeover Time
}

// suitedTool is toolFor, which it asks once for all the lots that must get the same answer.
func (r *Rule) suitedTool(v floor.Visit) (*floor.Tool, Time) {
	if g := v.Group; !g.Changes || g.Stops || v.Lot.Only != nil || v.Step.Binds {
		return r.toolFor(v)
	}
	s := &r.suits[v.Lane]
	if s.round != r.round || s.need != v.Need {
		s.round, s.need = r.round, v.Need
		s.tool, s.changeover = r.toolFor(v)
	}
	return s.tool, s.changeover
}

// toolFor is the idle tool that suits a lot best, with its changeover, or nil if none may take it.
func (r *Rule) toolFor(v floor.Visit) (best *floor.Tool, least Time) {
	g, now := v.Group, r.floor.Now
	if only := v.Lot.Only; only != nil {
		if !only.Idle {
			return nil, 0
		}
		if changeover := only.Changeover(v.Option); takes(only, v, changeover, now) {
			return only, changeover
		}
		return nil, 0
	}
	for i := len(g.Idle) - 1; i >= 0; i-- {
		t := g.Idle[i]
		changeover := t.Changeover(v.Option)
		if best != nil && changeover > least || !takes(t, v, changeover, now) {
			continue
		}
		if best == nil || changeover < least || suitsBetter(t, best, v) {
			best, least = t, changeover
		}
		if least == 0 && !v.Step.Binds && !g.Station && best.Bound <= 0 && best.Setup.State == v.Need.State {
			break
		}
		if !g.Changes && !v.Step.Binds && !g.Station && best.Bound <= 0 {
			break
		}
	}
	return best, least
}

// takes reports whether the physics lets an idle tool start a lot now.
func takes(t *floor.Tool, v floor.Visit, changeover, now Time) bool {
	if only := v.Lot.Only; only != nil && only != t {
		return false
	}
	return !runForbids(t, v.Option) && t.Fits(now, changeover+v.Time.For(v.Lot.Wafers))
}

// Takes reports whether the physics lets an idle tool start some waiting lots of one family now.
func (r *Rule) Takes(t *floor.Tool, lots []*floor.Lot) bool {
	changeover := t.Changeover(lots[0].Step.On(t.Group))
	for _, l := range lots {
		if !takes(t, floor.Visit{Lot: l, Option: l.Step.On(t.Group)}, changeover, r.floor.Now) {
			return false
		}
	}
	return true
}

// Allows is Takes for a batch that has its minimum, or need not.
func (r *Rule) Allows(t *floor.Tool, lots []*floor.Lot) bool {
	return r.Takes(t, lots) && (floor.Wafers(lots) >= lots[0].Step.MinWafers || !r.floor.Arriving)
}

// CanSetUp reports whether an idle tool needs a changeover for an option, and the physics lets it begin now.
func (r *Rule) CanSetUp(t *floor.Tool, o *floor.Option) bool {
	changeover := t.Changeover(o)
	return changeover > 0 && !runForbids(t, o) && t.Fits(r.floor.Now, changeover)
}

// AllowsSetUp is CanSetUp for a tool that owes no minimum run and has not been set up ahead already. So no tool is
// set up back and forth.
func (r *Rule) AllowsSetUp(t *floor.Tool, o *floor.Option) bool {
	return !t.Prepared && !t.Setup.BreaksRun(o.Need) && r.CanSetUp(t, o)
}

// SetUpFirst turns a start that needs a changeover into that changeover alone, where the lots lose nothing by
// staying in the queue. Others can then still join their batch, and if the tool fails they are not caught on it.
func (r *Rule) SetUpFirst(choice Choice) Choice {
	if len(choice.Lots) == 0 {
		return choice
	}
	t, l := choice.Tool, choice.Lots[0]
	g, o := t.Group, l.Step.On(t.Group)
	joinable := len(choice.Lots) < o.Full
	exposed := len(l.Links) > 0 && g.Repair != nil && l.Step.Up() > 1 && l.Only == nil
	if !g.Changes || !joinable && !exposed || l.Step.Cascade > 0 || !r.AllowsSetUp(t, o) {
		return choice
	}
	// Maintenance that fell due meanwhile would go first.
	if end := r.floor.Now + t.Changeover(o); t.Clear(end, 0) > end {
		return choice
	}
	return Choice{Tool: t, Prepare: o}
}

// runForbids reports whether a waiting lot could go on with the minimum run that an option would break.
func runForbids(t *floor.Tool, o *floor.Option) bool {
	g, state := t.Group, t.Setup.State
	if !t.Setup.BreaksRun(o.Need) || g.InState[state] == 0 {
		return false
	}
	return g.Waiting > len(g.Queue) || slices.ContainsFunc(g.Queue, func(v floor.Visit) bool {
		return v.Need.State == state && (v.Lot.Only == nil || v.Lot.Only == t)
	})
}

// suitsBetter decides between two tools that need the same changeover.
func suitsBetter(t, other *floor.Tool, v floor.Visit) bool {
	switch g := v.Group; {
	case t.Useful != other.Useful:
		return t.Useful < other.Useful
	case (t.Bound > 0) != (other.Bound > 0):
		return other.Bound > 0
	case v.Step.Binds && t.Promised != other.Promised:
		return t.Promised < other.Promised
	case g.Changes:
		return demand(t) < demand(other)
	default:
		return false
	}
}

// demand is how much the state that a tool is in is wanted, for each tool that is in it.
func demand(t *floor.Tool) float64 {
	g, state := t.Group, t.Setup.State
	if state == scenarios.AnyState {
		return 2 // a fresh tool takes any setup for nothing, so it is kept for a lot that needs one
	}
	return float64(1+g.InState[state]) / float64(g.SetFor[state])
}

// awaitBetterTool is until when a lot should wait for a busy tool that serves it better, or 0.
func (r *Rule) awaitBetterTool(head *candidate) Time {
	f, l := r.floor, head.Lot
	if l.Only != nil || head.changeover == 0 && len(head.Step.Ways) == 1 {
		return 0
	}
	price := 0.0
	for _, member := range r.batch {
		price += f.Price(member)
	}
	if len(l.Links) > 0 {
		price += r.Urgency(head.Visit, head.changeover)
	}
	cost := func(o *floor.Option, wait, changeover Time) float64 {
		time, pace := float64(o.Time.For(l.Wafers)), float64(o.Pace.For(l.Wafers))
		setup := float64(changeover)
		if setup > 0 {
			setup *= max(1, stay*r.SetupCost(o.Group))
		}
		return price*(float64(wait)+setup+time) + toolWeight*f.ToolPrice(o.Group)*pace
	}
	least, until := cost(head.Option, 0, head.changeover), Time(0)
	// Patience ends when the lot could have been done here twice over.
	latest := min(r.SafeUntil(head.Visit),
		l.Since+2*(head.Time.For(l.Wafers)+Time(r.SetupCost(head.Group))*head.changeover))
	for i := range head.Step.Ways {
		o := &head.Step.Ways[i]
		if o == head.Option &&
			(head.changeover == 0 || o.Need.State == scenarios.AnyState || o.Group.SetFor[o.Need.State] == 0) {
			continue
		}
		for n := range o.Group.Tools {
			t := &o.Group.Tools[n]
			if o == head.Option && t.Setup.State != o.Need.State {
				continue
			}
			if t == head.tool || t.Down && t.Back == 0 || t.Idle && o == head.Option {
				continue
			}
			changeover := t.Changeover(o)
			if o == head.Option && changeover > 0 {
				continue
			}
			if free := f.Available(t); o == head.Option && t.ReadyFor(o) && !t.Idle && !t.Out() &&
				free <= f.Now+head.changeover &&
				int(o.Group.InState[o.Need.State]) <= o.Full {
				return free + 1 // it is being set up for these very lots
			}
			start := t.Clear(max(f.Available(t), t.Useful)+r.queueBefore(t, o, head), changeover+o.Time.For(l.Wafers))
			if c := cost(o, start-f.Now, changeover); c < least && max(start, f.Now+1) <= latest {
				least, until = c, min(start+Time(o.Group.Pace/4)+1, latest)
			}
		}
	}
	return until
}

// queueBefore is how long a lot would wait for other lots at a tool, once that is free.
func (r *Rule) queueBefore(t *floor.Tool, o *floor.Option, head *candidate) Time {
	g := o.Group
	if o == head.Option {
		if o.Need.State == scenarios.AnyState {
			return 0
		}
		lots := float64(int(g.InState[o.Need.State])-len(r.batch)) / float64(max(g.SetFor[o.Need.State], 1))
		return Time(deferral * lots * o.Work(head.Lot.Wafers))
	}
	if t.Idle && g.Waiting <= len(g.Idle) {
		return 0
	}
	own := o.Share * o.Work(head.Lot.Wafers) * float64(len(r.batch))
	return Time(deferral * max(g.Work-own, 0) / o.Share / float64(max(head.Step.Up(), 1)))
}

// keepForLink is until when the last idle tool should be kept for a lot on its way, which would lose its link
// behind r.batch; or 0.
func (r *Rule) keepForLink(head *candidate) Time {
	f, g := r.floor, head.Group
	if g.Committed <= 0 || len(g.Idle) > 1 || g.Station {
		return 0
	}
	free, latest := f.Now+head.changeover+head.Pace.For(head.Lot.Wafers), never
	linked := r.coming(g, free, func(v floor.Visit) bool {
		return len(v.Lot.Links) > 0 && v.Lot.Step == v.Step && len(v.Step.Ways) == 1
	})
	if len(linked) == 0 {
		return 0
	}
	for i := range g.Tools {
		if t := &g.Tools[i]; t != head.tool {
			free = min(free, f.Available(t))
		}
	}
	for _, l := range r.batch {
		startBy, _ := f.StartBy(l, l.Step)
		latest = min(latest, startBy)
	}
	for _, a := range linked {
		startBy, link := f.StartBy(a.Lot, a.Step)
		if link == nil || a.When > startBy {
			continue
		}
		noise := f.Risk(link).Noise(free - f.Now)
		if float64(startBy-free) < noise && latest > a.When+a.Pace.For(a.Lot.Wafers)+Time(noise) {
			return a.When + Time(g.Pace/8) + 1
		}
	}
	return 0
}

// setUpAhead readies an idle tool for a lot that is about to come, if no lot in sight needs the tool as it is.
func (r *Rule) setUpAhead(g *floor.Group) Choice {
	f := r.floor
	next := r.coming(g, never, func(v floor.Visit) bool {
		// Of several tools that are set up for a lot, one is soon free.
		covered := v.Need.State == scenarios.AnyState || g.SetFor[v.Need.State] > 1
		return v.Lot.Step == v.Step && v.Step.Skip == 0 && (!covered || g.Count <= manyTools)
	})
	for n, a := range next[:min(len(next), len(g.Idle))] {
		if len(a.Step.Ways) > 1 {
			continue
		}
		tool, changeover := r.toolFor(a.Visit)
		if tool == nil || !r.AllowsSetUp(tool, a.Option) ||
			r.wanted(tool, next[:n], a) || r.servedAnyway(a, changeover) {
			continue
		}
		if begin := a.When - Time(setUpLead*float64(changeover)); begin > f.Now {
			g.Review = min(g.Review, begin)
			continue
		}
		return Choice{Tool: tool, Prepare: a.Option}
	}
	return Choice{}
}

// wanted reports whether a tool's state is needed by a lot that waits, or that comes before the one to set up for.
func (r *Rule) wanted(t *floor.Tool, earlier []Incoming, a Incoming) bool {
	state := t.Setup.State
	if state == a.Need.State || state == scenarios.AnyState {
		return false
	}
	if t.Group.Waiting > 0 && (t.Group.InState[state] > 0 || !t.Group.Batches) {
		return true
	}
	for _, other := range earlier {
		if other.Need.State == state {
			return true
		}
	}
	return false
}

// servedAnyway reports whether a busy tool that needs no changeover will be free about when a lot comes.
func (r *Rule) servedAnyway(a Incoming, changeover Time) bool {
	g := a.Group
	patience := Time(stay * r.SetupCost(g) * float64(changeover))
	for i := range g.Tools {
		t := &g.Tools[i]
		if !t.Idle && !t.Down && a.Lot.Only == nil && t.Changeover(a.Option) == 0 &&
			r.floor.Available(t) < a.When+patience {
			return true
		}
	}
	return false
}
