package plan

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Axis is a scenario path or a policy parameter, with the values to try.
type Axis struct {
	Path   string   `json:"path"`
	Values []string `json:"values"`
	// Policy and Param are set when the path names a policy's parameter.
	Policy string `json:"policy,omitempty"`
	Param  string `json:"param,omitempty"`
}

// fixedPaths must be the same at every point, or the points could not be paired.
var fixedPaths = []string{"time_unit", "study", "study.seed", "study.replications", "study.policies"}

func (p *Plan) parseAxis(text string, s *scenarios.Scenario) (Axis, error) {
	axis, err := parseAxis(text, s)
	if err != nil {
		return axis, err
	}
	if slices.Contains(fixedPaths, axis.Path) {
		return axis, fmt.Errorf("%s must be the same at every point", axis.Path)
	}
	if slices.ContainsFunc(p.Axes, axis.sameTarget) {
		return axis, errors.New("that is varied twice")
	}
	varied := func(spec string) bool { return policyOf(spec) == axis.Policy }
	if axis.Policy != "" && !slices.ContainsFunc(p.Policies, varied) {
		return axis, fmt.Errorf("the study does not run %s; add --policy %s", axis.Policy, axis.Policy)
	}
	return axis, nil
}

func (a Axis) sameTarget(b Axis) bool {
	return a.Path == b.Path || a.Policy != "" && a.Policy == b.Policy && a.Param == b.Param
}

// parseAxis reads PATH=A,B,C.
func parseAxis(text string, s *scenarios.Scenario) (Axis, error) {
	path, list, found := strings.Cut(text, "=")
	axis := Axis{Path: strings.TrimSpace(path), Values: splitValues(list)}
	if !found || axis.Path == "" {
		return axis, errors.New("write PATH=A,B,C, such as tools.cvd.count=2,3 or gate.load=0.6,0.8")
	}
	for i, value := range axis.Values {
		if value == "" {
			return axis, fmt.Errorf("value %d is empty", i+1)
		}
		if slices.Contains(axis.Values[:i], value) {
			return axis, fmt.Errorf("%s is listed twice", value)
		}
	}
	path = strings.TrimPrefix(strings.TrimPrefix(axis.Path, "policy."), "policies.")
	if name, param, found := strings.Cut(strings.Replace(path, ":", ".", 1), "."); found {
		if _, known := lookUp(name, s); known {
			axis.Policy, axis.Param = name, param
		}
	}
	if axis.Policy == "" && path != axis.Path {
		return axis, errors.New("a policy's parameter is written NAME.KEY, such as gate.load, with a name from " +
			"'fabhorizon compare --help'")
	}
	return axis, nil
}

// splitValues splits at the commas outside brackets, so a value may be a distribution or a list.
func splitValues(list string) []string {
	var values []string
	depth, start := 0, 0
	for i, r := range list {
		switch {
		case r == '{' || r == '[':
			depth++
		case r == '}' || r == ']':
			depth--
		case r == ',' && depth == 0:
			values = append(values, strings.TrimSpace(list[start:i]))
			start = i + 1
		}
	}
	return append(values, strings.TrimSpace(list[start:]))
}

// sets lists the scenario changes at a point.
func (p *Plan) sets(values []string) []string {
	var sets []string
	for i, axis := range p.Axes {
		if axis.Policy == "" {
			sets = append(sets, axis.Path+"="+values[i])
		}
	}
	return sets
}

// spec is a policy with the parameters that it has at a point.
func (p *Plan) spec(spec string, values []string) string {
	for i, axis := range p.Axes {
		if axis.Policy != "" && axis.Policy == policyOf(spec) {
			spec = withParam(spec, axis.Param, values[i])
		}
	}
	return spec
}

func lookUp(name string, s *scenarios.Scenario) (policies.Info, bool) {
	for _, info := range append(policies.Catalog(), policies.WrittenRules(s)...) {
		if info.Name == name {
			return info, true
		}
	}
	return policies.Info{}, false
}
