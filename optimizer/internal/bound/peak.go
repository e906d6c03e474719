package bound

import (
	"cmp"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

const (
	balanceRounds = 400
	maxSets       = 200 // of groups, whose load is looked at
	maxThresholds = 32  // heads tried for each set
)

// task is a step as the load bounds see it. Its tail is net of the time from
// which its lot's peak counts.
type task struct {
	*step
	tail tick
}

// peak bounds the objective's maximum over the lots, and is 0 if it has none.
func (r *Relaxation) peak(rounds int) tick {
	if !r.goal.Peak {
		return 0
	}
	var bound tick
	var tasks []task
	for i := range r.lots {
		l, from := &r.lots[i], r.goal.Terms[i].PeakFrom
		bound = max(bound, l.end()-from)
		for k := range l.steps {
			tasks = append(tasks, task{&l.steps[k], l.steps[k].tail - from})
		}
	}
	slices.SortStableFunc(tasks, func(a, b task) int { return cmp.Compare(b.tail, a.tail) })
	for _, set := range r.groupSets(tasks) {
		var confined []task
		for _, t := range tasks {
			if !slices.ContainsFunc(t.options, func(o option) bool { return !set[o.group] }) {
				confined = append(confined, t)
			}
		}
		bound = max(bound, r.roundUp(r.load(confined, set)))
		if slices.ContainsFunc(confined, func(t task) bool { return len(t.options) > 1 }) {
			// The rounds are cut for large scenarios, to keep this brief.
			bound = max(bound, r.roundUp(r.balance(confined, bound, min(rounds, rounds*2000/len(tasks)))))
		}
	}
	return bound
}

// roundUp goes to the next multiple of the grain, allowing for float error.
func (r *Relaxation) roundUp(bound float64) tick {
	return tick(math.Ceil(bound*(1-1e-12)/float64(r.grain))) * r.grain
}

// groupSets lists the sets of groups to which work may be confined: the areas
// that steps' options connect, and the options of each step.
func (r *Relaxation) groupSets(tasks []task) [][]bool {
	area := make([]scenarios.GroupID, len(r.capacity))
	for g := range area {
		area[g] = scenarios.GroupID(g)
	}
	root := func(g scenarios.GroupID) scenarios.GroupID {
		for area[g] != g {
			g, area[g] = area[g], area[area[g]]
		}
		return g
	}
	for _, t := range tasks {
		for _, o := range t.options {
			area[root(o.group)] = root(t.options[0].group)
		}
	}
	var sets [][]bool
	add := func(set []bool) {
		if !slices.ContainsFunc(sets, func(known []bool) bool { return slices.Equal(known, set) }) {
			sets = append(sets, set)
		}
	}
	for g := 0; g < len(area) && len(sets) < maxSets; g++ {
		if int(area[g]) == g {
			set := make([]bool, len(area))
			for other := range set {
				set[other] = int(root(scenarios.GroupID(other))) == g
			}
			add(set)
		}
	}
	for i := 0; i < len(tasks) && len(sets) < maxSets; i++ {
		set := make([]bool, len(area))
		for _, o := range tasks[i].options {
			set[o.group] = true
		}
		add(set)
	}
	return sets
}

// load is the best of head + work/places + tail, over the subsets of tasks whose
// heads and tails pass two thresholds. The tasks are in order of falling tail.
func (r *Relaxation) load(tasks []task, set []bool) float64 {
	places := 0
	for g, in := range set {
		if in {
			places += r.capacity[g]
		}
	}
	heads := make([]tick, len(tasks))
	for i, t := range tasks {
		heads[i] = t.head
	}
	slices.Sort(heads)
	heads = slices.Compact(heads)
	bound := 0.0
	for i := 0; i < len(heads); i += 1 + len(heads)/maxThresholds {
		work, lead, trail := 0.0, scenarios.Never, scenarios.Never
		for _, t := range tasks {
			if t.head < heads[i] {
				continue
			}
			busy := scenarios.Never
			for _, o := range t.options {
				busy, lead, trail = min(busy, o.busy), min(lead, o.lead), min(trail, o.total-o.lead-o.busy)
			}
			work += float64(busy)
			bound = max(bound, float64(heads[i]+lead+trail+t.tail)+work/float64(places))
		}
	}
	return bound
}

// balance bounds the load of unrelated tools. At any prices for their time,
// the tasks cost at least their cheapest options, and a pool can sell only the
// time between its first head and its last tail. Prices rise where tasks crowd.
func (r *Relaxation) balance(tasks []task, known tick, rounds int) float64 {
	groups := len(r.capacity)
	heads, tails := slices.Repeat([]tick{scenarios.Never}, groups), slices.Repeat([]tick{scenarios.Never}, groups)
	for _, t := range tasks {
		for _, o := range t.options {
			heads[o.group] = min(heads[o.group], t.head+o.lead)
			tails[o.group] = min(tails[o.group], t.tail+o.total-o.lead-o.busy)
		}
	}
	var used []int
	prices, ends := make([]float64, groups), make([]float64, groups)
	for g := range groups {
		if heads[g] < scenarios.Never {
			used, prices[g] = append(used, g), 1
		}
	}
	bound := 0.0
	for round := range rounds {
		for _, g := range used {
			// A pool that stays unused idles no longer than the peak.
			ends[g] = float64(min(heads[g]+tails[g], known))
		}
		for _, t := range tasks {
			o := slices.MinFunc(t.options, func(a, b option) int {
				return cmp.Compare(prices[a.group]*float64(a.busy), prices[b.group]*float64(b.busy))
			})
			ends[o.group] += float64(o.busy) / float64(r.capacity[o.group])
		}
		sum, weight := 0.0, 0.0
		for _, g := range used {
			sum += prices[g] * float64(r.capacity[g]) * ends[g]
			weight += prices[g] * float64(r.capacity[g])
		}
		mean := sum / weight
		if bound = max(bound, mean); mean <= 0 {
			break
		}
		step := 0.5 * math.Pow(0.01, float64(round)/float64(rounds))
		for _, g := range used {
			prices[g] *= 1 + step*min(max(ends[g]/mean-1, -1), 1)
		}
	}
	return bound
}
