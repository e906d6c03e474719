package reports

import (
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

type row = []table.Cell

func text(s string) table.Cell { return table.Text(s) }

func numbers(values ...float64) row { return mapped(values, table.Number) }

// sheet makes a table whose rows are filled in as it is written.
func sheet(name string, columns []string, fill func(add func(row))) table.Data {
	return table.Data{Name: name, Columns: columns, Rows: func(yield func(row) bool) {
		wanted := true
		fill(func(r row) { wanted = wanted && yield(r) })
	}}
}

// sheetOf makes a table with a row for each item.
func sheetOf[T any](name, columns string, items []T, rowOf func(T) row) table.Data {
	return streamOf(name, columns, slices.Values(items), rowOf)
}

func streamOf[T any](name, columns string, items iter.Seq[T], rowOf func(T) row) table.Data {
	return table.Data{Name: name, Columns: strings.Fields(columns), Rows: func(yield func(row) bool) {
		items(func(item T) bool { return yield(rowOf(item)) })
	}}
}

// blanks is an empty cell for each of some columns.
func blanks(columns string) row { return make(row, len(strings.Fields(columns))) }

// optional is a number's cell, or an empty one.
func optional(x *float64) table.Cell {
	if x == nil {
		return table.Cell{}
	}
	return table.Number(*x)
}

// interval gives the cells mean, low and high, empty where there is none.
func interval(e study.Estimate) row {
	switch {
	case len(e.Values) == 0:
		return make(row, 3)
	case !e.HasInterval():
		return row{table.Number(e.Mean), {}, {}}
	default:
		return numbers(e.Mean, e.Low, e.High)
	}
}

// pairing gives the cells of a difference: mean, low, high, p and significant.
func pairing(metric sim.Metric, d study.Difference) row {
	if !d.HasInterval() || !slices.Contains(study.Claims(), metric) {
		return append(interval(d.Estimate), make(row, 2)...)
	}
	return append(interval(d.Estimate), table.Number(d.P), table.Bool(d.Significant))
}

func unitOfMetric(metric sim.Metric, unit scenarios.Unit) string {
	switch wordings[metric].quantity {
	case share:
		return "fraction"
	case span:
		return string(unit)
	case pace:
		return "lots/d"
	case multiple:
		return "ratio"
	}
	if metric == sim.LotSteps {
		return "steps"
	}
	return "lots"
}

// point is one comparison, with its place in a sweep if it has one.
type point struct {
	values     []string
	comparison *study.Comparison
	vsFirst    []map[sim.Metric]study.Difference
	others     []string // the caveats of policies that have no rows
}

func (p point) otherCaveats() []string {
	caveats := slices.Clone(p.others)
	for _, stopped := range p.comparison.Stopped {
		caveats = append(caveats, stopped.Caveats...)
	}
	return caveats
}

// entry is one policy at one point.
type entry struct {
	study.PolicyResult
	comparison *study.Comparison
	vsFirst    map[sim.Metric]study.Difference
	others     []string // as in point, for the first policy only
}

// studySheets gives the tables of a study. Every row starts with the values
// of the axes and the policy.
func studySheets(axes []string, points []point) []table.Data {
	each := func(name, columns string, fill func(e entry, add func(row))) table.Data {
		return sheet(name, slices.Concat(axes, []string{"policy"}, strings.Fields(columns)), func(add func(row)) {
			for _, p := range points {
				for i, r := range p.comparison.Policies {
					e := entry{PolicyResult: r, comparison: p.comparison}
					head := append(mapped(p.values, axisCell), text(r.Name))
					if i == 0 {
						e.others = p.otherCaveats()
					}
					if i < len(p.vsFirst) {
						e.vsFirst = p.vsFirst[i]
					}
					fill(e, func(cells row) { add(slices.Concat(head, cells)) })
				}
			}
		})
	}
	summary := "metric unit replications mean low high sd p95 difference difference_low difference_high p significant"
	if len(axes) > 0 {
		summary += " vs_first vs_first_low vs_first_high vs_first_p vs_first_significant"
	}
	warned := slices.ContainsFunc(points, func(p point) bool { return len(allCaveats(p.comparison))+len(p.others) > 0 })
	if warned {
		summary += " " + warningColumn
	}
	return []table.Data{
		each("summary", summary, func(e entry, add func(row)) { e.summaryRows(len(axes) > 0, warned, add) }),
		each("replications", "replication metric unit value", entry.replicationRows),
		each("lot_types", "lot_type completed scrapped cycle_time cycle_time_low cycle_time_high"+
			" on_time_rate on_time_rate_low on_time_rate_high"+spreadColumns, entry.lotTypeRows),
		each("tools", "tool_group area count availability utilization"+
			" process setup qual_run purge down maintenance idle"+queueColumns, entry.toolRows),
		each("timelinks", "route from to limit closed missed", entry.linkRows),
		each("losses", "route from to tool_group cause missed scrapped", entry.lossRows),
		each("wip", "start end lots", entry.wipRows),
		each("time_parts", "part mean low high", entry.partRows),
		each("waits", "tool_group cause queue_time", entry.waitRows),
	}
}

func axisCell(value string) table.Cell {
	if x, err := strconv.ParseFloat(value, 64); err == nil && !math.IsNaN(x) && !math.IsInf(x, 0) {
		return table.Number(x)
	}
	return text(value)
}

func (e entry) summaryRows(swept, warned bool, add func(row)) {
	others := e.others
	for _, metric := range sim.Metrics() {
		v, given := e.Metrics[metric]
		if !given {
			continue
		}
		spread := make(row, 2)
		if v.HasInterval() {
			spread = numbers(v.SD, v.P95)
		}
		unit := unitOfMetric(metric, unitOf(e.comparison.Scenario))
		cells := slices.Concat(row{text(string(metric)), text(unit), table.Count(len(v.Values))},
			interval(v), spread, pairing(metric, e.VsBaseline[metric]))
		if swept {
			cells = append(cells, pairing(metric, e.vsFirst[metric])...)
		}
		if warned {
			cells = append(cells, warningCell(distinct(append(caveatsOf(e.comparison, e.PolicyResult), others...))))
			others = nil // there may be many, so the first row alone has them
		}
		add(cells)
	}
}

func (e entry) replicationRows(add func(row)) {
	for i, replication := range e.comparison.Replications {
		for _, metric := range sim.Metrics() {
			if values := e.Metrics[metric].Values; i < len(values) {
				add(row{
					table.Count(replication), text(string(metric)),
					text(unitOfMetric(metric, unitOf(e.comparison.Scenario))), table.Number(values[i]),
				})
			}
		}
	}
}

func (e entry) lotTypeRows(add func(row)) {
	for i, t := range e.LotTypes {
		add(slices.Concat(row{text(t.Name)}, numbers(t.Completed.Mean, t.Scrapped.Mean),
			interval(t.CycleTime), interval(t.OnTimeRate), e.spreadCells(i)))
	}
}

func (e entry) toolRows(add func(row)) {
	for i, g := range e.Groups {
		add(slices.Concat(row{text(g.Shares.Name), text(g.Shares.Area), table.Count(g.Shares.Count)},
			numbers(g.Availability.Mean, g.Utilization.Mean), numbers(statesOf(g.Shares)...), e.queueCells(i)))
	}
}

func (e entry) linkRows(add func(row)) {
	for _, l := range e.Links {
		add(append(row{text(l.Route), text(l.From), text(l.To)}, numbers(l.Limit, l.Closed, l.Missed)...))
	}
}

func (e entry) lossRows(add func(row)) {
	for _, l := range namedLosses(e.PolicyResult) {
		add(append(row{text(l.Route), text(l.From), text(l.To), text(l.Group), text(string(l.Cause))},
			numbers(l.Missed, l.Scrapped)...))
	}
}

func (e entry) wipRows(add func(row)) {
	for i, lots := range e.WIP.Values {
		add(numbers(float64(i)*e.WIP.Step, float64(i+1)*e.WIP.Step, lots))
	}
}

func activitySheet(unit scenarios.Unit, activities iter.Seq[schedule.Activity]) table.Data {
	const columns = "lot step tool resource activity start end cut"
	return streamOf("activities", columns, activities, func(a schedule.Activity) row {
		return row{
			text(a.Lot), text(a.Step), text(a.Tool), text(a.Resource), text(string(a.Kind)),
			table.Number(unit.Number(a.Start)), table.Number(unit.Number(a.End)), table.Bool(a.Cut),
		}
	})
}

func lotSheet(s *scenarios.Scenario, lots iter.Seq[schedule.Lot]) table.Data {
	return streamOf("lots", "lot type route wafers weight release due fate end", lots, func(l schedule.Lot) row {
		due := optional(dueOf(s.Unit, l.Due))
		return row{
			text(l.ID), text(l.Type), text(s.Routes[l.Route].Name), table.Count(l.Wafers), table.Number(l.Weight),
			table.Number(s.Unit.Number(l.Release)), due, text(string(l.Fate)), table.Number(s.Unit.Number(l.End)),
		}
	})
}

func missSheet(unit scenarios.Unit, misses iter.Seq[schedule.Miss]) table.Data {
	return streamOf("misses", "lot from to limit at outcome cause tool_group", misses, func(m schedule.Miss) row {
		return row{
			text(m.Lot), text(m.From), text(m.To), table.Number(unit.Number(m.Limit)), table.Number(unit.Number(m.At)),
			text(string(m.Outcome)), text(string(m.Cause)), text(m.Group),
		}
	})
}
