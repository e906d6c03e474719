package reports

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/reports/internal/chart"
	"github.com/fabhorizon/fabhorizon/reports/internal/page"
	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// timeTable says where cycle time goes at each point, and what limits the flow there.
func (s sweep) timeTable() table.Display {
	u := newTimeUse(unitOf(s.points[0].Comparison.Scenario), s.all.results)
	last := []table.Column{table.Figures("Bottleneck", ""), table.Figures("Worst queue", "")}
	t := table.Display{Title: splitTitle, Columns: slices.Concat(s.nameColumns(), u.splitColumns(), last)}
	for _, p := range s.points {
		for _, r := range p.Comparison.Policies {
			if r.Flow == nil {
				continue
			}
			worst := noFigure
			if waiting(r.Flow) > 0 {
				worst = r.Groups[byWait(r.Flow)[0]].Shares.Name
			}
			groups := []string{cmp.Or(bottleneckName(r), noFigure), worst}
			t.Add(slices.Concat(p.Values, []string{r.Name}, u.split(r), groups)...)
		}
	}
	return t
}

// loadAxis is the first axis that changes how many lots come in the same time,
// or -1 if there is none.
func (s sweep) loadAxis() int {
	// Common random numbers release the same lots whatever else changes.
	changesLoad := func(axis int) bool {
		released := map[string]float64{}
		for _, p := range s.points {
			others, lots := s.labelWithout(p, axis), p.Comparison.Policies[0].Metrics[sim.Released].Mean
			if before, seen := released[others]; seen && before != lots {
				return true
			}
			released[others] = lots
		}
		return false
	}
	for i, axis := range s.axes {
		if !strings.HasPrefix(axis.Path, "study") && changesLoad(i) {
			return i
		}
	}
	return -1
}

// operatingCurves draws x-factor against throughput, for a sweep over load. There is a
// curve for each policy and each setting of the other axes.
func (s sweep) operatingCurves() []page.Figure {
	axis := s.loadAxis()
	if axis < 0 {
		return nil
	}
	points := slices.Clone(s.points)
	slices.SortStableFunc(points, func(a, b study.PointResult) int {
		offered := func(p study.PointResult) float64 { return p.Comparison.Policies[0].Metrics[sim.Released].Mean }
		return cmp.Compare(offered(a), offered(b))
	})
	lines := chart.Lines{Marked: true}
	for _, policy := range s.policies {
		for _, p := range points {
			r, _ := resultAt(p, policy)
			x, y := r.Metrics[sim.Throughput], r.Metrics[sim.XFactor]
			if len(y.Values) == 0 {
				continue
			}
			name := strings.TrimSuffix(policy+", "+s.labelWithout(p, axis), ", ")
			lines.Add(name, chart.Point{X: x.Mean, DX: x.HalfWidth(), Y: y.Mean, DY: y.HalfWidth()})
		}
	}
	if len(lines.Series) == 0 {
		return nil
	}
	return []page.Figure{{Name: "operating-curve", Chart: chart.Chart{
		Title: "Operating curve (lower right is better)", XLabel: "Throughput (lots/d)", YLabel: "X-factor",
		Wide: true, Body: lines,
	}}}
}
