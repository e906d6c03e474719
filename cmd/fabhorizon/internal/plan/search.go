package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// TuneRequest is what the user typed to tune a policy.
type TuneRequest struct {
	Policy        string
	Vary          []string // KEY=A,B,C; empty for the catalog's values
	Goal          string
	Within        []string // METRIC=SHARE, or "none"
	Reference     string
	Replications  int
	MaxCandidates int
}

// NewSearch checks every value that the search could try, and describes it.
func NewSearch(r TuneRequest, s *scenarios.Scenario) (study.Search, error) {
	search := study.Search{Replications: r.Replications, MaxCandidates: r.MaxCandidates}
	build := func(spec string) (study.Policy, error) {
		newPolicy, err := policies.Parse(spec, s)
		return study.Policy{Name: spec, Spec: spec, New: newPolicy}, err
	}
	if _, err := build(r.Policy); err != nil {
		return search, err
	}
	var err error
	if search.Goal, err = r.goal(s); err != nil {
		return search, err
	}
	if search.Reference, err = build(r.Reference); err != nil {
		return search, fmt.Errorf("--reference: %w", err)
	}
	info, _ := lookUp(policyOf(r.Policy))
	if search.Params, err = r.params(info); err != nil {
		return search, err
	}
	for _, param := range search.Params {
		for _, value := range param.Values {
			if _, err := build(withParam(r.Policy, param.Path, value)); err != nil {
				return search, err
			}
		}
	}
	search.Policy = func(values []string) (study.Policy, error) {
		spec := r.Policy
		for i, param := range search.Params {
			// Spelling out a default would run the same policy under a second name.
			isDefault := findParam(r.Policy, param.Path) < 0 &&
				slices.ContainsFunc(info.Params, func(p policies.Param) bool {
					return p.Name == param.Path && p.Default == values[i]
				})
			if values[i] != "" && !isDefault {
				spec = withParam(spec, param.Path, values[i])
			}
		}
		return build(spec)
	}
	return search, nil
}

// params is the user's grid, or else the catalog's values for each parameter that the spec leaves open.
func (r TuneRequest) params(info policies.Info) ([]study.Axis, error) {
	var params []study.Axis
	for _, text := range r.Vary {
		axis, err := parseAxis(text)
		if err != nil {
			return nil, fmt.Errorf("--vary %s: %w", text, err)
		}
		if axis.Policy == info.Name {
			axis.Path = axis.Param
		}
		if slices.ContainsFunc(params, func(p study.Axis) bool { return p.Path == axis.Path }) {
			return nil, fmt.Errorf("--vary %s: that is varied twice", text)
		}
		params = append(params, study.Axis{Path: axis.Path, Values: axis.Values})
	}
	if len(r.Vary) == 0 {
		for _, p := range info.Params {
			if len(p.Tune) > 0 && findParam(r.Policy, p.Name) < 0 {
				params = append(params, study.Axis{Path: p.Name, Values: p.Tune})
			}
		}
	}
	if len(params) == 0 {
		return nil, fmt.Errorf("%s leaves no parameter to tune; 'fabhorizon tune --help' lists the policies "+
			"that have some", r.Policy)
	}
	return params, nil
}

func (r TuneRequest) goal(s *scenarios.Scenario) (goal study.Goal, err error) {
	if goal.Metric, err = goalMetric(r.Goal, s); err != nil {
		return goal, fmt.Errorf("--goal: %w", err)
	}
	if slices.Equal(r.Within, []string{"none"}) {
		return goal, nil
	}
	for _, text := range r.Within {
		name, share, found := strings.Cut(text, "=")
		if !found {
			return goal, fmt.Errorf("--within %s: write METRIC=SHARE, such as cycle_time=10%%, or none", text)
		}
		var limit study.Limit
		if limit.Metric, err = goalMetric(name, s); err == nil {
			limit.Share, err = ParseShare(share)
		}
		if err != nil {
			return goal, fmt.Errorf("--within %s: %w", text, err)
		}
		goal.Limits = append(goal.Limits, limit)
	}
	return goal, nil
}

func goalMetric(name string, s *scenarios.Scenario) (sim.Metric, error) {
	metric, err := ParseMetric(name)
	if metric == sim.Makespan && s.Study.Horizon > 0 && !s.Study.Drain && len(s.Arrivals) > 0 {
		return "", fmt.Errorf("%s needs a run that ends empty; add --set study.drain=true", metric)
	}
	return metric, err
}
