package reports

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/reports/internal/chart"
	"github.com/fabhorizon/fabhorizon/reports/internal/page"
	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

const nothingFinished = "No replication has finished, so there is nothing to report yet."

// Compare reports on a comparison of policies.
func Compare(c *study.Comparison) *Report {
	r := newStudyReport("Policy comparison", c)
	r.warnings, r.caveats = warningsOf(c), allCaveats(c)
	r.sheets = append(studySheets(nil, []point{{comparison: c}}), warningSheet(r.warnings))
	r.json = func(w io.Writer) error { return writeJSON(w, newComparisonJSON(c)) }
	if len(c.Policies) == 0 || len(c.Replications) == 0 {
		r.answer = cmp.Or(setbacks(c), r.answer)
		return r
	}
	unit := unitOf(c.Scenario)
	e := entrants{c.Policies, headlines(unit, c.Policies)}
	r.answer, r.tiles = strings.TrimSpace(e.answer()+" "+setbacks(c)), e.tiles()
	results := page.Section{
		Title: "Results", Tables: e.tables(), Points: append(e.findings(), heldPoints(c.Scenario)...),
		Note: e.note(c.Tests) + precisionNote(c.Precision),
	}
	for _, stopped := range c.Stopped {
		results.Tables[0].Add(stoppedRow(e.measures, stopped.Policy)...)
	}
	use := newTimeUse(unit, c.Policies)
	r.summary = results
	r.summary.Tables = slices.Clone(results.Tables)
	if isWholeFab(c.Scenario) {
		r.summary.Tables = append(r.summary.Tables, fabTables(unit, c.Policies)...)
	}
	r.summary.Tables = append(r.summary.Tables, use.tables(c.Policies[e.featured()].Name)...)
	r.summary.Points = slices.Concat(results.Points, use.findings())
	r.details = func() []page.Section {
		results.Figures, results.Below = e.figures(), []table.Display{e.spreadTable()}
		return append([]page.Section{results}, breakdown{c.Scenario, c.Policies, e.featured()}.sections()...)
	}
	return r
}

// setbacks names the policies that did not keep the fab running, or is empty.
func setbacks(c *study.Comparison) string {
	var sentences []string
	if len(c.Stopped) > 0 {
		names := mapped(c.Stopped, func(s study.Stopped) string { return s.Policy })
		const how = ", the fab was overloaded or stuck, and the run was stopped."
		sentences = append(sentences, "Under "+list(names, "and")+how)
	}
	for _, p := range c.Policies {
		if p.Stalled != "" {
			sentences = append(sentences, "Under "+p.Name+", lots stay in the fab that another policy completes.")
		}
	}
	return strings.Join(sentences, " ")
}

func stoppedRow(measures []measure, names ...string) []string {
	return append(names, mapped(measures, func(measure) string { return "stopped" })...)
}

// newStudyReport starts a report that has no results yet.
func newStudyReport(kind string, c *study.Comparison) *Report {
	n := len(c.Replications)
	return &Report{
		scenario: c.Scenario, kind: kind, answer: nothingFinished,
		setting: fmt.Sprintf("%s %s, seed %d", count(n, "replication"), horizonOf(c.Scenario), c.Seed),
		facts: []page.Fact{
			{Name: "Seed", Value: strconv.FormatUint(c.Seed, 10)}, {Name: "Replications", Value: strconv.Itoa(n)},
		},
		details: func() []page.Section { return nil },
	}
}

func (e entrants) tables() []table.Display {
	columns := slices.Concat(table.Names("Policy"), mapped(e.measures, measure.column))
	means := table.Display{Columns: columns}
	differences := table.Display{Title: "Difference from " + e.results[0].Name, Columns: columns}
	for i, r := range e.results {
		means.Rows = append(means.Rows, append(table.Entries(r.Name), estimates(e.measures, r.Metrics)...))
		if i > 0 {
			differences.Rows = append(differences.Rows,
				append(table.Entries(r.Name), changes(e.measures, r.VsBaseline)...))
		}
	}
	if len(differences.Rows) == 0 {
		return []table.Display{means}
	}
	return []table.Display{means, differences}
}

func estimates(measures []measure, metrics map[sim.Metric]study.Estimate) []table.Entry {
	return mapped(measures, func(m measure) table.Entry { return table.Entry{Text: m.estimate(metrics[m.metric])} })
}

func changes(measures []measure, differences map[sim.Metric]study.Difference) []table.Entry {
	return mapped(measures, func(m measure) table.Entry { return m.difference(differences[m.metric]) })
}

// note explains the marks in the tables.
func (e entrants) note(tests int) string {
	var note string
	if e.hasIntervals() {
		note = "± gives a 95% interval. "
		if tests > 0 {
			note += fmt.Sprintf("* marks a significant paired difference (p < 0.05 after Holm's correction for %s). ",
				count(tests, "test"))
		}
	}
	if _, shown := find(e.measures, sim.WeightedCycleTime); shown {
		note += "Weighted CT is cycle time by lot weight. "
	}
	note += "Tardiness is the weighted sum over a run."
	if _, shown := find(e.measures, sim.Makespan); !shown {
		note += " There is no makespan, as runs end with lots in the fab."
	}
	return note
}

func precisionNote(p *study.PrecisionResult) string {
	switch {
	case p == nil:
		return ""
	case p.Reached:
		return fmt.Sprintf(" The precision of ±%s%% of the baseline was reached.", chart.Brief(100*p.Target))
	default:
		return fmt.Sprintf(" The precision of ±%s%% of the baseline was not reached within %s.",
			chart.Brief(100*p.Target), count(p.Cap, "replication"))
	}
}

// tradeOff gives the two measures that a fab trades against each other: lots
// lost or links missed, and time.
func (e entrants) tradeOff() (loss, time measure) {
	loss, _ = find(e.measures, sim.TimelinkMissRate, sim.ScrapRate)
	if slices.ContainsFunc(e.results, func(r study.PolicyResult) bool { return r.Metrics[sim.ScrapRate].Mean > 0 }) {
		loss, _ = find(e.measures, sim.ScrapRate)
	}
	time, _ = find(e.measures, sim.CycleTime)
	return loss, time
}

// spreads lists the measures whose replications are shown one by one.
func (e entrants) spreads() []measure {
	loss, time := e.tradeOff()
	last, _ := find(e.measures, sim.Makespan, sim.Throughput)
	return []measure{loss, time, last}
}

func (e entrants) figures() []page.Figure {
	loss, time := e.tradeOff()
	scatter := chart.Lines{Marked: true, FromZero: true}
	for _, r := range e.results {
		x, y := r.Metrics[time.metric], r.Metrics[loss.metric]
		scatter.Series = append(scatter.Series, chart.Curve{Name: r.Name, Points: []chart.Point{{
			X: x.Mean * time.scale, DX: x.HalfWidth() * time.scale,
			Y: y.Mean * loss.scale, DY: y.HalfWidth() * loss.scale,
		}}})
	}
	figures := []page.Figure{{Name: fileStem(loss.noun, "against", time.noun), Chart: chart.Chart{
		Title:  capital(loss.noun) + " against cycle time (lower left is better)",
		XLabel: time.axis(), YLabel: loss.axis(), Body: scatter,
	}}}
	for _, m := range e.spreads() {
		var spread chart.Spread
		for _, r := range e.results {
			v := r.Metrics[m.metric]
			spread = append(spread, chart.Sample{
				Name: r.Name, Values: mapped(v.Values, func(x float64) float64 { return x * m.scale }),
				Mean: v.Mean * m.scale, Low: v.Low * m.scale, High: v.High * m.scale, P95: v.P95 * m.scale,
			})
		}
		figures = append(figures, page.Figure{Name: fileStem(m.noun), Chart: chart.Chart{
			Title: capital(m.noun) + " in each replication", XLabel: m.axis(), Body: spread,
		}})
	}
	return figures
}

func (e entrants) spreadTable() table.Display {
	t := table.Display{Title: "Mean, standard deviation and 95th percentile", Columns: table.Names("Policy")}
	for _, m := range e.spreads() {
		t.Columns = append(t.Columns, m.column(), table.Figures("SD", m.unit), table.Figures("P95", m.unit))
	}
	for _, r := range e.results {
		cells := []string{r.Name}
		for _, m := range e.spreads() {
			if v := r.Metrics[m.metric]; v.HasInterval() {
				cells = append(cells, m.number(v.Mean), m.number(v.SD), m.number(v.P95))
			} else {
				cells = append(cells, m.estimate(v), noFigure, noFigure)
			}
		}
		t.Add(cells...)
	}
	return t
}

// fabTables gives the tables by which a whole fab is read.
func fabTables(unit scenarios.Unit, policies []study.PolicyResult) []table.Display {
	tables := []table.Display{lotTypeTable(unit, policies), areaTable(policies)}
	return slices.DeleteFunc(tables, func(t table.Display) bool { return len(t.Rows) == 0 })
}

// byPolicy lays out a table with a row for each item and policy. With one
// policy it leaves out the column that would name it.
func byPolicy(title, item string, items int, policies []study.PolicyResult,
	columns []table.Column, row func(study.PolicyResult, int) []string) table.Display {
	t := table.Display{
		Title: title, Columns: slices.Concat(table.Names(item, "Policy")[:min(2, len(policies))], columns),
	}
	for i := range items {
		for _, p := range policies {
			cells := row(p, i)
			if len(policies) > 1 {
				cells = slices.Insert(cells, 1, p.Name)
			}
			t.Add(cells...)
		}
	}
	return t
}

func lotTypeTable(unit scenarios.Unit, policies []study.PolicyResult) table.Display {
	var times []study.Estimate
	for _, p := range policies {
		times = append(times, mapped(p.LotTypes, func(t study.LotType) study.Estimate { return t.CycleTime })...)
	}
	cycle, onTime := newMeasure(sim.CycleTime, unit, times, nil), measure{scale: 100, decimals: 1}
	columns := []table.Column{
		table.Figures("Completed", "lots"), table.Figures("Scrapped", "lots"),
		cycle.column(), table.Figures("On time", "%"),
	}
	return byPolicy("Lot types", "Lot type", len(policies[0].LotTypes), policies,
		columns, func(p study.PolicyResult, i int) []string {
			t := p.LotTypes[i]
			return []string{
				t.Name, chart.Brief(t.Completed.Mean), chart.Brief(t.Scrapped.Mean),
				cycle.estimate(t.CycleTime), onTime.estimate(t.OnTimeRate),
			}
		})
}

func areaTable(policies []study.PolicyResult) table.Display {
	columns := []table.Column{
		table.Figures("Tools", ""), table.Figures("Availability", "%"), table.Figures("Utilization", "%"),
	}
	return byPolicy("Areas", "Area", len(policies[0].Areas), policies, columns,
		func(p study.PolicyResult, i int) []string {
			a := p.Areas[i]
			return []string{
				a.Shares.Name, strconv.Itoa(a.Shares.Count), percent(a.Availability.Mean), percent(a.Utilization.Mean),
			}
		})
}
