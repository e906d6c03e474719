package reports

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/reports/internal/chart"
	"github.com/fabhorizon/fabhorizon/reports/internal/page"
	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// sweep is a sweep's finished points, and how their figures are shown.
type sweep struct {
	axes     []study.Axis
	grid     []study.PointResult // with the points that have no figures
	points   []study.PointResult
	policies []string
	all      entrants // every policy at every point
}

// Sweep reports on a comparison at every point of a grid, which has at least one.
func Sweep(result *study.SweepResult) *Report {
	first := result.Points[0].Comparison
	r := newStudyReport("What-if sweep", first)
	s := sweep{axes: result.Axes, grid: result.Points}
	paths := mapped(result.Axes, func(a study.Axis) string { return a.Path })
	r.setting = fmt.Sprintf("%s over %s, each with %s", count(len(result.Points), "point"),
		list(paths, "and"), r.setting)
	r.json = func(w io.Writer) error { return writeJSON(w, newSweepJSON(result)) }
	r.sheets = studySheets(paths, mapped(result.Points, func(p study.PointResult) point {
		return point{values: p.Values, comparison: p.Comparison, vsFirst: p.VsFirst}
	}))
	for _, p := range result.Points {
		for _, warning := range warningsOf(p.Comparison) {
			r.warnings = append(r.warnings, s.label(p)+": "+warning)
		}
		if len(p.Comparison.Policies) == 0 || len(p.Comparison.Replications) == 0 {
			continue
		}
		s.points = append(s.points, p)
		for _, policy := range p.Comparison.Policies {
			s.all.results = append(s.all.results, policy)
			if !slices.Contains(s.policies, policy.Name) {
				s.policies = append(s.policies, policy.Name)
			}
		}
	}
	r.caveats = s.caveats()
	r.sheets = append(r.sheets, warningSheet(r.warnings))
	if len(s.points) == 0 {
		r.answer = cmp.Or(setbacks(first), r.answer)
		return r
	}
	s.all.measures = headlines(unitOf(first.Scenario), s.all.results)
	base := s.across(s.policies[0])
	r.answer, r.tiles = s.answer(s.policies[0]), base.tiles()
	r.summary = page.Section{Title: "Results", Tables: s.tables(), Note: s.all.note(first.Tests)}
	for _, policy := range s.policies[1:] {
		if e := s.across(policy); len(e.results) > 1 && e.hasIntervals() {
			r.summary.Points = append(r.summary.Points, s.answer(policy))
		}
	}
	r.summary.Points = append(r.summary.Points, heldPoints(first.Scenario)...)
	r.details = func() []page.Section {
		results := r.summary
		results.Tables, results.Folded = results.Tables[:1], results.Tables[1:]
		closer := breakdown{first.Scenario, base.results, base.featured()}.few().sections()
		for i := range closer {
			closer[i].Title += " under " + s.policies[0]
		}
		return append([]page.Section{s.curves(), results}, closer...)
	}
	return r
}

// answer sets a policy's points against the first.
func (s sweep) answer(policy string) string {
	e := s.across(policy)
	if _, ran := resultAt(s.grid[0], policy); !ran && len(e.results) > 1 {
		return under(policy, "the first point has no figures, so the others are not tested against it.")
	}
	if len(e.results) > 1 && e.hasIntervals() {
		return under(policy, e.answer())
	}
	return e.answer()
}

// caveats gives each once, with the points at which it holds unless that is all of them.
func (s sweep) caveats() []string {
	var texts []string
	places := map[string][]string{}
	for _, p := range s.grid {
		for _, caveat := range allCaveats(p.Comparison) {
			texts = append(texts, caveat)
			places[caveat] = append(places[caveat], s.label(p))
		}
	}
	return mapped(distinct(texts), func(caveat string) string {
		if len(places[caveat]) == len(s.grid) {
			return "at every point: " + caveat
		}
		return "at " + strings.Join(places[caveat], "; ") + ": " + caveat
	})
}

func under(policy, answer string) string {
	if rest, found := strings.CutPrefix(answer, "Nothing here"); found {
		answer = "nothing here" + rest
	}
	return "Under " + policy + ", " + answer
}

// few keeps the first result, the featured one and some spread between, so
// that a large grid still gives charts that can be read.
func (b breakdown) few() breakdown {
	const most = 6
	kept := breakdown{s: b.s}
	for i, r := range b.results {
		alike := len(r.Links) == len(b.results[0].Links) && slices.EqualFunc(r.Groups, b.results[0].Groups,
			func(x, y study.ToolTime) bool { return x.Shares.Name == y.Shares.Name })
		if alike && (i == b.featured || i%(1+(len(b.results)-1)/most) == 0) {
			if i <= b.featured {
				kept.featured = len(kept.results)
			}
			kept.results = append(kept.results, r)
		}
	}
	return kept
}

var pathEnd = regexp.MustCompile(`[^.]*\.?[^.]*$`)

// label names a point by its values, and by the ends of their paths where those tell the axes apart.
func (s sweep) label(p study.PointResult) string {
	parts := make([]string, len(s.axes))
	for i, axis := range s.axes {
		name := pathEnd.FindString(axis.Path)
		if strings.Contains(name, "*") || slices.ContainsFunc(s.axes, func(other study.Axis) bool {
			return other.Path != axis.Path && strings.HasSuffix(other.Path, name)
		}) {
			name = axis.Path
		}
		parts[i] = name + "=" + p.Values[i]
	}
	return strings.Join(parts, ", ")
}

// labelWithout names a point by all its axes but one.
func (s sweep) labelWithout(p study.PointResult, axis int) string {
	others := sweep{axes: slices.Delete(slices.Clone(s.axes), axis, axis+1)}
	return others.label(study.PointResult{Values: slices.Delete(slices.Clone(p.Values), axis, axis+1)})
}

// resultAt gives a policy's figures at a point, with its differences from the
// first point in place of those from the baseline policy.
func resultAt(p study.PointResult, policy string) (study.PolicyResult, bool) {
	i := slices.IndexFunc(p.Comparison.Policies, func(r study.PolicyResult) bool { return r.Name == policy })
	if i < 0 {
		return study.PolicyResult{}, false
	}
	r := p.Comparison.Policies[i]
	r.VsBaseline = nil
	if i < len(p.VsFirst) {
		r.VsBaseline = p.VsFirst[i]
	}
	return r, true
}

// across sets one policy's points against its first.
func (s sweep) across(policy string) entrants {
	e := entrants{measures: s.all.measures}
	for _, p := range s.points {
		if r, ran := resultAt(p, policy); ran {
			r.Name = s.label(p)
			e.results = append(e.results, r)
		}
	}
	return e
}

func (s sweep) nameColumns() []table.Column {
	return table.Names(append(mapped(s.axes, func(a study.Axis) string { return a.Path }), "Policy")...)
}

func (s sweep) tables() []table.Display {
	columns := slices.Concat(s.nameColumns(), mapped(s.all.measures, measure.column))
	means := table.Display{Columns: columns}
	fromFirst := table.Display{Title: "Difference from the same policy at the first point", Columns: columns}
	fromBaseline := table.Display{Title: "Difference from " + s.policies[0] + " at the same point", Columns: columns}
	for _, p := range s.grid {
		if len(p.Comparison.Policies) > 0 && p.Comparison.Policies[0].Name != s.policies[0] {
			fromBaseline.Title = "Difference from the first policy with figures at the same point"
		}
		for i, r := range p.Comparison.Policies {
			row := func(figures []table.Entry) []table.Entry {
				return slices.Concat(table.Entries(p.Values...), table.Entries(r.Name), figures)
			}
			means.Rows = append(means.Rows, row(estimates(s.all.measures, r.Metrics)))
			if i < len(p.VsFirst) {
				fromFirst.Rows = append(fromFirst.Rows, row(changes(s.all.measures, p.VsFirst[i])))
			}
			if i > 0 {
				fromBaseline.Rows = append(fromBaseline.Rows, row(changes(s.all.measures, r.VsBaseline)))
			}
		}
		for _, stopped := range p.Comparison.Stopped {
			means.Add(stoppedRow(s.all.measures, append(slices.Clone(p.Values), stopped.Policy)...)...)
		}
	}
	tables := []table.Display{means, fromFirst, fromBaseline, s.timeTable()}
	return slices.DeleteFunc(tables, func(t table.Display) bool { return len(t.Rows) == 0 })
}

// curves plots each measure along the axis with the most values. With one axis
// there is a curve for each policy. With more there is a curve for each setting
// of the others, and the reader chooses the policy.
func (s sweep) curves() page.Section {
	section := page.Section{
		Title: "Curves",
		Lead:  "Each point is a mean, and each bar its 95% interval. All points meet the same random numbers.",
	}
	if len(s.axes) == 0 {
		return section
	}
	section.Figures = s.operatingCurves()
	along := 0
	for i, axis := range s.axes {
		if len(axis.Values) > len(s.axes[along].Values) {
			along = i
		}
	}
	groups := [][]string{s.policies}
	if len(s.axes) > 1 {
		groups = mapped(s.policies, func(policy string) []string { return []string{policy} })
		section.Choices, section.Chosen = s.policies, s.policies[0]
	}
	for _, policies := range groups {
		for _, m := range s.all.measures {
			some := func(r study.PolicyResult) bool { return r.Metrics[m.metric].Mean > 0 }
			if m.metric == sim.WeightedTardiness && !slices.ContainsFunc(s.all.results, some) {
				continue
			}
			figure := page.Figure{Name: fileStem("sweep", m.noun), Chart: chart.Chart{
				Title: capital(m.noun), XLabel: s.axisLabel(along), YLabel: m.axis(), Body: s.lines(along, policies, m),
			}}
			if len(s.axes) > 1 {
				figure.Name = fileStem(figure.Name, policies[0])
				figure.Choice = policies[0]
				figure.Title += ": " + policies[0]
			}
			section.Figures = append(section.Figures, figure)
		}
	}
	return section
}

// timeKeys matches the paths whose bare numbers are times in the scenario's unit.
var timeKeys = regexp.MustCompile(`(?i)\.(mtbf|mttr|limit|time|purge|door|cooling|wafer_move|` +
	`every|exponential|mean|due_after|duration)$|^transport$`)

func (s sweep) axisLabel(along int) string {
	axis := s.axes[along]
	if _, err := strconv.ParseFloat(axis.Values[0], 64); err == nil && timeKeys.MatchString(axis.Path) {
		return axis.Path + " (" + string(unitOf(s.points[0].Comparison.Scenario)) + ")"
	}
	return axis.Path
}

func (s sweep) lines(along int, policies []string, m measure) chart.Lines {
	values := s.axes[along].Values
	lines := chart.Lines{Marked: true, FromZero: m.quantity == share, Ticks: ticksFor(values)}
	for _, policy := range policies {
		for _, p := range s.points {
			r, _ := resultAt(p, policy)
			e, given := r.Metrics[m.metric]
			if !given {
				continue
			}
			name := policy
			if len(s.axes) > 1 {
				name = s.labelWithout(p, along)
			}
			at := lines.Ticks[slices.Index(values, p.Values[along])].At
			lines.Add(name, chart.Point{X: at, Y: e.Mean * m.scale, DY: e.HalfWidth() * m.scale})
		}
	}
	return lines
}

var numberInValue = regexp.MustCompile(`^([x*]?)(-?\d*\.?\d+)([a-z%]*)$`)

// ticksFor places values to scale when they are numbers in one unit and in
// order, and otherwise evenly.
func ticksFor(values []string) []chart.Tick {
	even, scaled := make([]chart.Tick, len(values)), make([]chart.Tick, 0, len(values))
	first := numberInValue.FindStringSubmatch(values[0])
	for i, value := range values {
		even[i] = chart.Tick{At: float64(i), Name: value}
		parts := numberInValue.FindStringSubmatch(value)
		if first != nil && parts != nil && parts[1] == first[1] && parts[3] == first[3] {
			at, _ := strconv.ParseFloat(parts[2], 64)
			scaled = append(scaled, chart.Tick{At: at, Name: value})
		}
	}
	if len(scaled) < len(values) {
		return even
	}
	const closest = 0.06 // of the axis; nearer labels would run together
	whole := scaled[len(scaled)-1].At - scaled[0].At
	for i := 1; i < len(scaled); i++ {
		step := (scaled[i].At - scaled[i-1].At) / whole
		if math.IsNaN(step) || math.IsInf(step, 0) || step < min(closest, 0.5/float64(len(values))) {
			return even
		}
	}
	return scaled
}
