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
	// Beyond these numbers of tasks, in all sets and in one, the sets and the rounds are cut.
	maxSetWork, fullRoundsUpTo = 1_000_000, 2000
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
	bound := r.donePeak
	tasks := make([]task, 0, len(r.problem.Ops))
	for i := range r.lots {
		l, from := &r.lots[i], r.goal.Terms[i].PeakFrom
		bound = max(bound, l.end()-from)
		for k := range l.steps {
			tasks = append(tasks, task{&l.steps[k], l.steps[k].tail - from})
		}
	}
	slices.SortFunc(tasks, func(a, b task) int { return cmp.Compare(b.tail, a.tail) })
	byGroup := make([][]task, len(r.capacity))
	var flexible []task
	for _, t := range tasks {
		if len(t.options) == 1 {
			byGroup[t.options[0].group] = append(byGroup[t.options[0].group], t)
		} else {
			flexible = append(flexible, t)
		}
	}
	for group, confined := range byGroup {
		group := scenarios.GroupID(group)
		bound = max(
			bound,
			r.roundUp(r.load(confined, []scenarios.GroupID{group})),
			r.roundUp(r.batchLoad(group, confined)),
		)
	}
	// A large scenario gets fewer sets and fewer rounds, to keep this brief.
	for _, set := range r.groupSets(flexible, min(maxSets, 1+maxSetWork/max(1, len(tasks)))) {
		var confined []task
		for _, t := range tasks {
			if !slices.ContainsFunc(t.options, func(o option) bool { return !slices.Contains(set, o.group) }) {
				confined = append(confined, t)
			}
		}
		bound = max(bound, r.roundUp(r.load(confined, set)))
		bound = max(bound, r.roundUp(r.balance(confined, bound, min(rounds, rounds*fullRoundsUpTo/len(tasks)))))
	}
	return bound
}

// roundUp goes to the next multiple of the grain, allowing for float error.
func (r *Relaxation) roundUp(bound float64) tick {
	return tick(math.Ceil(bound*(1-1e-12)/float64(r.grain))) * r.grain
}

// groupSets lists sets of groups to which work may be confined: the areas that
// the tasks' options connect, and then the options of each task.
func (r *Relaxation) groupSets(tasks []task, most int) [][]scenarios.GroupID {
	parent := make([]scenarios.GroupID, len(r.capacity))
	for g := range parent {
		parent[g] = scenarios.GroupID(g)
	}
	root := func(g scenarios.GroupID) scenarios.GroupID {
		for parent[g] != g {
			parent[g] = parent[parent[g]]
			g = parent[g]
		}
		return g
	}
	for _, t := range tasks {
		for _, o := range t.options {
			parent[root(o.group)] = root(t.options[0].group)
		}
	}
	areas := make([][]scenarios.GroupID, len(parent))
	for g := range scenarios.GroupID(len(parent)) {
		areas[root(g)] = append(areas[root(g)], g)
	}
	sets := slices.DeleteFunc(areas, func(area []scenarios.GroupID) bool { return len(area) < 2 })
	var set []scenarios.GroupID
	for i := 0; i < len(tasks) && len(sets) < most; i++ {
		set = set[:0]
		for _, o := range tasks[i].options {
			set = append(set, o.group)
		}
		if !slices.ContainsFunc(sets, func(known []scenarios.GroupID) bool { return slices.Equal(known, set) }) {
			sets = append(sets, slices.Clone(set))
		}
	}
	return sets[:min(most, len(sets))]
}

// load is the best of head + work/places + tail, over the subsets of tasks whose
// heads and tails pass two thresholds. The tasks are in order of falling tail.
func (r *Relaxation) load(tasks []task, set []scenarios.GroupID) float64 {
	heads := make([]tick, len(tasks))
	for i, t := range tasks {
		heads[i] = t.head
	}
	slices.Sort(heads)
	heads = slices.Compact(heads)
	supply := r.supplyOf(set)
	bound := 0.0
	for i := 0; i < len(heads); i += 1 + len(heads)/maxThresholds {
		// Work counts both by lots and by wafers, as either may fill the batches first.
		var byLots, byWafers float64
		lead, trail := scenarios.Never, scenarios.Never
		for _, t := range tasks {
			if t.head < heads[i] {
				continue
			}
			busy, work := scenarios.Never, math.Inf(1)
			for _, o := range t.options {
				busy, work = min(busy, o.busy), min(work, o.work())
				lead, trail = min(lead, o.lead), min(trail, o.total-o.lead-o.busy)
			}
			byLots += float64(busy)
			byWafers += work
			if byLots > 0 {
				bound = max(bound, supply.done(heads[i], max(byLots, byWafers))+float64(lead+trail+t.tail))
			}
		}
	}
	return bound
}

// supply is the places of some pools, in the order in which they are first free.
type supply []opening

type opening struct {
	at     tick
	places float64
}

func (r *Relaxation) supplyOf(set []scenarios.GroupID) supply {
	var s supply
	for _, g := range set {
		for _, at := range r.opens[g] {
			s = append(s, opening{at, float64(r.capacity[g] / len(r.opens[g]))})
		}
	}
	slices.SortFunc(s, func(a, b opening) int { return cmp.Compare(a.at, b.at) })
	merged := s[:1]
	for _, next := range s[1:] {
		if last := &merged[len(merged)-1]; last.at == next.at {
			last.places += next.places
		} else {
			merged = append(merged, next)
		}
	}
	return merged
}

// done is the earliest end of some work that may be split at will, and starts no sooner than head.
func (s supply) done(head tick, work float64) float64 {
	var places, idle, end float64
	for i, next := range s {
		from := float64(max(head, next.at))
		if i > 0 && end <= from {
			break
		}
		places += next.places
		idle += next.places * from
		end = (work + idle) / places
	}
	return end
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
		bound = max(bound, mean)
		if mean <= 0 {
			break
		}
		step := 0.5 * math.Pow(0.01, float64(round)/float64(rounds))
		for _, g := range used {
			prices[g] *= 1 + step*min(max(ends[g]/mean-1, -1), 1)
		}
	}
	return bound
}
