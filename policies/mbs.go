package policies

import (
	"github.com/fabhorizon/fabhorizon/policies/internal/dispatch"
	"github.com/fabhorizon/fabhorizon/policies/internal/spec"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

var mbs = builtin{
	Info{
		Name: "mbs", Summary: "the fullest batch first, from a minimum size; FIFO on other tools",
		Params: []Param{
			{
				Name: "min", Default: "1",
				Help: "the fewest lots worth a batch, clamped to each tool's capacity",
				Tune: []string{"1", "2", "3", "4"},
			},
			{
				Name: "max_wait", Default: "none",
				Help: "a smaller batch starts once a lot has waited this long",
				Tune: []string{"15min", "30min", "1h", "2h"},
			},
		},
	},
	func(v *spec.Values, _ *scenarios.Scenario) maker {
		rule := batchSize{fixedRanking: byWait, least: v.Count("min", 1, 1, 1_000_000), maxWait: scenarios.Never}
		if !v.Is("max_wait", "none") {
			rule.maxWait = v.Time("max_wait", scenarios.Never, 0)
		}
		return func() sim.Policy { return dispatch.New(rule) }
	},
}

type batchSize struct {
	fixedRanking
	least   int
	maxWait sim.Time
}

func (r batchSize) Choose(d *dispatch.Dispatcher, g sim.GroupID, batches [][]sim.Lot) int {
	chosen := -1
	for i, batch := range batches {
		if (chosen < 0 || len(batch) > len(batches[chosen])) && r.ready(d, g, batch) {
			chosen = i
		}
	}
	return chosen
}

func (r batchSize) ready(d *dispatch.Dispatcher, g sim.GroupID, batch []sim.Lot) bool {
	overdue := batch[0].Since() + r.maxWait
	if len(batch) >= r.least || d.Full(g, batch) || overdue <= d.Fab.Now() || !d.MoreMayCome(g, batch[0]) {
		return true
	}
	d.RevisitAt(overdue, g)
	return false
}
