package floor

import "github.com/fabhorizon/fabhorizon/scenarios"

// Visit is a lot with one of its steps on one group.
type Visit struct {
	Lot *Lot
	*Option
	entry int32 // in the lot's entries
}

// filing is what a lot's entries depend on.
type filing struct {
	step    *Step
	only    *Tool
	waiting bool
	linked  bool
	stamp   uint32 // changes when its entries are withdrawn
}

// entry is a lot's place in one list of one group.
type entry struct {
	option *Option
	at     int32 // its index in the list, or inBacklog
	queued bool  // the list is the group's Queue, and not its Coming
}

const inBacklog = -1

// file enters a lot in the lists of the groups that it is at or about to reach.
func (f *Floor) file(l *Lot) {
	now := filing{step: l.Step, only: l.Only, waiting: l.Waiting, linked: len(l.Links) > 0, stamp: l.filed.stamp}
	if now == l.filed {
		return
	}
	f.unfile(l)
	now.stamp = l.filed.stamp
	l.filed = now
	if l.Step == nil {
		return
	}
	last := l.Step.At
	if now.linked {
		last = min(l.chainEnd(), last+Reach)
	}
	for step := l.Step; step != nil && step.At <= last; step = step.Next {
		f.enter(l, step)
	}
	if batch := l.Step.NextBatch; batch != nil && batch.At > last && l.Nears(batch) {
		f.enter(l, batch)
	}
}

// Nears reports whether a lot is on its way to a batch step, and could be there before a batch that starts now ends.
func (l *Lot) Nears(batch *Step) bool {
	return !l.Waiting && l.Step.Until(batch, l.Wafers) < batch.Fastest.For(l.Wafers)
}

// chainEnd is the last step of the chain of links that a lot is inside.
func (l *Lot) chainEnd() scenarios.StepID {
	end := l.Step.At
	for _, open := range l.Links {
		end = max(end, open.To.ChainEnd)
	}
	return end
}

func (f *Floor) enter(l *Lot, step *Step) {
	queued, only := l.Waiting && step == l.Step, l.BoundAt(step)
	for i := range step.Ways {
		o := &step.Ways[i]
		g := o.Group
		if only != nil && only.Group != g || !queued && g.Kind == scenarios.Delay {
			continue
		}
		v := Visit{Lot: l, Option: o, entry: int32(len(l.entries))}
		l.entries = append(l.entries, entry{option: o, queued: queued})
		l.count(o, queued, 1)
		if queued {
			g.noteArrival(l)
			f.enqueue(v)
			if lane := &g.Lanes[o.Lane]; lane.Why == ForBatch {
				lane.HeldUntil = 0
			}
		} else {
			v.appendTo(&g.Coming)
		}
		// A lot on its way can be waited for, or set up for.
		if g.Station || len(g.Idle) > 0 && (queued || g.Changes || g.Waiting > 0) {
			f.Touch(g)
		}
	}
}

func (f *Floor) unfile(l *Lot) {
	l.filed.stamp++
	for i := range l.entries {
		e := &l.entries[i]
		g := e.option.Group
		l.count(e.option, e.queued, -1)
		switch {
		case !e.queued:
			removeAt(&g.Coming, e.at)
		case e.at != inBacklog:
			removeAt(&g.Queue, e.at)
			f.moveUp(g, l.backlogAt(e.option))
		}
		if e.queued && g.Station {
			f.Touch(g)
		}
	}
	l.entries, l.filed.step = l.entries[:0], nil
}

// count adds a lot to a group's sums, or with a sign of -1 takes it out.
func (l *Lot) count(o *Option, queued bool, sign int32) {
	g := o.Group
	work := float64(sign) * o.Work(l.Wafers)
	if l.filed.linked {
		g.Committed += o.Share * work
		g.Lanes[o.Family].Exposed += sign
	}
	if !queued {
		return
	}
	g.Waiting += int(sign)
	g.Work += o.Share * work
	g.Lanes[o.Lane].Queued += sign
	g.Lanes[o.Family].Wafers += sign * int32(l.Wafers)
	if g.Changes && o.Need.State != scenarios.AnyState {
		g.InState[o.Need.State] += sign
	}
	if only := l.filed.only; only != nil {
		only.Bound += work
	}
	if g.Waiting == 0 {
		g.Work = 0 // rounding errors end here
	}
}

func (v Visit) appendTo(list *[]Visit) {
	v.Lot.entries[v.entry].at = int32(len(*list))
	*list = append(*list, v)
}

// removeAt fills a place in a list with its last visit.
func removeAt(list *[]Visit, at int32) {
	last := (*list)[len(*list)-1]
	(*list)[at] = last
	last.Lot.entries[last.entry].at = at
	*list = (*list)[:len(*list)-1]
}
