package wetbench

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
)

// tree is an exact depth-first search for an empty bench, with any objective
// and any number of robots. It extends the lot order one lot at a time, and
// goes on from a partial order only if the robots can serve it within the time
// that the other lots leave. It looks only at plans that miss no deadline.
//
// Node position*(baths+1)+k of the network is transfer k of the lot at that position.
type tree struct {
	network
	*loadBound
	ahead *table // for the mirror; may be nil
	meter *onetool.Meter
	limit float64 // a plan must be below it; falls with each one found
	best  *timing
	// gaveUp is set when some part of the tree was left unsearched.
	gaveUp bool
	// A search that runs out of work notes the partial orders that it is through
	// with, and a later one passes over those it is given. Two searches can
	// share the work if one takes the branches in reverse.
	searched, through searchedOrders
	reverse           bool
	// visit, when set, takes each whole order with its relaxed value, and robots are ignored.
	visit func(order []int, value float64)

	order   []int
	placed  []bool
	rest    lotSet
	restSum float64 // bounds the sum of the lots not placed
	front   profile
	conflicts
}

// searchedOrders gives, by the key of a partial order, a value that no plan
// that starts with it is below.
type searchedOrders map[uint64]float64

func (t *tree) reset(l *loadBound, ahead *table, limit float64, meter *onetool.Meter) {
	nodes := len(l.jobs) * (l.baths + 1)
	t.network.reset(nodes)
	t.loadBound, t.ahead, t.limit, t.meter = l, ahead, limit, meter
	t.best, t.gaveUp, t.visit, t.searched, t.through, t.reverse = nil, false, nil, nil, nil, false
	t.order, t.byTime, t.restSum = t.order[:0], t.byTime[:0], 0
	t.placed, t.rest = append(t.placed[:0], make([]bool, len(l.jobs))...), lotSet(1)<<min(len(l.jobs), maxTableLots)-1
	t.deadEnds, t.nextWeight = append(t.deadEnds[:0], make([]float64, nodes)...), 1
	t.lastTimes = onetool.Resize(t.lastTimes, len(l.jobs))
	for i := range t.lastTimes {
		t.lastTimes[i] = t.lastTimes[i][:0]
	}
	t.front, t.length = l.empty(), t.length[:0]
	for range l.jobs {
		t.length = append(t.length, l.move...)
	}
}

func (t *tree) node(position, k int) int32 { return int32(position*(t.baths+1) + k) }

// proceed charges the work so far, and reports whether the search may go on.
func (t *tree) proceed() bool {
	t.gaveUp = !t.charge(t.meter) || t.gaveUp
	return !t.gaveUp
}

// push appends a lot to the order. Whatever it reports, pop undoes it.
func (t *tree) push(lot int) bool {
	position := len(t.order)
	t.order, t.placed[lot], t.rest = append(t.order, lot), true, t.rest&^(1<<(lot%32))
	for k := range t.baths + 1 {
		t.byTime = append(t.byTime, t.node(position, k))
	}
	if !t.addLot(t.model, lot, t.node(position, 0)) {
		return false
	}
	for b := 0; b < t.baths && position > 0; b++ {
		if !t.require(t.node(position-1, b+1), t.node(position, b), t.leave[b]-t.enter[b]) {
			return false
		}
	}
	return true
}

func (t *tree) pop(to mark) {
	position := len(t.order) - 1
	lot := t.order[position]
	t.rollback(to)
	t.order, t.placed[lot], t.rest = t.order[:position], false, t.rest|1<<(lot%32)
	t.byTime = slices.DeleteFunc(t.byTime, func(node int32) bool { return node >= t.node(position, 0) })
}

// measure fills the profile of the order at its earliest times, and returns its sum.
func (t *tree) measure() (sum float64) {
	peak, last := ago, len(t.order)-1
	for position, lot := range t.order {
		job, end := &t.jobs[lot], t.early[t.node(position, t.baths)]+t.move[t.baths]
		sum += job.Sum(t.early[t.node(position, 0)], end)
		peak = max(peak, end-job.PeakFrom)
	}
	for b := range t.baths {
		t.front[b] = ago
		if last >= 0 {
			t.front[b] = t.early[t.node(last, b+1)] + t.leave[b]
		}
	}
	t.front[t.baths] = peak
	t.network.steps += 30 + 8*len(t.order)
	return sum
}

// branch is a lot to append, with bounds on the value and on the sum of the lots after it.
type branch struct {
	lot            int
	bound, restSum float64
}

// extend searches every way to finish the order, whose key it is given; that
// of the empty order is 0.
func (t *tree) extend(key uint64) {
	branches := t.branches()
	if t.reverse {
		slices.Reverse(branches)
	}
	keyOf := func(b branch) uint64 { return onetool.Mix(key + uint64(b.lot) + 1) }
	for i, b := range branches {
		least, known := t.searched[keyOf(b)]
		if !onetool.Below(b.bound, t.limit) || known && least >= t.limit {
			continue
		}
		if t.proceed() {
			t.descend(b, keyOf(b))
		}
		if !t.gaveUp {
			continue
		}
		if t.through == nil {
			t.through = searchedOrders{}
		}
		for _, done := range branches[:i] {
			t.through[keyOf(done)] = t.limit
		}
		return
	}
}

func (t *tree) descend(b branch, key uint64) {
	defer t.pop(t.mark())
	t.restSum = b.restSum
	switch {
	case !t.push(b.lot):
	case t.visit != nil && len(t.order) == len(t.jobs):
		t.visit(t.order, b.bound)
	case t.visit != nil || t.leaveTimeForRest() && t.resolve():
		t.extend(key)
	}
}

func (t *tree) branches() []branch {
	var branches []branch
	sum, next := t.measure(), make(profile, t.baths+1)
	for lot := range t.jobs {
		if t.placed[lot] || t.hasWaitingTwin(lot) {
			continue
		}
		job := &t.jobs[lot]
		end := t.advance(next, t.front, lot)
		own := sum + job.Sum(max(job.Release, t.front[0]-t.enter[0]), end)
		restSum, peak := 0.0, next[t.baths]
		if t.summed || t.deadlines || t.ahead == nil {
			t.placed[lot] = true
			restSum, peak = t.after(next, t.placed)
			t.placed[lot] = false
			t.network.steps += t.loadBound.steps()
		}
		t.network.steps += 100
		if peak, viable := t.lookAhead(next, t.rest&^(1<<(lot%32)), own+restSum, peak); viable {
			branches = append(branches, branch{lot, t.value(own+restSum, peak), restSum})
		}
	}
	slices.SortStableFunc(branches, func(a, b branch) int { return cmp.Compare(a.bound, b.bound) })
	return branches
}

func (t *tree) hasWaitingTwin(lot int) bool {
	for other := t.kind[lot]; other < lot; other++ {
		if !t.placed[other] && t.kind[other] == t.kind[lot] {
			return true
		}
	}
	return false
}

// lookAhead raises a bound on the peak by the table, and reports whether the
// value can still be below the limit.
func (t *tree) lookAhead(f profile, rest lotSet, sum float64, peak Time) (Time, bool) {
	if t.ahead != nil {
		limit := t.peakLimit(t.limit, sum)
		least, steps := t.ahead.finish(f, rest, limit)
		t.network.steps += steps
		peak = max(peak, least)
		if peak >= min(limit, t.ahead.limit) {
			return peak, false
		}
	}
	return peak, onetool.Below(t.value(sum, peak), t.limit)
}

// leaveTimeForRest makes the last lot leave each bath in time for the others
// to follow, in the order that suits that bath best.
func (t *tree) leaveTimeForRest() bool {
	limit := t.peakLimit(t.limit, t.measure()+t.restSum)
	if t.ahead == nil || t.rest == 0 || limit == never {
		return true
	}
	need := t.scratch
	fill(need, never)
	for list := t.ahead.list(t.rest); len(list) > 0; list = list[t.ahead.width:] {
		if join(t.front, list, limit) < limit {
			for i := range need {
				need[i] = min(need[i], list[i])
			}
		}
		t.network.steps += 2 * t.ahead.width
	}
	for b := range t.baths {
		if !t.notAfter(t.node(len(t.order)-1, b+1), limit-1-need[t.baths-1-b]-t.leave[b]) {
			return false
		}
	}
	return true
}

// viable reports whether the earliest times can lead to a plan below the
// limit, and makes every lot end in time for that.
func (t *tree) viable() bool {
	sum := t.measure() + t.restSum
	if _, viable := t.lookAhead(t.front, t.rest, sum, t.front[t.baths]); !viable {
		return false
	}
	limit := t.peakLimit(t.limit, sum)
	for position := len(t.order) - 1; position >= 0 && limit < never; position-- {
		if !t.notAfter(t.node(position, t.baths), limit-1+t.jobs[t.order[position]].PeakFrom-t.move[t.baths]) {
			return false
		}
	}
	return true
}

// schedule searches the timings of one whole order.
func (t *tree) schedule(order []int) {
	t.ahead = nil
	for _, lot := range order {
		if !t.push(lot) {
			return
		}
	}
	t.resolve()
}
