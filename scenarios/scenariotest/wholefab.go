package scenariotest

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// addWholeFab adds the keys that whole-fab models use.
func (m maker) addWholeFab() {
	s := m.s
	for id := range s.Groups {
		m.enrichGroup(&s.Groups[id])
	}
	byState := make([]bool, len(s.Groups))
	for id := range byState {
		byState[id] = m.oneIn(2)
	}
	for r := range s.Routes {
		route := &s.Routes[r]
		for at := range route.Steps {
			m.enrichStep(route, scenarios.StepID(at), byState)
		}
		// Loading and unloading make the steps inside a link longer.
		for i := range route.Timelinks {
			link := &route.Timelinks[i]
			link.Limit += scenarios.Time(link.To-link.From) * 2 * scenarios.Minute
		}
	}
	if m.oneIn(3) {
		shelf := scenarios.Option{Group: scenarios.GroupID(len(s.Groups)), Time: m.dist(1, 20)}
		s.Groups = append(s.Groups, scenarios.ToolGroup{
			Name: "shelf", Kind: scenarios.Delay, Count: 3, Capacity: 1, OnFailure: scenarios.Resume,
		})
		s.Routes[0].Steps = append(s.Routes[0].Steps,
			scenarios.Step{Name: "rest", Recipe: "rest", Options: []scenarios.Option{shelf}})
	}
	for i := range s.Lots {
		s.Lots[i].Priority = pick(m, 0, 0, 0, 10)
	}
	for i := range s.Arrivals {
		s.Arrivals[i].Priority, s.Arrivals[i].Lots = pick(m, 0, 0, 10), pick(m, 1, 1, 2)
		if !m.shape.Noise {
			s.Arrivals[i].Every = scenarios.Exactly(s.Arrivals[i].Every.Mean)
		}
	}
	if m.shape.Noise && m.oneIn(2) {
		s.Transport = scenarios.Measured(m.minutes(0, 1), m.minutes(1, 2), m.minutes(1, 3))
	}
}

func (m maker) enrichGroup(g *scenarios.ToolGroup) {
	g.Area = pick(m, "", "front", "back")
	if m.oneIn(2) {
		every := m.minutes(100, 400)
		g.Maintenance = append(g.Maintenance, scenarios.Maintenance{
			Name: "clean", Every: every, First: m.minutes(0, 100), Time: m.dist(5, 20),
		})
	}
	if m.oneIn(3) {
		wafers := m.between(40, 150)
		g.Maintenance = append(g.Maintenance, scenarios.Maintenance{
			Wafers: wafers, FirstWafers: m.between(1, wafers), Time: m.dist(5, 20),
		})
	}
	if f := &g.Failures; f.MTBF > 0 && m.oneIn(2) {
		f.Uptime = scenarios.Exactly(f.MTBF)
		if m.shape.Noise {
			f.Uptime = scenarios.Dist{Kind: scenarios.Weibull, Mean: f.MTBF, Shape: 2}
		}
	}
	if g.Kind != scenarios.Single && g.Kind != scenarios.Batch {
		return
	}
	g.Load, g.Unload = m.minutes(0, 1), m.minutes(0, 1)
	g.WakeLeastSetup = m.oneIn(3)
	if m.oneIn(3) {
		g.Ranks = []scenarios.Rank{scenarios.RankPriority, scenarios.RankSetup, scenarios.RankCR}
	}
	if len(g.Setups) > 0 && m.oneIn(2) {
		g.Setups = append(g.Setups, scenarios.Setup{From: "a", To: "b", Time: m.minutes(1, 9)})
		g.MinRuns = []scenarios.MinRun{{Setup: "a", Lots: m.between(2, 3)}}
	}
}

func (m maker) enrichStep(route *scenarios.Route, at scenarios.StepID, byState []bool) {
	step := &route.Steps[at]
	group := step.Options[0].Group
	kind := m.s.Groups[group].Kind
	linked := slices.ContainsFunc(route.Timelinks, func(l scenarios.Timelink) bool {
		return l.From == at ||
			l.To == at
	})
	// Chance is noise, which a test of exact times cannot have.
	if m.shape.Noise && !linked && at > 0 && m.oneIn(5) {
		step.Skip = 0.5
	}
	if m.shape.Noise && m.oneIn(8) {
		step.Rework = &scenarios.Rework{To: scenarios.StepID(m.IntN(int(at) + 1)), Chance: 0.2}
	}
	if kind != scenarios.Single && kind != scenarios.Batch {
		return
	}
	if byState[group] && !m.oneIn(4) {
		step.Setup = step.Recipe
		if m.oneIn(3) {
			step.SetupTime, step.SetupAlways = m.minutes(1, 4), m.oneIn(3)
		}
	}
	for earlier := range at {
		other := &route.Steps[earlier]
		if other.Skip == 0 && len(other.Options) == 1 && len(step.Options) == 1 && other.Options[0].Group == group &&
			m.oneIn(2) {
			step.SameToolAs = &earlier
		}
	}
	switch {
	case kind == scenarios.Single && m.oneIn(3):
		step.Cascade = scenarios.Never
		for _, option := range step.Options {
			step.Cascade = min(step.Cascade, option.Time.Expected()/2)
		}
	case kind == scenarios.Batch && m.oneIn(3):
		step.MinWafers, step.MaxWafers, step.PerBatch = pick(m, 0, 30), 60, m.oneIn(2)
	}
}
