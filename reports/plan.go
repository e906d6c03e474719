package reports

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

// plannedLots lists the lots of a schedule, each with its end.
func plannedLots(s *scenarios.Scenario, activities []schedule.Activity) []schedule.Lot {
	ends := map[string]scenarios.Time{}
	for _, a := range activities {
		ends[a.Lot] = max(ends[a.Lot], a.End)
	}
	var lots []schedule.Lot
	for _, l := range s.Lots {
		if end, planned := ends[l.ID]; planned {
			lots = append(lots, schedule.Lot{
				ID: l.ID, Type: l.Type, Route: l.Route, Wafers: l.Wafers,
				Weight: l.Weight, Release: l.Release, Due: l.Due, Fate: schedule.Completed, End: end,
			})
		}
	}
	return lots
}

func plannedLotTable(unit scenarios.Unit, lots []schedule.Lot) table.Display {
	t := table.Display{Title: "Every lot", Columns: table.Names("Lot", "Type")}
	for _, name := range []string{"Release", "End", "Due", "Late by"} {
		t.Columns = append(t.Columns, table.Figures(name, string(unit)))
	}
	for _, l := range lots {
		due, late := noFigure, noFigure
		if l.Due < scenarios.Never {
			due, late = exact(unit.Number(l.Due)), exact(unit.Number(max(0, l.End-l.Due)))
		}
		t.Add(l.ID, l.Type, exact(unit.Number(l.Release)), exact(unit.Number(l.End)), due, late)
	}
	return t
}

// measurePlan takes from a schedule the figures that the simulator takes from a run.
func measurePlan(s *scenarios.Scenario, activities []schedule.Activity, lots []schedule.Lot) *sim.Result {
	end := s.Start + 1
	for _, l := range lots {
		end = max(end, l.End)
	}
	return &sim.Result{
		Groups: plannedStates(s, activities, end), Links: plannedLinks(s, activities), WIP: plannedWIP(s, lots, end),
	}
}

func plannedStates(s *scenarios.Scenario, activities []schedule.Activity, end scenarios.Time) []sim.GroupResult {
	byTool := map[string][]schedule.Activity{}
	for _, a := range activities {
		byTool[a.Tool] = append(byTool[a.Tool], a)
	}
	groups := mapped(s.Groups, func(g scenarios.ToolGroup) sim.GroupResult {
		return sim.GroupResult{Name: g.Name, Area: g.Area, Count: g.Count, Idle: 1}
	})
	for _, tool := range s.Tools() {
		g, rows := &groups[tool.Group], byTool[tool.Name]
		slices.SortFunc(rows, func(a, b schedule.Activity) int { return cmp.Compare(a.Start, b.Start) })
		// Each state gets the time that it adds to those before it, so work during a purge counts as work.
		states := []schedule.Kind{schedule.Process, schedule.Setup, schedule.QualRun, schedule.Purge}
		var kinds []schedule.Kind
		var counted scenarios.Time
		for i, share := range []*float64{&g.Process, &g.Setup, &g.QualRun, &g.Purge} {
			kinds = append(kinds, states[i])
			busy := busyTime(rows, kinds, end)
			part := float64(busy-counted) / float64(end-s.Start) / float64(g.Count)
			*share += part
			g.Idle -= part
			counted = busy
		}
	}
	return groups
}

// busyTime is the time up to end that rows take up, counting those on a lot and those of some kinds.
func busyTime(rows []schedule.Activity, kinds []schedule.Kind, end scenarios.Time) scenarios.Time {
	total, reached := scenarios.Time(0), -scenarios.Never
	for _, a := range rows {
		if a.Lot != "" || slices.Contains(kinds, a.Kind) {
			total += max(0, min(a.End, end)-max(a.Start, reached))
			reached = max(reached, a.End)
		}
	}
	return total
}

func plannedLinks(s *scenarios.Scenario, activities []schedule.Activity) []sim.LinkResult {
	report, _ := check.Schedule(s, activities) // a broken schedule has no waits to show
	routes, missed := map[string]string{}, map[check.LinkWait]bool{}
	for _, l := range s.Lots {
		routes[l.ID] = s.Routes[l.Route].Name
	}
	for _, m := range report.Misses {
		missed[m] = true
	}
	var links []sim.LinkResult
	index := map[[3]string]int{}
	for _, w := range report.Waits {
		key := [3]string{routes[w.Lot], w.From, w.To}
		if _, known := index[key]; !known {
			index[key], links = len(links), append(links, sim.LinkResult{Route: key[0], From: w.From, To: w.To})
		}
		l := &links[index[key]]
		l.Closed, l.Limit = l.Closed+1, max(l.Limit, s.Unit.Number(w.Limit))
		if missed[w] {
			l.Missed++
		} else {
			l.Waits[max(0, min(sim.WaitBins-1, int(float64(w.Wait)/float64(max(1, w.Limit))*sim.WaitBins)))]++
		}
	}
	return links
}

func plannedWIP(s *scenarios.Scenario, lots []schedule.Lot, end scenarios.Time) sim.Series {
	const spans = 200
	wip := sim.Series{Step: s.Unit.Number(end) / spans, Values: make([]float64, spans)}
	for _, l := range lots {
		from, to := s.Unit.Number(max(l.Release, s.Start))/wip.Step, s.Unit.Number(l.End)/wip.Step
		for i := range wip.Values {
			wip.Values[i] += max(0, min(to, float64(i+1))-max(from, float64(i)))
		}
	}
	return wip
}
