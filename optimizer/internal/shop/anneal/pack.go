package anneal

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/graph"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
)

// packing says how to choose the next lot among the most urgent.
type packing struct {
	choices  float64 // how many lots are weighed
	slowness float64 // the weight of time lost on slow tools, against delay
	urgency  float64 // mean steps of delay that the order of priority is worth
}

// Pack builds plans in which the next lot is the one that fits best. Under tight
// links a lot is a rigid shape, and in a large area this packs the tools far
// better than moves can.
//
// It climbs on the weights of that choice. As the budget runs out it keeps ever
// more of the best plan's first lots, and tries only the rest anew. It returns
// nil if the budget ends before a plan does.
func Pack(p *shop.Problem, rng *rand.Rand, budget *solver.Budget) shop.Plan {
	const freshShare = 0.25 // of the budget, in which nothing is kept
	b := newBuilder(graph.New(p), rng)
	priority, inside := b.priorities()
	var best shop.Plan
	bestOrder, bestScore, bestWay := priority, solver.Worst(), packing{choices: 40, slowness: 1, urgency: 2}
	if p.MeanWeight == 0 {
		bestWay = packing{choices: 100, slowness: 1, urgency: 0.5}
	}
	for way, kept := bestWay, inside; ; {
		order := slices.Clone(bestOrder[:kept])
		isKept := make([]bool, len(priority))
		for _, lot := range order {
			isKept[lot] = true
		}
		order = append(
			order,
			slices.DeleteFunc(slices.Clone(priority), func(lot shop.LotID) bool { return isKept[lot] })...)
		if !b.pack(order, kept, way, budget) {
			return best
		}
		plan := b.plan()
		if score := p.Score(plan); score.Better(bestScore) {
			best, bestOrder, bestScore, bestWay = plan, order, score, way
		}
		vary := func(x float64) float64 { return x * math.Exp(0.4*rng.NormFloat64()) }
		way = packing{min(vary(bestWay.choices), float64(len(order))), vary(bestWay.slowness), vary(bestWay.urgency)}
		kept = min(len(order), max(inside, int((budget.Progress()-freshShare)/(1-freshShare)*float64(len(order)))))
	}
}

// pack adds the first lots in the order given, and chooses among the rest. It
// leaves in order the sequence that it took.
func (b *builder) pack(order []shop.LotID, kept int, way packing, budget *solver.Budget) bool {
	g := b.g
	g.Clear()
	clear(b.floors)
	for n := range order {
		left, next, least := order[n:], 0, math.Inf(1)
		for i := 0; n >= kept && i < min(len(left), 1+int(way.choices)); i++ {
			if misfit := b.misfit(
				&g.Lots[left[i]],
				way,
			) + way.urgency*b.meanTime*float64(
				i,
			)/way.choices; misfit < least {
				next, least = i, misfit
			}
		}
		chosen := left[next]
		copy(left[1:], left[:next])
		left[0] = chosen
		b.fitOrWaive(chosen, math.Inf(1))
		b.settleIn(n)
		work := g.Visits
		g.Visits = 0
		if !budget.Spend(work) {
			return false
		}
	}
	return true
}

// misfit is the mean delay of a lot's steps if it went in now. Gaps only close
// while a plan is built, so the floors of the last look still hold.
func (b *builder) misfit(lot *shop.Lot, way packing) float64 {
	if !b.findGaps(lot, false) {
		return math.MaxFloat64 / 2
	}
	sum := 0.0
	for id := lot.First; id <= lot.Last; id++ {
		op, at := &b.g.Ops[id], &b.places[id]
		sum += float64(at.end+op.Tail-lot.Work) + way.slowness*float64(at.choice.Time-op.Shortest)
	}
	return sum / float64(lot.Last-lot.First+1)
}
