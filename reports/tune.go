package reports

import (
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/fabhorizon/fabhorizon/reports/internal/chart"
	"github.com/fabhorizon/fabhorizon/reports/internal/page"
	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

const topCandidates = 10

// Tune reports on a search over a policy's parameters. Its claims come from
// the fresh replications alone.
func Tune(t *study.Tuning) *Report {
	r := Compare(t.Fresh)
	r.kind = "Policy tuning"
	r.setting = fmt.Sprintf("a search of %s for the %s, then fresh runs: %s",
		count(len(t.Candidates), "setting"), t.Goal, r.setting)
	choice := fmt.Sprintf("The search chose %s.", t.Best)
	if t.Best == t.Policy {
		choice = fmt.Sprintf("The search found no better setting than %s as given.", t.Policy)
	}
	// The answer is about the setting chosen, whatever else did well.
	best := slices.IndexFunc(t.Fresh.Policies, func(p study.PolicyResult) bool { return p.Name == t.Best })
	if best > 0 && len(t.Fresh.Replications) > 0 {
		pair := []study.PolicyResult{t.Fresh.Policies[0], t.Fresh.Policies[best]}
		e := entrants{pair, headlines(unitOf(t.Fresh.Scenario), t.Fresh.Policies)}
		r.answer, r.tiles = e.answer(), e.tiles()
	}
	r.answer = choice + " On fresh replications: " + r.answer
	r.warnings = distinct(slices.Concat(t.Warnings, r.warnings))
	r.caveats = distinct(slices.Concat(r.caveats, t.Caveats))
	r.facts = append(r.facts, page.Fact{Name: "Search seed", Value: strconv.FormatUint(t.SearchSeed, 10)})
	r.paste = t.Paste
	r.json = func(w io.Writer) error { return writeJSON(w, newTuningJSON(t)) }
	r.sheets[len(r.sheets)-1] = warningSheet(r.warnings)
	wip := slices.IndexFunc(r.sheets, func(d table.Data) bool { return d.Name == "wip" })
	r.sheets = slices.Insert(r.sheets, wip+1, candidateSheet(t.Candidates))
	r.sheets[0] = studySheets(nil, []point{{comparison: t.Fresh, others: t.Caveats}})[0]

	tried := entrants{results: mapped(t.Candidates, func(c study.Candidate) study.PolicyResult {
		return study.PolicyResult{Name: c.Name, Metrics: c.Metrics}
	})}
	tried.measures = headlines(unitOf(t.Fresh.Scenario), tried.results)
	all := candidateTable(t, tried)
	top := all
	top.Rows = all.Rows[:min(len(all.Rows), topCandidates)]
	if t.Finalists > 0 {
		// The others met easier or harder replications, so their figures say little beside these.
		top.Rows = all.Rows[:min(len(top.Rows), t.Finalists)]
		top.Title = "Finalists, best first, on up to " + searchRuns(t, t.PlayoffReplications)
	}
	if len(top.Rows) < len(all.Rows) {
		top.Title += fmt.Sprintf(" (%d of %d)", len(top.Rows), len(all.Rows))
	}
	r.summary.Tables = append([]table.Display{top}, r.summary.Tables...)
	if len(r.summary.Tables) > 1 {
		r.summary.Tables[1].Title = "On fresh replications"
	}
	fresh := r.details
	r.details = func() []page.Section {
		return append(fresh(), page.Section{
			Title:  "Search",
			Lead:   "These runs chose the setting, so they flatter it. The results above come from other seeds.",
			Tables: []table.Display{all}, Figures: []page.Figure{candidateFigure(t, tried)},
		})
	}
	return r
}

func searchRuns(t *study.Tuning, replications int) string {
	runs := count(replications, "replication")
	if t.SearchHorizon > 0 {
		runs += ", cut to " + duration(t.SearchHorizon) + ","
	}
	return fmt.Sprintf("%s of seed %d", runs, t.SearchSeed)
}

func candidateTable(t *study.Tuning, tried entrants) table.Display {
	runs := searchRuns(t, t.SearchReplications)
	title := "Settings tried on " + runs + ", best first"
	if t.Finalists > 0 {
		title = "Settings tried, finalists first. Each generation met other runs: at least " + runs
	}
	d := table.Display{
		Title: title,
		Columns: slices.Concat(table.Names("Setting"), mapped(tried.measures, measure.column),
			[]table.Column{table.Figures("Allowed", "")}),
	}
	for _, c := range t.Candidates {
		means := mapped(tried.measures, func(m measure) string {
			if e, given := c.Metrics[m.metric]; given {
				return m.number(e.Mean)
			}
			return noFigure
		})
		allowed := "no"
		if c.Failure != "" {
			allowed = "failed"
		} else if c.Allowed {
			allowed = "yes"
		}
		d.Add(slices.Concat([]string{c.Name}, means, []string{allowed})...)
	}
	return d
}

func candidateFigure(t *study.Tuning, tried entrants) page.Figure {
	loss, time := tried.tradeOff()
	curves := []chart.Curve{{Name: "Outside the limits"}, {Name: "Within the limits"}, {Name: "Chosen: " + t.Best}}
	for _, c := range t.Candidates {
		i := 0
		if c.Name == t.Best {
			i = 2
		} else if c.Allowed {
			i = 1
		}
		if c.Failure == "" {
			curves[i].Points = append(curves[i].Points,
				chart.Point{X: c.Metrics[time.metric].Mean * time.scale, Y: c.Metrics[loss.metric].Mean * loss.scale})
		}
	}
	return page.Figure{Name: "search", Chart: chart.Chart{
		Title: "Settings tried", XLabel: time.axis(), YLabel: loss.axis(), Wide: true,
		Body: chart.Lines{Series: curves, Marked: true, Apart: true, FromZero: true},
	}}
}

func candidateSheet(candidates []study.Candidate) table.Data {
	columns := []string{"setting", "allowed", "failure", "metric", "mean", "low", "high"}
	return sheet("candidates", columns, func(add func(row)) {
		for _, c := range candidates {
			head := row{text(c.Name), table.Bool(c.Allowed), text(c.Failure)}
			if c.Failure != "" {
				add(append(head, make(row, 4)...))
			}
			for _, metric := range sim.Metrics() {
				if e, given := c.Metrics[metric]; given {
					add(slices.Concat(head, row{text(string(metric))}, interval(e)))
				}
			}
		}
	})
}
