package reports

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/fabhorizon/fabhorizon/reports/internal/chart"
	"github.com/fabhorizon/fabhorizon/reports/internal/gantt"
	"github.com/fabhorizon/fabhorizon/reports/internal/page"
	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

const (
	topMisses = 10
	// ganttRows bounds a page's size: about 7 MB for each Gantt chart.
	ganttRows = 200_000
)

type run struct {
	s           *scenarios.Scenario
	policy      string
	seed        uint64
	replication int
	result      *sim.Result
}

func (r run) trace() *schedule.Trace {
	if r.result.Trace == nil {
		return &schedule.Trace{}
	}
	return r.result.Trace
}

// Run reports on one replication. The activities come from its Trace.
func Run(s *scenarios.Scenario, policy string, seed uint64, replication int, result *sim.Result) *Report {
	one := run{s, policy, seed, replication, result}
	results, trace, unit := []study.PolicyResult{asPolicyResult(policy, result)}, one.trace(), unitOf(s)
	e := entrants{results, headlines(unit, results)}
	r := &Report{
		scenario: s, kind: "Simulated run", json: one.writeJSON, tiles: e.tiles(),
		setting: fmt.Sprintf("one run %s under %s, replication %d of seed %d", horizonOf(s), policy, replication, seed),
		answer:  e.describe(results[0]) + " This is one replication, and others will differ.",
		facts: []page.Fact{
			{Name: "Policy", Value: policy}, {Name: "Seed", Value: strconv.FormatUint(seed, 10)}, {Name: "Replication", Value: strconv.Itoa(replication)},
		},
	}
	r.sheets = append([]table.Data{activitySheet(unit, trace.Activities), lotSheet(s, trace.Lots), missSheet(unit, trace.Misses)},
		studySheets(nil, []point{{comparison: &study.Comparison{Scenario: s, Replications: []int{replication}, Policies: results}}})[1:]...)
	r.sheets[3].Name = "metrics"

	overview := append(e.tables(), countTable(result.Metrics))
	r.summary = page.Section{Title: "Results", Tables: slices.Clone(overview), Note: e.note(0)}
	if isWholeFab(s) {
		r.summary.Tables = append(r.summary.Tables, fabTables(unit, results)...)
	} else {
		r.summary.Tables = append(r.summary.Tables, groupTable(results[0].Groups))
	}
	if misses := missTable(s, trace.Misses); len(misses.Rows) > 0 {
		overview, r.summary.Tables = append(overview, misses), append(r.summary.Tables, misses)
	}
	r.details = func() []page.Section {
		return append([]page.Section{{Title: "Results", Tables: overview, Note: e.note(0)}}, breakdown{s, results, 0}.sections()...)
	}
	r.ShowRun(policy, replication, trace)
	return r
}

// ShowRun adds a Gantt chart of one replication to the web page and the charts.
func (r *Report) ShowRun(policy string, replication int, trace *schedule.Trace) {
	if len(trace.Activities) == 0 {
		return
	}
	r.gantts = append(r.gantts, func() gantt.Chart {
		s := r.scenario
		activities := excerpt(trace.Activities, s.Study.Warmup)
		g := newGantt(s, activities)
		g.Title, g.Focus = fmt.Sprintf("%s, replication %d", policy, replication), s.Study.Warmup
		if len(activities) < len(trace.Activities) {
			g.Note = fmt.Sprintf("The run has %d activities. This chart has %d of them in a row, and the JSON and CSV of the run have all.",
				len(trace.Activities), len(activities))
		}
		for _, m := range trace.Misses {
			if g.Note == "" || m.At >= g.Start && m.At <= activities[len(activities)-1].Start {
				g.Misses = append(g.Misses, gantt.Miss{At: m.At, Lot: m.Lot, Text: sentence(missInWords(m))})
				g.Start, g.End = min(g.Start, m.At), max(g.End, m.At)
			}
		}
		return g
	})
}

// newGantt lays out activities on an axis in a unit that suits their span.
func newGantt(s *scenarios.Scenario, activities []schedule.Activity) gantt.Chart {
	g := gantt.New(s, activities)
	if own := unitOf(s); own.Number(g.End) < 10_000 {
		g.Unit = own
	} else {
		g.Unit = readableUnit(own, min(own.Number(g.End), own.Number(2*scenarios.Day)))
	}
	return g
}

// excerpt keeps at most ganttRows activities in a row, from a time on if that many follow it.
func excerpt(activities []schedule.Activity, from scenarios.Time) []schedule.Activity {
	if len(activities) <= ganttRows {
		return activities
	}
	starts := mapped(activities, func(a schedule.Activity) scenarios.Time { return a.Start })
	slices.Sort(starts)
	first, _ := slices.BinarySearch(starts, from)
	first = min(first, len(starts)-ganttRows)
	var kept []schedule.Activity
	for _, a := range activities {
		if a.Start >= starts[first] && a.Start <= starts[first+ganttRows-1] {
			kept = append(kept, a)
		}
	}
	schedule.Sort(kept)
	return kept[:ganttRows]
}

var outcomes = map[scenarios.OnMiss]string{
	scenarios.ScrapLot: "scrapped", scenarios.ReworkLot: "sent back for rework", scenarios.CountMiss: "counted as a miss",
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
		t.Columns, cells = append(t.Columns, table.Figures(c.heading, "")), append(cells, chart.Brief(metrics[c.metric]))
	}
	t.Add(cells...)
	return t
}

func groupTable(groups []study.ToolTime) table.Display {
	t := table.Display{Columns: append(table.Names("Tool group"),
		table.Figures("Tools", ""), table.Figures("Availability", "%"), table.Figures("Utilization", "%"), table.Figures("Idle", "%"))}
	for _, g := range bottleneckFirst(groups) {
		t.Add(g.Shares.Name, strconv.Itoa(g.Shares.Count), percent(g.Availability.Mean), percent(g.Utilization.Mean), percent(g.Shares.Idle))
	}
	return t
}

// missTable lists the first misses after the warm-up.
func missTable(s *scenarios.Scenario, misses []schedule.Miss) table.Display {
	misses = slices.DeleteFunc(slices.Clone(misses), func(m schedule.Miss) bool { return m.At < s.Study.Warmup })
	t := table.Display{
		Title: "Misses and scrap (run --explain LOT tells a lot's story)",
		Columns: append(table.Names("Lot", "Timelink"),
			table.Figures("Outcome", ""), table.Figures("Cause", ""), table.Figures("At", string(unitOf(s)))),
	}
	if len(misses) > topMisses {
		t.Title = fmt.Sprintf("The first %d of %d misses (run --explain LOT tells a lot's story)", topMisses, len(misses))
	}
	for _, m := range misses[:min(len(misses), topMisses)] {
		link := m.From + " → " + m.To
		if m.From == "" {
			link = lostInTool
		}
		t.Add(m.Lot, link, string(m.Outcome), string(m.Cause), fmt.Sprintf("%.1f", s.Unit.Number(m.At)))
	}
	return t
}

func once(x float64) study.Estimate {
	return study.Estimate{Mean: x, Low: x, High: x, P95: x, Values: []float64{x}}
}

func toolTime(g sim.GroupResult) study.ToolTime {
	return study.ToolTime{Shares: g, Availability: once(g.Availability()), Utilization: once(g.Utilization())}
}

// asPolicyResult treats one run as a study of one replication, so that both
// are drawn by the same code.
func asPolicyResult(name string, r *sim.Result) study.PolicyResult {
	p := study.PolicyResult{
		Name: name, Metrics: map[sim.Metric]study.Estimate{}, WIP: r.WIP,
		Groups: mapped(r.Groups, toolTime), Areas: mapped(areasOf(r.Groups), toolTime),
		LotTypes: mapped(r.LotTypes, func(t sim.LotTypeResult) study.LotType {
			lots := study.LotType{Name: t.Name, Completed: once(float64(t.Completed)), Scrapped: once(float64(t.Scrapped))}
			if t.Completed > 0 {
				lots.CycleTime = once(t.CycleTime)
			}
			if t.Completed+t.Scrapped > 0 {
				lots.OnTimeRate = once(t.OnTimeRate)
			}
			return lots
		}),
		Links: mapped(r.Links, func(l sim.LinkResult) study.Link {
			link := study.Link{Route: l.Route, From: l.From, To: l.To, Limit: l.Limit, Closed: float64(l.Closed), Missed: float64(l.Missed)}
			for bin, lots := range l.Waits {
				link.Waits[bin] = float64(lots)
			}
			return link
		}),
		Losses: mapped(r.Losses, func(l sim.Loss) study.Loss {
			return study.Loss{Link: l.Link, Group: l.Group, Cause: l.Cause, Missed: float64(l.Missed), Scrapped: float64(l.Scrapped)}
		}),
	}
	for metric, value := range r.Metrics {
		p.Metrics[metric] = once(value)
	}
	return p
}

// areasOf pools the groups of each area, weighted by their numbers of tools.
func areasOf(groups []sim.GroupResult) []sim.GroupResult {
	var areas []sim.GroupResult
	for _, g := range groups {
		if g.Area == "" {
			continue
		}
		i := slices.IndexFunc(areas, func(a sim.GroupResult) bool { return a.Name == g.Area })
		if i < 0 {
			i, areas = len(areas), append(areas, sim.GroupResult{Name: g.Area})
		}
		a := &areas[i]
		a.Count += g.Count
		for state, pooled := range []*float64{&a.Process, &a.Setup, &a.QualRun, &a.Purge, &a.Down, &a.Maintenance, &a.Idle} {
			*pooled += (statesOf(g)[state] - *pooled) * float64(g.Count) / float64(a.Count)
		}
	}
	return areas
}
