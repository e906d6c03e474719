package scenarios

import "math"

// StaysUp is the chance that a tool of the group runs for a span without failing.
func (g *ToolGroup) StaysUp(span Time) float64 {
	if g.Failures.MTBF == 0 {
		return 1
	}
	return math.Exp(-float64(span) / float64(g.Failures.MTBF))
}

// StaticLimit is a timelink's limit under static survival scaling. Each step
// after From, up to and including To, shrinks it by the mean chance that a
// qualified tool stays up over the look-ahead.
func (s *Scenario) StaticLimit(route *Route, link Timelink) Time {
	scale := 1.0
	for _, step := range route.Steps[link.From+1 : link.To+1] {
		if step.NeverDone() {
			continue
		}
		sum, tools := 0.0, 0
		for _, option := range step.Options {
			g := &s.Groups[option.Group]
			sum += float64(g.Count) * g.StaysUp(s.Optimizer.Lookahead)
			tools += g.Count
		}
		scale *= sum / float64(tools)
	}
	return Time(float64(link.Limit) * scale)
}
