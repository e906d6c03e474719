package sim

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim/internal/calendar"
)

// opening is the fab's state at the start, until it is put in place. That takes
// two steps. What concerns a tool alone is set before any event. Lots are placed
// by one event at the start, once all of them have been released. In between,
// the tools concerned take no work and begin no maintenance.
type opening struct {
	tools  []scenarios.ToolStart
	parked []parkedLot
}

// parkedLot waits for the opening to join its queue.
type parkedLot struct {
	lot   *lot
	stamp calendar.Stamp
	since Time
}

func hasState(s *scenarios.Scenario) bool {
	return len(s.ToolStates) > 0 || slices.ContainsFunc(s.Lots, func(l scenarios.Lot) bool {
		return l.Running != nil || l.WaitingSince != nil
	})
}

func (f *Fab) planOpening() {
	s := f.scenario
	if !hasState(s) {
		return
	}
	f.opening = &opening{tools: s.ToolsAtStart()}
	for id := range f.tools {
		t, start := &f.tools[id], &f.opening.tools[id]
		t.unopened, t.idle = true, false
		t.restoreSetup(&start.ToolState)
		if start.UpSince != nil {
			t.upSince = *start.UpSince
		}
		if start.Down != nil {
			f.restoreRepair(t, start.Down)
		}
	}
	for g := range f.groups {
		f.groups[g].idle = line[Tool]{}
	}
	f.schedule(s.Start, evOpening, 0)
}

// stateOf is what the scenario says of a tool. It can be asked until the opening.
func (f *Fab) stateOf(t *tool) *scenarios.ToolState {
	if f.opening == nil {
		return &scenarios.ToolState{}
	}
	return &f.opening.tools[t.id].ToolState
}

// open puts the lots where the scenario says that they are.
func (f *Fab) open() {
	o := f.opening
	f.opening = nil
	longestIdle := f.now
	for _, state := range f.scenario.ToolStates {
		if state.IdleSince != nil {
			longestIdle = min(longestIdle, *state.IdleSince)
		}
	}
	for _, id := range f.idleOrder() {
		t := &f.tools[id]
		f.restoreWork(t, &o.tools[id])
		t.unopened = false
		f.refresh(t)
		if since := o.tools[id].IdleSince; since != nil {
			t.idleSince = *since
		} else {
			t.idleSince = longestIdle
		}
	}
	slices.SortStableFunc(o.parked, func(a, b parkedLot) int { return cmp.Compare(a.since, b.since) })
	for _, parked := range o.parked {
		if l := parked.lot; l.stamp == parked.stamp {
			f.underway--
			f.enqueue(l)
			l.since = parked.since
		}
	}
}

// idleOrder lists the tools, those that have been idle longest first.
func (f *Fab) idleOrder() []ToolID {
	stated := slices.DeleteFunc(slices.Clone(f.scenario.ToolStates), func(state scenarios.ToolState) bool {
		return state.IdleSince == nil
	})
	slices.SortStableFunc(stated, func(a, b scenarios.ToolState) int { return cmp.Compare(*a.IdleSince, *b.IdleSince) })
	place := make([]int, len(f.tools))
	for i, state := range stated {
		place[state.Tool] = i + 1
	}
	order := make([]ToolID, len(f.tools))
	for id := range order {
		order[id] = ToolID(id)
	}
	slices.SortStableFunc(order, func(a, b ToolID) int { return place[a] - place[b] })
	return order
}

// resumption relates the work that is on a tool at the start to the run's clock.
type resumption struct {
	*scenarios.ToolStart
	// from is the moment that the rest of the work counts from: now, or when the
	// tool failed, since its repair will add all the time that it stood.
	from    Time
	restart bool // a failure has undone the processing so far
}

// at is when something happens that would have happened at a stated time, had the tool not failed.
func (r *resumption) at(stated Time) Time { return r.from + stated - r.Worked }

func (f *Fab) restoreWork(t *tool, start *scenarios.ToolStart) {
	r := resumption{ToolStart: start, from: f.now}
	stands := t.downs > 0 && t.paused()
	if stands {
		r.from = t.downSince
	}
	r.restart = t.group.OnFailure == scenarios.Restart && start.Down != nil
	t.machine.restore(f, t, &r)
	if !stands {
		return
	}
	t.stamp++
	if start.Down == nil {
		t.machine.interrupt(f, t) // it has failed just now, with the work in it
	}
}

// lotsOf puts a batch's lots on their tool, in process or in setup.
func (f *Fab) lotsOf(t *tool, work *scenarios.Work, lots []*lot) []*lot {
	for _, i := range work.Lots {
		l := f.listed[i].lot
		f.underway--
		f.noteLot(l)
		l.since, l.tool = work.Since, t
		if work.Stage == scenarios.StageSetup {
			f.turn(l, partSetup)
			l.place = InSetup
		} else {
			f.turn(l, partStalled)
			l.place = InProcess
			l.dedicate(t)
		}
		f.openLinksAtStart(l)
		lots = append(lots, l)
	}
	return lots
}

// placeListed brings a listed lot that has just been released to where the scenario says that it is.
func (f *Fab) placeListed(l *lot, def *scenarios.Lot) {
	for step, tool := range def.ToolsUsed {
		l.bindings = append(l.bindings, binding{step, &f.tools[tool]})
	}
	// A lot that is known to be at a step does it, whatever its chance of passing it by.
	if def.AtStep > 0 || def.Running != nil || def.WaitingSince != nil || def.TravellingSince != nil {
		l.at, l.step = def.AtStep, &l.route.steps[def.AtStep]
		l.bind()
	} else if !l.moveTo(0) {
		f.leave(l, schedule.Completed)
		return
	}
	if def.Running != nil {
		f.setOff(l, f.scenario.Start)
		return
	}
	f.openLinksAtStart(l)
	switch start := f.scenario.Start; {
	case f.enforceLinks(l, f.now-1):
	case def.TravellingSince != nil:
		since := *def.TravellingSince
		f.carry(l, start+f.source.Rest(&f.scenario.Transport, start-since, l.draw(drawTransport)), since+f.transport)
		if l.place == Travelling {
			l.since = min(l.since, since)
		}
	case def.WaitingSince != nil && l.holdUntil <= start:
		f.park(l, *def.WaitingSince)
	default:
		f.deliver(l)
	}
}

func (f *Fab) openLinksAtStart(l *lot) {
	def := &f.scenario.Lots[l.listed]
	for n := 0; def.AtStep > 0 && n < len(l.route.Timelinks); n++ {
		if f.scenario.InLink(def, n) {
			f.openLink(l, int32(n), def.Finished[l.route.Timelinks[n].From])
		}
	}
}

func (f *Fab) park(l *lot, since Time) {
	f.setOff(l, f.scenario.Start)
	f.opening.parked = append(f.opening.parked, parkedLot{lot: l, stamp: l.stamp, since: since})
}

// restOfBatch draws the longest of a batch's process times, given that it is above a time.
func (f *Fab) restOfBatch(g *group, lots []*lot, above Time) Time {
	// A lot's time is a line in the step's, so each lot has a time that its draw must outlast.
	lasted := func(l *lot) Time {
		offset := l.step.LotTime(0, l.wafers)
		if above < offset {
			return -1
		}
		return (above - offset) / (l.step.LotTime(1, l.wafers) - offset)
	}
	// The first lot to outlast it is drawn given that. Those before it do not
	// matter, and those after it are free. Lots that share a draw outlast it together.
	chances, none := make([]float64, len(lots)), 1.0
	for i, l := range lots {
		outlasts := l.step.on(g.id).time.Outlasts(lasted(l))
		chances[i] = none * outlasts
		none *= 1 - outlasts
	}
	total := 0.0
	for _, chance := range chances {
		total += chance
	}
	pick := total * lots[0].draw(drawProcess).With(0).Fraction()
	for i, l := range lots {
		if pick -= chances[i]; pick >= 0 {
			continue
		}
		drawn := lasted(l) + f.source.Rest(&l.step.on(g.id).time, lasted(l), l.draw(drawProcess))
		longest := l.step.LotTime(drawn, l.wafers)
		for _, later := range lots[i+1:] {
			if o := later.step.on(g.id); !later.step.perBatch || o.time.Kind == scenarios.Fixed {
				longest = max(longest, f.processTime(later, l, o))
			}
		}
		return max(longest, above)
	}
	return above
}

// heldLots names the lots that are on hold with no end.
func (f *Fab) heldLots() []string {
	var held []string
	for i := range f.scenario.Lots {
		if l := &f.scenario.Lots[i]; l.Hold {
			held = append(held, l.ID)
		}
	}
	return held
}
