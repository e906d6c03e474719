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
	Policy    string
	Vary      []string // KEY=A,B,C or KEY=LOW..HIGH; empty for the catalog's values
	Goal      string
	Within    []string // METRIC=SHARE, or "none"
	Reference string
	// These three are fitted to the search where they are 0 or empty.
	Replications  int
	MaxCandidates int
	Horizon       string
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
	info, _ := lookUp(policyOf(r.Policy), s)
	if err := r.dimensions(&search, info, s); err != nil {
		return search, err
	}
	dimensions := trials(&search)
	for _, param := range dimensions {
		for _, value := range param.Values {
			if _, err := build(withParam(r.Policy, param.Path, value)); err != nil {
				return search, err
			}
		}
	}
	search.Policy = func(values []string) (study.Policy, error) {
		spec := r.Policy
		for i, param := range dimensions {
			// Spelling out a default would run the same policy under a second name.
			isDefault := findParam(r.Policy, param.Path) < 0 && values[i] == defaultOf(info, param.Path)
			if values[i] != "" && !isDefault {
				spec = withParam(spec, param.Path, values[i])
			}
		}
		return build(spec)
	}
	if r.Horizon != "" {
		if search.Horizon, err = scenarios.ParseTime(r.Horizon, s.Unit); err != nil || search.Horizon <= s.Start {
			return search, fmt.Errorf("--search-horizon %s: write a time after the start, such as 90d", r.Horizon)
		}
	}
	size(&search, s)
	return search, nil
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
