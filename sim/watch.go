package sim

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Watch follows a run as it goes, where a trace would keep all of it in memory.
// Any function may be nil.
type Watch struct {
	// Activity and Wait are told of each in the order of recording, some time
	// after it has ended. A run that keeps a trace tells them nothing.
	Activity func(schedule.Activity)
	Wait     func(schedule.Wait)
	// Miss is told of each miss, with the lot's index in Scenario.Lots or -1.
	Miss func(listed int, miss schedule.Miss)
	// Stay is told of each lot as it leaves, and of the rest as the run ends.
	Stay func(Stay)
	// Arrival is told of each lot that comes to a step, with the first group qualified for it.
	Arrival func(g GroupID, at Time)
	// End is told when the run stopped, after all else.
	End func(at Time)
	// Enough is asked before each instant, and ends the run there by returning true.
	Enough func(next Time) bool
	// Snapshot is given the fab at each time in SnapshotAt; see [RunWithSnapshots].
	Snapshot   func(*scenarios.Scenario)
	SnapshotAt []Time
}

// Stay is one lot's time in the fab.
type Stay struct {
	schedule.Lot
	Serial int // its place in the order of release, from 0
	Listed int // its index in Scenario.Lots, or -1
	// SlowestQueue is the group that it waited for longest, and SlowestWait how long in all.
	SlowestQueue GroupID
	SlowestWait  Time
}

// startWatch has a run record the activities that a watch wants, in a trace that serves as a buffer.
func (f *Fab) startWatch(o Options) {
	f.keepsTrace = o.Trace
	if o.Watch == nil {
		return
	}
	f.watch = *o.Watch
	if f.trace == nil && (f.watch.Activity != nil || f.watch.Wait != nil) {
		f.trace = &schedule.Trace{}
	}
}

// handOver gives the watch what has been recorded. It is small enough to cost other runs nothing.
func (f *Fab) handOver() {
	if f.trace != nil && !f.keepsTrace {
		f.emptyBuffer()
	}
}

func (f *Fab) emptyBuffer() {
	if f.watch.Activity != nil {
		for _, a := range f.trace.Activities {
			f.watch.Activity(a)
		}
	}
	if f.watch.Wait != nil {
		for _, w := range f.trace.Waits {
			f.watch.Wait(w)
		}
	}
	f.trace.Activities, f.trace.Waits = f.trace.Activities[:0], f.trace.Waits[:0]
}

func (f *Fab) watchedEnough() bool {
	return f.watch.Enough != nil && !f.calendar.Empty() && f.watch.Enough(f.calendar.Next().At)
}

// endWatch tells the watch of whatever is still going on as the run ends.
func (f *Fab) endWatch() {
	f.handOver()
	if !f.keepsTrace {
		f.trace = nil
	}
	for _, l := range f.lots {
		if l.place != Gone {
			f.recordFate(l, schedule.InProcess)
		}
	}
	if f.watch.End != nil {
		f.watch.End(f.now)
	}
}

func (l *lot) record(fate schedule.Fate, end Time) schedule.Lot {
	return schedule.Lot{
		ID: l.name(), Type: l.fab.tally.typeNames.names[l.lotType], Route: l.route.id, Wafers: l.wafers,
		Weight: l.weight, Release: l.release, Due: l.due, Fate: fate, End: end,
	}
}

// recordFate notes how a lot's stay ends, which it does now.
func (f *Fab) recordFate(l *lot, fate schedule.Fate) {
	if f.keepsTrace {
		f.trace.Lots[l.serial].Fate, f.trace.Lots[l.serial].End = fate, f.now
	}
	if f.watch.Stay == nil {
		return
	}
	stay := Stay{Lot: l.record(fate, f.now), Serial: l.serial, Listed: l.listed}
	f.tally.settle()
	waits := l.books.byGroup
	if fate == schedule.InProcess && l.place == Waiting {
		waits = slices.Clone(waits)
		waits[l.step.options[0].account] += f.now - l.books.mark
	}
	for account, wait := range waits {
		if wait > stay.SlowestWait {
			stay.SlowestQueue, stay.SlowestWait = f.tally.visited[l.route.id][account], wait
		}
	}
	f.watch.Stay(stay)
}

// recordMiss notes a miss of a lot that takes effect now.
func (f *Fab) recordMiss(l *lot, miss schedule.Miss) {
	if !f.keepsTrace && f.watch.Miss == nil {
		return
	}
	miss.Lot, miss.At = l.name(), f.now
	if f.keepsTrace {
		f.trace.Misses = append(f.trace.Misses, miss)
	}
	if f.watch.Miss != nil {
		f.watch.Miss(l.listed, miss)
	}
}
