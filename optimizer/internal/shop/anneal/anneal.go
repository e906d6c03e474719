// Package anneal improves a shop schedule by simulated annealing. It handles
// every objective and constraint of the model.
//
// Small moves relocate and exchange operations and batches. Large ones take a
// few lots out and put them back, which is what works under tight timelinks,
// where nearly every small move is infeasible. Each kind of move gets a share
// of the work that follows what it has lately gained.
//
// Between moves the schedule is complete and timed, and meets every link that it has
// not given up at the price of a miss. A move that fails is undone, never repaired.
package anneal

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/graph"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
)

// StepsPerUnit is the number of batch visits in a unit of effort.
const StepsPerUnit = 30_000

const (
	// Temperatures, in units of the cost of delaying one lot by one mean step.
	hot, cold  = 1.5, 0.05
	quenchFrom = 0.78 // the share of a cooling that ends at cold
	// What a peak adds to that unit, without tight links and with nothing else.
	peakScale, tightPeakScale = 0.15, 1.3
	// A cooling ends after this many visits for each pair of operations, and a new
	// one begins.
	coolingPerPair = 8000
	// Slack is taken up, and the guide moved, once in so many turns of the moves.
	turnsPerRefresh = 64
	// moveWork is the work of drawing a move and taking it back, in batch visits.
	moveWork = 6
	// bigGain is the most that one move is expected to gain, in the temperatures' unit.
	bigGain = 4
)

// restartHeats scale the temperatures of successive coolings, as no one range suits every problem.
var restartHeats = [...]float64{1, 2, 0.7, 3}

// guide is how the search feels its way to a lower peak: each lot pays weight for
// the time by which it passes a mark, depth mean steps below the best peak.
type guide struct{ depth, weight float64 }

// guideFor keeps the mark high, since a low one draws the search towards short
// lots first and away from a low peak. Under tight links, though, a compact
// schedule is what leaves room, and a light pull on most lots does better.
func guideFor(tightness float64) guide {
	if tightness > 1.0/3 {
		return guide{depth: 2, weight: 0.04}
	}
	return guide{depth: 0.2, weight: 0.4}
}

type annealer struct {
	*builder
	budget  *solver.Budget
	charged int64

	cost        float64 // link cost included
	temperature float64
	scale       float64
	guide       guide
	kinds       []moveKind
	members     [2][]shop.OpID
	lots        []shop.LotID // taken out by the move at hand
	keptGaps    bool

	best      shop.Plan
	bestScore solver.Score
	bestPeak  shop.Time
}

// Improve anneals from a plan until the budget ends or the bound is met, and
// returns the best plan seen. heat, from 0 to 1, is how far up the range of
// temperatures each cooling starts: 1 forgets the plan, and 0.3 polishes it.
func Improve(p *shop.Problem, start shop.Plan, bound, heat float64, rng *rand.Rand, budget *solver.Budget) shop.Plan {
	a := newAnnealer(p, start, rng, budget)
	length := coolingPerPair * float64(len(p.Ops)) * float64(len(p.Ops))
	for cooling := 0; a.spend() && !a.bestScore.Meets(bound); cooling++ {
		began, firstVisit := budget.Progress(), a.g.Visits
		for round := 0; a.spend() && !a.bestScore.Meets(bound); round++ {
			// The cooling ends with its own length or with the budget.
			progress := max(float64(a.g.Visits-firstVisit)/length, (budget.Progress()-began)/(1-began))
			if progress >= 1 {
				break
			}
			a.temperature = a.scale * restartHeats[cooling%len(restartHeats)] * temperature(progress, heat)
			if round%turnsPerRefresh == 0 {
				a.refresh()
			}
			a.play(a.nextKind())
		}
	}
	return a.best
}

// temperature falls geometrically to cold, and then quickly to a tenth of that.
func temperature(progress, heat float64) float64 {
	if progress > quenchFrom {
		return cold * math.Pow(0.1, (progress-quenchFrom)/(1-quenchFrom))
	}
	return cold * math.Pow(hot/cold, heat*(1-progress/quenchFrom))
}

func newAnnealer(p *shop.Problem, start shop.Plan, rng *rand.Rand, budget *solver.Budget) *annealer {
	a := &annealer{
		builder:   newBuilder(graph.New(p), rng),
		budget:    budget,
		best:      slices.Clone(start),
		bestScore: p.Score(start),
	}
	a.g.Load(start)
	a.bestPeak = a.g.Peak()
	weight := p.MeanWeight
	if p.Goal.Peak || weight == 0 {
		tight := a.tightness()
		weight += peakScale + (tightPeakScale-peakScale)*tight*tight
		if p.Goal.Peak {
			a.guide = guideFor(tight)
		}
	}
	a.scale = weight * a.meanTime
	a.kinds = a.newMoveKinds()
	a.refresh()
	return a
}

// tightness is the share of operations that close a link with little slack.
// Those move a lot at a time, in larger steps, which takes more heat.
func (a *annealer) tightness() float64 {
	sum := 0.0
	for _, link := range a.g.Links {
		sum += math.Exp(-float64(max(0, link.Limit-link.Least)) / (2 * a.meanTime))
	}
	return min(1, sum/float64(len(a.g.Ops)))
}

func (a *annealer) spend() bool {
	work := a.g.Visits - a.charged
	a.charged = a.g.Visits
	return a.budget.Spend(work)
}

// refresh takes up any slack, and moves the guide to the best peak so far.
func (a *annealer) refresh() {
	mark := a.g.Mark()
	if !a.g.SettleAll(math.Inf(1)) {
		a.g.Undo(&mark)
	}
	a.record(a.g.LinkCost())
	a.g.Guide(a.bestPeak-shop.Time(a.guide.depth*a.meanTime), a.guide.weight)
	a.cost = a.g.Cost() + a.g.LinkCost()
}

// try makes one move and keeps it if it passes the Metropolis test. The
// threshold is drawn first, so that the timing can give up early.
func (a *annealer) try(move func(limit float64) bool) (gain float64) {
	g := a.g
	g.Visits += moveWork
	limit := a.cost + a.temperature*a.rng.ExpFloat64()
	mark := g.Mark()
	// Time in links is only known once the schedule is timed. A move seldom
	// saves more of it than a few lots' steps.
	linkCost := a.cost - g.Cost()
	if !move(limit - max(0, linkCost-bigGain*a.scale)) {
		g.Undo(&mark)
		return 0
	}
	linkCost = g.LinkCost()
	cost := g.Cost() + linkCost
	if cost > limit {
		g.Undo(&mark)
		return 0
	}
	g.Commit()
	gain, a.cost = a.cost-cost, cost
	a.record(linkCost)
	return gain
}

func (a *annealer) record(linkCost float64) {
	if score := a.g.Score(linkCost); score.Better(a.bestScore) {
		a.bestScore, a.bestPeak = score, a.g.Peak()
		a.g.Plan(a.best)
	}
}
