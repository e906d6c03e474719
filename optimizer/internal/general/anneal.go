package general

import (
	"cmp"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/timetable"
)

const (
	// Temperatures, in the cost of delaying a typical lot by a mean step.
	hot, cold = 0.8, 0.01
	// A cooling takes this much work for each pair of operations. A small problem then
	// starts another, and a large one, which can afford less, is kept cooler.
	coolingPerPair = 1500
	// windowOps is the number of operations in a window in time.
	windowOps = 600
)

// missSteps is the price of a missed link, in mean steps' delay to a typical lot.
const missSteps = 15

// unitCost is the cost of delaying a typical lot by a mean step.
func (f *profile) unitCost() float64 {
	const peakWeight = 0.3 // few lots set a peak
	weight := f.meanWeight
	if f.Goal.Peak || weight == 0 {
		weight += peakWeight
	}
	return weight * float64(f.MeanStep)
}

// prices are those of the tuning, which knows no peak to guide towards.
func (f *profile) prices() timetable.Prices {
	// A little pull on every lot's end breaks the ties under a flat objective.
	const pull = 0.05
	prices := timetable.Prices{Miss: missSteps * f.unitCost(), Over: f.unitCost() / float64(f.MeanStep)}
	if f.meanWeight == 0 {
		prices.Guide = pull / float64(max(1, len(f.Lots)))
	}
	return prices
}

// annealer improves a table by small edits.
type annealer struct {
	*search
	mover       *mover
	missFactor  float64
	cost        float64
	temperature float64
	savedAt     int64 // the table's work when the best was last saved
}

func newAnnealer(s *search) *annealer {
	return &annealer{search: s, mover: newMover(s.profile, s.table, s.rng), missFactor: 1}
}

// anneal improves the best schedule until the budget ends. Each cooling sweeps through
// the schedule in windows of time, so that the moves of a large one stay within the cache
// and each stretch gets its turn.
func (s *search) anneal(budget *solver.Budget) {
	a := newAnnealer(s)
	ops := float64(len(s.Ops))
	length := coolingPerPair * ops * ops
	for cooling := 0; s.spend(budget) && !s.isDone(); cooling++ {
		s.table.Restore(&s.best)
		began, firstWork := budget.Progress(), s.table.Work
		progress := func() float64 {
			return max(float64(s.table.Work-firstWork)/length, (budget.Progress()-began)/(1-began))
		}
		// Later coolings start at other heats, as no one range suits every problem.
		top := a.heat() * []float64{1, 3, 0.4}[cooling%3]
		bottom := min(cold, top/10)
		for progress() < 1 && !s.isDone() {
			a.sweep(budget, func() float64 { return top * math.Pow(bottom/top, min(1, progress())) })
		}
		s.record()
	}
}

// heat is the temperature at which a cooling starts. Heat destroys what the dispatcher
// has built, and only a small problem has the time to build it again.
func (a *annealer) heat() float64 {
	const small = 150 // operations
	share := min(1, small/float64(len(a.Ops)))
	return hot * share * math.Sqrt(share)
}

// sweep anneals each window once.
func (a *annealer) sweep(budget *solver.Budget, temperature func() float64) {
	const movesPerOp, movesPerLook = 2, 16
	a.reprice()
	order := a.byStart()
	for end := len(order); end > 0 && !a.isDone(); end -= windowOps / 2 {
		window := order[max(0, end-windowOps):end]
		for move := range movesPerOp * len(window) {
			if move%movesPerLook == 0 {
				if !a.spend(budget) {
					return
				}
				a.temperature = a.unitCost() * temperature()
			}
			a.try(window[a.rng.IntN(len(window))])
		}
		if end <= windowOps {
			break
		}
	}
}

// byStart lists the operations in order of time. A problem of one window needs no order.
func (a *annealer) byStart() []timetable.OpID {
	order := make([]timetable.OpID, len(a.Ops))
	starts := make([]Time, len(a.Ops))
	for op := range order {
		order[op] = timetable.OpID(op)
		starts[op] = a.mover.jobOf(order[op]).Start
	}
	if len(order) > windowOps {
		slices.SortFunc(order, func(i, j timetable.OpID) int { return cmp.Compare(starts[i], starts[j]) })
		a.table.Work += int64(len(order))
	}
	return order
}

// reprice moves the guide up to the present peak. While links are missed that may be
// met, their price outweighs all else.
func (a *annealer) reprice() {
	const (
		guideDepth  = 1.0 // mean steps below the peak
		guideWeight = 0.15
	)
	prices := a.prices()
	if a.Goal.Peak {
		prices.Guide = guideWeight
		prices.GuideFrom = a.table.Peak() - Time(guideDepth*float64(a.MeanStep))
	}
	if score := a.table.Score(); score.Misses > a.bestScore.Misses || len(a.Ops) <= windowOps && score.Misses > 0 {
		a.missFactor = min(2*a.missFactor, mostMissFactor)
	} else {
		a.missFactor = max(1, a.missFactor/2)
	}
	prices.Miss *= a.missFactor
	a.table.SetPrices(prices)
	a.table.Complete()
	a.cost = a.table.Cost()
}

// mostMissFactor bounds the rise in the price of a miss, well within a float's precision.
const mostMissFactor = 1 << 16

// try makes one move around an operation, and keeps it if it passes the Metropolis test.
func (a *annealer) try(op timetable.OpID) {
	t := a.table
	t.Work += 3
	mark := t.Mark()
	limit := a.cost + a.temperature*a.rng.ExpFloat64()
	if !a.mover.move(op, limit) || t.Cost() > limit || !t.KeepsRules() {
		t.Undo(&mark)
		t.Commit()
		return
	}
	t.Commit()
	a.cost = t.Cost()
	// Saving takes as long as a few moves in a small problem. A large one, which is
	// too cold to stray far, is saved only so often.
	if len(a.Ops) <= windowOps || t.Work-a.savedAt > 8*int64(len(a.Ops)) {
		before := a.bestScore
		a.record()
		if a.bestScore != before {
			a.savedAt = t.Work
		}
	}
}
