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
		ranking(byWait).build,
	}
	edd = builtin{
		Info{Name: "edd", Summary: "the earliest due date"},
		ranking(byDueDate).build,
	}
	spt = builtin{
		Info{Name: "spt", Summary: "the shortest process time"},
		ranking(byProcessTime).build,
	}
	criticalRatio = builtin{
		Info{Name: "cr", Summary: "the least critical ratio: time to the due date over work left"},
		ranking(byCriticalRatio).build,
	}
)

func byWait(_ *sim.Fab, _ sim.GroupID, l sim.Lot) float64 { return float64(l.Since()) }

func byDueDate(_ *sim.Fab, _ sim.GroupID, l sim.Lot) float64 { return float64(l.Due()) }

func byProcessTime(_ *sim.Fab, g sim.GroupID, l sim.Lot) float64 { return float64(l.TimeOn(g)) }

func byCriticalRatio(f *sim.Fab, _ sim.GroupID, l sim.Lot) float64 {
	if l.Due() == scenarios.Never {
		return math.Inf(1)
	}
	return float64(l.Due()-f.Now()) / float64(max(l.WorkFrom(l.At()), 1))
}
