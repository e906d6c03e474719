package sim

import "github.com/fabhorizon/fabhorizon/scenarios/schedule"

// cause indexes schedule.Causes. Of two that took equally long, the first is blamed.
type cause uint8

const (
	causeDown cause = iota
	causeHeld
	causeBatch
	causePurge
	causeQueue
	causes
)

func (c cause) name() schedule.Cause { return schedule.Causes()[c] }

type causeTimes [causes]Time

func (c *causeTimes) longest() cause {
	longest := causeQueue
	for i := range causes {
		if c[i] > c[longest] || c[i] == c[longest] && c[i] > 0 && i < longest {
			longest = i
		}
	}
	return longest
}

// blamedTimes has every cause but causeQueue, which is whatever they leave of a wait.
type blamedTimes [causeQueue]Time

// of splits a wait of some length.
func (b *blamedTimes) of(length Time) causeTimes {
	queued := length - b[causeDown] - b[causeHeld] - b[causeBatch] - b[causePurge]
	return causeTimes{b[causeDown], b[causeHeld], b[causeBatch], b[causePurge], queued}
}

// waitClock runs one stopwatch for each reason that a group has to keep lots
// waiting. A lot reads them as it joins and as it leaves the queue, so the
// cost does not grow with the queue's length.
type waitClock struct {
	times blamedTimes
	cause cause
	since Time
}

func (c *waitClock) advance(now Time) {
	if c.cause != causeQueue {
		c.times[c.cause] += now - c.since
	}
	c.since = now
}

// reviewCause sets the stopwatch that runs until the group next changes.
func (f *Fab) reviewCause(g *group) {
	why := causeQueue
	// This spares the usual case, a queue at tools that are all at work, the call.
	if len(g.idle.all) > 0 || 3*g.out >= len(g.tools) || g.purges {
		why = g.cause()
	}
	if why != g.waits.cause {
		g.waits.advance(f.now)
		g.waits.cause = why
	}
}

func (g *group) cause() cause {
	if len(g.idle.all) > 0 {
		t, l := g.idle.all[0], g.queue.all[0]
		if g.stops && t.Qualified(l) && !t.Fits(l) {
			return causeDown
		}
		if why := t.t.machine.obstacle(t.t); why != causeQueue {
			return why
		}
	}
	// In a large group some tool is nearly always down, and is not the reason.
	if 3*g.out >= len(g.tools) {
		return causeDown
	}
	for i := 0; g.purges && i < len(g.tools); i++ {
		if t := g.tools[i].t; t.machine.obstacle(t) == causePurge {
			return causePurge
		}
	}
	return causeQueue
}

// whyIdle is why a tool that could take a lot has been given none.
func (t *tool) whyIdle() cause {
	switch {
	case !t.idle:
		return causeQueue
	case t.group.Capacity > 1:
		return causeBatch
	default:
		return causeHeld
	}
}

// readClocks sums the stopwatches of the groups that a lot may use.
func (f *Fab) readClocks(l *lot, sum *blamedTimes) {
	first := &f.groups[l.step.options[0].group].waits
	first.advance(f.now)
	*sum = first.times
	for i := 1; i < len(l.step.options); i++ {
		clock := &f.groups[l.step.options[i].group].waits
		clock.advance(f.now)
		for c, t := range clock.times {
			sum[c] += t
		}
	}
}

func (f *Fab) beginWait(l *lot) {
	f.turn(l, partQueued)
	f.readClocks(l, &l.books.clocks)
	if l.held {
		l.held, l.note = false, ""
	}
}

// endWait comes as a lot leaves its queues: for a tool, or else for rework or scrap.
func (f *Fab) endWait(l *lot, taker *group) {
	books, g, next := &l.books, l.step.options[0].group, partTransport
	if taker != nil {
		g, next = taker.id, partSetup
	}
	joined := books.mark // l.since may lie before the start
	books.turn(f.now, next)
	if f.tally.measuring {
		f.tally.queues[g].visits++
	}
	if joined == f.now {
		return
	}
	wait := f.waitByCause(l, f.now-joined)
	for c := 0; l.linked && c < len(wait); c++ {
		l.waited[c] += wait[c]
	}
	if f.trace != nil {
		f.recordWait(l, &wait)
	}
	f.countWait(l, g, f.now-joined, &wait)
}

// waitByCause splits a lot's present wait. With a choice of groups it is the
// mean of theirs, rounded down.
func (f *Fab) waitByCause(l *lot, length Time) causeTimes {
	var blamed blamedTimes
	f.readClocks(l, &blamed)
	if blamed == l.books.clocks {
		return causeTimes{causeQueue: length}
	}
	for c, began := range l.books.clocks {
		blamed[c] -= began
	}
	if choices := Time(len(l.step.options)); choices > 1 {
		for c := range blamed {
			blamed[c] /= choices
		}
	}
	wait := blamed.of(length)
	switch {
	case l.held:
		wait[causeHeld], wait[causeBatch] = wait[causeHeld]+wait[causeBatch], 0
	case l.bound != nil:
		// The tools that stood free were not the one that it must use.
		wait[causeQueue], wait[causeHeld] = wait[causeQueue]+wait[causeHeld], 0
	}
	return wait
}

// delay moves the expected end of lots whose tool stood still, and blames the failure.
func delay(lots []*lot, stood Time) {
	for _, l := range lots {
		l.expected += stood
		l.fab.noteLot(l)
		l.waited[causeDown] += stood
	}
}
