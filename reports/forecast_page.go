package reports

import (
	"fmt"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/reports/internal/chart"
	"github.com/fabhorizon/fabhorizon/reports/internal/page"
	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// How much a page shows before the folded tables and the sheets take over.
const (
	risksShown  = 25
	endsDrawn   = 30
	typesShown  = 10
	groupsDrawn = 6
	shiftsShown = 9
	// rowsFolded keeps the page of a very large fab at a few megabytes.
	rowsFolded = 10_000
)

const bandLead = "The line is the median, and the band holds the outcome four times in five."

func (f forecast) sections() []page.Section {
	sections := []page.Section{f.riskSection()}
	if len(f.Policies) > 1 {
		sections = append(sections, f.switchSection())
	}
	if f.moving() > 0 {
		sections = append(sections, f.endSection())
	}
	return append(sections, f.outsSection(), f.arrivalSection())
}

// forEach makes a table for each policy.
func (f forecast) forEach(build func(*study.PolicyOutlook) table.Display) []table.Display {
	var tables []table.Display
	for i := range f.Policies {
		tables = append(tables, firstRows(build(&f.Policies[i]), rowsFolded))
	}
	return filled(tables...)
}

func (f forecast) riskSection() page.Section {
	section := page.Section{
		Title: "Lots at risk", Points: f.horizonPoints(), Note: f.note(),
		Lead: "The timelink and tool group say where a lot is most often lost. " +
			"For one that is only late, the group is the one that it waits for longest.",
		Tables: filled(firstRows(f.riskTable(f.first), risksShown)),
		Below:  filled(f.heldTable()),
		Folded: f.forEach(f.riskTable),
	}
	if n := len(f.first.AtRisk); n > 0 && n <= risksShown {
		section.Folded = section.Folded[1:]
	}
	return section
}

func (f forecast) switchSection() page.Section {
	section := page.Section{
		Title: "A switch of policy", Tables: []table.Display{f.totalTable()},
		Lead: f.switchAnswer() + " Both policies meet the same failures and times, " +
			"and a lot is listed only if the difference is significant.",
	}
	saved, harmed := f.switchTables()
	for _, t := range filled(saved, harmed) {
		section.Tables = append(section.Tables, firstRows(t, risksShown))
		if len(t.Rows) > risksShown {
			section.Folded = append(section.Folded, firstRows(t, rowsFolded))
		}
	}
	return section
}

func (f forecast) timeAxis(unit scenarios.Unit) string {
	if !f.Zero.IsZero() {
		return fmt.Sprintf("Time from %s (%s)", f.Zero.Format(longDate), unit)
	}
	return "Time (" + string(unit) + ")"
}

func (f forecast) endSection() page.Section {
	section := page.Section{
		Title: "When lots end", Folded: f.forEach(f.lotTable),
		Lead: "A band that reaches past its due date is a lot that may be late.",
	}
	p, scale := f.first, perUnit(f.own, f.unit)
	ending := slices.DeleteFunc(byEnd(p), func(i int) bool { return p.Lots[i].End == nil })
	if len(ending) == 0 {
		section.Lead = "No listed lot is completed by the horizon."
		return section
	}
	// The lots at risk get their rows first, and the chart is then in order of time.
	drawn := map[int]bool{}
	for _, i := range slices.Concat(p.AtRisk, ending) {
		if p.Lots[i].End != nil && len(drawn) < endsDrawn {
			drawn[i] = true
		}
	}
	latest := 0.0
	for i := range drawn {
		latest = max(latest, p.Lots[i].End.P90)
	}
	ranges := chart.Ranges{Outer: "P10 to P90", Middle: "Median", Mark: "Due"}
	for _, i := range ending {
		if l := &p.Lots[i]; drawn[i] {
			row := chart.Range{
				Name: l.Lot.ID, Low: l.End.P10 * scale, Middle: l.End.P50 * scale, High: l.End.P90 * scale,
			}
			// A due date that is far off would squeeze every band.
			if due := dueOf(f.unit, l.Lot.Due); due != nil && math.Abs(*due) <= 2*latest*scale {
				row.Mark = due
			}
			ranges.Rows = append(ranges.Rows, row)
		}
	}
	title := f.titled("Each lot's end", p)
	if len(drawn) < len(ending) {
		title += fmt.Sprintf(" (%d of %d: those at risk, then the earliest)", len(drawn), len(ending))
	}
	section.Figures = []page.Figure{
		{Name: "lot-ends", Chart: chart.Chart{Title: title, XLabel: f.timeAxis(f.unit), Wide: true, Body: ranges}},
	}
	return section
}

// bands draws a curve with its band for each policy.
func (f forecast) bands(title string, curveOf func(*study.PolicyOutlook) []study.Milestone) chart.Chart {
	lines := chart.Lines{FromZero: true}
	first := curveOf(f.first)
	unit := readableUnit(f.own, first[len(first)-1].At)
	for i := range f.Policies {
		curve := chart.Curve{Name: f.Policies[i].Name}
		for _, m := range curveOf(&f.Policies[i]) {
			at := m.At * perUnit(f.own, unit)
			curve.Points = append(curve.Points, chart.Point{X: at, Y: m.Lots.P50})
			curve.Band = append(curve.Band, chart.Interval{X: at, Low: m.Lots.P10, High: m.Lots.P90})
		}
		lines.Series = append(lines.Series, curve)
	}
	return chart.Chart{Title: title, XLabel: f.timeAxis(unit), YLabel: "Lots", Body: lines}
}

// stairs holds each count level over its period.
func stairs(periods []study.Period, counts []study.Band) []study.Milestone {
	var curve []study.Milestone
	for i, period := range periods {
		curve = append(curve, study.Milestone{At: period.Start, Lots: counts[i]})
		curve = append(curve, study.Milestone{At: period.End, Lots: counts[i]})
	}
	return curve
}

func (f forecast) outsSection() page.Section {
	section := page.Section{Title: "Outs", Lead: bandLead + " Outs by day include lots that are yet to arrive."}
	if len(f.first.Progress) > 0 {
		progress := f.bands("Listed lots completed", func(p *study.PolicyOutlook) []study.Milestone {
			return p.Progress
		})
		section.Figures = append(section.Figures, page.Figure{Name: "progress", Chart: progress})
	}
	daily := f.bands("Lots out by day", func(p *study.PolicyOutlook) []study.Milestone {
		return stairs(f.Days, p.Outs)
	})
	daily.Wide = len(section.Figures) == 0
	section.Figures = append(section.Figures, page.Figure{Name: "outs", Chart: daily})
	tables := f.forEach(func(p *study.PolicyOutlook) table.Display { return f.outsTable(p, typesShown) })
	section.Below = []table.Display{firstRows(tables[0], daysPrinted)}
	section.Folded = tables
	if len(f.Days) <= daysPrinted {
		section.Folded = tables[1:]
	}
	return section
}

func (f forecast) arrivalSection() page.Section {
	section := page.Section{
		Title: "Arrivals", Lead: "The lots that come to the busiest tool groups in each shift. " + bandLead,
		Folded: f.forEach(func(p *study.PolicyOutlook) table.Display { return f.arrivalTable(p, shiftsShown) }),
	}
	groups := busiest(f.first.Arrivals)
	if len(groups) == 0 {
		section.Lead = "No lot comes to a tool group after the start."
	}
	for _, group := range groups[:min(len(groups), groupsDrawn)] {
		g := slices.IndexFunc(f.first.Arrivals, func(c study.Counts) bool { return c.Name == group.Name })
		drawing := f.bands("Arrivals at "+group.Name, func(p *study.PolicyOutlook) []study.Milestone {
			return stairs(f.Shifts, p.Arrivals[g].Periods)
		})
		section.Figures = append(section.Figures, page.Figure{Name: fileStem("arrivals", group.Name), Chart: drawing})
	}
	return section
}
