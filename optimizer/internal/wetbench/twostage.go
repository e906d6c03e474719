package wetbench

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
)

// The pool of Castro et al. (2012): its size is theirs, and its gap is the
// largest that they used.
const (
	poolSize = 20
	poolGap  = 0.008
)

// pool holds the best lot orders of the relaxation, best first.
type pool []pooled

type pooled struct {
	order []int
	value float64
}

// limit is the value that an order must be below to get in.
func (p pool) limit() float64 {
	if len(p) == 0 {
		return math.Inf(1)
	}
	limit := p[0].value + poolGap*math.Abs(p[0].value) + 1
	if len(p) == poolSize {
		return min(limit, p[poolSize-1].value)
	}
	return limit
}

func (p pool) add(order []int, value float64) pool {
	if slices.ContainsFunc(p, func(o pooled) bool { return slices.Equal(o.order, order) }) {
		return p
	}
	i := len(p)
	for i > 0 && p[i-1].value > value {
		i--
	}
	p = slices.Insert(p, i, pooled{slices.Clone(order), value})
	p = p[:min(len(p), poolSize)]
	for p[len(p)-1].value > p.limit() {
		p = p[:len(p)-1]
	}
	return p
}

// solveInTwoStages is the heuristic of Castro et al. (2012). It collects good
// orders of the relaxation, then gives each in turn its best timing with the
// robots, cut off at the best value so far. The paper solves both stages as
// MILPs; here the tree does, to the same optima. Its bound is the relaxation's.
func solveInTwoStages(ctx context.Context, m *model, o onetool.Options) findings {
	pair := newTablePair(m, m.mirror(), m.robots == 1)
	load := newLoadBound(pair.sides[forward])
	phase, effort, cancel := solver.Portion(ctx, o.Effort, 0.6)
	meter := onetool.NewMeter(phase, effort, 1)
	orders, bound := fillPool(pair, load, rand.New(rand.NewPCG(o.Seed, 0)), meter)
	cancel()
	if o.Effort > 0 {
		o.Effort = max(1, o.Effort-meter.Spent()/onetool.StepsPerUnit)
	}

	found := findings{bound: m.roundUp(bound)}
	meter = onetool.NewMeter(ctx, o.Effort, 1)
	var p placer
	var t tree
	for i, candidate := range orders {
		p.reset(m)
		p.placeAll(candidate.order)
		found.best = better(found.best, p.timing())
		// No one order may use up the work of all those after it.
		meter.Unlimited()
		if meter.Spend(len(m.jobs) * m.placeSteps()); i+1 < len(orders) {
			meter.Allow(meter.Left() / 2)
		}
		t.reset(load, nil, found.best.cost.Limit(), meter)
		t.schedule(candidate.order)
		found.best = better(found.best, t.best)
	}
	return found
}

// fillPool also returns a lower bound on the relaxation.
func fillPool(pair *tablePair, load *loadBound, random *rand.Rand, meter *onetool.Meter) (pool, float64) {
	var orders pool
	r := pair.sides[forward]
	bound := r.value(load.whole())
	if r.peakOnly() && !r.deadlines {
		meter.Allow(20 * onetool.StepsPerUnit)
		order := r.reorder(pair.sides[backward], r.arrivalOrder(), random, meter)
		orders = orders.add(order, float64(r.peakOf(order)))
		pair.refine(onetool.Ceiling(orders.limit()), math.MaxInt64/16, meter)
		bound = max(bound, float64(pair.least()))
	}
	var t tree
	meter.Unlimited()
	t.reset(load, pair.tables[backward], orders.limit(), meter)
	t.visit = func(order []int, value float64) {
		orders = orders.add(order, value)
		t.limit = orders.limit()
	}
	switch t.extend(0); {
	case t.gaveUp:
		return orders, bound
	case orders == nil:
		return nil, math.Inf(1)
	default:
		return orders, orders[0].value
	}
}
