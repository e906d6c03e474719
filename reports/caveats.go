package reports

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// warningsOf lists a comparison's warnings and what it is missing.
func warningsOf(c *study.Comparison) []string {
	warnings := slices.Clone(c.Warnings)
	for _, m := range c.Missing {
		if !c.WasStopped(m.Policy) {
			missing := count(len(m.Replications), "replication")
			warnings = append(warnings, fmt.Sprintf("%s is missing %s: %s", m.Policy, missing, m.Reason))
		}
	}
	return warnings
}

// caveatsOf lists what a reader of one policy's figures must know, whatever the format.
func caveatsOf(c *study.Comparison, p study.PolicyResult) []string {
	caveats := slices.Clone(p.Caveats)
	if p.Stalled != "" {
		caveats = append(caveats, p.Name+" "+p.Stalled)
	}
	return append(caveats, mapped(c.Stopped, study.Stopped.String)...)
}

func allCaveats(c *study.Comparison) []string {
	var caveats []string
	for _, p := range c.Policies {
		caveats = append(caveats, caveatsOf(c, p)...)
	}
	for _, stopped := range c.Stopped {
		caveats = append(append(caveats, stopped.Caveats...), stopped.String())
	}
	return distinct(caveats)
}

// distinct drops the texts that have come before.
func distinct(texts []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(texts), func(text string) bool {
		repeated := seen[text]
		seen[text] = true
		return repeated
	})
}

// warningColumn is the last column of a report's first sheet when there is a caveat,
// since that sheet is all that a reader of the CSV gets.
const warningColumn = "warning"

func warningCell(caveats []string) table.Cell { return text(strings.Join(caveats, "; ")) }

// withCaveats adds the warning column to a sheet. Only the first row fills it, as there may be millions.
func withCaveats(d table.Data, caveats []string) table.Data {
	if len(caveats) == 0 {
		return d
	}
	columns := append(slices.Clone(d.Columns), warningColumn)
	return table.Data{Name: d.Name, Columns: columns, Rows: func(yield func(row) bool) {
		last := warningCell(caveats)
		for cells := range d.Rows {
			if !yield(append(cells, last)) {
				return
			}
			last = table.Cell{}
		}
	}}
}

func warningSheet(warnings []string) table.Data {
	return sheetOf("warnings", warningColumn, warnings, func(warning string) row { return row{text(warning)} })
}

// heldLots names the lots that are on hold with no end.
func heldLots(s *scenarios.Scenario) []string {
	var ids []string
	for i := range s.Lots {
		if s.Lots[i].Hold {
			ids = append(ids, s.Lots[i].ID)
		}
	}
	return ids
}

// heldPoints says which lots took no part, if any.
func heldPoints(s *scenarios.Scenario) []string {
	const mostNamed = 20
	held := heldLots(s)
	if len(held) == 0 {
		return nil
	}
	if more := len(held) - mostNamed; more > 0 {
		held = append(held[:mostNamed], fmt.Sprintf("%d more, which the JSON lists", more))
	}
	return []string{"On hold with no end, and left out: " + list(held, "and") + "."}
}
