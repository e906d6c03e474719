package anneal

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/graph"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// unhurriedEffort is the effort that Construct may spend after its context has ended.
const unhurriedEffort = 20

// Construct builds a first plan lot by lot, each in the first gaps where its
// links are met. Lots that are inside a link go first, the most urgent ahead.
// Once the context has ended, lots go behind all other work, which is quicker.
func Construct(ctx context.Context, p *shop.Problem) shop.Plan {
	b := newBuilder(graph.New(p), nil)
	order, _ := b.priorities()
	for i, lot := range order {
		// Small problems are built well even with no time at all.
		hurry := b.g.Visits > unhurriedEffort*StepsPerUnit && ctx.Err() != nil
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
			rank[i] = float64(
				max(lot.Ready, term.From-lot.Work),
			) + b.backlog()*float64(
				lot.Work,
			)*p.MeanWeight/max(
				term.Weight,
				p.MeanWeight/100,
			)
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
	const refits = 32 // in the course of one plan
	b.g.Commit()
	if n%(1+len(b.g.Lots)/refits) == 0 {
		b.g.Refresh()
	}
}

func (b *builder) plan() shop.Plan {
	plan := make(shop.Plan, len(b.g.Ops))
	b.g.Plan(plan)
	return plan
}
