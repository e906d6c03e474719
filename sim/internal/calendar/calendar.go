// Package calendar is the simulator's list of future events: plain
// values with a total order, so that no run depends on the order of insertion.
package calendar

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Kind is what an event does. At one instant, lower kinds come first.
type Kind uint8

// Stamp tells a current event from one that its subject has outlived. The
// calendar cannot cancel: the handler compares stamps and drops stale events.
type Stamp uint32

const (
	stampBits = 24
	// StampMask is the part of a Stamp that an event keeps.
	StampMask Stamp = 1<<stampBits - 1
)

// Event is something due at a time. Ties go by kind, then subject, then stamp.
type Event struct {
	At  scenarios.Time
	key uint64
}

// NewEvent makes an event about a subject: a tool, a lot or a stream.
func NewEvent(at scenarios.Time, kind Kind, subject int32, stamp Stamp) Event {
	return Event{At: at, key: uint64(kind)<<56 | uint64(uint32(subject))<<stampBits | uint64(stamp&StampMask)}
}

// Kind is what the event does.
func (e Event) Kind() Kind { return Kind(e.key >> 56) }

// Subject is the index of what the event is about.
func (e Event) Subject() int32 { return int32(e.key >> stampBits) }

// Current reports whether the event was made with this stamp.
func (e Event) Current(stamp Stamp) bool { return Stamp(e.key)&StampMask == stamp&StampMask }

func (e Event) before(other Event) bool {
	return e.At < other.At || e.At == other.At && e.key < other.key
}

// Calendar holds future events. The zero Calendar is empty.
//
// With few events it is one heap. With many it spreads the coming ones over a
// wheel of time slots, about one event to a slot, and only orders the slots at
// hand, so an event costs the same in a fab of any size.
//
// Every event in the slots up to slot is in ready or in near, and every later one
// is in the wheel or in far. Unless the calendar is empty, ready or near has one.
type Calendar struct {
	first Event // the earlier of ready's first and near's
	held  int

	ready  []Event // in order: what is left of the slots that were last emptied
	buffer []Event // backs ready
	fresh  bool    // ready has been filled since Fresh was last asked
	near   heap    // those that came too late for ready, or all while there is no wheel
	far    heap    // those beyond the wheel

	slots []int32        // the first node of each, or 0; nil while there is no wheel
	nodes []node         // node 0 is unused
	free  int32          // the first of a list of nodes that are not in use
	ahead scenarios.Time // sums reads that only serve to fetch nodes early
	spun  int            // events in the wheel
	shift uint8          // a slot is 1<<shift ticks wide
	slot  int64          // the number, from time 0, of the last slot emptied

	pops  int
	since scenarios.Time // when pops was last 0
}

type node struct {
	event Event
	next  int32
}

const (
	wheelFrom   = 128     // events; below that a heap is as fast
	reviewAfter = 1 << 13 // pops
	// readyAtOnce events are put in order at a time: enough for a caller to overlap
	// the fetches of their subjects, and few enough for those to stay in the cache.
	readyAtOnce = 24
)

// Len is the number of events held.
func (c *Calendar) Len() int { return c.held }

// Empty reports that no event is held.
func (c *Calendar) Empty() bool { return c.held == 0 }

// Next is the first event. The calendar must not be empty.
func (c *Calendar) Next() Event { return c.first }

// Fresh gives some events that are soon to come and that it has not given before.
// It is a hint, and gives none in a small calendar. The list holds until the next Pop.
func (c *Calendar) Fresh() []Event {
	if !c.fresh {
		return nil
	}
	c.fresh = false
	return c.ready
}

func (c *Calendar) slotOf(e Event) int64 { return int64(e.At) >> (c.shift & 63) }

// Push adds an event.
func (c *Calendar) Push(e Event) {
	slot := c.slotOf(e)
	c.held++
	if ahead := slot - c.slot; ahead <= 0 || ahead >= int64(len(c.slots)) || c.held == 1 {
		c.pushOffWheel(e, slot)
		return
	}
	if c.free == 0 {
		c.free = int32(len(c.nodes))
		c.nodes = append(c.nodes, node{})
	}
	first, n := &c.slots[slot&int64(len(c.slots)-1)], c.free
	c.free = c.nodes[n].next
	c.nodes[n] = node{e, *first}
	*first = n
	c.spun++
}

func (c *Calendar) pushOffWheel(e Event, slot int64) {
	switch {
	case c.held == 1:
		c.first, c.slot = e, slot
		c.near.push(e)
	case slot > c.slot && c.slots != nil:
		c.far.push(e)
	default:
		c.near.push(e)
		if e.before(c.first) {
			c.first = e
		}
	}
}

// Pop removes and returns the first event. The calendar must not be empty.
func (c *Calendar) Pop() Event {
	first := c.first
	c.held--
	c.pops++
	if len(c.near) == 0 && len(c.ready) > 1 {
		c.ready = c.ready[1:]
		c.first = c.ready[0]
		return first
	}
	c.popSlowly()
	return first
}

func (c *Calendar) popSlowly() {
	now := c.first.At
	if len(c.ready) > 0 && c.ready[0] == c.first {
		c.ready = c.ready[1:]
	} else {
		c.near.pop()
	}
	if c.pops >= reviewAfter {
		c.review(now)
	}
	if len(c.ready)+len(c.near) == 0 && c.held > 0 {
		c.turn()
	}
	switch {
	case len(c.near) > 0 && (len(c.ready) == 0 || c.near[0].before(c.ready[0])):
		c.first = c.near[0]
	case len(c.ready) > 0:
		c.first = c.ready[0]
	}
}

// turn empties the next slots into ready.
func (c *Calendar) turn() {
	ready, slots, nodes, mask := c.buffer[:0], c.slots, c.nodes, int64(len(c.slots)-1)
	// The fetches of these nodes overlap here, as they could not among the branches below.
	for slot := c.slot + 1; slot <= c.slot+readyAtOnce; slot++ {
		c.ahead += nodes[slots[slot&mask]].event.At
	}
	for wanted := min(readyAtOnce, c.held); len(ready) < wanted; {
		sorted := len(ready)
		c.slot++
		if c.spun == 0 {
			c.slot = c.slotOf(c.far[0])
		}
		for len(c.far) > 0 && c.slotOf(c.far[0]) <= c.slot {
			ready = append(ready, c.far.pop())
		}
		first := &slots[c.slot&mask]
		for n := *first; n != 0; c.spun-- {
			taken := nodes[n]
			ready = append(ready, taken.event)
			nodes[n].next = c.free
			c.free, n = n, taken.next
		}
		*first = 0
		if len(ready) > sorted+1 {
			order(ready[sorted:])
		}
	}
	c.ready, c.buffer, c.fresh = ready, ready, true
}

// order sorts one slot's events. There are seldom more than three, but a fab with fixed times may have thousands.
func order(events []Event) {
	const few = 12
	if len(events) > few {
		slices.SortFunc(events, func(a, b Event) int {
			return cmp.Or(cmp.Compare(a.At, b.At),
				cmp.Compare(a.key, b.key))
		})
		return
	}
	for n := 1; n < len(events); n++ {
		for i := n; i > 0 && events[i].before(events[i-1]); i-- {
			events[i], events[i-1] = events[i-1], events[i]
		}
	}
}

// review fits the wheel to the number of events and their recent pace. It
// changes only where events are kept, never their order.
func (c *Calendar) review(now scenarios.Time) {
	shift := bits.Len64(uint64(max(now-c.since, 0) / scenarios.Time(c.pops)))
	slots := 0
	if c.held >= wheelFrom {
		slots = 2 << bits.Len(uint(c.held))
	}
	c.pops, c.since = 0, now
	fits := max(shift-int(c.shift), int(c.shift)-shift) <= 1 && slots <= 2*len(c.slots) && len(c.slots) <= 4*slots
	if fits || slots == 0 && c.slots == nil {
		return
	}
	events := slices.Concat(c.ready, c.near, c.far)
	for _, n := range c.slots {
		for ; n != 0; n = c.nodes[n].next {
			events = append(events, c.nodes[n].event)
		}
	}
	*c = Calendar{shift: uint8(shift), since: now}
	if slots > 0 {
		c.slots, c.nodes = make([]int32, slots), make([]node, 1, len(events)+1)
	}
	// With the first event in near, every other one finds its place by time alone.
	for i := range events {
		if events[i].before(events[0]) {
			events[0], events[i] = events[i], events[0]
		}
	}
	for _, e := range events {
		c.Push(e)
	}
}
