package timetable

import "github.com/fabhorizon/fabhorizon/scenarios"

// stage is one of the things that a furnace does with a batch.
type stage int

const (
	doorIn stage = iota
	waferLoad
	deposition
	cooling
	waferUnload
	doorOut
	stages
)

type span struct{ start, end Time }

// past is the span of a stage that ended before the scenario's start.
var past = span{-never, -never}

func (a span) overlaps(b span) bool { return a.start < b.end && b.start < a.end }

// firing is a batch's way through a furnace.
type firing struct {
	spans         [stages]span
	reactor, boat int // from 0; before it is loaded the pinned ones, or -1
}

func (f *firing) onBoat() span { return span{f.spans[waferLoad].start, f.spans[waferUnload].end} }

// furnace fits a batch into the gaps that the batches ahead leave.
type furnace struct {
	*scenarios.ToolGroup
	ahead  []*passage
	purged Time // no wafer moves earlier
	up     Time // nor does the door
}

// handling is a batch's least time inside, its deposition aside.
func (f *furnace) handling() Time { return 2*f.Door + f.Purge + 2*f.WaferMove + f.Cooling }

// finish times a firing from one stage on, each as early as it can go.
func (f *furnace) finish(way *firing, from stage, ready, depositing Time) {
	for at := from; at < stages; at++ {
		switch at {
		case doorIn:
			way.spans[at] = f.fit(at, way, f.slotFree(ready), f.Door)
		case waferLoad:
			f.load(way, max(ready, way.spans[doorIn].end+f.Purge), depositing)
		case deposition:
			way.spans[at] = f.fit(at, way, ready, depositing)
		case cooling:
			way.spans[at] = span{ready, ready + f.Cooling}
		case waferUnload:
			way.spans[at] = f.fit(at, way, ready, f.WaferMove)
		case doorOut:
			way.spans[at] = f.fit(at, way, ready, f.Door)
		}
		ready = way.spans[at].end
	}
}

// slotFree is the first time, from a given one on, at which a WIP slot is free.
func (f *furnace) slotFree(from Time) Time {
	for {
		taken, firstOut := 0, never
		for _, other := range f.ahead {
			if other.end > from {
				taken++
				firstOut = min(firstOut, other.end)
			}
		}
		if taken < f.WIPSlots {
			return from
		}
		from = firstOut
	}
}

// load puts a batch on the boat where its deposition can start first.
func (f *furnace) load(way *firing, ready, depositing Time) {
	if f.FixedOrder {
		ready = max(ready, f.lastLoad())
	}
	best, soonest := *way, never
	for reactor := range f.Reactors {
		for boat := range f.Boats {
			if way.reactor >= 0 && way.reactor != reactor || way.boat >= 0 && way.boat != boat {
				continue
			}
			trial := *way
			trial.reactor, trial.boat = reactor, boat
			move := f.fit(waferLoad, &trial, max(ready, f.boatFree(reactor, boat)), f.WaferMove)
			trial.spans[waferLoad] = move
			start := f.fit(deposition, &trial, move.end, depositing).start
			if start < soonest || start == soonest && move.start < best.spans[waferLoad].start {
				best, soonest = trial, start
			}
		}
	}
	*way = best
}

func (f *furnace) lastLoad() Time {
	last := -never
	for _, other := range f.ahead {
		last = max(last, other.firing.spans[waferLoad].start)
	}
	return last
}

func (f *furnace) boatFree(reactor, boat int) Time {
	free := -never
	for _, other := range f.ahead {
		if other.firing.reactor == reactor && other.firing.boat == boat {
			free = max(free, other.firing.spans[waferUnload].end)
		}
	}
	return free
}

// fit is the first span for a stage, from a given time on, that no batch ahead is in the way of.
func (f *furnace) fit(at stage, way *firing, from, length Time) span {
	switch at {
	case waferLoad, waferUnload:
		from = max(from, f.up, f.purged)
	case doorIn, doorOut:
		from = max(from, f.up)
	case deposition, cooling:
	}
	for {
		wanted := span{from, from + length}
		for _, other := range f.ahead {
			from = max(from, f.clearOf(at, way, wanted, &other.firing))
		}
		if from == wanted.start {
			return wanted
		}
	}
}

// clearOf is the wanted start of a stage, or a later one if another batch is in
// its way. A door operation keeps the wafer robot off until its purge is over.
func (f *furnace) clearOf(at stage, way *firing, wanted span, other *firing) Time {
	start := wanted.start
	avoid := func(own, taken span) {
		if own.overlaps(taken) {
			start = max(start, taken.end)
		}
	}
	purging := func(door span) span { return span{door.start, door.end + f.Purge} }
	switch at {
	case doorIn, doorOut:
		avoid(wanted, other.spans[doorIn])
		avoid(wanted, other.spans[doorOut])
		avoid(purging(wanted), other.spans[waferLoad])
		avoid(purging(wanted), other.spans[waferUnload])
	case waferLoad, waferUnload:
		avoid(wanted, purging(other.spans[doorIn]))
		avoid(wanted, purging(other.spans[doorOut]))
		avoid(wanted, other.spans[waferLoad])
		avoid(wanted, other.spans[waferUnload])
	case deposition:
		if way.reactor == other.reactor {
			avoid(wanted, other.spans[deposition])
		}
	case cooling:
	}
	return start
}

// admits reports whether a firing that was planned elsewhere fits as it is.
func (f *furnace) admits(way *firing) bool {
	entry := way.spans[doorIn].start
	if f.slotFree(entry) > entry || f.FixedOrder && way.spans[waferLoad].start < f.lastLoad() {
		return false
	}
	for at, wanted := range way.spans {
		if f.fit(stage(at), way, wanted.start, wanted.end-wanted.start) != wanted {
			return false
		}
	}
	for _, other := range f.ahead {
		if other.firing.reactor == way.reactor && other.firing.boat == way.boat &&
			other.firing.onBoat().overlaps(way.onBoat()) {
			return false
		}
	}
	return true
}
