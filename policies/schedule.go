package policies

import (
	"context"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Schedule is the schedule that a policy makes of a scenario's listed lots,
// with mean times and no failures. Missed timelinks stop no lot.
func Schedule(ctx context.Context, s *scenarios.Scenario, policy string) ([]schedule.Activity, error) {
	s = withoutChance(s)
	newPolicy, err := Parse(policy, s)
	if err != nil {
		return nil, err
	}
	result, err := sim.Run(ctx, s, newPolicy(), sim.Options{Replication: 1, Trace: true})
	if err != nil {
		return nil, err
	}
	// The purge after the last door operation outlasts the run.
	return slices.DeleteFunc(result.Trace.Activities, func(a schedule.Activity) bool { return a.Cut }), nil
}

func withoutChance(original *scenarios.Scenario) *scenarios.Scenario {
	s := *original
	s.Variability, s.Transport = 0, scenarios.Exactly(s.Transport.Expected())
	s.Arrivals, s.Outages, s.Study = nil, nil, scenarios.Study{}
	s.Groups, s.Routes = slices.Clone(s.Groups), slices.Clone(s.Routes)
	for g := range s.Groups {
		s.Groups[g].Failures = scenarios.Failures{}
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
	return &s
}
