package anneal

import (
	"math"
	"math/rand/v2"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
)

// The price of a missed link as a repair begins and ends, and its temperature, in the temperatures' unit.
const (
	firstPrice, lastPrice = 0.1, 10.0
	repairHeat            = 0.05
)

// Repair takes a good plan that misses some links, and returns the best plan seen on the way to
// meeting them. Improve would take the first move that meets a link, whatever it spoils. Here the
// price of a miss starts low and rises through the budget, so each is met about as cheaply as it can be.
func Repair(p *shop.Problem, start shop.Plan, rng *rand.Rand, budget *solver.Budget) shop.Plan {
	a := newAnnealer(p, start, rng, budget)
	a.temperature = repairHeat * a.scale
	for a.spend() {
		a.g.SetMissPrice(a.scale * firstPrice * math.Pow(lastPrice/firstPrice, budget.Progress()))
		a.refresh()
		a.play(a.nextKind())
	}
	return a.best
}
