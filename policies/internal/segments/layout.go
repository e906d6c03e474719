package segments

import (
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// leg is what planning needs to know of a step.
type leg struct {
	*scenarios.Step
	group  sim.GroupID
	opens  bool             // a timelink
	inside bool             // some timelink covers the wait before it
	last   scenarios.StepID // the end of the segment that goes on from it; itself if none does
	batch  scenarios.StepID // the segment's next batch step after it, or NoStep
	closes []*scenarios.Timelink

	chance     float64  // that a lot does it
	travel     sim.Time // before it
	time, pace perLot   // until the lot leaves the tool, and until the next may follow
	setup      sim.Time // should the tool be in another state
	recipe     int

	shutUntil sim.Time // no lot enters a segment here before then
}

// perLot is a time that grows with a lot's size.
type perLot struct{ fixed, perWafer sim.Time }

func (t perLot) of(wafers int) sim.Time { return t.fixed + t.perWafer*sim.Time(wafers) }

// station is a tool group, with the lots that are booked on it.
type station struct {
	*scenarios.ToolGroup
	planned  bool
	stateful bool     // its steps name setups
	tail     sim.Time // for how long a cascading tool has room before its lot leaves
	// other is the time of a batch outside any segment; 0 if the group does none.
	other     sim.Time
	bookings  []booking
	keepUntil sim.Time // ends the keeping of a tool that has begun; 0 if none has
}

// survey splits a scenario into segments: runs of steps that timelinks chain together.
func survey(s *scenarios.Scenario) (routes [][]leg, stations []station) {
	stations = make([]station, len(s.Groups))
	for g := range stations {
		stations[g].ToolGroup = &s.Groups[g]
	}
	recipes := map[string]int{}
	steps, others := make([]sim.Time, len(stations)), make([]sim.Time, len(stations))
	for r := range s.Routes {
		legs := surveyRoute(s, &s.Routes[r])
		for i := range legs {
			l := &legs[i]
			if _, known := recipes[l.Recipe]; !known {
				recipes[l.Recipe] = len(recipes)
			}
			l.recipe = recipes[l.Recipe]
			const usualLot = 25
			st, time := &stations[l.group], l.time.of(usualLot)
			st.planned, st.stateful = st.planned || l.opens || l.inside, st.stateful || l.Setup != ""
			steps[l.group]++
			st.tail += (time - l.pace.of(usualLot) - st.tail) / steps[l.group]
			if !l.inside && st.Kind == scenarios.Batch {
				others[l.group]++
				st.other += (time - st.other) / others[l.group]
			}
		}
		routes = append(routes, legs)
	}
	return routes, stations
}

func surveyRoute(s *scenarios.Scenario, route *scenarios.Route) []leg {
	legs := make([]leg, len(route.Steps))
	for i := range legs {
		step := &route.Steps[i]
		option := step.Options[0]
		one, two := s.StepTime(step, option, 1), s.StepTime(step, option, 2)
		l := leg{
			Step: step, group: option.Group, last: scenarios.StepID(i), batch: scenarios.NoStep,
			chance: 1 - step.Skip, time: perLot{2*one - two, two - one}, setup: step.SetupTime,
		}
		switch {
		case step.Cascade == 0:
			l.pace = l.time
		case step.PerWafer:
			l.pace.perWafer = step.Cascade
		default:
			l.pace.fixed = step.Cascade
		}
		if i > 0 && s.Travels(step) && s.Travels(legs[i-1].Step) {
			l.travel = s.Transport.Expected()
		}
		for _, entry := range s.Groups[l.group].Setups {
			if step.SetupTime == 0 && (entry.To == "" || entry.To == step.Setup || entry.To == step.Recipe) {
				l.setup = max(l.setup, entry.Time)
			}
		}
		legs[i] = l
	}
	for i := range route.Timelinks {
		link := &route.Timelinks[i]
		legs[link.From].opens, legs[link.To].closes = true, append(legs[link.To].closes, link)
		for at := link.From + 1; at <= link.To; at++ {
			legs[at].inside = true
		}
	}
	for i := len(legs) - 2; i >= 0; i-- {
		if next := &legs[i+1]; next.inside {
			legs[i].last, legs[i].batch = next.last, next.batch
			if s.Groups[next.group].Kind == scenarios.Batch {
				legs[i].batch = scenarios.StepID(i + 1)
			}
		}
	}
	return legs
}

// sizes gives the fewest and the most lots of one size in a batch at this step.
func (l *leg) sizes(st *station, wafers int) (fewest, most int) {
	most = st.Capacity
	if l.MaxWafers > 0 {
		most = max(1, min(most, l.MaxWafers/wafers))
	}
	return min(max(1, (l.MinWafers+wafers-1)/wafers), most), most
}
