package furnace

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
)

// queue lists the lots that have not entered, in the order of a guide: a good
// sequence, near which the search looks first. Equal lists are one and the
// same, and so are their common tails. Each knows the least work that it holds.
type queue struct {
	lot   int
	next  *queue // nil in the empty list
	count int
	key   uint64

	ofRecipe   int  // its lots of the first lot's recipe
	batches    int  // the fewest that it can make
	deposition Time // their least time in all
	pinned     []Time
	release    Time // the earliest
	peakFrom   Time // the largest
	peak       Time // a bound on the peak, from the releases

	entries []entry // made on demand
	partial bool    // entries leaves out some that might be best
}

// entry is a batch that may come in next, and the lots left after it.
type entry struct {
	load *load
	rest *queue
}

// queues makes each list once.
type queues struct {
	*model
	known map[uint64]*queue
	block []queue
	// maxEntries is the most batches to list for a queue; beyond it, only the
	// likeliest are tried.
	maxEntries int
	steps      int   // work not yet charged
	chosen     []int // the batch being made
	tries      int
}

const (
	// maxKnownQueues bounds their memory. Forgetting lists only costs time.
	maxKnownQueues = 1 << 18
	// maxListedLots is the longest queue whose every batch may be listed.
	maxListedLots = 30
	// leaders is how many unlike lots near the head of a longer queue may lead a batch.
	leaders = 5
)

// reset forgets all lists, and returns that of the whole guide.
func (q *queues) reset(m *model, guide []int, maxEntries int) *queue {
	if q.known == nil {
		q.known = map[uint64]*queue{}
	}
	clear(q.known)
	q.model, q.maxEntries, q.block = m, maxEntries, q.block[:0]
	list := &queue{release: never, peakFrom: ago, peak: ago, pinned: make([]Time, m.Reactors*(1+m.Boats))}
	for _, lot := range slices.Backward(guide) {
		list = q.prepend(lot, list)
	}
	return list
}

// boatIndex is a boat's place in queue.pinned, which starts with the reactors.
func (m *model) boatIndex(reactor, boat int) int { return m.Reactors + reactor*m.Boats + boat }

func (q *queues) prepend(lot int, next *queue) *queue {
	key := next.key ^ onetool.Mix(uint64(lot))
	q.steps += 30
	if list := q.known[key]; list != nil {
		return list
	}
	if len(q.known) == maxKnownQueues {
		clear(q.known)
	}
	// Lists point at each other, so a full block is left behind and never moved.
	if len(q.block) == cap(q.block) {
		q.block = make([]queue, 0, min(2*cap(q.block)+16, 1024))
	}
	j := &q.lots[lot]
	q.block = append(q.block, queue{
		lot: lot, next: next, count: next.count + 1, key: key,
		ofRecipe: 1, batches: next.batches, deposition: next.deposition, pinned: next.pinned,
		release: min(next.release, j.Release), peakFrom: max(next.peakFrom, j.PeakFrom),
	})
	list := &q.block[len(q.block)-1]
	q.addWork(list)
	busiest := max(list.deposition/Time(q.Reactors)+q.handling, q.stays(list)/Time(q.slots))
	list.peak = max(next.peak, j.Release+q.handling+j.Time-j.PeakFrom, list.release+busiest-list.peakFrom)
	q.known[key] = list
	q.steps += 200
	return list
}

// addWork counts a list's first lot. A recipe needs a batch for every so many
// lots, which lasts its least time and a share of each lot's time beyond that.
func (q *queues) addWork(list *queue) {
	j, recipe, capacity := &q.lots[list.lot], q.recipe[list.lot], Time(q.capacity)
	for other := list.next; q.capacity > 1 && other.count > 0; other = other.next {
		q.steps += 3
		if q.recipe[other.lot] == recipe {
			list.ofRecipe += other.ofRecipe
			break
		}
	}
	if (list.ofRecipe-1)%q.capacity == 0 {
		list.batches++
		list.deposition += q.fastest[recipe]
	}
	list.deposition += (j.Time - q.fastest[recipe]) / capacity
	if j.PinReactor > 0 {
		list.pinned = slices.Clone(list.pinned)
		list.pinned[j.PinReactor-1] += j.Time / capacity
		if j.PinBoat > 0 {
			list.pinned[q.boatIndex(j.PinReactor-1, j.PinBoat-1)] += q.boatTime(j.Time) / capacity
		}
	}
}

// stays is the least time that a list's batches hold WIP slots, in all.
func (m *model) stays(list *queue) Time { return list.deposition + Time(list.batches)*m.handling }

// boatTime is the least time that a batch holds its boat.
func (m *model) boatTime(deposition Time) Time { return deposition + m.Cooling + 2*m.WaferMove }

// without takes lots out of a list that holds them all.
func (q *queues) without(list *queue, lots []int) *queue {
	key := list.key
	for _, lot := range lots {
		key ^= onetool.Mix(uint64(lot))
	}
	return q.rebuild(list, lots, key)
}

func (q *queues) rebuild(list *queue, out []int, key uint64) *queue {
	for list.key != key && slices.Contains(out, list.lot) {
		list = list.next
	}
	if list.key == key {
		return list
	}
	q.steps += 30
	if known := q.known[key]; known != nil {
		return known
	}
	return q.prepend(list.lot, q.rebuild(list.next, out, key^onetool.Mix(uint64(list.lot))))
}
