package reports

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/reports/internal/chart"
	"github.com/fabhorizon/fabhorizon/reports/internal/gantt"
	"github.com/fabhorizon/fabhorizon/reports/internal/page"
	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

const topConflicts = 10

// Solve reports on a schedule.
func Solve(s *scenarios.Scenario, result *optimizer.Result) *Report {
	unit := unitOf(s)
	r := &Report{
		scenario: s, kind: "Schedule", answer: solveAnswer(unit, result), tiles: solveTiles(unit, result),
		setting: fmt.Sprintf("%s on %s, planned with mean times and no failures, seed %d",
			count(len(s.Lots), "lot"), count(len(s.Tools()), "tool"), result.Seed),
		warnings: result.Warnings,
		facts: []page.Fact{
			{Name: "Objective", Value: string(result.Objective)}, {Name: "Method", Value: result.Method},
			{Name: "Seed", Value: fmt.Sprint(result.Seed)},
		},
		summary: page.Section{
			Title: "Results", Tables: solveTables(unit, result), Points: conflictPoints(unit, result.Conflicts),
		},
		json: func(w io.Writer) error { return writeSolveJSON(w, s, result) },
	}
	lots := plannedLots(s, result.Activities)
	r.sheets = []table.Data{
		activitySheet(unit, slices.Values(result.Activities)), solveSheet(result),
		lotSheet(s, slices.Values(lots)), conflictSheet(unit, result.Conflicts),
	}
	r.sketch = func() string {
		g := gantt.New(s, result.Activities)
		g.Unit = unit
		return g.Terminal(mapped(s.Lots, func(l scenarios.Lot) string { return l.ID }))
	}
	if len(result.Activities) == 0 {
		r.details = func() []page.Section { return []page.Section{r.summary} }
		return r
	}
	r.details = func() []page.Section {
		results := r.summary
		results.Folded = []table.Display{plannedLotTable(unit, lots)}
		plan := study.Single("plan", measurePlan(s, result.Activities, lots))
		planned := *s
		planned.Study = scenarios.Study{} // a plan has no warm-up
		return append([]page.Section{results}, breakdown{&planned, []study.PolicyResult{plan}, 0}.sections()...)
	}
	r.gantts = append(r.gantts, func() gantt.Chart {
		g := newGantt(s, result.Activities)
		g.Title, g.ByLot = "The schedule", true
		report, _ := check.Schedule(s, result.Activities) // a broken schedule is drawn without its misses
		for _, m := range report.Misses {
			g.Misses = append(g.Misses, gantt.Miss{At: m.Opened + m.Limit, Lot: m.Lot,
				Text: fmt.Sprintf("Waits %s between %s and %s, and the limit is %s.",
					duration(m.Wait), m.From, m.To, duration(m.Limit))})
		}
		return g
	})
	return r
}

func gapOf(r *optimizer.Result) string { return chart.Brief(100*r.Gap) + "%" }

func solveAnswer(unit scenarios.Unit, r *optimizer.Result) string {
	value := fmt.Sprintf("%s %s %s", r.Objective, exact(r.Value), unit)
	switch r.Status {
	case optimizer.Optimal:
		return fmt.Sprintf("This schedule is proven optimal, with %s.", value)
	case optimizer.Feasible:
		return fmt.Sprintf("This schedule is feasible, with %s. No schedule can get below %s %s, so the gap is "+
			"at most %s.", value, exact(r.Bound), unit, gapOf(r))
	}
	answer := "No schedule that meets every timelink was found, though one may exist."
	if r.Status == optimizer.Infeasible {
		answer = "The scenario is infeasible: no schedule can meet every timelink."
	}
	if len(r.Activities) == 0 {
		return answer
	}
	return fmt.Sprintf("%s The best attempt misses %s, with %s.", answer, count(len(r.Conflicts), "link"), value)
}

func solveTiles(unit scenarios.Unit, r *optimizer.Result) []page.Tile {
	tiles := []page.Tile{
		{Label: "Status", Value: string(r.Status)},
		{Label: "Objective: " + string(r.Objective), Value: exact(r.Value) + " " + string(unit)},
	}
	if len(r.Conflicts) > 0 {
		return append(tiles, page.Tile{Label: "Missed timelinks", Value: fmt.Sprint(len(r.Conflicts))})
	}
	return append(tiles, page.Tile{Label: "Lower bound", Value: exact(r.Bound) + " " + string(unit)},
		page.Tile{Label: "Gap", Value: gapOf(r)})
}

func solveTables(unit scenarios.Unit, r *optimizer.Result) []table.Display {
	outcome := table.Display{Columns: append(table.Names("Objective", "Method"),
		table.Figures("Status", ""), table.Figures("Value", string(unit)),
		table.Figures("Bound", string(unit)), table.Figures("Gap", "%"))}
	outcome.Add(string(r.Objective), r.Method, string(r.Status), exact(r.Value), exact(r.Bound), chart.Brief(100*r.Gap))
	if len(r.Figures) == 0 {
		return []table.Display{outcome}
	}
	figures := table.Display{Columns: append(table.Names("Figure"), table.Figures("Value", ""))}
	for _, f := range r.Figures {
		figures.Add(strings.ReplaceAll(f.Name, "_", " "), exact(f.Value))
	}
	return []table.Display{outcome, figures}
}

func conflictPoints(unit scenarios.Unit, conflicts []optimizer.Conflict) []string {
	points := mapped(conflicts[:min(len(conflicts), topConflicts)], func(c optimizer.Conflict) string {
		point := fmt.Sprintf("Lot %s waits %s %s between %s and %s, and the limit is %s %s.",
			c.Lot, exact(unit.Number(c.Wait)), unit, c.From, c.To, exact(unit.Number(c.Limit)), unit)
		switch {
		case c.Alone:
			point += " It would miss this link even in an empty fab."
		case len(c.With) > topConflicts:
			point += fmt.Sprintf(" It competes with %s and %d more.",
				strings.Join(c.With[:topConflicts], ", "), len(c.With)-topConflicts)
		case len(c.With) > 0:
			point += " It competes with " + list(c.With, "and") + "."
		}
		return point
	})
	if more := len(conflicts) - len(points); more > 0 {
		points = append(points, fmt.Sprintf("The JSON and the workbook list %d more.", more))
	}
	return points
}

func solveSheet(r *optimizer.Result) table.Data {
	figures := slices.Concat([]optimizer.Figure{{Name: "value", Value: r.Value},
		{Name: "bound", Value: r.Bound}, {Name: "gap", Value: r.Gap}}, r.Figures)
	return sheetOf("summary", "objective status figure value", figures, func(f optimizer.Figure) row {
		return row{text(string(r.Objective)), text(string(r.Status)), text(f.Name), table.Number(f.Value)}
	})
}

func conflictSheet(unit scenarios.Unit, conflicts []optimizer.Conflict) table.Data {
	return sheetOf("conflicts", "lot from to wait limit alone with", conflicts, func(c optimizer.Conflict) row {
		return row{
			text(c.Lot), text(c.From), text(c.To), table.Number(unit.Number(c.Wait)),
			table.Number(unit.Number(c.Limit)),
			table.Bool(c.Alone), text(strings.Join(c.With, "; ")),
		}
	})
}
