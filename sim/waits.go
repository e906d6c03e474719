package sim

import (
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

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

// waitClock runs one stopwatch for each reason that a group has to keep lots
// waiting. A lot reads them as it joins and as it leaves the queue, so the
// cost does not grow with the queue's length.
type waitClock struct {
	times causeTimes
	cause cause
	since Time
}

func (c *waitClock) advance(now Time) {
	c.times[c.cause] += now - c.since
	c.since = now
}

// reviewCause sets the stopwatch that runs until the group next changes.
func (f *Fab) reviewCause(g *group) {
	if len(g.queue.all) > 0 {
		g.waits.advance(f.now)
		g.waits.cause = g.cause()
	}
}

func (g *group) cause() cause {
	switch {
	case len(g.idle.all) > 0 && g.Capacity > 1:
		return causeBatch
	case len(g.idle.all) > 0 && (g.Kind != scenarios.WetBench || !g.idle.all[0].t.working):
		return causeHeld
	// In a large group some tool is nearly always down, and is not the reason.
	case 3*g.out >= g.Count:
		return causeDown
	case g.Kind == scenarios.Furnace:
		for _, t := range g.tools {
			if t.t.machine.(*furnace).purging {
				return causePurge
			}
		}
	}
	return causeQueue
}

func (f *Fab) readClocks(l *lot) (sum causeTimes) {
	for i := range l.step.options {
		clock := &f.groups[l.step.options[i].group].waits
		clock.advance(f.now)
		for c, t := range clock.times {
			sum[c] += t
		}
	}
	return sum
}

func (f *Fab) beginWait(l *lot) {
	if len(l.links) > 0 || f.trace != nil {
		l.held, l.note, l.clocks = false, "", f.readClocks(l)
	}
}

func (f *Fab) endWait(l *lot) {
	if len(l.links) == 0 && f.trace == nil || l.since == f.now {
		return
	}
	wait := f.readClocks(l)
	for c := range wait {
		wait[c] = (wait[c] - l.clocks[c]) / Time(len(l.step.options))
	}
	switch {
	case l.held:
		wait[causeHeld], wait[causeBatch] = wait[causeHeld]+wait[causeBatch], 0
	case l.bound != nil:
		// The tools that stood free were not the one that it must use.
		wait[causeQueue], wait[causeHeld] = wait[causeQueue]+wait[causeHeld], 0
	}
	for c, t := range wait {
		l.waited[c] += t
	}
	if f.trace != nil {
		f.trace.Waits = append(f.trace.Waits, schedule.Wait{
			Lot: l.name(), Step: l.step.Name, Start: l.since, End: f.now, Cause: wait.longest().name(), Note: l.note,
		})
	}
}

// delay moves the expected end of lots whose tool stood still, and blames the failure.
func delay(lots []*lot, stood Time) {
	for _, l := range lots {
		l.expected += stood
		l.waited[causeDown] += stood
	}
}
