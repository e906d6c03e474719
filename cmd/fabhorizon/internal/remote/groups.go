package remote

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

func matchGroups(s *scenarios.Scenario, patterns []string) ([]sim.GroupID, error) {
	if patterns == nil {
		patterns = []string{"*"}
	}
	if len(patterns) == 0 {
		return nil, errors.New("its list of tool groups is empty; leave the list out to run them all")
	}
	var chosen []sim.GroupID
	for _, pattern := range patterns {
		found := matching(s, pattern)
		if len(found) == 0 {
			return nil, fmt.Errorf("no tool group or area matches %q%s", pattern, suggestion(pattern, places(s)))
		}
		chosen = append(chosen, found...)
	}
	slices.Sort(chosen)
	return slices.Compact(chosen), nil
}

// matching lists the groups that have a name or an area, or else those whose names fit it as a pattern.
func matching(s *scenarios.Scenario, pattern string) []sim.GroupID {
	// To path.Match a slash is a boundary, which it is not in a name.
	flat := strings.NewReplacer("/", "\x00").Replace
	var named, fitting []sim.GroupID
	for g := range s.Groups {
		group := &s.Groups[g]
		if pattern == group.Name || pattern == group.Area && pattern != "" {
			named = append(named, sim.GroupID(g))
		}
		if fits, _ := path.Match(flat(pattern), flat(group.Name)); fits {
			fitting = append(fitting, sim.GroupID(g))
		}
	}
	if len(named) > 0 {
		return named
	}
	return fitting
}

// places lists the names of the groups and their areas.
func places(s *scenarios.Scenario) []string {
	var names []string
	for g := range s.Groups {
		for _, name := range []string{s.Groups[g].Name, s.Groups[g].Area} {
			if name != "" && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// sharedStep finds a chosen group and another that can do the same step.
func sharedStep(s *scenarios.Scenario, chosen []sim.GroupID) (own, other sim.GroupID, found bool) {
	isOwn := func(o scenarios.Option) bool { return slices.Contains(chosen, o.Group) }
	isOther := func(o scenarios.Option) bool { return !isOwn(o) }
	for _, route := range s.Routes {
		for i := range route.Steps {
			options := route.Steps[i].Options
			ownAt := slices.IndexFunc(options, isOwn)
			otherAt := slices.IndexFunc(options, isOther)
			if ownAt >= 0 && otherAt >= 0 {
				return options[ownAt].Group, options[otherAt].Group, true
			}
		}
	}
	return 0, 0, false
}
