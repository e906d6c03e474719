package bound

import (
	"math"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
)

// StepsPerUnit is the number of table cells filled in a unit of effort.
const StepsPerUnit = 500_000

const (
	maxPeriods = 2000
	maxCells   = 4e6 // periods times options, which is the work of one round
)

// pricing is the Lagrangian bound on a summed objective. Time is cut into
// periods, each pool's places get a price in each, and every lot finds its
// cheapest way through by dynamic programming. What the lots pay, less the price
// of all places, is a bound at any prices. The volume algorithm raises it.
//
// Rounding every start and duration down to whole periods keeps a schedule
// within the capacities, so the periods need not divide the scenario's times.
type pricing struct {
	*Relaxation
	period  tick
	periods int
	paid    [][]float64 // by group: the sum of the prices before each period
	value   [][]float64 // by step of the lot at hand, and the period it is ready
	stages  []stage
	work    int64
}

func newPricing(r *Relaxation, horizon tick) *pricing {
	options, longest := 0, 0
	for _, l := range r.lots {
		longest = max(longest, len(l.steps))
		for _, st := range l.steps {
			options += len(st.options)
		}
	}
	most := tick(max(16, min(maxPeriods, maxCells/float64(options+len(r.capacity)))))
	span := max(1, horizon-r.start)
	p := &pricing{Relaxation: r, period: (span/most/r.grain + 1) * r.grain}
	p.periods = int(span/p.period) + 1
	p.stages = make([]stage, longest+1)
	p.paid, p.value = table(len(r.capacity), p.periods+1), table(longest+1, p.periods+1)
	return p
}

func table(rows, columns int) [][]float64 {
	t := make([][]float64, rows)
	for i := range t {
		t[i] = make([]float64, columns)
	}
	return t
}

// run returns the best bound it reaches, in ticks.
func (p *pricing) run(target float64, budget *solver.Budget) float64 {
	groups := len(p.capacity)
	center, trial := table(groups, p.periods), table(groups, p.periods)
	slope, mean := table(groups, p.periods+1), table(groups, p.periods)
	best, step, stale := math.Inf(-1), 0.1, 0
	for round := 0; step > 1e-5 && best < target && budget.Spend(p.work); round++ {
		p.work = 8 * int64(groups*p.periods)
		if bound := p.evaluate(trial, slope); bound > best {
			best, stale, step = bound, 0, min(2, step*1.1)
			center, trial = trial, center
		} else if stale++; stale%8 == 0 {
			step *= 0.7
		}
		// The direction is a running mean of the slopes, which damps their zigzag.
		blend, norm := max(0.04, 1/float64(round+1)), 0.0
		for g := range mean {
			for t := range mean[g] {
				mean[g][t] += blend * (slope[g][t] - mean[g][t])
				if mean[g][t] > 0 || center[g][t] > 0 {
					norm += mean[g][t] * mean[g][t] / float64(p.capacity[g])
				}
			}
		}
		if norm < 1e-9 {
			break
		}
		for g := range mean {
			length := step * (target - best) / norm / float64(p.capacity[g])
			for t := range mean[g] {
				trial[g][t] = max(0, center[g][t]+length*mean[g][t])
			}
		}
	}
	return best - 1e-13*math.Abs(best)
}

// evaluate is the bound at some prices. It sets slope to the places wanted
// beyond those there are.
func (p *pricing) evaluate(prices, slope [][]float64) float64 {
	bound := 0.0
	for g := range prices {
		for t, price := range prices[g] {
			p.paid[g][t+1] = p.paid[g][t] + price
		}
		bound -= float64(p.capacity[g]) * p.paid[g][p.periods]
		clear(slope[g])
	}
	for i := range p.lots {
		bound += p.route(&p.lots[i], p.goal.Terms[i], slope)
	}
	for g := range slope {
		wanted := 0.0
		for t := range slope[g] {
			wanted += slope[g][t]
			slope[g][t] = wanted - float64(p.capacity[g])
		}
	}
	return bound
}
