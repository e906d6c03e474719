package scenariotest

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// addState adds the keys that an export of a real fab would have.
func (m maker) addState() {
	s := m.s
	for id, tool := range s.Tools() {
		m.addToolState(scenarios.ToolID(id), &s.Groups[tool.Group])
		if m.oneIn(4) {
			s.Stops = append(s.Stops, scenarios.Stop{
				Group: tool.Group, Tool: scenarios.ToolID(id), At: m.minutes(0, 90) - 10*scenarios.Minute,
				Duration: m.minutes(5, 40),
			})
		}
		if stop := len(s.Stops) - 1; stop >= 0 && s.Groups[s.Stops[stop].Group].Count == 1 {
			s.Stops[stop].Tool = scenarios.EveryTool // as a file would give it
		}
	}
	for g := range s.Groups {
		if m.oneIn(4) {
			s.Stops = append(s.Stops, scenarios.Stop{
				Group: scenarios.GroupID(g), Tool: scenarios.EveryTool,
				At: m.minutes(0, 120), Duration: m.minutes(20, 60), Every: m.minutes(240, 360),
			})
		}
	}
	for i := range s.Lots {
		switch l := &s.Lots[i]; m.IntN(12) {
		case 0:
			l.HoldUntil = s.Start + m.minutes(1, 60)
		case 1:
			l.Hold = i > 0
		case 2, 3, 4, 5, 6, 7:
			m.tryRunning(l)
		}
	}
}

func (m maker) addToolState(id scenarios.ToolID, g *scenarios.ToolGroup) {
	state := scenarios.ToolState{Tool: id}
	if m.oneIn(4) {
		state.Down = &scenarios.Downtime{Since: -m.minutes(0, 5), Back: m.s.Start + m.minutes(0, 60)}
		if g.Failures.MTBF > 0 && m.oneIn(2) {
			state.Down.Back = scenarios.Never
		}
	}
	if len(g.Setups) > 0 && m.oneIn(2) {
		state.Recipe = pick(m, "a", "b", "c")
	}
	if state.Down != nil || state.Recipe != "" {
		m.s.ToolStates = append(m.s.ToolStates, state)
	}
}

// tryRunning puts a lot on a tool, unless that contradicts the state so far.
func (m maker) tryRunning(l *scenarios.Lot) {
	s, before := m.s, *l
	route := &s.Routes[l.Route]
	l.Release, l.AtStep = 0, scenarios.StepID(m.IntN(len(route.Steps)))
	group := pick(m, route.Steps[l.AtStep].Options...).Group
	first := slices.IndexFunc(s.Tools(), func(t scenarios.Tool) bool { return t.Group == group })
	l.Running = &scenarios.Running{Tool: scenarios.ToolID(first + m.IntN(s.Groups[group].Count)),
		Since: -m.minutes(0, 25)}
	for _, other := range s.Lots {
		if other.Running != nil && other.Running.Tool == l.Running.Tool && s.Groups[group].Capacity > 1 && m.oneIn(2) {
			l.Running.Since = other.Running.Since
		}
	}
	if l.AtStep > 0 {
		l.Finished = map[scenarios.StepID]scenarios.Time{l.AtStep - 1: l.Running.Since}
	}
	if s.Validate() != nil {
		*l = before
	}
}
