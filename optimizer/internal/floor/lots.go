package floor

import (
	"iter"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Lot is a lot in the fab, or an announced one.
type Lot struct {
	Step    *Step // the first that it has not started; nil if there is none
	Waiting bool  // it is in that step's queue
	Only    *Tool // the tool that the step is dedicated to, or nil
	Wafers  int
	Links   []Open
	Since   Time // when it joined the queue
	Prices

	// Worth is what the rule last found its next step to be worth, and Renew when to work that out again.
	Worth float64
	Renew Time
	// HeldUntil is until when it is kept from its step by itself, and Why.
	HeldUntil Time
	Why       Reason

	Identity
	Key   int
	Tool  *Tool // the tool that has it, or nil
	Doing *Step // the step that it does there
	Plan  []Planned

	ready    Time // when it should reach its step, as it was seen
	seen     Time
	spread   Time
	present  bool
	filed    filing
	entries  []entry
	bindings []binding
}

// Identity is what never changes about a lot.
type Identity struct {
	ID, Listed   int
	Route        *Route
	Weight       float64
	Priority     int
	Release, Due Time
}

// Planned is what the last plan had in mind for one of a lot's steps.
type Planned struct {
	Step  *Step
	Tool  *Tool
	Start Time
}

// binding is the tool that did a step, to which a later one is dedicated.
type binding struct {
	step scenarios.StepID
	tool *Tool
}

// Place is where a lot is observed to be.
type Place struct {
	At      scenarios.StepID // the first step that has not started
	Ready   Time             // when it should reach that step, if no tool is down
	Waiting bool
	Tool    *Tool // the tool that does the step before
	Only    *Tool
}

// Lot is the lot with a key, or nil.
func (f *Floor) Lot(key int) *Lot {
	if key < 0 || key >= len(f.lots) || f.lots[key] == nil || !f.lots[key].present {
		return nil
	}
	return f.lots[key]
}

// All yields every lot.
func (f *Floor) All() iter.Seq[*Lot] {
	return func(yield func(*Lot) bool) {
		for _, l := range f.lots {
			if l != nil && l.present && !yield(l) {
				return
			}
		}
	}
}

// Admit makes a record for a new lot under a small key, in place of any lot that had it.
func (f *Floor) Admit(key int, who Identity, wafers int) *Lot {
	f.Remove(key)
	for len(f.lots) <= key {
		f.lots = append(f.lots, nil)
	}
	if f.lots[key] == nil {
		f.lots[key] = &Lot{}
	}
	l := f.lots[key]
	*l = Lot{
		Key: key, Identity: who, Wafers: wafers, present: true,
		Links: l.Links[:0], entries: l.entries[:0], bindings: l.bindings[:0], Plan: l.Plan[:0],
		filed: filing{stamp: l.filed.stamp},
	}
	f.Lots++
	f.Leaving++ // until it has a step
	l.Prices = f.Goal.prices(l)
	return l
}

// Remove forgets the lot with a key, if there is one.
func (f *Floor) Remove(key int) {
	l := f.Lot(key)
	if l == nil {
		return
	}
	f.unfile(l)
	for _, b := range l.bindings {
		b.tool.Promised--
	}
	l.present = false
	if l.Step == nil {
		f.Leaving--
	}
	f.Lots--
	l.Step, l.Waiting = nil, false
	f.passTurn(l)
}

// Move puts a lot where it is observed to be. The caller has set its Links to those that are open.
func (f *Floor) Move(l *Lot, to Place) {
	if to.Waiting && (!l.Waiting || l.Step == nil || l.Step.At != to.At) {
		l.Since, l.Renew, l.HeldUntil = f.Now, 0, 0
	}
	if l.Step == nil {
		f.Leaving--
	}
	l.Step, l.Doing = nil, nil
	if int(to.At) < len(l.Route.Steps) {
		l.Step = &l.Route.Steps[to.At]
	} else {
		f.Leaving++
	}
	l.Waiting, l.Tool, l.ready, l.seen, l.spread = to.Waiting, to.Tool, to.Ready, f.Now, f.transportSpread
	if to.Tool != nil {
		f.putOn(l, &l.Route.Steps[to.At-1])
	}
	l.Only = to.Only
	if l.Only == nil && !l.Waiting && l.Step != nil {
		l.Only = l.BoundAt(l.Step)
	}
	f.file(l)
	f.passTurn(l)
}

// putOn notes what follows from a lot's being on its tool for a step.
func (f *Floor) putOn(l *Lot, step *Step) {
	l.Doing, l.spread = step, step.Spread
	kept := l.Links[:0]
	for _, open := range l.Links {
		if !open.Pending && open.To.At > step.At {
			kept = append(kept, open)
		}
	}
	for _, link := range step.Opens {
		kept = append(kept, Open{Link: link, Pending: true})
	}
	l.Links = kept
	if step.Binds {
		l.bind(step.At, l.Tool)
	}
	if step.SameToolAs != nil && step.LastReturn {
		l.bind(*step.SameToolAs, nil)
	}
}

// bind remembers the tool of a step, or with nil forgets it.
func (l *Lot) bind(step scenarios.StepID, t *Tool) {
	for i, b := range l.bindings {
		if b.step == step {
			b.tool.Promised--
			l.bindings = append(l.bindings[:i], l.bindings[i+1:]...)
			break
		}
	}
	if t != nil {
		t.Promised++
		l.bindings = append(l.bindings, binding{step, t})
	}
}

// BoundAt is the only tool that may do one of the lot's steps, as far as that is known yet, or nil.
func (l *Lot) BoundAt(step *Step) *Tool {
	if step.SameToolAs == nil {
		return nil
	}
	if step == l.Step && l.Waiting {
		return l.Only
	}
	for _, b := range l.bindings {
		if b.step == *step.SameToolAs && step.On(b.tool.Group) != nil {
			return b.tool
		}
	}
	return nil
}

// Ready is when a lot should reach its step: now if it waits there, and otherwise later.
func (f *Floor) Ready(l *Lot) Time {
	switch {
	case l.Waiting:
		return f.Now
	case l.Tool == nil:
		return f.stillToCome(l.ready, l.spread)
	default:
		transport := l.Doing.Transport
		return f.stillToCome(l.ready-transport+f.stall(l.Tool, l.seen), l.spread) + transport
	}
}

// Expect corrects when a lot inside a bench or a furnace will come out.
func (f *Floor) Expect(l *Lot, end Time) { l.ready, l.seen = end+l.Doing.Transport, f.Now }

// Roughly is the earliest that a lot could reach a step ahead of it, by what was last seen of it.
func (l *Lot) Roughly(now Time, step *Step) Time {
	return max(l.ready, now) + l.Step.Until(step, l.Wafers)
}

// HeldFor is how much longer a lot is held on its way to a later step.
func (l *Lot) HeldFor(now Time, step *Step) Time {
	if !l.Waiting || l.Step == step {
		return 0
	}
	return max(0, l.HeldUntil-now)
}

// LastStart is like [Floor.StartBy], by what was last seen of the lot.
func (l *Lot) LastStart(step *Step) Time {
	last := never
	for _, open := range l.Links {
		if open.To.At < step.At {
			continue
		}
		deadline := open.Deadline
		if open.Pending {
			deadline = l.ready + open.Limit
		}
		last = min(last, deadline-step.Until(open.To, l.Wafers))
	}
	return last
}

// Arrival is when a lot should reach a step ahead of it, if it waits on its way for a share of each queue.
func (f *Floor) Arrival(l *Lot, step *Step, share float64) Time {
	at := f.Ready(l) + l.Step.Until(step, l.Wafers)
	for before := l.Step; before != step; before = before.Next {
		at += Time(share * before.Ways[0].Group.Backlog())
	}
	return at
}

// Start notes that an idle tool takes some waiting lots. A bench or a furnace stays as idle as it was.
func (f *Floor) Start(t *Tool, lots []*Lot) {
	g, first := t.Group, lots[0].Step.On(t.Group)
	var time, pace Time
	for _, l := range lots {
		o := l.Step.On(g)
		time, pace = max(time, o.Time.For(l.Wafers)), max(pace, o.Pace.For(l.Wafers))
	}
	end := f.Now + t.Changeover(first) + time
	if !g.Station {
		f.setIdle(t, false)
		f.setUp(t, g.Setups.Change(t.Setup, first.Need).Ran(len(lots)))
		t.Free, t.seen, t.overlap, t.spread, t.Prepared = end, f.Now, time-pace, first.Step.Spread, false
		t.prepared = first.Need.Recipe
	}
	for _, l := range lots {
		f.noteWait(g, f.Now-l.Since)
		f.Move(l, Place{At: l.Step.At + 1, Ready: end + l.Step.Transport, Tool: t})
	}
	f.LastStart = f.Now
	f.touchAlternatives(g)
}

// Prepare notes that an idle tool is set up for an option ahead of its lot.
func (f *Floor) Prepare(t *Tool, o *Option) {
	t.Free, t.seen, t.overlap, t.spread = f.Now+t.Changeover(o), f.Now, 0, 0
	f.setIdle(t, false)
	f.setUp(t, t.Group.Setups.Change(t.Setup, o.Need))
	t.Prepared, t.prepared = true, o.Need.Recipe
}

// Joins reports whether a waiting lot fits in a batch of its family: no clash of pinned reactors or boats, and no
// more wafers than any step allows. The tool's capacity is not considered.
func Joins(l *Lot, batch []*Lot) bool {
	var load Load
	for _, member := range batch {
		load.Add(member.Step, member.Wafers)
	}
	return load.Takes(l.Step, l.Wafers)
}

// Wafers is the size of a batch.
func Wafers(batch []*Lot) (sum int) {
	for _, l := range batch {
		sum += l.Wafers
	}
	return sum
}
