package tables

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/timeunit"
)

// fab is what the rest of a scenario says, as evidence of what a table's cells mean.
type fab struct {
	unit  string    // of bare numbers; empty if the scenario gives none
	start time.Time // zero unless the start is a date

	routes []string

	// Names are kept as [spelling.Fold] gives them.
	firstStep map[string]string // of each route
	steps     map[string]bool
	groups    map[string]int // with their numbers of tools
}

func fabOf(root *document.Node) fab {
	f := fab{
		unit:      timeunit.Symbol(root.Get("time_unit").String()),
		firstStep: map[string]string{}, steps: map[string]bool{}, groups: map[string]int{},
	}
	f.start, _, _ = timeunit.ParseDate(root.Get("start").String())
	for _, group := range root.Get("tools").Elements() {
		count, _ := strconv.Atoi(group.Get("count").String()) // a mistake is the decoder's to report
		f.groups[spelling.Fold(group.Get("name").String())] = max(count, 1)
	}
	for _, route := range root.Get("routes").Elements() {
		f.routes = append(f.routes, route.Get("name").String())
		for _, step := range route.Get("steps").Elements() {
			f.addStep(route.Get("name").String(), step.Get("name").String())
		}
	}
	return f
}

func (f fab) addStep(route, step string) {
	route, step = spelling.Fold(route), spelling.Fold(step)
	f.steps[step] = true
	if _, known := f.firstStep[route]; !known && route != "" {
		f.firstStep[route] = step
	}
}

// knows reports whether the scenario has a name as a value of a lot's column.
func (f fab) knows(column, name string) bool {
	name = spelling.Fold(name)
	switch column {
	case "route":
		_, known := f.firstStep[name]
		return known
	case "at_step":
		return f.steps[name]
	case runningTool:
		cut := strings.LastIndex(name, "-")
		number, _ := strconv.Atoi(name[cut+1:]) // 0 is no tool's number
		count := f.groups[name[:max(cut, 0)]]
		return f.groups[name] == 1 || count > 1 && number >= 1 && number <= count
	}
	return false
}

// fit is the share of a column's filled cells that the scenario knows as values of a lot's column.
func (f fab) fit(t *table, index int, column string) float64 {
	if !slices.Contains([]string{"route", "at_step", runningTool}, column) {
		return 0
	}
	known, filled := 0, 0
	for _, row := range t.body {
		if c := row.cell(index); c.text != "" {
			filled++
			if f.knows(column, unescape(c)) {
				known++
			}
		}
	}
	return float64(known) / float64(max(filled, 1))
}

// isPast reports whether a column has only dates, and none after the start.
func (f fab) isPast(t *table, index int) bool {
	return !slices.ContainsFunc(t.body, func(row row) bool {
		text := row.cell(index).text
		written, _ := timeunit.Split(text)
		return text != "" && !saysNone(text) && !slices.ContainsFunc(written.Orders, func(order timeunit.Order) bool {
			date, ok := written.In(order)
			return ok && !date.After(f.start)
		})
	})
}
