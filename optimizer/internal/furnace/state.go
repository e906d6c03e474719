package furnace

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
)

// state is a furnace after some list of operations.
type state struct {
	free     Time   // the door and the robot
	purged   Time   // the robot; never before free
	reactors []Time // when each has done the depositions timed so far
	inside   []batch
	rest     *queue

	missed int
	sum    float64
	peak   Time
	// progress counts five operations for each lot, which orders the states.
	progress int
}

// stage is how far a batch inside has come.
type stage uint8

const (
	staged    stage = iota // in the WIP station, to be loaded
	loaded                 // on a boat, with its deposition timed
	unloaded               // in the WIP station, to go out
	held                   // on a boat, to let another go first
	overtaken              // and now another has
)

// batch is a batch inside.
type batch struct {
	*load
	ready         Time // loaded: its cooling ends; held or overtaken: its loading ends
	stage         stage
	reactor, boat int16
}

func (b *batch) onBoat() bool { return b.stage != staged && b.stage != unloaded }

// action is a kind of operation.
type action uint8

const (
	doorIn action = iota
	loadAndDeposit
	loadAndHold
	deposit
	unload
	doorOut
)

// op is an operation with its timing.
type op struct {
	*load
	action         action
	reactor, boat  int16
	start, deposit Time // the second is the start of the deposition, if the operation times it
}

// opsPerLot is the progress that a lot makes in all.
const opsPerLot = 5

// start is the state before any operation.
func (m *model) start(rest *queue) state {
	p := m.problem
	s := state{
		free: p.Free, purged: p.Free, rest: rest, peak: ago,
		reactors: make([]Time, m.Reactors), inside: make([]batch, 0, m.slots),
	}
	for r := range s.reactors {
		s.reactors[r] = ago
	}
	return s
}

// copyFrom reuses the state's own memory.
func (s *state) copyFrom(from *state) {
	reactors, inside := s.reactors[:0], s.inside[:0]
	reactors, inside = append(reactors, from.reactors...), append(inside, from.inside...)
	*s = *from
	s.reactors, s.inside = reactors, inside
}

// enter brings in a batch, for which there must be a slot.
func (m *model) enter(s *state, e entry) op {
	start := max(s.free, e.load.release)
	for _, lot := range e.load.lots {
		s.sum += m.lots[lot].StartWeight * float64(start)
		if start > m.lots[lot].Deadline {
			s.missed++
		}
	}
	s.inside, s.rest = append(s.inside, batch{load: e.load}), e.rest
	m.useDoor(s, start)
	s.progress += len(e.load.lots)
	return op{load: e.load, action: doorIn, start: start}
}

func (m *model) useDoor(s *state, start Time) {
	s.free = start + m.Door
	s.purged = max(s.purged, s.free+m.Purge)
}

func (m *model) useRobot(s *state, start Time) {
	s.free = start + m.WaferMove
	s.purged = s.free
}

// mayLoad reports whether a waiting batch may go onto a boat now.
func (m *model) mayLoad(s *state, i, reactor, boat int) bool {
	l := s.inside[i].load
	if l.reactor > 0 && l.reactor != reactor+1 || l.boat > 0 && l.boat != boat+1 {
		return false
	}
	for k := range s.inside {
		other := &s.inside[k]
		if other.onBoat() && int(other.reactor) == reactor && int(other.boat) == boat ||
			m.FixedOrder && other.stage == staged && k < i {
			return false
		}
	}
	return true
}

// apply does an operation other than doorIn on batch i, which must be ready
// for it. Reactor and boat matter only to a load.
func (m *model) apply(s *state, i int, a action, reactor, boat int) op {
	b := &s.inside[i]
	done := op{load: b.load, action: a}
	s.progress += len(b.lots)
	switch a {
	case loadAndDeposit, loadAndHold:
		done.start = s.purged
		m.useRobot(s, done.start)
		b.stage, b.reactor, b.boat, b.ready = held, int16(reactor), int16(boat), s.free
		if a == loadAndDeposit {
			s.progress += len(b.lots)
			done.deposit = m.deposit(s, b)
		}
	case deposit:
		done.deposit = m.deposit(s, b)
	case unload:
		done.start = max(s.purged, b.ready)
		m.useRobot(s, done.start)
		b.stage = unloaded
	case doorOut:
		done.start = s.free
		m.useDoor(s, done.start)
		s.sum += m.endCost(b.load, s.free)
		s.peak = max(s.peak, s.free-b.peakFrom)
		s.inside = append(s.inside[:i], s.inside[i+1:]...)
		return done
	}
	done.reactor, done.boat = b.reactor, b.boat
	return done
}

// deposit puts a batch next in its reactor, and returns its start there.
func (m *model) deposit(s *state, b *batch) Time {
	start := max(b.ready, s.reactors[b.reactor])
	s.reactors[b.reactor] = start + b.time
	b.stage, b.ready = loaded, start+b.time+m.Cooling
	for k := range s.inside {
		if other := &s.inside[k]; other.stage == held && other.reactor == b.reactor {
			other.stage = overtaken
		}
	}
	return start
}

// signature is a state in a form for comparing: states with the same key have
// the same future but for their times, and the earlier times are never worse.
// It names no reactor, boat or lot that the future cannot tell from another.
// Keys have 64 bits, and a collision is taken to be impossible.
type signature struct {
	key      uint64
	times    []Time
	reactors []part // by reactor
	parts    []part // by batch that is loaded
}

type part struct {
	key     uint64
	time    Time
	reactor int
}

// insertPart keeps a short list in order.
func insertPart(parts []part, p part) []part {
	i := len(parts)
	for i > 0 && (parts[i-1].key > p.key || parts[i-1].key == p.key && parts[i-1].time > p.time) {
		i--
	}
	return slices.Insert(parts, i, p)
}

func (m *model) signature(s *state, o *signature) {
	o.key, o.times = s.rest.key, append(o.times[:0], s.free, s.purged)
	if m.peak && !m.onePeak {
		o.times = append(o.times, s.peak)
	}
	for i := range s.inside {
		switch b := &s.inside[i]; b.stage {
		case staged:
			o.key += b.workTag
		case unloaded:
			o.key += b.costTag
		}
	}
	o.reactors, o.parts = o.reactors[:0], o.parts[:0]
	for r, free := range s.reactors {
		chamber := part{time: max(free, s.purged+m.WaferMove), reactor: r}
		if m.reactorPins {
			chamber.key = uint64(r + 1)
		}
		for i := range s.inside {
			b := &s.inside[i]
			if !b.onBoat() || int(b.reactor) != r {
				continue
			}
			key := uint64(b.stage)
			if m.boatPins {
				key += uint64(b.boat) << 8
			}
			if b.stage == loaded {
				key = onetool.Mix(key + b.costTag)
				o.parts = insertPart(o.parts, part{key, max(b.ready, s.purged), r})
			} else {
				key = onetool.Mix(key + b.workTag)
			}
			if b.stage == overtaken {
				chamber.time = free // it may start before the next load could
			}
			chamber.key += key
		}
		o.reactors = insertPart(o.reactors, chamber)
	}
	for _, chamber := range o.reactors {
		o.key += onetool.Mix(chamber.key)
		o.times = append(o.times, chamber.time)
		for _, p := range o.parts {
			if p.reactor == chamber.reactor {
				o.times = append(o.times, p.time)
			}
		}
	}
}
