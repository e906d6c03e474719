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

// batch is a batch inside.
type batch struct {
	*load
	ready         Time // Loaded: its cooling ends; held or overtaken: its loading ends
	stage         Stage
	reactor, boat int16
}

func (b *batch) onBoat() bool { return b.stage != Waiting && b.stage != Unloaded }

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

// start is the state that the problem gives.
func (m *model) start(rest *queue) state {
	p := m.problem
	s := state{
		free: p.Free, purged: max(p.Free, p.PurgeEnd), rest: rest, peak: ago,
		reactors: make([]Time, m.Reactors), inside: make([]batch, 0, m.slots),
	}
	for r := range s.reactors {
		s.reactors[r] = ago
	}
	copy(s.reactors, p.ReactorFree)
	first := 0
	for _, b := range p.Inside {
		lots := make([]int, len(b.Lots))
		for i := range lots {
			lots[i] = first + i
		}
		first += len(lots)
		s.inside = append(s.inside, batch{m.newLoad(lots), b.Cooled, b.Stage, int16(b.Reactor), int16(b.Boat)})
		s.progress += len(lots) * [...]int{Waiting: 1, Held: 2, Loaded: 3, Unloaded: 4}[b.Stage]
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
			m.FixedOrder && other.stage == Waiting && k < i {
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
		b.stage = Unloaded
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
	b.stage, b.ready = Loaded, start+b.time+m.Cooling
	for k := range s.inside {
		if other := &s.inside[k]; other.stage == held && other.reactor == b.reactor {
			other.stage = overtaken
		}
	}
	return start
}

// outline is a state in a form for comparing: states with the same key have
// the same future but for their times, and the earlier times are never worse.
// It names no reactor, boat or lot that the future cannot tell from another.
// Keys have 64 bits, and a collision is taken to be impossible.
type outline struct {
	key   uint64
	times []Time
	bays  []part // by reactor
	parts []part // by batch that is Loaded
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

func (m *model) outline(s *state, o *outline) {
	o.key, o.times = s.rest.key, append(o.times[:0], s.free, s.purged)
	if m.peak && !m.onePeak {
		o.times = append(o.times, s.peak)
	}
	for i := range s.inside {
		switch b := &s.inside[i]; b.stage {
		case Waiting:
			o.key += b.workTag
		case Unloaded:
			o.key += b.costTag
		}
	}
	o.bays, o.parts = o.bays[:0], o.parts[:0]
	for r, free := range s.reactors {
		bay := part{time: max(free, s.purged+m.WaferMove), reactor: r}
		if m.reactorPins {
			bay.key = uint64(r + 1)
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
			if b.stage == Loaded {
				key = onetool.Mix(key + b.costTag)
				o.parts = insertPart(o.parts, part{key, max(b.ready, s.purged), r})
			} else if key = onetool.Mix(key + b.workTag); b.stage == overtaken {
				bay.time = free // it may start before the next load could
			}
			bay.key += key
		}
		o.bays = insertPart(o.bays, bay)
	}
	for _, bay := range o.bays {
		o.key += onetool.Mix(bay.key)
		o.times = append(o.times, bay.time)
		for _, p := range o.parts {
			if p.reactor == bay.reactor {
				o.times = append(o.times, p.time)
			}
		}
	}
}
