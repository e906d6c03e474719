package bound

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
)

const (
	periodsPerStep = 100 // rounding then loses half a percent of a mean step
	maxPeriods     = 2000
	maxCells       = 4e6 // periods times options, which is the work of one round
	roundsPerTrial = 30
	sequenceShare  = 0.9  // the most of a budget that the sequencing bound takes
	trialRise      = 0.15 // the share of the proven sum by which a trial peak rises
)

// level is a length of period, and the share of the budget by which its rounds
// end. Long periods come first, where rounds are cheap, and hand their prices on.
type level struct {
	period tick
	until  float64
}

// Strong is a bound that uses up to a budget of work, with StepsPerUnit steps
// to the unit. The value and the end of a good schedule only steer it.
func (r *Relaxation) Strong(value float64, end tick, budget *solver.Budget) float64 {
	peak, sum := r.peak(balanceRounds), r.aloneSum()
	if len(r.lots) == 0 || r.goal.Setups || budget.Done() {
		return r.total(sum, peak)
	}
	target, span := value*float64(r.goal.Unit.Length())-r.doneSum, max(1, end-r.start)
	switch {
	case slices.ContainsFunc(r.goal.Terms, func(term solver.Term) bool { return term.Weight > 0 }):
		target -= float64(peak)
		if q := newSequencing(r, span); q != nil {
			// The more of the work is at that group, the more its recipes decide.
			share := sequenceShare * float64(len(q.visits)) / float64(len(r.problem.Ops))
			sum = max(sum, q.raise(target, share, budget))
		}
		if sum < target {
			sum = max(sum, r.priceSum(target, span, budget))
		}
	case r.goal.Peak:
		peak = r.pricePeak(peak, tick(target), span, budget)
	}
	return r.total(sum, peak)
}

func (r *Relaxation) priceSum(target float64, span tick, budget *solver.Budget) float64 {
	best, spent := 0.0, budget.Progress()
	var p *pricing
	for _, level := range r.levels(span) {
		if budget.Done() || best >= target {
			break
		}
		p = newPricing(r, r.goal.Terms, span, level.period, p)
		for more := true; more && budget.Progress() < spent+(1-spent)*level.until; {
			more = p.round(target-p.best, budget)
		}
		best = max(best, p.best)
	}
	return best
}

// pricePeak raises a bound on the peak. If the time by which the lots pass a
// trial peak has a sum above 0, then some lot passes it by the mean of that.
// The trial rises as long as the prices keep up.
func (r *Relaxation) pricePeak(bound, target, span tick, budget *solver.Budget) tick {
	terms := make([]solver.Term, len(r.lots))
	aim := func(peak tick) {
		for i := range terms {
			terms[i] = solver.Term{Weight: 1, From: peak + r.goal.Terms[i].PeakFrom}
		}
	}
	trial := bound - (bound+target)/20
	aim(trial)
	var p *pricing
	for _, level := range r.levels(span) {
		if budget.Done() || bound >= target {
			break
		}
		p = newPricing(r, terms, span, level.period, p)
		for more := true; more && bound < target && budget.Progress() < level.until; {
			for i := 0; i < roundsPerTrial && more; i++ {
				more = p.round(2*float64(target-trial), budget)
			}
			if p.best > 1 {
				bound = max(bound, r.roundUp(float64(trial)+p.best/float64(len(terms))))
				trial += tick(min(trialRise*p.best, float64(target-trial)/4))
			} else {
				trial -= (target - trial) / 16
			}
			aim(trial)
			p.reprice()
		}
	}
	return bound
}

func (r *Relaxation) levels(span tick) []level {
	options := len(r.capacity)
	var steps, work tick
	for _, l := range r.lots {
		for _, st := range l.steps {
			options, steps, work = options+len(st.options), steps+1, work+st.shortest
		}
	}
	most := tick(max(16, min(maxPeriods, maxCells/float64(options))))
	finest := max(span/most+1, work/steps/periodsPerStep)
	levels := []level{{8 * finest, 0.1}, {4 * finest, 0.25}, {2 * finest, 0.55}, {finest, 1}}
	for i := range levels {
		levels[i].period = r.evenPeriod(levels[i].period)
	}
	return levels
}

// evenPeriod finds the period, from least to about half as long again, in which
// the steps lose least to rounding.
func (r *Relaxation) evenPeriod(least tick) tick {
	times := map[tick]tick{}
	var divisor tick
	for _, l := range r.lots[:min(len(r.lots), 1000)] {
		for _, st := range l.steps {
			times[st.shortest]++
			times[st.travel]++
			divisor = gcd(gcd(divisor, st.shortest), st.travel)
		}
	}
	divisor = max(1, divisor)
	first := (least + divisor - 1) / divisor
	if first == 1 {
		return divisor
	}
	best, bestLoss := first*divisor, tick(math.MaxInt64)
	for n := first; n <= first+first/2; n += 1 + first/64 {
		var loss tick
		for time, count := range times {
			loss += time % (n * divisor) * count
		}
		if loss < bestLoss {
			best, bestLoss = n*divisor, loss
		}
	}
	return best
}

func gcd(a, b tick) tick {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}
