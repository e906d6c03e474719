package bound

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
)

// StepsPerUnit is the number of table cells filled in a unit of effort.
const StepsPerUnit = 700_000

const (
	blurDecay = 0.992
	memory    = 0.02 // the newest slope's share in the direction
	// The step grows after a round that raises the bound, and else shrinks.
	growth, shrinkage = 1.1, 0.968
)

// pricing is the Lagrangian bound on a sum over the lots. Time is cut into
// periods, each pool's places get a price in each, and every lot finds its
// cheapest way through by dynamic programming. What the lots pay, less the price
// of all places, is a bound at any prices. The volume algorithm raises it.
//
// Rounding every start and duration down to whole periods keeps a schedule
// within the capacities, so the periods need not divide the scenario's times.
type pricing struct {
	*Relaxation
	terms   []solver.Term
	linear  bool // the terms price time in links, and are all linear
	period  tick
	periods int

	prices [][]float64 // by group and period: the best so far
	best   float64     // the bound at those prices
	step   float64
	rounds int
	blur   float64 // as a share of all periods
	// slope is the places wanted beyond those there are, at the trial prices. Its
	// running mean is the direction of search, which damps the zigzag.
	trial, slope, mean [][]float64

	paid   [][]float64 // by group: the sum of the trial prices before each period
	value  [][]float64 // by step of the lot at hand, and the period it is ready
	stages []stage
	work   int64
}

// newPricing starts from the prices of longer periods, if there are any.
func newPricing(r *Relaxation, terms []solver.Term, span, period tick, coarse *pricing) *pricing {
	longest, groups, periods := 0, len(r.capacity), int(span/period)+1
	for _, l := range r.lots {
		longest = max(longest, len(l.steps))
	}
	p := &pricing{
		Relaxation: r,
		terms:      terms,
		period:     period,
		periods:    periods,
		step:       0.1,
		blur:       0.04,
		linear:     slices.ContainsFunc(terms, func(t solver.Term) bool { return t.LinkWeight > 0 }),
		prices: table(
			groups,
			periods,
		),
		trial:  table(groups, periods),
		slope:  table(groups, periods+1),
		mean:   table(groups, periods),
		paid:   table(groups, periods+1),
		value:  table(longest+1, periods+1),
		stages: make([]stage, longest+1),
	}
	if coarse != nil {
		p.step, p.blur = min(p.step, 4*coarse.step), coarse.blur
		for g := range p.prices {
			for t := range p.prices[g] {
				from := min(int(tick(t)*period/coarse.period), coarse.periods-1)
				p.prices[g][t] = coarse.prices[g][from] * float64(period) / float64(coarse.period)
			}
		}
	}
	p.reprice()
	return p
}

func table(rows, columns int) [][]float64 {
	t := make([][]float64, rows)
	for i := range t {
		t[i] = make([]float64, columns)
	}
	return t
}

// reprice renews the bound after the terms have changed.
func (p *pricing) reprice() { p.best = p.evaluate(p.prices) }

// round tries one step towards a bound that is higher by gap, and reports
// whether more rounds can help and are paid for.
func (p *pricing) round(gap float64, budget *solver.Budget) bool {
	p.rounds++
	// While the prices are far off, all lots crowd into the same few periods.
	// Blurring the direction over time lets whole stretches rise together.
	p.blur *= blurDecay
	blur := p.blur * float64(p.periods)
	blend, norm := max(memory, 1/float64(p.rounds)), 0.0
	for g := range p.mean {
		norm += p.aim(g, blend, blur/(blur+1)) / float64(p.capacity[g])
	}
	work := p.work + 10*int64(len(p.mean)*p.periods)
	p.work = 0
	if !budget.Spend(work) || norm < 1e-9 || gap <= 0 || p.step < 1e-5 {
		return false
	}
	for g, trial := range p.trial {
		length := p.step * gap / norm / float64(p.capacity[g])
		for t, direction := range trial {
			trial[t] = max(0, p.prices[g][t]+length*direction)
		}
	}
	if bound := p.evaluate(p.trial); bound > p.best {
		p.best, p.step = bound, min(2, p.step*growth)
		p.prices, p.trial = p.trial, p.prices
	} else {
		p.step *= shrinkage
	}
	return true
}

// aim leaves a group's direction in its trial prices, and returns the slope along it.
func (p *pricing) aim(g int, blend, keep float64) float64 {
	mean, direction := p.mean[g], p.trial[g]
	running, slope := 0.0, 0.0
	for t := range mean {
		running *= keep
		mean[t] += blend * (p.slope[g][t] - mean[t])
		if mean[t] > 0 || p.prices[g][t] > 0 {
			running += (1 - keep) * mean[t]
		}
		direction[t] = running
		slope += running * running
	}
	running = 0
	for t := len(direction) - 1; t >= 0; t-- {
		running = keep*running + (1-keep)*direction[t]
		direction[t] = running
	}
	return slope
}

// evaluate is the bound at some prices, less a margin for float error.
func (p *pricing) evaluate(prices [][]float64) float64 {
	places, lots := 0.0, 0.0
	for g := range prices {
		for t, price := range prices[g] {
			p.paid[g][t+1] = p.paid[g][t] + price
		}
		places += float64(p.capacity[g]) * p.paid[g][p.periods]
		clear(p.slope[g])
		// A tool that is not yet free has taken its own places, and sells none.
		for _, opens := range p.opens[g] {
			until, own := int(min((opens-p.start)/p.period, tick(p.periods))), float64(p.capacity[g]/len(p.opens[g]))
			places -= own * p.paid[g][until]
			p.slope[g][0] += own
			p.slope[g][until] -= own
		}
	}
	for i := range p.lots {
		lots += p.route(&p.lots[i], p.terms[i])
	}
	for g, slope := range p.slope {
		wanted := 0.0
		for t := range slope {
			wanted += slope[t]
			slope[t] = wanted - float64(p.capacity[g])
		}
	}
	return lots - places*(1+1e-11)
}
