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
	settleStart(s)
	s.Variability, s.Transport = 0, scenarios.Exactly(s.Transport.Expected())
	s.Arrivals, s.Study = nil, scenarios.Study{}
	s.Groups, s.Routes = slices.Clone(s.Groups), slices.Clone(s.Routes)
	for g := range s.Groups {
		s.Groups[g].Failures = scenarios.Failures{}
		if s.Groups[g].OnFailure == scenarios.ScrapWork {
			s.Groups[g].OnFailure = scenarios.Resume // an outage at the start costs a plan no lot
		}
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

// settleStart states what the scenario leaves to its distributions: when the repairs and
// the maintenance under way end, and how far the running lots have got.
func settleStart(s *scenarios.Scenario) {
	starts := s.ToolsAtStart()
	s.ToolStates, s.Lots = slices.Clone(s.ToolStates), slices.Clone(s.Lots)
	for i := range s.ToolStates {
		state := &s.ToolStates[i]
		switch up := starts[state.Tool].Up; {
		case state.Down != nil:
			state.Down = &scenarios.Downtime{Since: state.Down.Since, Back: up}
		case state.MaintenanceSince != nil:
			state.Down = &scenarios.Downtime{Since: *state.MaintenanceSince, Back: up}
			state.MaintenanceSince, state.MaintenanceDue = nil, state.MaintenanceDue[1:]
		}
	}
	for _, start := range starts {
		for _, work := range start.Work {
			for _, lot := range work.Lots {
				s.Lots[lot].Running = &work.Running
			}
		}
	}
}
