package sim

import (
	"fmt"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim/internal/calendar"
	"github.com/fabhorizon/fabhorizon/sim/internal/draw"
)

// LotID is a small number for a lot in the fab, fit to index a policy's own
// tables. It passes to another lot once this one has left.
type LotID int32

// Place is where in its step a lot is.
type Place uint8

// The places of a lot.
const (
	Gone       Place = iota // completed or scrapped
	Travelling              // on its way to its step
	Waiting                 // in the queue of every qualified group
	InSetup                 // on a tool that is being set up or qualified for it
	InProcess
)

// lot has first the cache line that a scan of a queue reads, then those that
// every step does. At 512 bytes, Go aligns it with the lines; see warm.go.
type lot struct {
	step     *step
	bound    *tool // the only tool it may use at this step, or nil
	due      Time
	since    Time // when it came to its present place
	turn     Turn
	wafers   int
	priority int32
	place    Place
	held     bool
	linked   bool // it has links
	id       LotID
	at       scenarios.StepID

	fab       *Fab
	route     *route
	tool      *tool
	expected  Time // the end of its transport or its step, by mean times
	holdUntil Time
	key       draw.Key
	serial    int              // its number among all lots released
	redoing   scenarios.StepID // the furthest step that it went back from
	stamp     calendar.Stamp   // changes when its transport is void

	books ledger

	lotType int32
	listed  int // its index in Scenario.Lots, or -1
	number  int // its number among the arrivals of its type
	weight  float64
	release Time

	links      []OpenLink
	shownLinks []OpenLink // the policy's copy of links
	waited     causeTimes // since it entered its links
	reworks    int
	bindings   []binding

	note  string
	label string // the name of a lot from a stream, once it has been asked for
}

// binding remembers the tool that did a step, for a later step dedicated to it.
type binding struct {
	step scenarios.StepID
	tool *tool
}

// The draws made for a lot at a step.
const (
	drawProcess = iota
	drawTransport
	drawSample
	drawRework
	drawsPerStep
)

// draw gives a repeated step new draws, and leaves those of later steps alone.
func (l *lot) draw(purpose uint64) draw.Key {
	n := uint64(l.at)*drawsPerStep + purpose
	if l.at <= l.redoing {
		n += uint64(l.reworks) << 32
	}
	return l.key.With(n)
}

func (l *lot) name() string {
	if l.listed >= 0 {
		return l.fab.scenario.Lots[l.listed].ID
	}
	if l.label == "" {
		l.label = fmt.Sprintf("%s#%d", l.fab.tally.typeNames.names[l.lotType], l.number)
	}
	return l.label
}

// processTime draws the lot's time on one of its step's options. A time for a
// whole batch takes the draw of the batch's first lot.
func (f *Fab) processTime(l, first *lot, o *option) Time {
	if !l.step.perBatch {
		first = l
	}
	return l.step.timing.LotTime(f.source.Time(&o.time, first.draw(drawProcess)), l.wafers)
}

// moveTo puts a lot at the first step from a given one that it does not skip,
// and reports whether there is one.
func (l *lot) moveTo(at scenarios.StepID) bool {
	for l.at = at; int(l.at) < len(l.route.steps); l.at++ {
		l.step = &l.route.steps[l.at]
		if l.step.skip == 0 || l.draw(drawSample).Fraction() >= l.step.skip {
			l.bind()
			return true
		}
	}
	return false
}

func (l *lot) bind() {
	l.bound = nil
	if !l.step.dedicated {
		return
	}
	for _, b := range l.bindings {
		if b.step == *l.step.SameToolAs && l.step.on(b.tool.group.id) != nil {
			l.bound = b.tool
		}
	}
}

// send takes a lot from its present step to another, or out of the fab.
func (f *Fab) send(l *lot, to scenarios.StepID) {
	travels := l.step.travels
	l.tool = nil
	f.passTurn()
	if !l.moveTo(to) {
		f.leave(l, schedule.Completed)
		return
	}
	if !travels || !l.step.travels {
		f.carry(l, f.now, f.now)
		return
	}
	transport := &f.scenario.Transport
	f.carry(l, f.now+f.source.Time(transport, l.draw(drawTransport)), f.now+f.transport)
}

// carry has a lot travel to its queue, which it does not join while it is on hold.
func (f *Fab) carry(l *lot, arrives, expected Time) {
	if l.holdUntil > f.now {
		arrives, expected = max(arrives, l.holdUntil), max(expected, l.holdUntil)
		f.countHold(l)
	}
	// A link may run out, and send a lot back, before the start.
	arrives = max(arrives, f.scenario.Start)
	if arrives == f.now && f.opening == nil {
		f.enqueue(l)
		return
	}
	f.setOff(l, expected)
	f.calendar.Push(calendar.NewEvent(arrives, evDelivered, int32(l.id), l.stamp))
}

func (f *Fab) setOff(l *lot, expected Time) {
	l.place, l.since, l.expected = Travelling, f.now, expected
	f.noteLot(l)
	f.underway++
}

func (f *Fab) enqueue(l *lot) {
	f.noteLot(l)
	l.place, l.since = Waiting, f.now
	f.turns++
	l.turn = f.turns
	if f.watch.Arrival != nil {
		f.watch.Arrival(l.step.options[0].group, f.now)
	}
	for i := range l.step.options {
		g := &f.groups[l.step.options[i].group]
		if l.priority > f.lowest {
			g.hot.join(Lot{l})
		}
		if g.queue.join(Lot{l}); g.dedicates {
			if part := g.partFor(l); part != nil {
				part.join(Lot{l})
			}
		}
		f.touch(g)
	}
	f.beginWait(l)
}

// dequeue takes a lot out of its queues, for a tool of some group or with nil for none.
func (f *Fab) dequeue(l *lot, taker *group) {
	f.noteLot(l)
	f.endWait(l, taker)
	for i := range l.step.options {
		g := &f.groups[l.step.options[i].group]
		if l.priority > f.lowest {
			leaveQueue(&g.hot, l)
		}
		leaveQueue(&g.queue, l)
		if g.dedicates {
			if part := g.partFor(l); part != nil {
				leaveQueue(part, l)
			}
		}
		f.touch(g)
	}
}

// partFor is the part of a group's queue that a lot waits in, or nil if it is dedicated to another group's tool.
func (g *group) partFor(l *lot) *line[Lot] {
	switch {
	case l.bound == nil:
		return &g.unbound
	case l.bound.group == g:
		return &l.bound.bound
	default:
		return nil
	}
}

// withdraw takes a lot that is not in process out of wherever it is.
func (f *Fab) withdraw(l *lot) {
	switch l.place {
	case Travelling:
		l.stamp++
		f.underway--
		f.touch(&f.groups[l.step.options[0].group])
	case Waiting:
		f.dequeue(l, nil)
	case InSetup:
		f.turn(l, partTransport)
		l.tool.plain.drop(l)
		f.touch(l.tool.group)
	}
}

// startStep marks the first activity of a step on a lot.
func (f *Fab) startStep(l *lot, t *tool, expected Time) {
	l.books.turn(f.now, partStalled)
	l.place, l.since, l.tool, l.expected = InProcess, f.now, t, expected
	f.noteLot(l)
	if l.step.closing {
		f.closeLinks(l)
	}
	if l.step.dedicates {
		l.dedicate(t)
	}
	t.wafers += l.wafers
	if t.wafers >= t.wornAt {
		t.wear()
	}
}

// dedicate remembers the tool of the lot's present step, if a later step must use it too.
func (l *lot) dedicate(t *tool) {
	if l.step.dedicates {
		l.bindings = slices.DeleteFunc(l.bindings, func(b binding) bool { return b.step == l.at })
		l.bindings = append(l.bindings, binding{l.at, t})
	}
}

// endStep marks the end of a step's last activity, and sends the lot on.
func (f *Fab) endStep(l *lot) {
	f.countStep(l)
	f.fruitless = 0
	if l.linked && f.enforceLinks(l, f.now-1) {
		return
	}
	if l.step.reworks && l.draw(drawRework).Fraction() < l.step.Rework.Chance {
		f.sendBack(l, l.step.Rework.To)
		return
	}
	if l.step.opening {
		for _, link := range l.step.opens {
			f.openLink(l, link, f.now)
		}
	}
	f.send(l, l.at+1)
}

// sendBack has a lot redo its route from a step. The links that it opened
// there or later are void, and open again when it gets that far.
func (f *Fab) sendBack(l *lot, to scenarios.StepID) {
	l.setLinks(slices.DeleteFunc(l.links, func(open OpenLink) bool { return open.From >= to }))
	l.reworks++
	l.redoing = max(l.redoing, l.at)
	if l.reworks > maxReworks {
		f.fault = fmt.Errorf("%w: lot %q has been sent back %d times, last from step %q to step %q; "+
			"its timelink is too tight for this policy, so lengthen it or use on_miss: scrap",
			ErrStuck, l.name(), maxReworks, l.step.Name, l.route.Steps[to].Name)
	}
	f.send(l, to)
}

func (f *Fab) leave(l *lot, fate schedule.Fate) {
	f.countDeparture(l, fate)
	f.noteLot(l)
	f.wip--
	f.fruitless = 0
	if l.listed >= 0 {
		f.listed[l.listed].lot = nil
		f.passTurn()
	}
	f.recordFate(l, fate)
	l.place, l.tool = Gone, nil
	l.setLinks(l.links[:0])
	f.vacant = append(f.vacant, l)
}
