package insertion

import (
	"math/rand/v2"
	"slices"
)

// Arranger shares the lots to come among benches and orders them, by annealing,
// as if robots were never short. The zero Arranger is ready to use.
type Arranger struct {
	pool    []Lot // the lots to come, of all the benches
	benches []sketch
}

// sketch is one bench of an arrangement.
type sketch struct {
	inserter
	problem Problem // its own lots inside, and then the whole pool
	graph   graph
	base    tally   // of the lots inside
	queue   []int32 // the present lots to come, as indices into problem.Lots
	trial   []int32
	best    []int32
	cost    float64 // of queue, the peak aside
	peak    Time
}

const (
	// heatShare is the loss that annealing accepts at first, as a share of
	// the cost of putting everything off by the mean time in a bath.
	heatShare = 0.03
	// PeakTieShare is the share of the peak's price that each bench pays for its
	// own peak too, so that one which is not the last to end still ends early.
	PeakTieShare = 0.1
	moveSteps    = 60
)

// Arrange rewrites the lots to come of the problems, which share Now and
// PeakPrice. Takes says whether the bench of a problem may take the lot with an
// ID. It does about so many steps of work at most, and says how many it did.
func (a *Arranger) Arrange(problems []*Problem, takes func(problem, id int) bool, steps int, random *rand.Rand) int {
	a.read(problems, takes)
	lots := len(a.pool)
	if lots == 0 {
		return 0
	}
	cost, heat := a.total(), a.heat()
	least := cost
	// A few lots have few arrangements, and more moves than this only repeat them.
	moves := (lots + len(problems) - 2) * lots * lots * 2
	for move := 0; move < moves; move++ {
		progress := max(float64(move)/float64(moves), float64(a.spent()+move*moveSteps)/float64(steps))
		if progress >= 1 {
			moves = move
			break
		}
		from, to := a.propose(takes, random)
		if from == nil {
			continue
		}
		before := [...]struct {
			cost float64
			peak Time
		}{{from.cost, from.peak}, {to.cost, to.peak}}
		from.price(from.trial)
		if to != from {
			to.price(to.trial)
		}
		next := a.total()
		if next > cost+heat*(1-progress)*random.ExpFloat64() {
			from.cost, from.peak, to.cost, to.peak = before[0].cost, before[0].peak, before[1].cost, before[1].peak
			continue
		}
		from.queue = append(from.queue[:0], from.trial...)
		to.queue = append(to.queue[:0], to.trial...)
		cost = next
		if cost < least {
			least = cost
			a.keepBest()
		}
	}
	for i, p := range problems {
		b := &a.benches[i]
		p.Lots = p.Lots[:b.inside]
		for _, lot := range b.best {
			p.Lots = append(p.Lots, a.pool[int(lot)-b.inside])
		}
	}
	return a.spent() + moves*moveSteps
}

func (a *Arranger) read(problems []*Problem, takes func(problem, id int) bool) {
	a.pool, a.benches = a.pool[:0], resize(a.benches, len(problems))
	for i, p := range problems {
		b := &a.benches[i]
		lots := b.problem.Lots[:0]
		b.problem, b.queue = *p, b.queue[:0]
		for _, lot := range p.Lots {
			if lot.Pass != nil {
				lots = append(lots, lot)
				continue
			}
			b.queue = append(b.queue, int32(len(lots)+len(a.pool)))
			a.pool = append(a.pool, lot)
		}
		b.problem.Lots = lots
	}
	for i := range a.benches {
		b := &a.benches[i]
		for _, lot := range a.pool {
			if !takes(i, lot.ID) {
				lot.Baths = nil // they may be those of another kind of bench
			}
			b.problem.Lots = append(b.problem.Lots, lot)
		}
		b.reset(&b.problem)
		b.steps = 0
		b.trial = b.root(&b.graph, b.trial)
		b.graph.order = b.graph.order[:b.inside]
		b.base = b.finishFrom(&b.graph, 0, tally{peak: b.Now})
		b.price(b.queue)
	}
	a.keepBest()
}

// propose moves a lot elsewhere or swaps two, in the trial queues of the benches that it gives.
func (a *Arranger) propose(takes func(problem, id int) bool, random *rand.Rand) (from, to *sketch) {
	source, at := 0, random.IntN(len(a.pool))
	for at >= len(a.benches[source].queue) {
		at -= len(a.benches[source].queue)
		source++
	}
	target := random.IntN(len(a.benches))
	from, to = &a.benches[source], &a.benches[target]
	lot := from.queue[at]
	if from != to && !takes(target, from.Lots[lot].ID) {
		to = from
	}
	from.trial, to.trial = append(from.trial[:0], from.queue...), append(to.trial[:0], to.queue...)
	// Each bench counts the pool from the end of its own lots inside.
	shift := int32(to.inside - from.inside)
	if len(to.queue) > 0 && random.IntN(2) == 0 {
		other := random.IntN(len(to.queue))
		if from == to && other == at || from != to && !takes(source, to.Lots[to.queue[other]].ID) {
			return nil, nil
		}
		from.trial[at], to.trial[other] = to.queue[other]-shift, lot+shift
		return from, to
	}
	from.trial = slices.Delete(from.trial, at, at+1)
	to.trial = slices.Insert(to.trial, random.IntN(len(to.trial)+1), lot+shift)
	return from, to
}

func (b *sketch) price(queue []int32) {
	b.graph.order = append(b.graph.order[:b.inside], queue...)
	t := b.finishFrom(&b.graph, b.inside, b.base)
	b.peak = t.peak - b.Now
	b.cost = t.sum + PeakTieShare*b.PeakPrice*float64(b.peak)
}

func (a *Arranger) total() (cost float64) {
	var peak Time
	for i := range a.benches {
		cost += a.benches[i].cost
		peak = max(peak, a.benches[i].peak)
	}
	return cost + a.benches[0].PeakPrice*float64(peak)
}

func (a *Arranger) heat() float64 {
	var stays Time
	for _, stay := range a.pool[0].Baths {
		stays += stay
	}
	return heatShare * a.benches[0].Slope * float64(stays) / float64(len(a.pool[0].Baths))
}

func (a *Arranger) keepBest() {
	for i := range a.benches {
		b := &a.benches[i]
		b.best = append(b.best[:0], b.queue...)
	}
}

func (a *Arranger) spent() (steps int) {
	for i := range a.benches {
		steps += a.benches[i].steps
	}
	return steps
}
