package reports

import (
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

const (
	endColumns    = " end_mean end_p10 end_p50 end_p90"
	chanceColumns = " on_time_rate scrap_rate late_rate undecided_rate completed_rate miss_rate risk"
	threatColumns = " from to tool_group cause"
	dateColumns   = " due_date end_p10_date end_p50_date end_p90_date"
	countColumns  = " start end mean p10 p50 p90"
)

// sheets gives the tables of a forecast. Their names are not those of a scenario's tables.
func (f forecast) sheets() []table.Data {
	lotColumns := "lot type step held due" + endColumns + chanceColumns +
		" risk_rank" + threatColumns + " slowest_queue"
	if !f.Zero.IsZero() {
		lotColumns += dateColumns
	}
	return []table.Data{
		withCaveats(f.policySheet("forecast", lotColumns, f.lotRows), f.Warnings),
		f.policySheet("outs", "day"+countColumns, func(p *study.PolicyOutlook, add func(row)) {
			countRows(nil, f.Days, p.Outs, add)
		}),
		f.policySheet("outs_by_type", "lot_type day"+countColumns, func(p *study.PolicyOutlook, add func(row)) {
			for _, c := range p.OutsByType {
				countRows(row{text(c.Name)}, f.Days, c.Periods, add)
			}
		}),
		f.policySheet("shift_arrivals", "tool_group shift"+countColumns, func(p *study.PolicyOutlook, add func(row)) {
			for _, c := range p.Arrivals {
				countRows(row{text(c.Name)}, f.Shifts, c.Periods, add)
			}
		}),
		sheetOf("switch", "lot saved better_rate worse_rate", f.Switch, func(c study.Change) row {
			return append(row{text(f.first.Lots[c.Lot].Lot.ID), table.Bool(c.Saves())}, numbers(c.Better, c.Worse)...)
		}),
		warningSheet(f.Warnings),
	}
}

func (f forecast) policySheet(name, columns string, fill func(*study.PolicyOutlook, func(row))) table.Data {
	return sheet(name, strings.Fields("policy "+columns), func(add func(row)) {
		for i := range f.Policies {
			p := &f.Policies[i]
			fill(p, func(cells row) { add(append(row{text(p.Name)}, cells...)) })
		}
	})
}

func bandCells(b study.Band) row { return numbers(b.Mean, b.P10, b.P50, b.P90) }

func countRows(head row, periods []study.Period, counts []study.Band, add func(row)) {
	for i, period := range periods {
		add(slices.Concat(head, row{table.Count(i + 1)}, numbers(period.Start, period.End), bandCells(counts[i])))
	}
}

func (f forecast) lotRows(p *study.PolicyOutlook, add func(row)) {
	ranks := make(row, len(p.Lots))
	for rank, i := range p.AtRisk {
		ranks[i] = table.Count(rank + 1)
	}
	for i := range p.Lots {
		l := &p.Lots[i]
		end, chances, threat := blanks(endColumns), blanks(chanceColumns), blanks(threatColumns)
		if l.End != nil {
			end = bandCells(*l.End)
		}
		if !l.Lot.Hold {
			chances = numbers(l.OnTime, l.Scrapped, l.Late, l.Undecided, l.Completed, l.Missed, l.Risk)
		}
		if t := l.Threat; t != nil {
			threat = row{text(t.From), text(t.To), text(t.Group), text(string(t.Cause))}
		}
		due := dueOf(f.own, l.Lot.Due)
		head := row{text(l.Lot.ID), text(l.Lot.Type), text(f.step(l)), table.Bool(l.Lot.Hold), optional(due)}
		add(slices.Concat(head, end, chances, ranks[i:i+1], threat, row{text(l.SlowestQueue)}, f.dateCells(due, l.End)))
	}
}

func (f forecast) dateCells(due *float64, end *study.Band) row {
	if f.Zero.IsZero() {
		return nil
	}
	date := func(at float64) table.Cell { return text(f.date(at).Format(longDate)) }
	cells := blanks(dateColumns)
	if due != nil {
		cells[0] = date(*due)
	}
	if end != nil {
		copy(cells[1:], mapped([]float64{end.P10, end.P50, end.P90}, date))
	}
	return cells
}
