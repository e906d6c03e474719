package dispatch

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/sim"
)

// entryID indexes longQueue.entries.
type entryID int32

// entry is a waiting lot as a node of its class's tree. The tree is a treap:
// sorted by x, y and turn, and kept shallow by a heap on scrambled turns.
//
// Each node knows the champion of its subtree and its range of x, which bound
// the rank of all lots in it. A change only wipes the champions on its path,
// and they are found again when next needed. By then every lot that has left
// is out of the tree, so the rule is never asked about one.
type entry struct {
	lot   sim.Lot
	turn  sim.Turn
	x, y  float64 // its traits under a Drifting rule, and otherwise 0
	time  sim.Time
	class *class

	left, right entryID
	champion    entryID // first by the order of a Steady rule, or by y; 0 when not known
	lowX, highX float64
}

func (e *entry) before(other *entry) bool {
	return cmp.Or(cmp.Compare(e.x, other.x), cmp.Compare(e.y, other.y), cmp.Compare(e.turn, other.turn)) < 0
}

// height scrambles the turn, by the finalizer of SplitMix64.
func (e *entry) height() uint64 {
	z := uint64(e.turn)
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// insert, remove and merge return the tree's new root.
func (q *longQueue) insert(root, id entryID) entryID {
	if root == 0 {
		return id
	}
	top, e := &q.entries[root], &q.entries[id]
	if e.height() > top.height() {
		e.left, e.right = q.split(root, e)
		return id
	}
	top.champion = 0
	if e.before(top) {
		top.left = q.insert(top.left, id)
	} else {
		top.right = q.insert(top.right, id)
	}
	return root
}

func (q *longQueue) split(root entryID, at *entry) (before, after entryID) {
	if root == 0 {
		return 0, 0
	}
	top := &q.entries[root]
	top.champion = 0
	if top.before(at) {
		top.right, after = q.split(top.right, at)
		return root, after
	}
	before, top.left = q.split(top.left, at)
	return before, root
}

func (q *longQueue) remove(root, id entryID) entryID {
	top := &q.entries[root]
	if root == id {
		return q.merge(top.left, top.right)
	}
	top.champion = 0
	if q.entries[id].before(top) {
		top.left = q.remove(top.left, id)
	} else {
		top.right = q.remove(top.right, id)
	}
	return root
}

func (q *longQueue) merge(before, after entryID) entryID {
	if before == 0 || after == 0 {
		return before + after
	}
	a, b := &q.entries[before], &q.entries[after]
	if a.height() > b.height() {
		a.champion = 0
		a.right = q.merge(a.right, after)
		return before
	}
	b.champion = 0
	b.left = q.merge(before, b.left)
	return after
}

// scored is a lot with its rank under a Drifting rule, or with a bound on the ranks of its subtree.
type scored struct {
	lot  sim.Lot
	rank float64
}

// search finds the best lots of one class by branch and bound.
type search struct {
	*longQueue
	d *Dispatcher
	g *group
}

// bestOf is the best lots of a class, as many as fit in one tool.
func (s search) bestOf(c *class) []sim.Lot {
	if root := s.summarize(c.root); len(c.best) > 0 && root.lowX == root.highX {
		return c.best
	}
	s.best = s.best[:0]
	s.collect(c.root)
	c.best = c.best[:0]
	for _, best := range s.best {
		c.best = append(c.best, best.lot)
	}
	return c.best
}

func (s search) less(a, b scored) bool {
	switch {
	case a.lot == b.lot && a.rank == b.rank:
		return false
	case s.d.drifting == nil:
		return s.d.Compare(s.g.id, a.lot, b.lot) < 0
	case a.rank != b.rank:
		return cmp.Less(a.rank, b.rank)
	default:
		return s.d.lastResort(a.lot, b.lot) < 0
	}
}

// summarize finds the champion and the range of x of a subtree.
func (s search) summarize(id entryID) *entry {
	e := &s.entries[id]
	if e.champion != 0 {
		return e
	}
	e.champion = id
	e.lowX, e.highX = e.x, e.x
	for _, child := range [...]entryID{e.left, e.right} {
		if child == 0 {
			continue
		}
		below := s.summarize(child)
		e.lowX, e.highX = min(e.lowX, below.lowX), max(e.highX, below.highX)
		theirs, mine := &s.entries[below.champion], &s.entries[e.champion]
		if s.less(scored{theirs.lot, theirs.y}, scored{mine.lot, mine.y}) {
			e.champion = below.champion
		}
	}
	return e
}

func (s search) score(e *entry, x float64) scored {
	if s.d.drifting == nil {
		return scored{lot: e.lot}
	}
	return scored{e.lot, s.d.drifting.RankOf(s.d.Fab, x, e.y)}
}

// bound comes no later than any lot of a subtree.
func (s search) bound(id entryID) scored {
	e := s.summarize(id)
	champion := &s.entries[e.champion]
	bound := s.score(champion, e.lowX)
	if e.highX != e.lowX {
		bound.rank = min(bound.rank, s.score(champion, e.highX).rank)
	}
	return bound
}

func (s search) wanted(c scored) bool {
	return len(s.best) < s.g.Capacity || s.less(c, s.best[len(s.best)-1])
}

// collect merges a subtree into s.best, which stays sorted and within the group's capacity.
func (s search) collect(id entryID) {
	e := s.summarize(id)
	if s.g.Capacity == 1 && e.lowX == e.highX {
		s.offer(s.bound(id))
		return
	}
	children := [...]entryID{e.left, e.right}
	var bounds [2]scored
	for i, child := range children {
		if child != 0 {
			bounds[i] = s.bound(child)
		}
	}
	// The likelier side goes first, so that the other can mostly be passed over.
	if e.left != 0 && e.right != 0 && s.less(bounds[1], bounds[0]) {
		slices.Reverse(children[:])
		slices.Reverse(bounds[:])
	}
	own := s.score(e, e.x)
	offered := false
	for i, child := range children {
		if child == 0 {
			continue
		}
		if !offered && s.less(own, bounds[i]) {
			s.offer(own)
			offered = true
		}
		if s.wanted(bounds[i]) {
			s.collect(child)
		}
	}
	if !offered {
		s.offer(own)
	}
}

func (s search) offer(c scored) {
	if !s.wanted(c) {
		return
	}
	if len(s.best) < s.g.Capacity {
		s.best = append(s.best, c)
	}
	at := len(s.best) - 1
	for ; at > 0 && s.less(c, s.best[at-1]); at-- {
		s.best[at] = s.best[at-1]
	}
	s.best[at] = c
}
