// Package calendar is the simulator's list of future events: plain
// values with a total order, so that no run depends on the order of insertion.
package calendar

import (
	"math/bits"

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
// wheel of time slots, a few events to a slot, and only orders the slot at
// hand, so an event costs the same in a fab of any size.
type Calendar struct {
	near heap // all events before the wheel's slots; never empty while others are held
	far  heap // those after them

	slots []int32 // the first node of each, or 0; nil while there is no wheel
	nodes []node  // node 0 is unused
	free  int32
	spun  int   // events in the wheel
	shift uint8 // a slot is 1<<shift ticks wide
	slot  int64 // the number, from time 0, of the last slot emptied into near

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
)

// Len is the number of events held.
func (c *Calendar) Len() int { return len(c.near) + c.spun + len(c.far) }

// Empty reports that no event is held.
func (c *Calendar) Empty() bool { return len(c.near) == 0 }

// Next is the first event. The calendar must not be empty.
func (c *Calendar) Next() Event { return c.near[0] }

// Push adds an event.
func (c *Calendar) Push(e Event) {
	slot := int64(e.At) >> (c.shift & 63)
	switch ahead := slot - c.slot; {
	case ahead <= 0 || c.slots == nil:
		c.near.push(e)
	case len(c.near) == 0:
		c.slot = slot
		c.near.push(e)
	case ahead >= int64(len(c.slots)):
		c.far.push(e)
	default:
		n := c.free
		if n == 0 {
			n, c.nodes = int32(len(c.nodes)), append(c.nodes, node{})
		}
		first := &c.slots[slot&int64(len(c.slots)-1)]
		c.free, c.nodes[n], *first = c.nodes[n].next, node{e, *first}, n
		c.spun++
	}
}

// Pop removes and returns the first event. The calendar must not be empty.
func (c *Calendar) Pop() Event {
	first := c.near.pop()
	for len(c.near) == 0 && c.spun+len(c.far) > 0 {
		c.turn()
	}
	if c.pops++; c.pops == reviewAfter {
		c.review(first.At)
	}
	return first
}

// turn empties the next slot into near.
func (c *Calendar) turn() {
	if c.slot++; c.spun == 0 {
		c.slot = int64(c.far[0].At) >> c.shift
	}
	first := &c.slots[c.slot&int64(len(c.slots)-1)]
	for *first != 0 {
		n := *first
		c.near.push(c.nodes[n].event)
		*first, c.nodes[n].next, c.free = c.nodes[n].next, c.free, n
		c.spun--
	}
	for len(c.far) > 0 && int64(c.far[0].At)>>(c.shift&63) <= c.slot {
		c.near.push(c.far.pop())
	}
}

// review fits the wheel to the number of events and their recent pace. It
// changes only where events are kept, never their order.
func (c *Calendar) review(now scenarios.Time) {
	shift := bits.Len64(uint64(max(now-c.since, 0) / reviewAfter))
	slots := 0
	if c.Len() >= wheelFrom {
		slots = 2 << bits.Len(uint(c.Len()))
	}
	c.pops, c.since = 0, now
	fits := max(shift-int(c.shift), int(c.shift)-shift) <= 1 && slots <= 2*len(c.slots) && len(c.slots) <= 4*slots
	if fits || slots == 0 && c.slots == nil {
		return
	}
	events := append(c.near, c.far...) //nolint:gocritic // both are dropped below
	for _, n := range c.slots {
		for ; n != 0; n = c.nodes[n].next {
			events = append(events, c.nodes[n].event)
		}
	}
	*c = Calendar{near: events[:0:0], shift: uint8(shift), slot: int64(now) >> shift, since: now}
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
