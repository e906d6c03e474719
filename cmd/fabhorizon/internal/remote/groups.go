package remote

import (
	"errors"
	"fmt"
	"slices"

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

// matching lists the groups that a written rule's "tools" would mean by the same words.
func matching(s *scenarios.Scenario, pattern string) []sim.GroupID {
	entry := scenarios.GroupRule{Tools: scenarios.Written{Text: pattern}}
	var found []sim.GroupID
	for g := range s.Groups {
		if pattern != "" && entry.Matches(&s.Groups[g]) {
			found = append(found, sim.GroupID(g))
		}
	}
	return found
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
