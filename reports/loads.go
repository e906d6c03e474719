package reports

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/fabhorizon/fabhorizon/reports/internal/page"
	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

type loadJSON struct {
	Name         string         `json:"name"`
	Kind         scenarios.Kind `json:"kind"`
	Count        int            `json:"count"`
	Load         float64        `json:"load"`
	Availability float64        `json:"availability"`
	Overloaded   bool           `json:"overloaded"`
}

type loadsJSON struct {
	headJSON
	Span     float64    `json:"span"`
	Tools    []loadJSON `json:"tools"`
	Warnings []string   `json:"warnings"`
}

// Loads reports on a valid scenario: what is in it, and the expected load of
// each tool group.
func Loads(s *scenarios.Scenario) *Report {
	loads, span := s.Loads()
	groups := make([]loadJSON, len(loads))
	t := table.Display{Title: "Expected load", Columns: append(table.Names("Tool group", "Kind"),
		table.Figures("Tools", ""), table.Figures("Load", "%"), table.Figures("Availability", "%"))}
	for i, load := range loads {
		g := &s.Groups[i]
		groups[i] = loadJSON{g.Name, g.Kind, g.Count, load.Load, load.Availability, load.Overloaded()}
		t.Add(g.Name, string(g.Kind), strconv.Itoa(g.Count), percent(load.Load), percent(load.Availability))
	}
	r := &Report{
		scenario: s, kind: "Expected load", setting: contents(s), answer: loadAnswer(s, groups),
		summary: page.Section{Title: "Tool groups", Tables: []table.Display{t}},
		json: func(w io.Writer) error {
			return writeJSON(w, loadsJSON{newHead(s), s.Unit.Number(span), groups, append([]string{}, s.Warnings...)})
		},
		sheets: []table.Data{sheetOf("loads", "tool_group kind count load availability overloaded",
			groups, func(g loadJSON) row {
				return row{
					text(g.Name), text(string(g.Kind)), table.Count(g.Count),
					table.Number(g.Load), table.Number(g.Availability), table.Bool(g.Overloaded),
				}
			})},
	}
	if len(s.Lots)+len(s.Arrivals) > 0 {
		period := "the run"
		if s.Study.Horizon == 0 {
			period = "the shortest possible run"
		}
		r.summary.Note = fmt.Sprintf("Estimated over %s (%s), with full batches and no setups or qual-runs.",
			period, duration(span))
	}
	r.details = func() []page.Section { return []page.Section{r.summary} }
	return r
}

func contents(s *scenarios.Scenario) string {
	parts := []string{count(len(s.Tools()), "tool") + " in " + count(len(s.Groups), "group")}
	routes, links := 0, 0
	for _, route := range s.Routes {
		links += len(route.Timelinks)
		if !route.Own {
			routes++
		}
	}
	for _, part := range []struct {
		n    int
		noun string
	}{{routes, "route"}, {links, "timelink"}, {len(s.Lots), "listed lot"}, {len(s.Arrivals), "arrival stream"}} {
		if part.n > 0 {
			parts = append(parts, count(part.n, part.noun))
		}
	}
	return list(parts, "and")
}

func loadAnswer(s *scenarios.Scenario, groups []loadJSON) string {
	valid := "The scenario is valid"
	if len(s.Warnings) > 0 {
		valid += ", with " + count(len(s.Warnings), "warning")
	}
	busiest := slices.MaxFunc(groups, func(a, b loadJSON) int {
		return cmp.Compare(a.Load*b.Availability, b.Load*a.Availability)
	})
	switch {
	case busiest.Load == 0:
		return valid + ". It has no work to do."
	case busiest.Overloaded:
		return fmt.Sprintf("%s. The bottleneck is %s, which has more work than it can do.", valid, busiest.Name)
	default:
		return fmt.Sprintf("%s. The busiest group is %s, at %s%% of its available time.",
			valid, busiest.Name, percent(busiest.Load/busiest.Availability))
	}
}
