// Package gantt lays activities out in lanes, one for each tool, bath, robot,
// door and boat, and renders them for a terminal, a picture or a web page.
package gantt

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/reports/internal/chart"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Chart is a schedule in lanes.
type Chart struct {
	Title      string
	Note       string // what was left out, if anything
	Lanes      []Lane
	Misses     []Miss
	Start, End scenarios.Time
	// Focus is where a view of part of the chart should begin.
	Focus scenarios.Time
	// Unit is the unit of the time axis.
	Unit scenarios.Unit
	// ByLot starts the page with a colour for each lot, not for each activity.
	ByLot bool
}

// Lane is one resource, with its bars in order of start.
type Lane struct {
	Tool, Resource string
	Bars           []Bar
}

// Bar is one activity of a lot or of a whole batch.
type Bar struct {
	Kind       schedule.Kind
	Start, End scenarios.Time
	Lots       []string
	Detail     string // the step, or the recipe that a setup is for
}

// Miss is a missed timelink, or a lot lost to a failure.
type Miss struct {
	At        scenarios.Time
	Lot, Text string
}

// Name is the lane's tool and resource.
func (l Lane) Name() string {
	if l.Resource == "" {
		return l.Tool
	}
	return l.Tool + " " + l.Resource
}

// look is how a kind of activity is shown.
type look struct {
	kind   schedule.Kind
	name   string
	colour chart.Colour
	symbol byte // in a terminal; 0 shows the lot's letter
}

// looks is in order of drawing: later kinds cover earlier ones. Kinds that
// share a name share an entry in the legend.
var looks = []look{
	{schedule.Process, "Process", chart.Blue, 0},
	{schedule.Bath, "Process", chart.Blue, 0},
	{schedule.Deposition, "Process", chart.Blue, 0},
	{schedule.Cooling, "Cooling", chart.Sky, ':'},
	{schedule.Purge, "Purge", chart.Yellow, '~'},
	{schedule.Transfer, "Robot or door", chart.Green, 0},
	{schedule.DoorIn, "Robot or door", chart.Green, 0},
	{schedule.DoorOut, "Robot or door", chart.Green, 0},
	{schedule.WaferLoad, "Robot or door", chart.Green, '<'},
	{schedule.WaferUnload, "Robot or door", chart.Green, '>'},
	{schedule.Setup, "Setup", chart.Orange, '+'},
	{schedule.QualRun, "Qual-run", chart.Pink, '*'},
	{schedule.Maintenance, "Maintenance", chart.Charcoal, '='},
	{schedule.Stop, "Planned stop", chart.Charcoal, '='},
	{schedule.Down, "Down", chart.Vermillion, '!'},
}

func lookOf(kind schedule.Kind) int {
	return max(0, slices.IndexFunc(looks, func(l look) bool { return l.kind == kind }))
}

// New lays out activities. It leaves out tools that have none.
func New(s *scenarios.Scenario, activities []schedule.Activity) Chart {
	byTool := map[string][]schedule.Activity{}
	c := Chart{Unit: s.Unit}
	for i, a := range activities {
		byTool[a.Tool] = append(byTool[a.Tool], a)
		if i == 0 || a.Start < c.Start {
			c.Start = a.Start
		}
		c.End = max(c.End, a.End)
	}
	for _, tool := range s.Tools() {
		if rows := byTool[tool.Name]; len(rows) > 0 {
			c.Lanes = append(c.Lanes, lanesOf(tool.Name, &s.Groups[tool.Group], rows)...)
		}
	}
	return c
}

func lanesOf(tool string, group *scenarios.ToolGroup, rows []schedule.Activity) []Lane {
	var lanes []Lane
	for _, resource := range resourcesOf(group) {
		lanes = append(lanes, Lane{Tool: tool, Resource: resource})
	}
	slices.SortStableFunc(rows, func(a, b schedule.Activity) int {
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End))
	})
	for _, row := range rows {
		if row.Kind == schedule.Down || row.Kind == schedule.Maintenance || row.Kind == schedule.Stop {
			for i := range lanes {
				lanes[i].add(row)
			}
			continue
		}
		// What names no lane, such as a purge, belongs in the first.
		lanes[max(0, slices.IndexFunc(lanes, func(l Lane) bool { return l.Resource == row.Resource }))].add(row)
	}
	return lanes
}

func resourcesOf(group *scenarios.ToolGroup) (resources []string) {
	switch group.Kind {
	case scenarios.Single, scenarios.Batch, scenarios.Delay:
		resources = append(resources, "")
	case scenarios.WetBench:
		for r := range group.Robots {
			resources = append(resources, schedule.Robot(r))
		}
		for b := range group.Baths {
			resources = append(resources, schedule.BathName(b))
		}
	case scenarios.Furnace:
		resources = append(resources, schedule.Door)
		for n := range group.Reactors * group.Boats {
			resources = append(resources, schedule.Boat(n/group.Boats, n%group.Boats))
		}
	}
	return resources
}

// add appends a row, or adds its lot to the bar of its batch.
func (l *Lane) add(row schedule.Activity) {
	bar := Bar{Kind: row.Kind, Start: row.Start, End: row.End, Detail: row.Step}
	if row.Kind == schedule.Setup || row.Kind == schedule.QualRun {
		bar.Detail = row.Resource
	}
	if row.Lot != "" {
		if n := len(l.Bars); n > 0 && l.Bars[n-1].Kind == bar.Kind &&
			l.Bars[n-1].Start == bar.Start && l.Bars[n-1].End == bar.End {
			l.Bars[n-1].Lots = append(l.Bars[n-1].Lots, row.Lot)
			return
		}
		bar.Lots = []string{row.Lot}
	}
	l.Bars = append(l.Bars, bar)
}
