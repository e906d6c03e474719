package furnace

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
)

// beam is a dynamic program over the list of operations. It takes states in
// order of progress, drops those that are dominated or cannot beat the best
// plan, and goes on from the most promising of the rest. If it never has to
// drop one of those, it is exact.
type beam struct {
	appraiser
	beamTask
	queues  queues
	layers  []layer // by progress, in a ring
	trail   []step
	current signature
	index   onetool.Index
	kept    []keptState
	times   []Time // of the kept states' signatures
	steps   int

	// dropped is the least bound among the states that were not searched and
	// might still miss no deadline. cut says whether there were any at all.
	dropped float64
	cut     bool
}

// beamTask is one run of a beam.
type beamTask struct {
	guide   []int
	opening Plan // operations to do first, as far as they can be
	beat    onetool.Cost
	width   int
	hold    bool // try overtaking
	finish  bool // go on though the budget is gone
}

type step struct {
	op
	parent int32 // in the trail, or none
}

type candidate struct {
	state
	step
	bound onetool.Cost
}

type ranked struct {
	rank  float64
	index int32
}

// layer holds the states of one progress. Their memory is reused.
type layer struct {
	candidates []candidate
	ranks      []ranked
}

type keptState struct {
	*candidate
	times int // where its signature starts
}

// maxWidth holds a beam to its share of memory. Each state that is kept has
// candidates in every layer of the ring, and a step of the trail for each operation.
func (m *model) maxWidth() int {
	const (
		stateBytes, slotBytes, reactorBytes, stepBytes = 250, 24, 8, 50
		candidatesPerState                             = 12
	)
	perState := stateBytes + slotBytes*m.slots + reactorBytes*m.Reactors
	ring := candidatesPerState * (2*m.capacity + 1) * perState
	return max(1, onetool.BeamMemory/(ring+stepBytes*opsPerLot*len(m.lots)))
}

// A queue lists so many batches to come in next, and one more for every few states of width.
const leastEntries, widthPerEntry = 12, 4

// run returns the best plan that it finds to beat the task's cost, or nil.
func (b *beam) run(m *model, t weights, task beamTask, meter *onetool.Meter) *solution {
	b.model, b.weights, b.beamTask = m, t, task
	b.trail, b.dropped, b.cut = b.trail[:0], math.Inf(1), false
	b.layers = onetool.Resize(b.layers, 2*min(m.capacity, len(m.lots))+1)
	for i := range b.layers {
		b.layers[i].ranks = b.layers[i].ranks[:0]
	}
	s := m.start(b.queues.reset(m, task.guide, leastEntries+task.width/widthPerEntry))
	b.replay(&s, task.opening)

	last := opsPerLot * len(m.lots)
	root := b.fork(&s, 0)
	root.step = step{parent: none}
	b.file(root)
	for progress := s.progress; progress < last; progress++ {
		if !b.expandLayer(b.layer(progress), progress == s.progress, meter) {
			b.dropped, b.cut = math.Inf(-1), true
			return nil
		}
	}
	var best *candidate
	final := b.layer(last)
	for i := range final.ranks {
		if c := &final.candidates[i]; best == nil || c.bound.Less(best.bound) {
			best = c
		}
	}
	if best == nil {
		return nil
	}
	if s.progress < last {
		b.trail = append(b.trail, best.step)
	}
	meter.Spend(100 * last)
	return b.solution(best.bound)
}

const none = -1

func (b *beam) layer(progress int) *layer { return &b.layers[progress%len(b.layers)] }

// fork copies a state to a spare place in the layer that is so much further on.
func (b *beam) fork(s *state, gain int) *candidate {
	l := b.layer(s.progress + gain)
	if len(l.ranks) == len(l.candidates) {
		l.candidates = append(l.candidates, candidate{})
	}
	c := &l.candidates[len(l.ranks)]
	c.copyFrom(s)
	return c
}

// file enters the last fork in its layer, if it may beat the best plan.
func (b *beam) file(c *candidate) {
	var rank float64
	c.bound, rank = b.appraise(&c.state)
	b.steps += 150 + 25*b.slots + 10*len(b.pinned)
	if b.summed || b.deadlines || !b.onePeak {
		b.steps += 8 * c.rest.count
	}
	if l := b.layer(c.progress); c.bound.Less(b.beat) {
		l.ranks = append(l.ranks, ranked{rank, int32(len(l.ranks))})
	}
}

// expandLayer goes on from the best states of a layer, and empties it.
func (b *beam) expandLayer(l *layer, isRoot bool, meter *onetool.Meter) bool {
	slices.SortFunc(l.ranks, func(x, y ranked) int { return cmp.Compare(x.rank, y.rank) })
	b.steps += 20 + 10*len(l.ranks)*bits.Len(uint(len(l.ranks)))
	b.index.Reset(min(b.width, len(l.ranks)))
	b.kept, b.times = b.kept[:0], b.times[:0]
	for _, r := range l.ranks {
		c := &l.candidates[r.index]
		if len(b.kept) == b.width {
			b.drop(c)
			continue
		}
		if b.keep(c) {
			if !isRoot {
				b.trail = append(b.trail, c.step)
			}
			b.expand(c, int32(len(b.trail)-1))
		}
		steps := b.steps + b.queues.steps
		b.steps, b.queues.steps = 0, 0
		if !meter.Spend(steps) && !b.finish {
			return false
		}
	}
	l.ranks = l.ranks[:0]
	return true
}

func (b *beam) drop(c *candidate) {
	b.cut = true
	if c.bound.Missed == 0 {
		b.dropped = min(b.dropped, c.bound.Value)
	}
}

// keep reports whether no state kept so far dominates this one, and then adds it to them.
func (b *beam) keep(c *candidate) bool {
	b.signature(&c.state, &b.current)
	b.steps += 150 + 20*b.slots
	for i := b.index.First(b.current.key); i != onetool.None; i = b.index.Next(i) {
		b.steps += 15
		other := b.kept[i]
		if other.missed <= c.missed && other.sum <= c.sum && noLater(b.times[other.times:], b.current.times) {
			return false
		}
	}
	b.index.Add(b.current.key)
	b.kept, b.times = append(b.kept, keptState{c, len(b.times)}), append(b.times, b.current.times...)
	return true
}

func noLater(a, b []Time) bool {
	for i, t := range b {
		if a[i] > t {
			return false
		}
	}
	return true
}

// expand files every state that is one operation on.
func (b *beam) expand(c *candidate, parent int32) {
	s := &c.state
	if len(s.inside) < b.slots {
		for _, e := range b.queues.entriesOf(s.rest) {
			next := b.fork(s, len(e.load.lots))
			next.step = step{b.enter(&next.state, e), parent}
			b.file(next)
		}
		if s.rest.partial {
			b.drop(c)
		}
	}
	for i := range s.inside {
		switch s.inside[i].stage {
		case staged:
			b.expandLoads(s, parent, i)
		case overtaken:
			b.try(s, parent, i, deposit, 0, 0)
		case loaded:
			b.try(s, parent, i, unload, 0, 0)
		case unloaded:
			b.try(s, parent, i, doorOut, 0, 0)
		}
	}
}

func (b *beam) expandLoads(s *state, parent int32, i int) {
	for reactor := range b.Reactors {
		for boat := range b.Boats {
			if !b.mayLoad(s, i, reactor, boat) {
				continue
			}
			b.try(s, parent, i, loadAndDeposit, reactor, boat)
			if b.hold && b.mayBeOvertaken(s, reactor) {
				b.try(s, parent, i, loadAndHold, reactor, boat)
			}
			if !b.boatPins {
				break // the boats of a reactor are alike
			}
		}
	}
}

// mayBeOvertaken reports whether, with one more batch held in a reactor, there
// is still a batch to overtake it and a boat for that.
func (m *model) mayBeOvertaken(s *state, reactor int) bool {
	stuck, waiting := 1, 0
	for i := range s.inside {
		switch b := &s.inside[i]; {
		case b.stage == held && int(b.reactor) == reactor:
			stuck++
		case b.stage == staged:
			waiting++
		}
	}
	return stuck < min(m.Boats, m.slots) && (s.rest.count > 0 || waiting > 1)
}

func (b *beam) try(s *state, parent int32, i int, a action, reactor, boat int) {
	gain := len(s.inside[i].lots)
	if a == loadAndDeposit {
		gain *= 2
	}
	next := b.fork(s, gain)
	next.step = step{b.apply(&next.state, i, a, reactor, boat), parent}
	b.file(next)
}
