// Package calendar is the simulator's list of future events: a heap of plain
// values with a total order, so that no run depends on the order of insertion.
package calendar

import "github.com/fabhorizon/fabhorizon/scenarios"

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
type Calendar struct {
	heap []Event
}

// Four children to a node halve the depth, and share one cache line.
const arity = 4

// Len is the number of events held.
func (c *Calendar) Len() int { return len(c.heap) }

// Next is the first event. The calendar must not be empty.
func (c *Calendar) Next() Event { return c.heap[0] }

// Push adds an event.
func (c *Calendar) Push(e Event) {
	c.heap = append(c.heap, e)
	heap, i := c.heap, len(c.heap)-1
	for i > 0 {
		parent := (i - 1) / arity
		if !e.before(heap[parent]) {
			break
		}
		heap[i], i = heap[parent], parent
	}
	heap[i] = e
}

// Pop removes and returns the first event. The calendar must not be empty.
func (c *Calendar) Pop() Event {
	first, n := c.heap[0], len(c.heap)-1
	last, heap := c.heap[n], c.heap[:n]
	c.heap = heap
	i := 0
	for child := 1; child < n; child = arity*i + 1 {
		least := child
		for j := child + 1; j < min(child+arity, n); j++ {
			if heap[j].before(heap[least]) {
				least = j
			}
		}
		if !heap[least].before(last) {
			break
		}
		heap[i], i = heap[least], least
	}
	if n > 0 {
		heap[i] = last
	}
	return first
}
