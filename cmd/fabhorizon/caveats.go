package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// builtInCaveats is a variable so that a test can follow a caveat of its own through every output.
var builtInCaveats = policies.Caveats

// policyOn is a policy on one scenario, which in a sweep is one point.
type policyOn struct {
	spec     string
	scenario *scenarios.Scenario
}

// caveatsOf says what a policy that has been parsed falls short in.
func caveatsOf(cmd *cobra.Command, spec string, s *scenarios.Scenario) []string {
	if c := requestOf(cmd); c != nil {
		if caveats, own := c.caveats[policyOn{spec, s}]; own {
			return caveats
		}
	}
	return builtInCaveats(s, spec)
}

// contestant reads a policy, and warns of its caveats before any work is done.
func contestant(cmd *cobra.Command, spec string, s *scenarios.Scenario) (study.Policy, error) {
	newPolicy, err := policyParser(cmd)(spec, s)
	if err != nil {
		return study.Policy{}, usageError{err}
	}
	p := study.Policy{Name: spec, Spec: spec, New: newPolicy, Caveats: caveatsOf(cmd, spec, s)}
	warn(cmd, p.Caveats...)
	return p, nil
}

// addCaveats gives each policy its caveats at each point, and lists each caveat once.
func addCaveats(cmd *cobra.Command, grid study.Grid) (all []string) {
	for _, point := range grid.Points {
		for i := range point.Policies {
			p := &point.Policies[i]
			p.Caveats = caveatsOf(cmd, p.Spec, point.Scenario)
			for _, caveat := range p.Caveats {
				if !slices.Contains(all, caveat) {
					all = append(all, caveat)
				}
			}
		}
	}
	return all
}

// withCaveats has a search give each of its policies their caveats.
func withCaveats(cmd *cobra.Command, search study.Search, s *scenarios.Scenario) study.Search {
	build := search.Policy
	search.Policy = func(values []string) (study.Policy, error) {
		p, err := build(values)
		if err == nil {
			p.Caveats = caveatsOf(cmd, p.Spec, s)
		}
		return p, err
	}
	search.Reference.Caveats = caveatsOf(cmd, search.Reference.Spec, s)
	return search
}
