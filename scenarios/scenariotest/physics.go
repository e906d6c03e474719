package scenariotest

import (
	"math/rand/v2"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// RandomPhysics is [Random] with a random few of the features of whole fabs:
// maintenance, stops, outages, setup states, minimum runs, cascading, delay tools,
// limits in wafers, dedication, sampling, rework, fixed orders and holds. The
// objective and the survival scaling go by the seed too.
func RandomPhysics(seed uint64, shape Shape) *scenarios.Scenario {
	s := Random(seed, shape)
	m := maker{Rand: rand.New(rand.NewPCG(seed, 1)), shape: shape, s: s}
	objectives := scenarios.Objectives()
	s.Optimizer.Objective = objectives[seed%uint64(len(objectives))]
	s.Optimizer.Survival = pick(m, scenarios.SurvivalOff, "", scenarios.SurvivalStatic, scenarios.SurvivalDynamic)
	for g := range s.Groups {
		m.addCalendar(scenarios.GroupID(g))
	}
	for r := range s.Routes {
		for i := range s.Routes[r].Steps {
			m.addStepPhysics(&s.Routes[r], scenarios.StepID(i))
		}
	}
	for g := range s.Groups {
		m.addGroupPhysics(scenarios.GroupID(g))
	}
	if m.oneIn(3) {
		m.addDelay()
	}
	for i := range s.Lots {
		lot := &s.Lots[i]
		lot.Priority = m.IntN(2)
		if m.oneIn(8) {
			lot.HoldUntil = m.minutes(5, 60)
		}
		lot.Hold = i > 0 && lot.HoldUntil == 0 && m.oneIn(20)
	}
	if m.oneIn(4) {
		tool := scenarios.ToolID(m.IntN(len(s.Tools())))
		s.Outages = append(s.Outages, scenarios.Outage{Tool: tool, At: s.Start, Duration: m.minutes(5, 60)})
	}
	return s
}

func (m maker) oneIn(n int) bool { return m.IntN(n) == 0 }

func (m maker) addCalendar(id scenarios.GroupID) {
	g := &m.s.Groups[id]
	if m.oneIn(4) {
		g.Maintenance = append(g.Maintenance, scenarios.Maintenance{
			Name: "calendar", Every: m.minutes(60, 200), First: m.minutes(5, 90), Time: m.dist(5, 25),
		})
	}
	if m.oneIn(5) {
		g.Maintenance = append(g.Maintenance, scenarios.Maintenance{
			Name: "use", Wafers: m.between(15, 80), FirstWafers: m.between(10, 60), Time: m.dist(5, 25),
		})
	}
	if m.oneIn(4) {
		m.s.Stops = append(m.s.Stops, scenarios.Stop{
			Group: id, Tool: scenarios.EveryTool, At: m.minutes(5, 90), Duration: m.minutes(5, 40),
			Every: pick(m, 0, m.minutes(300, 400)),
		})
	}
}

func (m maker) addStepPhysics(route *scenarios.Route, id scenarios.StepID) {
	step := &route.Steps[id]
	switch m.s.Groups[step.Options[0].Group].Kind {
	case scenarios.Single:
		if m.oneIn(4) {
			step.Cascade = m.minutes(1, 2)
			if step.PerWafer {
				step.Cascade = scenarios.Minute / 4
			}
		}
	case scenarios.Batch:
		if m.oneIn(3) {
			step.MinWafers, step.MaxWafers = 30, 45
		}
	case scenarios.WetBench, scenarios.Furnace, scenarios.Delay:
	}
	if id > 0 && m.oneIn(10) {
		step.Skip = pick(m, 0.2, 0.5, 0.8)
	}
	if m.oneIn(12) {
		step.Rework = &scenarios.Rework{To: scenarios.StepID(m.IntN(int(id) + 1)), Chance: 0.1}
	}
	for earlier := range id {
		if m.oneIn(2) && slices.EqualFunc(route.Steps[earlier].Options, step.Options, sameGroup) {
			step.SameToolAs = new(earlier)
		}
	}
}

func sameGroup(a, b scenarios.Option) bool { return a.Group == b.Group }

func (m maker) addGroupPhysics(id scenarios.GroupID) {
	g := &m.s.Groups[id]
	g.FixedOrder = g.Kind == scenarios.Furnace && m.oneIn(5)
	if g.Kind != scenarios.Single && g.Kind != scenarios.Batch {
		return
	}
	if m.oneIn(3) {
		g.Load, g.Unload = m.minutes(0, 1), m.minutes(0, 1)
	}
	if g.Kind != scenarios.Single || !m.oneIn(2) {
		return
	}
	if m.oneIn(2) {
		g.MinRuns = []scenarios.MinRun{{Setup: "p", Lots: 2}, {Setup: "q", Lots: 3}}
	}
	for r := range m.s.Routes {
		for i := range m.s.Routes[r].Steps {
			if step := &m.s.Routes[r].Steps[i]; step.Options[0].Group == id && !m.oneIn(5) {
				step.Setup, step.SetupTime = pick(m, "p", "q", "r"), pick(m, 0, m.minutes(2, 8))
				step.SetupAlways = step.SetupTime > 0 && m.oneIn(6)
			}
		}
	}
}

// addDelay ends a route with a wait on a shelf.
func (m maker) addDelay() {
	id := scenarios.GroupID(len(m.s.Groups))
	m.s.Groups = append(m.s.Groups, scenarios.ToolGroup{
		Name: "shelf", Kind: scenarios.Delay, Count: m.between(1, 3), Capacity: 1, OnFailure: scenarios.Resume,
	})
	route := &m.s.Routes[m.IntN(len(m.s.Routes))]
	route.Steps = append(route.Steps, scenarios.Step{
		Name: "rest", Recipe: "rest", Options: []scenarios.Option{{Group: id, Time: m.dist(2, 15)}},
	})
}
