package graph

import "math/bits"

const turns = 64 * 64

// queue hands out batches roughly in the order of their last committed starts.
// That order is nearly topological, so most batches are timed once; one that is
// timed too early is simply queued again. Push and pop take constant time.
type queue struct {
	origin Time
	shift  int
	top    uint64
	words  [64]uint64
	heads  [turns]BatchID
	items  []queued // by batch
	round  uint32
	drops  int // queued batches whose start may fall
}

type queued struct {
	next   BatchID
	round  uint32
	visits uint16 // in that round
	in     bool
	news   news
}

// news says why a batch is queued.
type news uint8

const (
	mayRise news = 0
	mayDrop news = 1 << iota
	changed      // it was edited or held back, so its successors must hear even if its start stays
)

func (q *queue) init(size int) {
	q.items = make([]queued, size)
	for i := range q.heads {
		q.heads[i] = None
	}
}

// span spreads the turns over a schedule, with room for it to grow.
func (q *queue) span(from, to Time) {
	q.origin, q.shift = from, bits.Len64(uint64(to-from)/(turns*3/4))
}

func (q *queue) turn(start Time) uint16 {
	return uint16(min(max(0, start-q.origin)>>q.shift, turns-1))
}

func (q *queue) push(id BatchID, turn uint16, why news) {
	item := &q.items[id]
	if why&^item.news&mayDrop != 0 {
		q.drops++
	}
	item.news |= why
	if item.in {
		return
	}
	turn %= turns
	item.in, item.next = true, q.heads[turn]
	q.heads[turn] = id
	q.words[turn/64] |= 1 << (turn % 64)
	q.top |= 1 << (turn / 64)
}

// pop also says how often the batch has come up in this round.
func (q *queue) pop() (id BatchID, why news, visits uint16) {
	word := bits.TrailingZeros64(q.top) % 64
	bit := bits.TrailingZeros64(q.words[word]) % 64
	id = q.heads[word*64+bit]
	item := &q.items[id]
	q.heads[word*64+bit] = item.next
	if item.next == None {
		if q.words[word] &^= 1 << bit; q.words[word] == 0 {
			q.top &^= 1 << word
		}
	}
	if item.round != q.round {
		item.round, item.visits = q.round, 0
	}
	why = item.news
	if why&mayDrop != 0 {
		q.drops--
	}
	item.in, item.news = false, mayRise
	item.visits++
	return id, why, item.visits
}

// abandon empties the queue, and returns false for the caller to pass on.
func (q *queue) abandon() bool {
	for q.top != 0 {
		q.pop()
	}
	return false
}

// zones is a set of stretches of the schedule, of 64 turns each.
type zones uint64

const allZones = ^zones(0)

func (z zones) has(turn uint16) bool { return z>>(turn/64)&1 != 0 }

func (q *queue) zonesAround(turn uint16, reach Time) zones {
	width := reach >> q.shift
	from, to := max(0, Time(turn)-width)/64, min(turns-1, Time(turn)+width)/64
	return allZones << from & (allZones >> (63 - to))
}
