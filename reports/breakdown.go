package reports

import (
	"cmp"
	"fmt"
	"maps"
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

// How many rows a chart shows. The folded tables and the sheets have the rest.
const (
	topLosses = 8
	topLinks  = 15
	topGroups = 20
)

// breakdown makes the sections that say where lots and time go, for one
// result or for several side by side.
type breakdown struct {
	s        *scenarios.Scenario
	results  []study.PolicyResult
	featured int // shown beside the first until the reader chooses another
}

func (b breakdown) sections() []page.Section {
	all := []page.Section{b.timeSection(), b.losses(), b.links(), b.tools(), b.flow()}
	return slices.DeleteFunc(all, func(s page.Section) bool { return len(s.Figures)+len(s.Tables) == 0 })
}

// sideBySide gives a section the first result's chart and, next to it, a choice of the others'.
func (b breakdown) sideBySide(section *page.Section, name string, draw func(study.PolicyResult) chart.Chart) {
	for i, r := range b.results {
		figure := page.Figure{Name: fileStem(name, r.Name), Chart: draw(r)}
		figure.Wide = len(b.results) == 1
		if !figure.Wide {
			figure.Title += ": " + r.Name
		}
		if i > 0 {
			figure.Choice, section.Chosen = r.Name, b.results[b.featured].Name
			section.Choices = distinct(append(section.Choices, r.Name))
		}
		section.Figures = append(section.Figures, figure)
	}
}

var causeNames = map[schedule.Cause]string{
	schedule.CauseDown:  "tool down",
	schedule.CauseQueue: "queue for a busy tool",
	schedule.CauseBatch: "waiting for a batch",
	schedule.CausePurge: "furnace purge",
	schedule.CauseHeld:  "held by the policy",
}

func causeName(c schedule.Cause) string { return cmp.Or(causeNames[c], string(c), "no wait") }

func linkName(l study.Link) string { return l.Route + ": " + l.From + " → " + l.To }

const lostInTool = "failure inside a tool"

// losses ranks scrap by timelink, cause and tool group. Where nothing is
// scrapped, it ranks the misses.
func (b breakdown) losses() page.Section {
	section := page.Section{Title: "Timelink misses"}
	noun, axis, amount := "misses", "Missed links in a run", func(l study.Loss) float64 { return l.Missed }
	for _, r := range b.results {
		if slices.ContainsFunc(r.Losses, func(l study.Loss) bool { return l.Scrapped > 0 }) {
			section.Title = "Scrap"
			noun, axis = "scrap", "Lots scrapped in a run"
			amount = func(l study.Loss) float64 { return l.Scrapped }
		}
	}
	var worst []string
	for _, by := range []struct {
		name string
		key  func(study.PolicyResult, study.Loss) string
	}{
		{"timelink", func(r study.PolicyResult, l study.Loss) string {
			if l.Link == sim.NoLink {
				return lostInTool
			}
			return linkName(r.Links[l.Link])
		}},
		{"tool group", func(r study.PolicyResult, l study.Loss) string { return r.Groups[l.Group].Shares.Name }},
		{"cause", func(_ study.PolicyResult, l study.Loss) string { return causeName(l.Cause) }},
	} {
		bars, all := b.rank(by.key, amount)
		if all == 0 {
			return section
		}
		title := capital(noun) + " by " + by.name
		if all > len(bars.Rows) {
			title += fmt.Sprintf(" (the worst %d of %d)", len(bars.Rows), all)
		}
		wide := by.name == "timelink"
		section.Figures = append(section.Figures, page.Figure{
			Name: fileStem(noun, "by", by.name), Chart: chart.Chart{Title: title, XLabel: axis, Wide: wide, Body: bars},
		})
		if bars.Series[0].Values[0] > 0 {
			worst = append(worst, fmt.Sprintf("the worst %s is “%s”", by.name, bars.Rows[0]))
		}
	}
	section.Lead = "A miss is put down to what the lot waited for longest while inside timelinks."
	if len(worst) > 0 {
		section.Lead = fmt.Sprintf("Under %s, %s. %s", b.results[0].Name, list(worst, "and"), section.Lead)
	}
	return section
}

// rank sums losses by a key, with the first result's worst first. It also
// gives the number of keys, of which the bars may show only the top.
func (b breakdown) rank(key func(study.PolicyResult, study.Loss) string,
	amount func(study.Loss) float64) (chart.Bars, int) {
	sums := map[string][]float64{}
	for i, r := range b.results {
		for _, loss := range r.Losses {
			if name := key(r, loss); amount(loss) > 0 {
				if sums[name] == nil {
					sums[name] = make([]float64, len(b.results))
				}
				sums[name][i] += amount(loss)
			}
		}
	}
	names := slices.SortedFunc(maps.Keys(sums), func(x, y string) int {
		return cmp.Or(slices.Compare(sums[y], sums[x]), cmp.Compare(x, y))
	})
	bars := chart.Bars{Rows: names[:min(len(names), topLosses)]}
	for i, r := range b.results {
		values := mapped(bars.Rows, func(name string) float64 { return sums[name][i] })
		bars.Series = append(bars.Series, chart.BarSeries{Name: r.Name, Colour: chart.Nth(i), Values: values})
	}
	if len(b.results) == 1 {
		bars.Series[0].Colour = chart.Vermillion
	}
	return bars, len(names)
}

// limitBands pairs the tenths of a limit into fifths, from light to dark.
var limitBands = []chart.BarSeries{
	{Name: "0-20%", Colour: 0xDCEAF5}, {Name: "20-40%", Colour: 0xAACFE8}, {Name: "40-60%", Colour: 0x6BAED6},
	{Name: "60-80%", Colour: 0x2F80BD}, {Name: "80-100%", Colour: 0x0B4A83}, {Name: "Missed", Colour: chart.Vermillion},
}

func missShare(l study.Link) float64 { return l.Missed / max(l.Closed, 1e-12) }

// limitUsed is the mean share of its limit that a link takes, with a miss as all of it.
func limitUsed(l study.Link) float64 {
	used := l.Missed
	for bin, lots := range l.Waits {
		used += lots * (float64(bin) + 0.5) / sim.WaitBins
	}
	return used / max(l.Closed, 1e-12)
}

func (b breakdown) links() page.Section {
	section := page.Section{
		Title: "Time in timelinks",
		Lead: "How much of each link's limit the lots use, tightest link first. " +
			"Dark bars leave little room for a failure.",
	}
	first := b.results[0].Links
	var order []int
	for i := range first {
		if slices.ContainsFunc(b.results, func(r study.PolicyResult) bool { return r.Links[i].Closed > 0 }) {
			order = append(order, i)
		}
	}
	if len(order) == 0 {
		return section
	}
	slices.SortStableFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(missShare(first[j]), missShare(first[i])),
			cmp.Compare(limitUsed(first[j]), limitUsed(first[i])))
	})
	shown := order[:min(len(order), topLinks)]
	if len(shown) < len(order) {
		section.Lead += fmt.Sprintf(" The chart shows %d of %d links.", len(shown), len(order))
	}
	limit := func(l study.Link) string { return duration(b.s.Unit.Time(l.Limit)) }
	b.sideBySide(&section, "timelinks", func(r study.PolicyResult) chart.Chart {
		bars := chart.Bars{Shares: true, Series: slices.Clone(limitBands)}
		for _, i := range shown {
			l := r.Links[i]
			bars.Rows = append(bars.Rows, linkName(l)+", "+limit(l))
			for band := range bars.Series {
				lots := l.Missed
				if 2*band < sim.WaitBins {
					lots = l.Waits[2*band] + l.Waits[2*band+1]
				}
				bars.Series[band].Values = append(bars.Series[band].Values, 100*lots/max(l.Closed, 1e-12))
			}
		}
		return chart.Chart{Title: "Share of the limit used", XLabel: "Lots through the link (%)", Body: bars}
	})
	columns := []table.Column{
		table.Figures("Limit", ""), table.Figures("Closed", "in a run"),
		table.Figures("Missed", "in a run"), table.Figures("Missed", "%"),
	}
	section.Folded = append(section.Folded, byPolicy("Every timelink", "Timelink",
		len(order), b.results, columns, func(r study.PolicyResult, i int) []string {
			l := r.Links[order[i]]
			return []string{linkName(l), limit(l), chart.Brief(l.Closed), chart.Brief(l.Missed), percent(missShare(l))}
		}))
	return section
}

var toolStates = []chart.BarSeries{
	{Name: "Process", Colour: chart.Blue},
	{Name: "Setup", Colour: chart.Orange},
	{Name: "Qual-run", Colour: chart.Pink},
	{Name: "Purge", Colour: chart.Yellow},
	{Name: "Down", Colour: chart.Vermillion},
	{Name: "Maintenance", Colour: chart.Charcoal},
	{Name: "Idle", Colour: chart.Pale},
}

// statesOf lists a group's shares in the order of toolStates.
func statesOf(g sim.GroupResult) []float64 {
	return []float64{g.Process, g.Setup, g.QualRun, g.Purge, g.Down, g.Maintenance, g.Idle}
}

func (b breakdown) tools() page.Section {
	section := page.Section{Title: "Tools"}
	first := b.results[0]
	groups := mapped(byLoad(first), func(g int) study.ToolTime { return first.Groups[g] })
	if len(groups) == 0 {
		return section
	}
	section.Lead = "Where the tools' time goes, the least idle first."
	if g, found := bottleneck(first); found {
		section.Lead = fmt.Sprintf("Where the tools' time goes, bottleneck first. The work needs %s%% of the capacity "+
			"of %s, with batches counted as if full.", percent(first.Flow.Queues[g].Load.Mean), groups[0].Shares.Name)
	}
	if slices.ContainsFunc(b.s.Groups, func(g scenarios.ToolGroup) bool {
		return g.Kind == scenarios.WetBench || g.Kind == scenarios.Furnace
	}) {
		section.Lead += " A bench or a furnace is in process whenever any part of it works, full or not."
	}
	if len(groups) > topGroups {
		section.Lead += fmt.Sprintf(" The chart shows %d of %d groups.", topGroups, len(groups))
	}
	// Every result keeps the first one's order, so that rows line up.
	sharesOf := func(r study.PolicyResult, rank int) sim.GroupResult {
		named := func(g study.ToolTime) bool { return g.Shares.Name == groups[rank].Shares.Name }
		return r.Groups[slices.IndexFunc(r.Groups, named)].Shares
	}
	b.sideBySide(&section, "tools", func(r study.PolicyResult) chart.Chart {
		bars := chart.Bars{Shares: true, Series: slices.Clone(toolStates)}
		for rank := range min(len(groups), topGroups) {
			g := sharesOf(r, rank)
			bars.Rows = append(bars.Rows, fmt.Sprintf("%s (%d)", g.Name, g.Count))
			for state, part := range statesOf(g) {
				bars.Series[state].Values = append(bars.Series[state].Values, 100*part)
			}
		}
		bars.Series = slices.DeleteFunc(bars.Series, func(s chart.BarSeries) bool { return slices.Max(s.Values) <= 0 })
		return chart.Chart{Title: "Time by state", XLabel: "Share of all time (%)", Body: bars}
	})
	if areas := areaTable(b.results); len(areas.Rows) > 0 {
		section.Below = append(section.Below, areas)
	}
	columns := append([]table.Column{table.Figures("Tools", "")},
		mapped(toolStates, func(s chart.BarSeries) table.Column { return table.Figures(s.Name, "%") })...)
	section.Folded = append(section.Folded, byPolicy("Every tool group", "Tool group",
		len(groups), b.results, columns, func(r study.PolicyResult, rank int) []string {
			g := sharesOf(r, rank)
			return append([]string{g.Name, strconv.Itoa(g.Count)}, mapped(statesOf(g), percent)...)
		}))
	return section
}

func (b breakdown) flow() page.Section {
	section := page.Section{Title: "Lots"}
	own, longest := unitOf(b.s), 0.0
	for _, r := range b.results {
		longest = max(longest, r.WIP.Step*float64(len(r.WIP.Values)))
	}
	if longest == 0 {
		return section
	}
	unit := readableUnit(own, longest)
	lines := chart.Lines{FromZero: true, Warmup: unit.Number(b.s.Study.Warmup)}
	for _, r := range b.results {
		curve := chart.Curve{Name: r.Name}
		for i, lots := range r.WIP.Values {
			curve.Points = append(curve.Points, chart.Point{
				X: (float64(i) + 0.5) * r.WIP.Step * perUnit(own, unit), Y: lots,
			})
		}
		lines.Series = append(lines.Series, curve)
	}
	if b.s.Study.Horizon > 0 && len(b.s.Arrivals) > 0 {
		section.Lead = "Work in process that still climbs after the warm-up means that the warm-up is too short " +
			"or the fab is overloaded."
	}
	section.Figures = []page.Figure{{Name: "wip", Chart: chart.Chart{
		Title: "Work in process", XLabel: "Time (" + string(unit) + ")", YLabel: "WIP (lots)", Wide: true, Body: lines,
	}}}
	if types := lotTypeTable(own, b.results); len(b.results[0].LotTypes) > 1 && isWholeFab(b.s) {
		section.Below = append(section.Below, types)
	} else if len(b.results[0].LotTypes) > 1 {
		section.Folded = append(section.Folded, types)
	}
	return section
}
