package wetbench

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
)

// anneal searches the order in which lots are placed, for about so many steps.
// It serves every objective and any number of robots.
func (p *placer) anneal(m *model, from []int, steps int64, random *rand.Rand, meter *onetool.Meter) *timing {
	n := len(from)
	current, trial := slices.Clone(from), slices.Clone(from)
	p.reset(m)
	p.placeAll(current)
	best := p.timing()
	cost, temperature := best.cost, m.temperature()

	// A few lots have few orders, and more moves than this only repeat them.
	moves := math.Pow(float64(n), float64(n))
	began := meter.Spent()
	for move := 0.0; n > 1; move++ {
		progress := max(move/moves, float64(meter.Spent()-began)/float64(steps))
		if progress >= 1 || meter.Done() {
			break
		}
		copy(trial, current)
		shuffleOnce(trial, random)
		same := 0
		for same < n && trial[same] == p.order[same] {
			same++
		}
		p.truncate(same)
		p.placeAll(trial[same:])
		meter.Spend((n - same + 1) * m.placeSteps() * 3 / 2)

		next := m.cost(p.order, p.transfers)
		tolerated := onetool.Cost{Missed: cost.Missed, Value: cost.Value + temperature*(1-progress)*random.ExpFloat64()}
		if !tolerated.Less(next) {
			current, trial, cost = trial, current, next
			if cost.Less(best.cost) {
				best = p.timing()
			}
		}
	}
	return best
}

// temperature is the loss that annealing accepts at first: the cost of delaying a
// few lots by part of a stay in a bath.
func (m *model) temperature() float64 {
	const delayedLots, stayShare = 4, 0.15
	var stay, weight float64
	for j, job := range m.jobs {
		stay += float64(m.total[j]) / float64(m.baths)
		weight += job.Weight + job.StartWeight
	}
	n := float64(len(m.jobs))
	weight *= min(n, delayedLots) / n
	if m.peak {
		weight++
	}
	return stayShare * weight * stay / n
}

// shuffleOnce swaps two lots or moves one, more often near than far.
func shuffleOnce(order []int, random *rand.Rand) {
	n := len(order)
	distance := 1 + random.IntN(1+random.IntN(n-1))
	first := random.IntN(n - distance)
	part := order[first : first+distance+1]
	head, tail := part[0], part[distance]
	switch random.IntN(3) {
	case 0:
		part[0], part[distance] = tail, head
	case 1:
		copy(part, part[1:])
		part[distance] = head
	default:
		copy(part[1:], part)
		part[0] = tail
	}
}
