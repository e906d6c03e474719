package reports

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/reports/internal/chart"
	"github.com/fabhorizon/fabhorizon/reports/internal/page"
	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

const (
	topQueues   = 12
	topLotTypes = 15
)

// timeSection shows where cycle time goes. It is empty unless every result has a Flow.
func (b breakdown) timeSection() page.Section {
	section := page.Section{Title: "Where time goes"}
	u := newTimeUse(unitOf(b.s), b.results)
	if len(u.results) < len(b.results) || len(b.results[0].Groups) == 0 {
		return section
	}
	section.Lead = strings.Join(append(u.findings(), "The x-factor is cycle time over raw process time."), " ")
	section.Tables = []table.Display{u.splitTable()}
	if len(u.parts()) > 0 {
		section.Figures = []page.Figure{{Name: "cycle-time-parts", Chart: u.partChart()}}
		section.Folded = []table.Display{u.partTable()}
	}
	if slices.ContainsFunc(u.results, func(r study.PolicyResult) bool { return waiting(r.Flow) > 0 }) {
		b.sideBySide(&section, "queues", u.queueChart)
	}
	if len(u.parts()) > 0 {
		b.sideBySide(&section, "lot-types", u.spreadChart)
	}
	section.Folded = append(section.Folded, u.queueTable("Every queue", len(b.results[0].Groups)))
	return section
}

func (u timeUse) partChart() chart.Chart {
	bars := chart.Bars{Stacked: true, Rows: mapped(u.results, func(r study.PolicyResult) string { return r.Name })}
	for _, part := range u.parts() {
		series := partLook(part)
		for _, r := range u.results {
			series.Values = append(series.Values, r.Flow.Parts[part].Mean*u.cycle.scale)
		}
		bars.Series = append(bars.Series, series)
	}
	return chart.Chart{Title: "The parts of cycle time", XLabel: u.cycle.axis(), Wide: true, Body: bars}
}

// queueChart has the same scale for every result, so that charts side by side can be compared.
func (u timeUse) queueChart(r study.PolicyResult) chart.Chart {
	order := byWait(r.Flow)
	order = slices.DeleteFunc(order[:min(len(order), topQueues)], func(g int) bool {
		return r.Flow.Queues[g].PerLot.Mean == 0
	})
	bars := chart.Bars{Stacked: true, Rows: mapped(order, func(g int) string { return r.Groups[g].Shares.Name })}
	for _, other := range u.results {
		bars.Reach = max(bars.Reach, other.Flow.Queues[byWait(other.Flow)[0]].PerLot.Mean*u.cycle.scale)
	}
	for _, cause := range schedule.Causes() {
		series := partLook(sim.Waited(cause))
		series.Name = capital(strings.TrimPrefix(series.Name, "Wait: "))
		series.Values = mapped(order, func(g int) float64 {
			q := r.Flow.Queues[g]
			return q.PerLot.Mean * u.cycle.scale * q.Causes[cause] / cmp.Or(q.Time.Mean, 1)
		})
		if slices.ContainsFunc(series.Values, func(x float64) bool { return x > 0 }) {
			bars.Series = append(bars.Series, series)
		}
	}
	axis := fmt.Sprintf("A completed lot's wait, over all its visits (%s)", u.cycle.unit)
	return chart.Chart{Title: "The worst queues", XLabel: axis, Body: bars}
}

// spreadChart shows the lot types of which the first result completes most.
func (u timeUse) spreadChart(r study.PolicyResult) chart.Chart {
	first := u.results[0].LotTypes
	order := ranked(min(len(first), len(r.LotTypes)), func(i, j int) int {
		return cmp.Compare(first[j].Completed.Mean, first[i].Completed.Mean)
	})
	ranges := chart.Ranges{Outer: "5th to 95th percentile", Inner: "Middle half", Middle: "Median", FromZero: true}
	for _, other := range u.results {
		for _, s := range other.Flow.Spreads {
			ranges.Reach = max(ranges.Reach, s.P95*u.cycle.scale)
		}
	}
	for _, i := range order[:min(len(order), topLotTypes)] {
		if s, k := r.Flow.Spreads[i], u.cycle.scale; r.LotTypes[i].Completed.Mean > 0 {
			ranges.Rows = append(ranges.Rows, chart.Range{
				Name: r.LotTypes[i].Name, Low: s.P5 * k, High: s.P95 * k, Middle: s.P50 * k,
				InnerLow: s.P25 * k, InnerHigh: s.P75 * k,
			})
		}
	}
	title := "Cycle time by lot type"
	if len(order) > topLotTypes {
		title += fmt.Sprintf(" (%d of %d)", topLotTypes, len(order))
	}
	return chart.Chart{Title: title, XLabel: u.cycle.axis(), Body: ranges}
}
