package optimizer

import (
	"fmt"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

const simulateInstead = "solve does not model that; simulate the scenario with compare or run"

// modelled refuses what no solver plans for, where the listed lots meet it.
func modelled(s *scenarios.Scenario) error {
	if len(s.Arrivals) > 0 {
		return refuse("the scenario has arrivals, and solve needs every lot listed under lots; simulate it with compare or run")
	}
	stated := statedGroups(s)
	from := make(map[scenarios.RouteID]scenarios.StepID)
	for _, lot := range s.Lots {
		route := &s.Routes[lot.Route]
		seen, ok := from[lot.Route]
		if !ok {
			seen = scenarios.StepID(len(route.Steps))
		}
		for i := lot.AtStep; i < seen; i++ {
			if feature := stepFeature(s, &route.Steps[i], stated); feature != "" {
				return refuse("step %q of lot %q %s: %s", route.Steps[i].Name, lot.ID, feature, simulateInstead)
			}
		}
		from[lot.Route] = min(seen, lot.AtStep)
	}
	return nil
}

func stepFeature(s *scenarios.Scenario, step *scenarios.Step, stated []bool) string {
	switch {
	case step.Skip > 0:
		return "uses sampling (sample)"
	case step.Rework != nil:
		return "uses rework"
	case step.Cascade > 0:
		return "uses cascading (cascade)"
	case step.SameToolAs != nil:
		return "uses tool dedication (same_tool_as)"
	case step.MinWafers > 0 || step.MaxWafers > 0:
		return "has a minimum or maximum batch in wafers (min_wafers, max_wafers)"
	case step.Setup != "":
		return "names a setup state (setup)"
	}
	for _, option := range step.Options {
		if feature := groupFeature(&s.Groups[option.Group], stated[option.Group]); feature != "" {
			return fmt.Sprintf("runs on tool %q, which %s", s.Groups[option.Group].Name, feature)
		}
	}
	return ""
}

func groupFeature(g *scenarios.ToolGroup, stated bool) string {
	switch {
	case stated && len(g.Setups) > 0:
		return "sets up by setup states (setup)"
	case g.Kind == scenarios.Delay:
		return "is a delay tool"
	case len(g.Maintenance) > 0:
		return "has maintenance"
	case len(g.MinRuns) > 0:
		return "has minimum runs (min_runs)"
	}
	return ""
}

// statedGroups marks the groups where some step names a setup state. Their
// setups go by states for all steps, whether or not a listed lot names one.
func statedGroups(s *scenarios.Scenario) []bool {
	stated := make([]bool, len(s.Groups))
	for _, route := range s.Routes {
		for _, step := range route.Steps {
			for _, option := range step.Options {
				stated[option.Group] = stated[option.Group] || step.Setup != ""
			}
		}
	}
	return stated
}
