package wetbench

import (
	"math"
	"math/rand/v2"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/wetbench/insertion"
)

// lane is one of a search's two workers, with its own memory and share of the effort.
type lane struct {
	findings
	*model
	sides    [2]*relaxation // of the model and its mirror
	load     *loadBound
	pair     *tablePair
	meter    *onetool.Meter
	random   *rand.Rand
	searched searchedOrders
	through  []searchedOrders // to add to those after this round

	placer placer
	beam   beam
	tree   tree
	roller insertion.Roller

	perWidth int64   // the work of a beam, for each unit of its width
	reach    float64 // how much of the gap the next attempt on the bound tries to close
	guide    []int   // the best order in the relaxation so far
	arranged bool    // insertion has run
}

// tableLane makes the tables.
const tableLane = 1

// guideWindow is how far a beam without a table may stray from its guide.
const guideWindow = 6

func (l *lane) reset(s *search, meter *onetool.Meter, random *rand.Rand) {
	l.model, l.meter, l.random, l.searched = s.model, meter, random, s.searched
	l.pair = newTablePair(s.model, s.mirror, l.robots == 1)
	l.sides, l.load = l.pair.sides, newLoadBound(l.pair.sides[forward])
	l.perWidth, l.reach = int64(l.depth()*(layerSteps+cellSteps*l.baths*l.baths)), firstReach
}

// round does about so much work. The mix depends on which methods suit the problem.
func (l *lane) round(index int, quota int64) {
	l.through = l.through[:0]
	began := l.meter.Spent()
	left := func() int64 { return quota - (l.meter.Spent() - began) }
	small := len(l.jobs) <= maxTableLots
	l.insert(int64(float64(quota) * l.insertShare(quota)))
	if index == tableLane && l.peak && small && !l.proven() {
		l.refineTables(quota)
	}
	reversible := l.peakOnly() && !l.deadlines
	switch {
	case l.proven() && l.best.cost.Missed == 0:
	case l.robots == 1 && l.peakOnly() && small && (index != tableLane || reversible):
		l.searchAndProve(index, left)
	case l.robots == 1 && reversible:
		l.fullBeam(index, l.reorder(left()/4), left()/2)
		l.replanRest(index, left())
	case l.robots == 1 && index == 0 && !l.settled:
		l.fullBeam(forward, l.best.order, left())
	case small && (index == 0 || l.robots == 1):
		l.anneal(left() / 4)
		l.prove(index, left())
	default:
		if reversible {
			l.retime(l.reorder(left()/2), left()/2)
		}
		l.anneal(left() / 2)
		l.retime(l.best.order, left()/2)
		l.prove(index, left())
	}
}

// searchAndProve is a round on a small one-robot problem. The nearer a proof
// seems, the more of the work goes to it.
func (l *lane) searchAndProve(side int, left func() int64) {
	ahead := l.tables[1-side]
	byBeam := l.baths <= fewBaths && ahead != nil && ahead.exact
	whole, rest := int64(35), int64(65) // percent of what is left
	if byBeam || l.nearlyProven() {
		whole, rest = 8, 8
	}
	l.fullBeam(side, l.best.order, left()*whole/100)
	l.replanRest(side, left()*rest/100)
	if !byBeam {
		l.prove(side, left())
		return
	}
	l.branch(l.best.cost.Limit(), side == backward, left()/10)
	if !l.proven() {
		// This beam cannot be resumed, so it may overrun the round.
		l.meter.Allow(2 * left())
		l.runBeam(side, beamTask{guide: l.best.order, beat: l.best.cost, width: l.maxWidth(), idle: l.drawIdle()})
	}
}

// fewBaths is so few that states often meet, and a beam proves faster than the tree.
const fewBaths = 5

// nearlyProven reports whether the tree has closed half of the gap that the relaxation leaves.
func (l *lane) nearlyProven() bool {
	t := l.tables[backward]
	return t != nil && t.exact && 2*l.bound >= float64(t.least())+l.best.cost.Limit()
}

func (l *lane) offer(t *timing) { l.best = better(l.best, t) }

func (l *lane) place(order []int) *timing {
	l.placer.reset(l.model)
	l.placer.placeAll(order)
	l.meter.Spend(len(order) * l.placeSteps())
	return l.placer.timing()
}

func (l *lane) anneal(steps int64) {
	if steps <= 0 {
		return
	}
	began := l.meter.Spent()
	l.offer(l.placer.anneal(l.model, l.best.order, steps, l.random, l.meter))
	// Annealing ends early when it has been through the orders many times.
	l.settled = l.settled || l.robots > 1 && l.meter.Spent()-began < steps/2
}

func (l *lane) reorder(steps int64) []int {
	from := l.best.order
	if r := l.sides[forward]; l.guide != nil && r.peakOf(l.guide) < r.peakOf(from) {
		from = l.guide
	}
	l.meter.Allow(steps)
	l.guide = l.sides[forward].reorder(l.sides[backward], from, l.random, l.meter)
	return l.guide
}

func (l *lane) refineTables(steps int64) {
	sum, _ := l.load.whole()
	l.pair.refine(l.peakLimit(l.best.cost.Limit(), sum), steps, l.meter)
	l.tables = l.pair.tables
	if l.tables[backward] != nil {
		l.bound = max(l.bound, l.value(sum, l.pair.least()))
	}
}

// prove works on the tree, which the two lanes go through from opposite ends.
// Before that, one of them tries to raise the bound.
func (l *lane) prove(index int, steps int64) {
	if len(l.jobs) > maxTableLots || l.peak && l.tables[backward] == nil && len(l.jobs) > fewLots {
		l.anneal(steps)
		return
	}
	end := l.meter.Spent() + steps
	switch {
	case index == 0 && l.nearlyProven():
		l.raiseBound(steps / 8)
	case index == 0:
		l.raiseBound(steps * 3 / 4)
	}
	l.branch(l.best.cost.Limit(), index == 1, end-l.meter.Spent())
}

// fewLots is so few that the tree does not need a table.
const fewLots = 6

// branch searches the whole tree for plans below a limit.
func (l *lane) branch(limit float64, reverse bool, steps int64) {
	if l.proven() || steps <= 0 {
		return
	}
	l.meter.Allow(steps)
	l.tree.reset(l.load, l.tables[backward], limit, l.meter)
	l.tree.searched, l.tree.reverse = l.searched, reverse
	l.tree.extend(0)
	l.offer(l.tree.best)
	l.through = append(l.through, l.tree.through)
	if !l.tree.gaveUp {
		l.bound = max(l.bound, l.tree.limit)
	}
}

// retime looks for the best timing of one order.
func (l *lane) retime(order []int, steps int64) {
	l.offer(l.place(order))
	l.meter.Allow(steps)
	l.tree.reset(l.load, nil, l.best.cost.Limit(), l.meter)
	l.tree.schedule(order)
	l.offer(l.tree.best)
}

// The share of the gap that an attempt on the bound tries to close: it starts at
// half, and follows how the attempts fare, since each costs more the higher it aims.
const (
	firstReach, leastReach             = 0.5, 0.1
	reachAfterProof, reachAfterFailure = 1.2, 0.7
)

// raiseBound tries to show that no plan is below a target between the bound
// and the best value. That is far less work than for the best value itself.
func (l *lane) raiseBound(steps int64) {
	for end := l.meter.Spent() + steps; !l.proven() && l.best.cost.Missed == 0; {
		target := l.roundUp(l.bound + max(1, l.reach*(l.best.cost.Value-l.bound)))
		target = min(target, l.best.cost.Value)
		l.branch(target, false, end-l.meter.Spent())
		if onetool.Below(l.bound, min(target, l.best.cost.Value)) {
			l.reach = max(leastReach, l.reach*reachAfterFailure)
			return
		}
		l.reach = min(1, l.reach*reachAfterProof)
	}
}

// fullBeam runs one beam over the whole problem, as wide as the work allows.
func (l *lane) fullBeam(side int, guide []int, steps int64) {
	width := min(steps/l.perWidth, int64(l.maxWidth()))
	if width < l.minWidth() || l.proven() && l.best.cost.Missed == 0 {
		l.anneal(steps)
		return
	}
	began := l.meter.Spent()
	l.meter.Unlimited()
	l.runBeam(side, beamTask{guide: guide, beat: l.best.cost, width: int(width), idle: l.drawIdle()})
	l.perWidth = min(max(l.perWidth/2, (l.meter.Spent()-began)/width), 2*l.perWidth)
}

// minWidth is the narrowest beam worth running. A narrower one spends its time in dead ends.
func (m *model) minWidth() int64 {
	const lotsPerState, enough = 3, 16
	return int64(min(1+len(m.jobs)/lotsPerState, enough))
}

// drawIdle varies the beams, since no one weight does best on every bench.
func (l *lane) drawIdle() float64 {
	const least, most = 0.5, 4.0
	return least * math.Pow(most/least, l.random.Float64())
}

// replanRest keeps the first moves of the best plan, or in the mirror its last,
// and searches the others again. It does so a few times, with narrower beams.
func (l *lane) replanRest(side int, steps int64) {
	const (
		tries               = 4
		leastKept, mostKept = 0.05, 0.7 // of the moves; a shorter rest seldom has a better plan
	)
	for range tries {
		width := min(2*steps/tries/l.perWidth, int64(l.maxWidth()))
		if width < l.minWidth() || l.meter.Done() || l.proven() {
			return
		}
		m, from := l.sides[side].model, l.best
		if side == backward {
			from = l.reflect(from, m)
		}
		moves := m.movesOf(from)
		kept := int(float64(len(moves)) * (leastKept + (mostKept-leastKept)*l.random.Float64()))
		l.meter.Unlimited()
		l.runBeam(side, beamTask{
			guide: l.best.order, opening: moves[:kept], beat: l.best.cost, width: int(width), idle: l.drawIdle(),
		})
	}
}

// runBeam runs a beam on the model or its mirror, and takes in what it found.
func (l *lane) runBeam(side int, task beamTask) {
	task.ahead, task.window = l.tables[1-side], guideWindow
	if len(l.jobs) <= maxTableLots {
		task.window = len(l.jobs)
	}
	if side == backward {
		task.guide = reversed(task.guide)
	}
	m := l.sides[side].model
	moves, bound := l.beam.run(l.sides[side], l.sides[1-side], task, l.meter)
	if l.beam.stuck != nil {
		moves = l.backOut(side, task)
	}
	if moves != nil {
		found := m.timeMoves(moves)
		if side == backward {
			found = l.timeMoves(l.movesOf(m.reflect(found, l.model)))
		}
		l.meter.Spend(timeMoveSteps * len(moves))
		l.offer(found)
	}
	if task.window < len(l.jobs) || len(task.opening) > 0 || math.IsInf(bound, -1) {
		return
	}
	if l.peakOnly() {
		l.bound = max(l.bound, bound)
	}
	l.settled = l.settled || !l.beam.cut
}

// backOut goes on after a beam has run into a dead end, as narrow ones do when
// they pack moves so tightly that two chemical baths come due at once. It takes
// back some moves, more each time that does not help, and searches the spot more widely.
func (l *lane) backOut(side int, task beamTask) (moves []int32) {
	const firstExtra, extraGrowth, mostExtra = 16, 4, 1024 // states in a layer
	reached, back := 0, 0
	for tries := 4 + len(l.jobs); l.beam.stuck != nil && tries > 0; tries-- {
		stuck := l.beam.stuck
		if len(stuck) > reached+l.baths {
			back, task.extra = 0, 0
		}
		reached, back = max(reached, len(stuck)), back+l.baths+1
		task.extra = min(extraGrowth*task.extra+firstExtra, mostExtra, l.maxWidth())
		task.extraUntil = reached + l.baths
		task.opening, task.idle = stuck[:max(0, len(stuck)-back)], l.drawIdle()
		moves, _ = l.beam.run(l.sides[side], l.sides[1-side], task, l.meter)
	}
	l.beam.cut = true
	return moves
}
