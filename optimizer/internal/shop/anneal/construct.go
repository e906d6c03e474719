package anneal

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/graph"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Construct builds a first plan lot by lot, each in the first gaps where its
// links are met. Lots that are inside a link go first, the most urgent ahead.
// Once the context has ended, lots go behind all other work, which is quicker.
func Construct(ctx context.Context, p *shop.Problem) shop.Plan {
	b := newBuilder(graph.New(p), nil)
	order, _ := b.priorities()
	for i, lot := range order {
		// Small problems are built well even with no time at all.
		hurry := b.g.Visits > 20*StepsPerUnit && ctx.Err() != nil
		if !hurry || !b.fit(&p.Lots[lot], true, math.Inf(1)) {
			b.fitOrWaive(lot, math.Inf(1))
		}
		b.settleIn(i)
	}
	return b.plan()
}

// priorities orders the lots, and counts those that lead because they are inside a link.
func (b *builder) priorities() (order []shop.LotID, inside int) {
	p := b.g.Problem
	order = make([]shop.LotID, len(p.Lots))
	slack, rank := make([]shop.Time, len(p.Lots)), make([]float64, len(p.Lots))
	for i, lot := range p.Lots {
		order[i], slack[i] = shop.LotID(i), scenarios.Never
		for _, id := range lot.Links {
			if link := &p.Links[id]; link.From == shop.NoOp && !link.Hopeless {
				slack[i] = min(slack[i], link.Limit-link.Least)
			}
		}
		if slack[i] < scenarios.Never {
			inside++
		}
		rank[i] = float64(lot.Ready)
		if p.MeanWeight > 0 {
			term := p.Goal.Terms[i]
			rank[i] = float64(max(lot.Ready, term.From-lot.Work)) + b.backlog()*float64(lot.Work)*p.MeanWeight/max(term.Weight, p.MeanWeight/100)
		}
	}
	slices.SortStableFunc(order, func(i, j shop.LotID) int {
		return cmp.Or(cmp.Compare(slack[i], slack[j]), cmp.Compare(rank[i], rank[j]))
	})
	return order, inside
}

// backlog is how far weight counts against arrival: more, the more lots there
// are for each tool.
func (b *builder) backlog() float64 { return 1 + float64(len(b.g.Lots)/len(b.g.Tools))/4 }

// settleIn commits the nth lot, and now and then refits the queue.
func (b *builder) settleIn(n int) {
	if b.g.Commit(); n%(1+len(b.g.Lots)/32) == 0 {
		b.g.Refresh()
	}
}

func (b *builder) plan() shop.Plan {
	plan := make(shop.Plan, len(b.g.Ops))
	b.g.Plan(plan)
	return plan
}

// packing says how to choose the next lot among the most urgent.
type packing struct {
	choices  float64 // how many lots are weighed
	slowness float64 // the weight of time lost on slow tools, against delay
	urgency  float64 // mean steps of delay that the order of priority is worth
}

// Pack builds plans in which the next lot is the one that fits best, and climbs
// on the weights of that choice. Under tight links a lot is a rigid shape, and in
// a large area this packs the tools far better than moves can. It returns nil if
// the budget ends before a plan does.
func Pack(p *shop.Problem, rng *rand.Rand, budget *solver.Budget) shop.Plan {
	b := newBuilder(graph.New(p), rng)
	order, inside := b.priorities()
	var best shop.Plan
	bestScore, bestWay := shop.Worst(), packing{choices: 40, slowness: 1, urgency: 2}
	if p.MeanWeight == 0 {
		bestWay = packing{choices: 100, slowness: 1, urgency: 0.5}
	}
	for way := bestWay; b.pack(slices.Clone(order), inside, way, budget); {
		plan := b.plan()
		if score := p.Score(plan); score.Better(bestScore) {
			best, bestScore, bestWay = plan, score, way
		}
		vary := func(x float64) float64 { return x * math.Exp(0.5*rng.NormFloat64()) }
		way = packing{min(vary(bestWay.choices), float64(len(order))), vary(bestWay.slowness), vary(bestWay.urgency)}
	}
	return best
}

func (b *builder) pack(left []shop.LotID, inside int, way packing, budget *solver.Budget) bool {
	g := b.g
	g.Clear()
	clear(b.floors)
	for n := 0; len(left) > 0; n++ {
		next, least := 0, math.Inf(1)
		for i := 0; n >= inside && i < min(len(left), 1+int(way.choices)); i++ {
			if misfit := b.misfit(&g.Lots[left[i]], way) + way.urgency*b.meanTime*float64(i)/way.choices; misfit < least {
				next, least = i, misfit
			}
		}
		b.fitOrWaive(left[next], math.Inf(1))
		b.settleIn(n)
		left = slices.Delete(left, next, next+1)
		work := g.Visits
		if g.Visits = 0; !budget.Spend(work) {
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
