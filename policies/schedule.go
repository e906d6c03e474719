package policies

import (
	"context"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Schedule is the schedule that a policy makes of a scenario's listed lots,
// with mean times and no failures; see [scenarios.Scenario.AsPlanned]. Missed
// timelinks stop no lot.
func Schedule(ctx context.Context, s *scenarios.Scenario, policy string) ([]schedule.Activity, error) {
	s = withoutChance(s)
	newPolicy, err := Parse(policy, s)
	if err != nil {
		return nil, err
	}
	return scheduleUnder(ctx, s, newPolicy())
}

func scheduleUnder(ctx context.Context, s *scenarios.Scenario, p sim.Policy) ([]schedule.Activity, error) {
	result, err := sim.Run(ctx, s, p, sim.Options{Replication: 1, Trace: true})
	if err != nil {
		return nil, err
	}
	// The purge after the last door operation outlasts the run.
	return slices.DeleteFunc(result.Trace.Activities, func(a schedule.Activity) bool { return a.Cut }), nil
}

func withoutChance(original *scenarios.Scenario) *scenarios.Scenario {
	s, _ := original.AsPlanned()
	s.ToolStates = withMeanRepairs(s)
	s.Variability, s.Transport = 0, scenarios.Exactly(s.Transport.Expected())
	s.Arrivals, s.Study = nil, scenarios.Study{}
	s.Groups, s.Routes = slices.Clone(s.Groups), slices.Clone(s.Routes)
	for g := range s.Groups {
		s.Groups[g].Failures = scenarios.Failures{}
		plans := slices.Clone(s.Groups[g].Maintenance)
		for i := range plans {
			plans[i].Time = scenarios.Exactly(plans[i].Time.Expected())
		}
		s.Groups[g].Maintenance = plans
	}
	for r := range s.Routes {
		route := &s.Routes[r]
		route.Steps, route.Timelinks = slices.Clone(route.Steps), slices.Clone(route.Timelinks)
		for i := range route.Timelinks {
			route.Timelinks[i].OnMiss = scenarios.CountMiss
		}
		for i := range route.Steps {
			options := slices.Clone(route.Steps[i].Options)
			for o := range options {
				options[o].Time = scenarios.Exactly(options[o].Time.Expected())
			}
			route.Steps[i].Options = options
		}
	}
	return s
}

// withMeanRepairs gives the repairs and the maintenance under way the ends that a plan expects.
func withMeanRepairs(s *scenarios.Scenario) []scenarios.ToolState {
	if len(s.ToolStates) == 0 {
		return nil
	}
	states, starts := slices.Clone(s.ToolStates), s.ToolsAtStart()
	for i := range states {
		state := &states[i]
		switch up := starts[state.Tool].Up; {
		case state.Down != nil:
			state.Down = &scenarios.Downtime{Since: state.Down.Since, Back: up}
		case state.MaintenanceSince != nil:
			state.Down = &scenarios.Downtime{Since: *state.MaintenanceSince, Back: up}
			state.MaintenanceSince, state.MaintenanceDue = nil, state.MaintenanceDue[1:]
		}
	}
	return states
}
