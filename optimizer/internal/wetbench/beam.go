package wetbench

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
)

// beam searches the order of a single robot's moves, one move to a layer. It
// drops dominated states and those that cannot beat the limit, and keeps the
// most promising of the rest. If it never has to drop one of those, it is
// exact for any peak.
type beam struct {
	mover
	beamTask
	lists      waitingLists
	now, next  layer
	spare      layer
	index      onetool.Index
	candidates []candidate
	trail      []step // of all layers; a layer's states are its last entries
	front      profile
	steps      int
	cut        bool // some state found no room
	pruned     bool // some state of this layer could not beat the cost
	// stuck has the moves to a state of the last layer, if a run ended because
	// none of its states had a move left.
	stuck []int32
}

// beamTask is one run of a beam.
type beamTask struct {
	guide   []int
	window  int     // a lot may enter only from this many at the head of the waiting list
	opening []int32 // moves to make first; not all of them
	ahead   *table  // for the mirror of the problem; may be nil
	beat    onetool.Cost
	width   int
	// Up to a depth, the layers have room for some more states.
	extra, extraUntil int
	// idle is how much a state's rank suffers for the robot's idle time so far.
	// The relaxation does not see that a robot that lags will meet conflicts.
	idle float64
}

type step struct{ parent, move int32 }

type candidate struct {
	rank, bound float64
	step
}

// layer stores states side by side.
type layer struct {
	lotsIn  []int32
	cells   []Time
	tallies []tally
}

func (b *beam) state(l *layer, i int) state {
	return state{l.lotsIn[i*b.baths:][:b.baths], l.cells[i*b.size:][:b.size], &l.tallies[i]}
}

func (b *beam) resize(l *layer, states int) {
	l.lotsIn = onetool.Resize(l.lotsIn, states*b.baths)
	l.cells = onetool.Resize(l.cells, states*b.size)
	l.tallies = onetool.Resize(l.tallies, states)
}

// depth counts the robot's moves.
func (m *model) depth() int { return len(m.jobs) * (m.baths + 1) }

// maxWidth holds a beam to its share of memory. A state has a matrix in each of two layers,
// of which half the rows are in use, with candidates besides and a step of the trail for each move.
func (m *model) maxWidth() int {
	const bytesPerCell, bytesPerMove, bytesBesides = 10, 10, 400
	perState := bytesPerCell*(m.baths+2)*(m.baths+extraColumns) + bytesPerMove*m.depth() + bytesBesides
	return max(1, onetool.BeamMemory/perState)
}

// run returns the moves of the best plan that it found to beat the task's
// cost, or nil. No plan that follows the opening and the window and misses no
// deadline has a value below the bound, unless costs are summed.
func (b *beam) run(r, mirror *relaxation, task beamTask, meter *onetool.Meter) (moves []int32, bound float64) {
	b.reset(r)
	b.beamTask, b.trail, b.cut = task, append(b.trail[:0], step{}), false
	b.stuck = nil
	b.front = onetool.Resize(b.front, r.baths+1)
	b.resize(&b.now, 1)
	b.resize(&b.spare, 1)
	b.clear(b.state(&b.now, 0), b.lists.reset(mirror, task.guide))
	bound = task.beat.Limit()
	if !b.open(meter) {
		return nil, math.Inf(-1)
	}
	for depth := len(task.opening); depth < r.depth(); depth++ {
		b.candidates, b.pruned = b.candidates[:0], false
		for i := range b.now.tallies {
			b.steps = 20
			b.expand(i)
			if !meter.Spend(b.steps) {
				return nil, math.Inf(-1)
			}
		}
		b.width = task.width
		if depth < task.extraUntil {
			b.width += task.extra
		}
		bound = min(bound, b.selectLayer(meter))
		if len(b.now.tallies) == 0 {
			if b.cut && !b.pruned {
				b.stuck = b.movesTo(len(b.trail) - len(b.next.tallies))
			}
			return nil, bound
		}
	}
	// Every move is made, so a state's bound is its value.
	best := slices.MinFunc(b.candidates, func(x, y candidate) int {
		tallies := b.next.tallies
		return cmp.Or(cmp.Compare(tallies[x.parent].missed, tallies[y.parent].missed), cmp.Compare(x.bound, y.bound))
	})
	if b.next.tallies[best.parent].missed == 0 {
		bound = min(bound, best.bound)
	}
	parent := len(b.trail) - len(b.now.tallies) - len(b.next.tallies) + int(best.parent)
	return append(b.movesTo(parent), best.move), bound
}

// open makes the opening moves, and reports whether it could.
func (b *beam) open(meter *onetool.Meter) bool {
	b.steps = 0
	for _, move := range b.opening {
		if !b.allows(b.state(&b.now, 0), move) || !b.make(b.state(&b.spare, 0), step{0, move}) {
			return false
		}
		b.now, b.spare = b.spare, b.now
		b.trail = append(b.trail, step{int32(len(b.trail) - 1), move})
	}
	return meter.Spend(b.steps)
}

// movesTo lists the moves that lead to a state of the trail.
func (b *beam) movesTo(at int) []int32 {
	moves := make([]int32, 0, b.depth())
	for ; at > 0; at = int(b.trail[at].parent) {
		moves = append(moves, b.trail[at].move)
	}
	slices.Reverse(moves)
	return moves
}

// allows reports whether a move has something to take, and somewhere to put it.
func (b *beam) allows(s state, move int32) bool {
	if move >= 0 {
		return s.lotIn[0] == vacant
	}
	bath := bathOf(move)
	return s.lotIn[bath] != vacant && (bath+1 == b.baths || s.lotIn[bath+1] == vacant)
}

// expand tries every move from a state of the present layer.
func (b *beam) expand(i int) {
	s := b.state(&b.now, i)
	for bath := range s.lotIn {
		if b.allows(s, moveFrom(bath)) {
			b.try(i, moveFrom(bath))
		}
	}
	if s.lotIn[0] != vacant {
		return
	}
	for list, seen := s.rest, 0; list.count > 0 && seen < b.window; list, seen = list.next, seen+1 {
		if !b.hasTwinBefore(s.rest, list) {
			b.try(i, int32(list.lot))
		}
	}
}

// hasTwinBefore reports whether a lot just like this one is ahead of it in the list.
func (b *beam) hasTwinBefore(list, at *waiting) bool {
	for ; list != at; list = list.next {
		if b.kind[list.lot] == b.kind[at.lot] {
			return true
		}
	}
	return false
}

// make writes to s the state after a step from the present layer.
func (b *beam) make(s state, to step) bool {
	from := b.state(&b.now, int(to.parent))
	b.work = 20 + 3*b.baths
	feasible := b.apply(s, from, to.move)
	b.steps += b.work
	if !feasible {
		return false
	}
	b.steps += 80 + 6*len(b.rows)*b.columns
	switch {
	case to.move >= 0:
		lot := int(to.move)
		s.rest = b.lists.without(from.rest, lot)
		s.key ^= lotKey(lot, 0) ^ lotKey(lot, 1)
		b.steps += 50
	default:
		bath := bathOf(to.move)
		lot := int(from.lotIn[bath])
		s.key ^= lotKey(lot, bath+1)
		if bath+1 < b.baths {
			s.key ^= lotKey(lot, bath+2)
		}
	}
	return true
}

func (b *beam) try(parent int, move int32) {
	s, to := b.state(&b.spare, 0), step{int32(parent), move}
	if !b.make(s, to) {
		return
	}
	if bound, rank := b.appraise(s); bound.Less(b.beat) {
		c := candidate{rank, bound.Value, to}
		if bound.Missed > 0 && s.rest.count > 0 {
			c.bound = math.Inf(1)
		}
		b.candidates = append(b.candidates, c)
	} else {
		b.pruned = true
	}
}

// selectLayer makes the best candidates that are not dominated the present
// layer, and returns the least bound among those that found no room.
func (b *beam) selectLayer(meter *onetool.Meter) float64 {
	slices.SortFunc(b.candidates, func(x, y candidate) int {
		if x.rank < y.rank {
			return -1
		}
		if x.rank > y.rank {
			return 1
		}
		return 0
	})
	meter.Spend(8 * len(b.candidates) * bits.Len(uint(len(b.candidates))))
	room := min(b.width, len(b.candidates))
	b.resize(&b.next, room)
	b.index.Reset(room)
	parents, kept, dropped := int32(len(b.trail)-len(b.now.tallies)), 0, math.Inf(1)
	for _, c := range b.candidates {
		if kept == room || meter.Done() {
			dropped, b.cut = min(dropped, c.bound), true
			continue
		}
		s := b.state(&b.next, kept)
		b.steps = 60
		b.make(s, c.step)
		other := b.index.First(s.key)
		for ; other != onetool.None && !b.dominates(b.state(&b.next, int(other)), s); other = b.index.Next(other) {
			b.steps += 20
		}
		meter.Spend(b.steps)
		if other == onetool.None {
			b.index.Add(s.key)
			b.trail = append(b.trail, step{parents + c.parent, c.move})
			kept++
		}
	}
	b.resize(&b.next, kept)
	b.now, b.next = b.next, b.now
	return dropped
}
