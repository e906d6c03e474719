package reports

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/fabhorizon/fabhorizon/reports/internal/chart"
	"github.com/fabhorizon/fabhorizon/reports/internal/page"
	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

const topMisses = 10

type run struct {
	s           *scenarios.Scenario
	policy      string
	seed        uint64
	replication int
	result      *sim.Result
	history
	digest missDigest
}

// Run reports on one replication. The activities come from its Trace. For a run
// too long to keep one, see [Record].
func Run(s *scenarios.Scenario, policy string, seed uint64, replication int, result *sim.Result) *Report {
	one := run{s, policy, seed, replication, result, historyOf(result.Trace), missDigest{}}
	for m := range one.misses {
		one.digest.add(s, m)
	}
	return one.report()
}

// figures treats the run as a study of one replication, so that both are drawn by the same code.
func (r run) figures() study.PolicyResult { return study.Single(r.policy, r.result) }

func (r run) report() *Report {
	s, unit, results := r.s, unitOf(r.s), []study.PolicyResult{r.figures()}
	e := entrants{results, headlines(unit, results)}
	report := &Report{
		scenario: s, kind: "Simulated run", json: r.writeJSON, tiles: e.tiles(), sheets: r.sheets(results),
		warnings: r.result.Caveats, caveats: r.result.Caveats,
		setting: fmt.Sprintf("one run %s under %s, replication %d of seed %d",
			horizonOf(s), r.policy, r.replication, r.seed),
		answer: e.describe(results[0]) + " This is one replication, and others will differ.",
		facts: []page.Fact{
			{Name: "Policy", Value: r.policy}, {Name: "Seed", Value: strconv.FormatUint(r.seed, 10)},
			{Name: "Replication", Value: strconv.Itoa(r.replication)},
		},
	}
	overview := page.Section{
		Title: "Results", Tables: append(e.tables(), countTable(r.result.Metrics)),
		Points: heldPoints(s), Note: e.note(0),
	}
	tools := []table.Display{groupTable(results[0])}
	if isWholeFab(s) {
		tools = fabTables(unit, results)
	}
	var misses []table.Display
	if r.digest.count > 0 {
		misses = append(misses, missTable(s, r.digest))
	}
	use := newTimeUse(unit, results)
	report.summary = overview
	report.summary.Tables = slices.Concat(overview.Tables, tools, use.tables(""), misses)
	report.summary.Points = append(use.findings(), overview.Points...)
	overview.Tables = append(overview.Tables, misses...)
	report.details = func() []page.Section {
		return append([]page.Section{overview}, breakdown{s, results, 0}.sections()...)
	}
	report.showHistory(r.policy, r.replication, r.history)
	return report
}

func (r run) sheets(results []study.PolicyResult) []table.Data {
	one := &study.Comparison{Scenario: r.s, Replications: []int{r.replication}, Policies: results}
	figures := studySheets(nil, []point{{comparison: one}})[1:]
	figures[0].Name = "metrics"
	unit := unitOf(r.s)
	rows := []table.Data{
		withCaveats(activitySheet(unit, r.activities), r.result.Caveats),
		lotSheet(r.s, r.lots), missSheet(unit, r.misses),
	}
	return slices.Concat(rows, figures, []table.Data{warningSheet(r.result.Caveats)})
}

var outcomes = map[scenarios.OnMiss]string{
	scenarios.ScrapLot: "scrapped", scenarios.ReworkLot: "sent back for rework",
	scenarios.CountMiss: "counted as a miss",
}

func missInWords(m schedule.Miss) string {
	if m.From == "" {
		return "scrapped by a failure of " + m.Group
	}
	return fmt.Sprintf("missed the %s link from %s to %s at %s, and was %s; the main cause: %s",
		duration(m.Limit), m.From, m.To, m.Group, outcomes[m.Outcome], causeName(m.Cause))
}

func countTable(metrics map[sim.Metric]float64) table.Display {
	t := table.Display{Columns: table.Names("")}
	cells := []string{"Lots"}
	for _, c := range []struct {
		heading string
		metric  sim.Metric
	}{
		{"At start", sim.WIPStart}, {"Released", sim.Released}, {"Completed", sim.Completed},
		{"Scrapped", sim.Scrapped}, {"At end", sim.WIPEnd}, {"Mean WIP", sim.WIP},
	} {
		t.Columns = append(t.Columns, table.Figures(c.heading, ""))
		cells = append(cells, chart.Brief(metrics[c.metric]))
	}
	t.Add(cells...)
	return t
}

func groupTable(r study.PolicyResult) table.Display {
	t := table.Display{Columns: append(table.Names("Tool group"),
		table.Figures("Tools", ""), table.Figures("Availability", "%"),
		table.Figures("Utilization", "%"), table.Figures("Idle", "%"))}
	for _, i := range byLoad(r) {
		g := r.Groups[i]
		t.Add(g.Shares.Name, strconv.Itoa(g.Shares.Count), percent(g.Availability.Mean),
			percent(g.Utilization.Mean), percent(g.Shares.Idle))
	}
	return t
}

// missTable lists the first misses after the warm-up.
func missTable(s *scenarios.Scenario, misses missDigest) table.Display {
	t := table.Display{
		Title: "Misses and scrap (run --explain LOT tells a lot's story)",
		Columns: append(table.Names("Lot", "Timelink"),
			table.Figures("Outcome", ""), table.Figures("Cause", ""), table.Figures("At", string(unitOf(s)))),
	}
	if misses.count > topMisses {
		t.Title = fmt.Sprintf("The first %d of %d misses (run --explain LOT tells a lot's story)",
			topMisses, misses.count)
	}
	for _, m := range misses.first {
		link := m.From + " → " + m.To
		if m.From == "" {
			link = lostInTool
		}
		t.Add(m.Lot, link, string(m.Outcome), string(m.Cause), fmt.Sprintf("%.1f", s.Unit.Number(m.At)))
	}
	return t
}
