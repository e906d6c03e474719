package wetbench

import (
	"math/rand/v2"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
)

// relaxation is the bench without contention for robots, where a lot order
// settles every time. It comes in the two forms of Castro et al. (2012). With
// no robot limit, a lot holds a bath while it is in it. With a relaxed single
// robot it also holds the bath during its transfers in and out.
type relaxation struct {
	*model
	single       bool
	enter, leave []Time // by bath: from the start of the transfer in, or out, to the change of hands
}

// profile sums up a sequence of lots: when each bath is free again, then the peak.
type profile []Time

func (m *model) relax(single bool) *relaxation {
	r := &relaxation{model: m, single: single, enter: m.move, leave: make([]Time, m.baths)}
	if single {
		r.enter, r.leave = r.leave, m.move[1:]
	}
	return r
}

// empty is the profile before any lot.
func (r *relaxation) empty() profile {
	f := make(profile, r.baths+1)
	fill(f, ago)
	return f
}

// advance writes the profile of f followed by a lot to next, which may be f,
// and returns the lot's end.
func (r *relaxation) advance(next, f profile, lot int) Time {
	return r.advanceFrom(next, f, lot, 0, r.jobs[lot].Release)
}

// advanceFrom does so for a lot that is ready at t for the transfer to a bath.
// It leaves the baths that the lot has passed alone.
func (r *relaxation) advanceFrom(next, f profile, lot, bath int, t Time) Time {
	lag := r.lag[lot]
	n := len(lag)
	enter, leave, chemical := r.enter[:n], r.leave[:n], r.chemical[:n]
	for b := bath; b < n; b++ {
		t = max(t, f[b]-enter[b])
		next[b] = t
		t += lag[b]
	}
	end := t + r.move[n]
	next[n] = max(f[n], end-r.jobs[lot].PeakFrom)
	// A lot cannot wait in a chemical bath, so a late exit delays its entry.
	for b := n - 1; b >= bath; b-- {
		in := next[b]
		if chemical[b] {
			in = t - lag[b]
		}
		next[b], t = t+leave[b], in
	}
	if bath > 0 {
		next[bath-1] = t + leave[bath-1]
	}
	return end
}

// join is the peak of a sequence, given the profile of its first part and that
// of the rest in the mirror. It may give up once the peak reaches enough.
func join(front, back profile, enough Time) Time {
	n := len(front) - 1
	back = back[:n+1]
	peak := max(front[n], back[n])
	for b := 0; b < n && peak < enough; b++ {
		peak = max(peak, front[b]+back[n-1-b])
	}
	return peak
}

// peakOf times a whole order.
func (r *relaxation) peakOf(order []int) Time {
	f := r.empty()
	for _, lot := range order {
		r.advance(f, f, lot)
	}
	return f[r.baths]
}

// reorder looks for an order with a lower relaxed peak by iterated greedy
// search: it takes a few lots out, and puts each back where it does best.
// The mirror lets it try every place in one sweep.
func (r *relaxation) reorder(mirror *relaxation, from []int, random *rand.Rand, meter *onetool.Meter) []int {
	n, width := len(from), r.baths+1
	fronts, backs, f := make([]Time, n*width), make([]Time, n*width), r.empty()
	copy(fronts, f)
	copy(backs, mirror.empty())
	at := func(profiles []Time, i int) profile { return profiles[i*width:][:width] }
	insert := func(order []int, lot int) ([]int, Time) {
		for i := range order {
			r.advance(at(fronts, i+1), at(fronts, i), order[i])
			mirror.advance(at(backs, i+1), at(backs, i), order[len(order)-1-i])
		}
		place, least := 0, never
		for i := range len(order) + 1 {
			r.advance(f, at(fronts, i), lot)
			if peak := join(f, at(backs, len(order)-i), least+1); peak < least || peak == least && random.IntN(2) == 0 {
				place, least = i, peak
			}
		}
		return slices.Insert(order, place, lot), least
	}

	best, current, trial := slices.Clone(from), slices.Clone(from), make([]int, 0, n)
	least := r.peakOf(from)
	const (
		stayShare = 0.04 // of a stay in a bath: the loss that is accepted, in the mean
		mostTaken = 4    // lots at a time
	)
	peak, temperature := least, stayShare*float64(r.total[0])/float64(r.baths)
	var taken []int
	// The count of tries ends the search early where there are few orders.
	for try := 0; n > 1 && try/n < n*n && meter.Spend(0); try++ {
		trial, taken = append(trial[:0], current...), taken[:0]
		for range 1 + random.IntN(min(mostTaken, n-1)) {
			i := random.IntN(len(trial))
			taken = append(taken, trial[i])
			trial = slices.Delete(trial, i, i+1)
		}
		var next Time
		for _, lot := range taken {
			trial, next = insert(trial, lot)
		}
		meter.Spend(len(taken) * n * (10*width + 20))
		if float64(next-peak) <= temperature*random.ExpFloat64() {
			current, trial, peak = trial, current, next
		}
		if peak < least {
			least = peak
			copy(best, current)
		}
	}
	return best
}
