package reports

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

// These columns are empty for a result that was stored before flows were measured.
const (
	spreadColumns = " cycle_time_p5 cycle_time_p25 cycle_time_p50 cycle_time_p75 cycle_time_p95"
	queueColumns  = " load visits wait_per_lot queue_time queue_time_low queue_time_high" +
		" queue_length queue_length_low queue_length_high batch_fill"
)

func (e entry) spreadCells(lotType int) row {
	if e.Flow == nil || e.LotTypes[lotType].Completed.Mean == 0 {
		return blanks(spreadColumns)
	}
	s := e.Flow.Spreads[lotType]
	return numbers(s.P5, s.P25, s.P50, s.P75, s.P95)
}

func (e entry) queueCells(group int) row {
	if e.Flow == nil {
		return blanks(queueColumns)
	}
	q := e.Flow.Queues[group]
	return slices.Concat(numbers(q.Load.Mean, q.Visits, q.PerLot.Mean),
		interval(q.Time), interval(q.Length), interval(q.BatchFill)[:1])
}

func (e entry) partRows(add func(row)) {
	if e.Flow == nil {
		return
	}
	for _, part := range sim.Parts() {
		add(append(row{text(string(part))}, interval(e.Flow.Parts[part])...))
	}
}

func (e entry) waitRows(add func(row)) {
	if e.Flow == nil {
		return
	}
	for g, q := range e.Flow.Queues {
		for _, cause := range schedule.Causes() {
			if time := q.Causes[cause]; time > 0 {
				add(row{text(e.Groups[g].Shares.Name), text(string(cause)), table.Number(time)})
			}
		}
	}
}
