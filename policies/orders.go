package policies

import (
	"math"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// The rules that are only an order of the queue.
var (
	fifo = builtin{
		Info{Name: "fifo", Summary: "the lot that has waited longest at its step"},
		following(fixedRanking(byWait)),
	}
	edd = builtin{
		Info{Name: "edd", Summary: "the earliest due date"},
		following(fixedRanking(byDueDate)),
	}
	spt = builtin{
		Info{Name: "spt", Summary: "the shortest process time"},
		following(fixedRanking(byProcessTime)),
	}
	criticalRatio = builtin{
		Info{Name: "cr", Summary: "the least critical ratio: time to the due date over work left"},
		following(leastRatio{}),
	}
)

func byWait(_ sim.GroupID, l sim.Lot) float64 { return float64(l.Since()) }

func byDueDate(_ sim.GroupID, l sim.Lot) float64 { return float64(l.Due()) }

func byProcessTime(g sim.GroupID, l sim.Lot) float64 { return float64(l.TimeOn(g)) }

func byCriticalRatio(f *sim.Fab, _ sim.GroupID, l sim.Lot) float64 {
	if l.Due() == scenarios.Never {
		return math.Inf(1)
	}
	return float64(l.Due()-f.Now()) / float64(max(l.WorkLeft(), 1))
}

// leastRatio is byCriticalRatio with the traits that it depends on, for long queues.
type leastRatio struct{}

func (leastRatio) Rank(f *sim.Fab, g sim.GroupID, l sim.Lot) float64 { return byCriticalRatio(f, g, l) }

func (leastRatio) Traits(_ sim.GroupID, l sim.Lot) (work, due float64) {
	if l.Due() == scenarios.Never {
		return 1, math.Inf(1)
	}
	return float64(max(l.WorkLeft(), 1)), float64(l.Due())
}

func (leastRatio) RankOf(f *sim.Fab, work, due float64) float64 {
	return (due - float64(f.Now())) / work
}
