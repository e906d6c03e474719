package wetbench

import "github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"

// waiting lists the lots that have not entered, in the order of a guide: a good
// sequence, by which the beam estimates what they will cost. Equal lists are
// one and the same, and so are their common tails.
type waiting struct {
	lot   int
	next  *waiting // nil in the empty list
	count int
	set   lotSet
	key   uint64
	tail  profile // of the list, in the mirror
}

// waitingLists makes each list once.
type waitingLists struct {
	mirror *relaxation
	known  map[uint64]*waiting
	lists  []waiting
	cells  []Time
}

// maxKnownLists bounds their memory. Forgetting lists only costs time.
const maxKnownLists = 1 << 18

// reset forgets all lists, and returns that of the whole guide.
func (w *waitingLists) reset(mirror *relaxation, guide []int) *waiting {
	if w.known == nil {
		w.known = map[uint64]*waiting{}
	}
	clear(w.known)
	w.mirror, w.lists, w.cells = mirror, w.lists[:0], w.cells[:0]
	list := &waiting{tail: mirror.empty()}
	for i := len(guide) - 1; i >= 0; i-- {
		list = w.prepend(guide[i], list)
	}
	return list
}

func lotKey(lot, place int) uint64 { return onetool.Mix(uint64(lot)<<20 + uint64(place)) }

func (w *waitingLists) prepend(lot int, next *waiting) *waiting {
	key := next.key ^ lotKey(lot, 0)
	if list := w.known[key]; list != nil {
		return list
	}
	if len(w.known) == maxKnownLists {
		clear(w.known)
	}
	// Lists point at each other, so a full block is left behind and never moved.
	if len(w.lists) == cap(w.lists) {
		w.lists = make([]waiting, 0, min(2*cap(w.lists)+16, 4096))
	}
	width := len(next.tail)
	if len(w.cells)+width > cap(w.cells) {
		w.cells = make([]Time, 0, cap(w.lists)*width)
	}
	w.cells = w.cells[:len(w.cells)+width]
	tail := w.cells[len(w.cells)-width:]
	w.mirror.advance(tail, next.tail, lot)
	w.lists = append(w.lists, waiting{lot, next, next.count + 1, next.set | 1<<(lot%32), key, tail})
	list := &w.lists[len(w.lists)-1]
	w.known[key] = list
	return list
}

// without takes a lot out of a list.
func (w *waitingLists) without(list *waiting, lot int) *waiting {
	if list.lot == lot {
		return list.next
	}
	if known := w.known[list.key^lotKey(lot, 0)]; known != nil {
		return known
	}
	return w.prepend(list.lot, w.without(list.next, lot))
}
