package reports

import (
	"io"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

type runJSON struct {
	headJSON
	Policy      string `json:"policy"`
	Seed        uint64 `json:"seed"`
	Replication int    `json:"replication"`
	periodJSON
	End        float64                 `json:"end"`
	Warnings   []string                `json:"warnings"`
	Held       []string                `json:"held,omitempty"`
	Metrics    map[sim.Metric]*float64 `json:"metrics"`
	Parts      map[sim.Part]float64    `json:"time_parts,omitempty"`
	Bottleneck string                  `json:"bottleneck,omitempty"`
}

type runLotTypeJSON struct {
	sim.LotTypeResult
	Spread *sim.Spread `json:"cycle_time_spread,omitempty"`
}

type runToolJSON struct {
	sim.GroupResult
	*runQueueJSON
}

type runQueueJSON struct {
	Load      float64                    `json:"load"`
	Visits    int                        `json:"visits"`
	Time      float64                    `json:"queue_time"`
	Length    float64                    `json:"queue_length"`
	PerLot    float64                    `json:"wait_per_lot"`
	BatchFill float64                    `json:"batch_fill,omitempty"`
	Causes    map[schedule.Cause]float64 `json:"queue_time_by_cause"`
}

func (r run) writeJSON(w io.Writer) error {
	s, unit := r.s, r.s.Unit
	j := runJSON{
		headJSON: newHead(s), Policy: r.policy, Seed: r.seed, Replication: r.replication, periodJSON: newPeriod(s),
		End: unit.Number(r.end), Warnings: append([]string{}, r.result.Caveats...), Held: heldLots(s),
		Metrics: map[sim.Metric]*float64{}, Bottleneck: bottleneckName(r.figures()),
	}
	for metric, value := range r.result.Metrics {
		j.Metrics[metric] = finite(value)
	}
	types := mapped(r.result.LotTypes, func(t sim.LotTypeResult) runLotTypeJSON { return runLotTypeJSON{t, nil} })
	tools := mapped(r.result.Groups, func(g sim.GroupResult) runToolJSON { return runToolJSON{g, nil} })
	if flow := r.result.Flow; flow != nil {
		j.Parts = flow.Parts
		for i := range flow.Spreads {
			if types[i].Completed > 0 {
				types[i].Spread = &flow.Spreads[i]
			}
		}
		for i, q := range flow.Queues {
			tools[i].runQueueJSON = &runQueueJSON{q.Load, q.Visits, q.Time, q.Length, q.PerLot, q.BatchFill, q.Causes}
		}
	}
	return writeJSON(w, j,
		listOf("lot_types", types), listOf("tools", tools), listOf("timelinks", r.result.Links),
		rowsOf("lots", r.lots, func(l schedule.Lot) lotJSON {
			return lotJSON{
				label(l.ID), l.Type, s.Routes[l.Route].Name, l.Wafers, l.Weight,
				unit.Number(l.Release), dueOf(unit, l.Due), l.Fate, unit.Number(l.End),
			}
		}),
		rowsOf("misses", r.misses, func(m schedule.Miss) missJSON {
			return missJSON{
				label(m.Lot), m.From, m.To, unit.Number(m.Limit), unit.Number(m.At), m.Outcome, m.Cause, m.Group,
			}
		}),
		activityRows(unit, r.activities))
}

func listOf[T any](key string, items []T) rowsJSON {
	return rowsOf(key, slices.Values(items), func(item T) T { return item })
}

// dueOf is nil for a lot with no due date.
func dueOf(unit scenarios.Unit, due scenarios.Time) *float64 {
	if due >= scenarios.Never {
		return nil
	}
	return finite(unit.Number(due))
}
