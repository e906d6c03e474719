package scenariotest

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Shape says what a random scenario may contain.
type Shape struct {
	Kinds       []scenarios.Kind // nil for single, batch, wet bench and furnace
	Lots, Steps int              // at most; 0 for 10 lots and 5 steps
	Timelinks   bool             // with room for the steps inside them
	Failures    bool             // in every on_failure mode, with scripted outages
	Noise       bool             // random process and transport times
	Arrivals    bool             // streams besides the listed lots, drained at a horizon
	// WholeFab adds every other key: maintenance, setup states, minimum runs, cascades, wafer limits,
	// sampling, rework, dedication, delays, priorities and, with Noise, measured times and wear-out.
	WholeFab bool
	// State adds tools that are down or set up, planned stops, and lots that are running or on hold.
	State bool
}

// Random makes a small valid scenario. The same seed and shape give the same one.
func Random(seed uint64, shape Shape) *scenarios.Scenario {
	if shape.Kinds == nil {
		shape.Kinds = []scenarios.Kind{scenarios.Single, scenarios.Batch, scenarios.WetBench, scenarios.Furnace}
	}
	if shape.Lots == 0 {
		shape.Lots = 10
	}
	if shape.Steps == 0 {
		shape.Steps = 5
	}
	m := maker{Rand: rand.New(rand.NewPCG(seed, 0)), shape: shape}
	m.s = &scenarios.Scenario{
		Name: fmt.Sprintf("random-%d", seed), Unit: scenarios.Minutes,
		Start: m.minutes(0, 2), Transport: m.dist(0, 3),
		Study:     scenarios.Study{Replications: 1, Seed: seed},
		Optimizer: scenarios.Optimizer{Objective: scenarios.Makespan, Lookahead: scenarios.Hour},
	}
	for _, kind := range shape.Kinds {
		m.addGroup(kind)
	}
	for range m.IntN(3) {
		m.addGroup(pick(m, shape.Kinds...))
	}
	for range m.between(1, 3) {
		m.addRoute()
	}
	for range m.between(1, shape.Lots) {
		m.addLot()
	}
	m.addChance()
	if shape.WholeFab {
		m.addWholeFab()
	}
	if shape.State {
		m.addState()
	}
	return m.s
}

type maker struct {
	*rand.Rand
	shape Shape
	s     *scenarios.Scenario
}

func pick[T any](m maker, from ...T) T { return from[m.IntN(len(from))] }

func (m maker) between(low, high int) int { return low + m.IntN(high-low+1) }

// minutes are whole or half, so that ties between events are common.
func (m maker) minutes(low, high int) scenarios.Time {
	return scenarios.Time(m.between(2*low, 2*high)) * scenarios.Minute / 2
}

func (m maker) dist(low, high int) scenarios.Dist {
	t := m.minutes(low, high)
	if !m.shape.Noise || t == 0 {
		return scenarios.Exactly(t)
	}
	return pick(m,
		scenarios.Exactly(t),
		scenarios.Dist{Kind: scenarios.Exponential, Mean: t},
		scenarios.Dist{Kind: scenarios.Uniform, Min: t / 2, Max: 3 * t / 2},
		scenarios.Dist{Kind: scenarios.Triangular, Min: t / 2, Mode: t, Max: 2 * t},
		scenarios.Dist{Kind: scenarios.Normal, Mean: t, SD: t / 3},
		scenarios.Dist{Kind: scenarios.Lognormal, Mean: t, CV: 0.3},
		scenarios.Dist{Kind: scenarios.Gamma, Mean: t, CV: 0.5},
		scenarios.Dist{Kind: scenarios.Weibull, Mean: t, Shape: 2},
	)
}

func (m maker) addGroup(kind scenarios.Kind) {
	g := scenarios.ToolGroup{
		Name: fmt.Sprintf("%s%d", kind, len(m.s.Groups)), Kind: kind,
		Count: m.between(1, 2), Capacity: 1, OnFailure: scenarios.Resume,
	}
	switch kind {
	case scenarios.WetBench:
		g.OnFailure, g.Robots = scenarios.Finish, m.between(1, 2)
		g.Transfers = []scenarios.Time{m.minutes(1, 2)}
		for range m.between(1, 4) {
			g.Baths = append(g.Baths, pick(m, scenarios.Chemical, scenarios.Water))
			g.Transfers = append(g.Transfers, m.minutes(1, 2))
		}
	case scenarios.Furnace:
		g.Capacity, g.Reactors, g.Boats, g.WIPSlots = m.between(1, 3), m.between(1, 2), m.between(1, 2), m.between(1, 4)
		g.Door, g.Purge, g.WaferMove, g.Cooling = m.minutes(1, 2), m.minutes(0, 10), m.minutes(1, 5), m.minutes(0, 5)
	case scenarios.Single, scenarios.Batch, scenarios.Delay:
		if kind == scenarios.Batch {
			g.Capacity = m.between(2, 3)
		}
		if m.IntN(2) == 0 {
			g.Setups = []scenarios.Setup{{Time: m.minutes(3, 6)}}
		}
		if kind == scenarios.Batch && m.IntN(2) == 0 {
			g.QualRun = scenarios.QualRun{After: m.between(1, 2), Time: m.minutes(1, 8)}
		}
	}
	m.s.Groups = append(m.s.Groups, g)
}

func (m maker) addRoute() {
	route := scenarios.Route{Name: fmt.Sprintf("route%d", len(m.s.Routes))}
	for n := range m.between(1, m.shape.Steps) {
		route.Steps = append(route.Steps, m.step(fmt.Sprintf("step%d", n)))
	}
	for from := 0; m.shape.Timelinks && from < len(route.Steps); from++ {
		// Noise aside, this covers the transport and the steps inside.
		limit := 6 * scenarios.Minute
		for to := from + 1; to < len(route.Steps); to++ {
			if m.IntN(1+2*(to-from)) == 0 {
				link := scenarios.Timelink{
					From: scenarios.StepID(from), To: scenarios.StepID(to), Limit: limit + m.minutes(0, 60),
					OnMiss: pick(m, scenarios.ScrapLot, scenarios.ScrapLot, scenarios.ReworkLot, scenarios.CountMiss),
				}
				if link.OnMiss == scenarios.ReworkLot {
					// Under a tight limit, lots can send each other back for ever.
					link.Limit += scenarios.Hour
				}
				route.Timelinks = append(route.Timelinks, link)
			}
			var longest scenarios.Time
			for _, option := range route.Steps[to].Options {
				longest = max(longest, m.s.StepTime(&route.Steps[to], option, 25))
			}
			limit += longest + 6*scenarios.Minute
		}
	}
	m.s.Routes = append(m.s.Routes, route)
}

func (m maker) step(name string) scenarios.Step {
	id := scenarios.GroupID(m.IntN(len(m.s.Groups)))
	g := &m.s.Groups[id]
	step := scenarios.Step{Name: name, Recipe: pick(m, "a", "b", "c"), Options: []scenarios.Option{{Group: id}}}
	if g.Kind == scenarios.WetBench {
		for range g.Baths {
			step.Baths = append(step.Baths, m.minutes(1, 8))
		}
		return step
	}
	for other := range m.s.Groups {
		if other != int(id) && m.s.Groups[other].Kind == g.Kind && m.IntN(2) == 0 {
			step.Options = append(step.Options, scenarios.Option{Group: scenarios.GroupID(other)})
		}
	}
	slices.SortFunc(step.Options, func(a, b scenarios.Option) int { return int(a.Group - b.Group) })
	step.PerWafer = g.Kind == scenarios.Single && m.IntN(4) == 0
	for i := range step.Options {
		if step.Options[i].Time = m.dist(2, 30); step.PerWafer {
			step.Options[i].Time = m.dist(1, 1)
		}
	}
	if g.Kind == scenarios.Furnace && len(step.Options) == 1 && m.IntN(4) == 0 {
		step.Reactor, step.Boat = m.between(1, g.Reactors), m.between(0, g.Boats)
	}
	return step
}

func (m maker) addLot() {
	id := scenarios.RouteID(m.IntN(len(m.s.Routes)))
	route := &m.s.Routes[id]
	lot := scenarios.Lot{
		ID: fmt.Sprintf("L%d", len(m.s.Lots)+1), Type: route.Name, Route: id,
		Release: m.minutes(0, 40), Due: pick(m, scenarios.Never, m.minutes(40, 200)),
		Weight: float64(m.between(1, 4)), Wafers: m.between(10, 25),
	}
	if m.IntN(4) == 0 {
		lot.AtStep, lot.Release = scenarios.StepID(m.IntN(len(route.Steps))), 0
	}
	m.s.Lots = append(m.s.Lots, lot)
}

// addChance adds the failures, noise and arrivals that the shape asks for.
func (m maker) addChance() {
	s := m.s
	if m.shape.Noise {
		s.Variability = pick(m, 0, 0.1)
	}
	if m.shape.Failures {
		for g := range s.Groups {
			s.Groups[g].Failures = scenarios.Failures{
				MTBF: m.minutes(100, 400),
				MTTR: scenarios.Dist{Kind: scenarios.Exponential, Mean: m.minutes(5, 30)},
			}
			s.Groups[g].OnFailure = pick(m, scenarios.Resume, scenarios.Restart, scenarios.ScrapWork, scenarios.Finish)
		}
		for range m.IntN(4) {
			s.Outages = append(s.Outages, scenarios.Outage{
				Tool: scenarios.ToolID(m.IntN(len(s.Tools()))), At: m.minutes(2, 80), Duration: m.minutes(1, 40),
			})
		}
	}
	if m.shape.Arrivals {
		s.Study.Horizon, s.Study.Warmup, s.Study.Drain = 10*scenarios.Hour, scenarios.Hour, true
		for id, route := range s.Routes {
			s.Arrivals = append(s.Arrivals, scenarios.Arrival{
				Type: route.Name, Route: scenarios.RouteID(id), First: scenarios.Never, Lots: 1,
				Every:    scenarios.Dist{Kind: scenarios.Exponential, Mean: m.minutes(100, 200)},
				DueAfter: m.minutes(60, 300), Weight: float64(m.between(1, 3)), Wafers: 25,
			})
		}
	}
}

func (m maker) oneIn(n int) bool { return m.IntN(n) == 0 }
