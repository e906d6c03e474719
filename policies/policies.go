// Package policies holds the ways to run a fab: the dispatch rules, and the
// rolling-horizon optimizer that joins the simulator to the planner.
//
// [Parse] makes a built-in policy or a scenario's written rule from its name, and [Rule] makes one in Go.
package policies

import (
	"fmt"
	"slices"

	"github.com/fabhorizon/fabhorizon/policies/internal/spec"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Info describes a built-in policy.
type Info struct {
	Name, Summary string
	Params        []Param
}

// Param describes one of a policy's parameters.
type Param struct {
	Name, Default, Help string
	Tune                []string // values worth trying; none for a switch that only serves studies of the method
	// Range, if it is not zero, says that the parameter is a plain number and that any value in it is worth trying.
	// Default is then a number in the range.
	Range Range
}

// Range is the numbers from Low to High.
type Range struct{ Low, High float64 }

// maker makes a policy for one run.
type maker = func() sim.Policy

type builtin struct {
	Info
	build func(*spec.Values, *scenarios.Scenario) maker
}

func builtins() []builtin {
	return []builtin{fifo, mbs, atcBATC, criticalRatio, edd, spt, gate, ranked, qtcr, qts, flow, rollingHorizon}
}

// Catalog lists the built-in policies.
func Catalog() []Info {
	var catalog []Info
	for _, b := range builtins() {
		catalog = append(catalog, b.Info)
	}
	return catalog
}

// Defaults lists the policies to compare when the user names none. The first is the baseline.
// Unless the scenario has a list, its own rules come last.
func Defaults(s *scenarios.Scenario) []string {
	if len(s.Study.Policies) > 0 {
		return slices.Clone(s.Study.Policies)
	}
	names := []string{"fifo", "mbs", "atc-batc", "gate", "flow", "rolling"}
	for i := range s.Rules {
		names = append(names, s.Rules[i].Name.Text)
	}
	return names
}

// Parse reads a policy such as "fifo" or "mbs:min=3,max_wait=1h", or one of the scenario's own rules.
// The function that it returns makes a fresh policy for each run of the scenario.
func Parse(text string, s *scenarios.Scenario) (func() sim.Policy, error) {
	text = Spell(text)
	name, _ := spec.Split(text)
	var names []string
	for i := range s.Rules {
		// A rule that has taken a built-in policy's name is refused here, so that neither runs as the other.
		if rule := &s.Rules[i]; rule.Name.Text == name || Spell(rule.Name.Text) == name {
			return parseWritten(text, s, rule)
		}
		names = append(names, s.Rules[i].Name.Text)
	}
	for _, b := range builtins() {
		if b.Name == name {
			return b.parse(text, s)
		}
		names = append(names, b.Name)
	}
	return nil, fmt.Errorf("unknown policy %q%s", name, spec.Choices(name, names))
}

// parse builds the policy from what a fab would know of the scenario.
func (b builtin) parse(text string, s *scenarios.Scenario) (maker, error) {
	var keys []string
	for _, p := range b.Params {
		keys = append(keys, p.Name)
	}
	_, parameters := spec.Split(text)
	values := spec.Read(parameters, keys, s.Unit)
	made := b.build(values, s.Known())
	if err := values.Err(); err != nil {
		return nil, fmt.Errorf("policy %q: %w", text, err)
	}
	return made, nil
}
