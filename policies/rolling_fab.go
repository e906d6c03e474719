package policies

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/policies/internal/segments"
	"github.com/fabhorizon/fabhorizon/policies/internal/spec"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// The parameters of rolling that serve only one of its two scopes.
var (
	areaKeys    = []string{"scrap_cost", "survival", "risk", "horizon", "effort", "replan"}
	segmentKeys = []string{"entry_risk", "patience", "setups"}
)

// Past these sizes, planning every lot at every event takes too long.
const (
	areaTools = 60
	areaLots  = 150
)

// bySegments gives rolling for a whole fab, or nil where it should plan the scenario as one area.
func bySegments(v *spec.Values, s *scenarios.Scenario) maker {
	scope := v.Word("scope", "auto", "auto", "area", "segments")
	if scope == "area" || scope == "auto" && fitsOnePlan(s) {
		if hasWholeFabFeatures(s) {
			v.Refuse("the area planner does not model this scenario's whole-fab features", "scope")
		}
		v.Refuse("this scenario is planned as one area; add scope=segments to use it", segmentKeys...)
		return nil
	}
	v.Refuse("this scenario is planned by timelink segments; add scope=area to use it", areaKeys...)
	if !segments.Suits(s) {
		v.Refuse("segments with benches, furnaces or a choice of tool groups are run by the gate rule", segmentKeys...)
		return gate.build(spec.Read("", nil, s.Unit), s)
	}
	settings := segments.Defaults(s)
	settings.Risk = v.Number("entry_risk", settings.Risk, 0, 100)
	if !v.Is("patience", "auto") {
		settings.Patience = v.Time("patience", settings.Patience, scenarios.Second)
	}
	settings.SaveSetups = v.Word("setups", "avoid", "avoid", "ranked") == "avoid"
	return func() sim.Policy { return segments.New(s, settings) }
}

// Caveats warns of each policy that falls short of its name on a scenario.
func Caveats(s *scenarios.Scenario, policies ...string) []string {
	var caveats []string
	for _, text := range policies {
		name, parameters := spec.Split(text)
		v := spec.Read(parameters, []string{"scope"}, s.Unit)
		bySegments := v.Is("scope", "segments") || !v.Is("scope", "area") && !fitsOnePlan(s)
		if name == rollingHorizon.Name && bySegments && !segments.Suits(s) {
			caveats = append(caveats, text+" runs the gate rule here: it plans a whole fab by timelink segments, "+
				"which cannot have wet benches, furnaces or a choice of tool groups")
		}
	}
	return caveats
}

func fitsOnePlan(s *scenarios.Scenario) bool {
	// By Little's law, with lots that wait as long as they work.
	var wip float64
	for _, a := range s.Arrivals {
		for i := range s.Routes[a.Route].Steps {
			step := &s.Routes[a.Route].Steps[i]
			wip += 2 * float64(a.Lots) * float64(s.StepTime(step, step.Options[0], a.Wafers)) / float64(max(a.Every.Expected(), 1))
		}
	}
	// Many tools only slow the area planner down, which is better than the gate rule.
	manyTools := len(s.Tools()) > areaTools && (len(s.Arrivals) > 0 || len(s.Lots) > areaLots)
	return wip <= areaLots && !hasWholeFabFeatures(s) && (!manyTools || !segments.Suits(s))
}

// hasWholeFabFeatures reports physics that the area planner does not model. It
// copes with sampling and chance rework, by planning the lot anew.
func hasWholeFabFeatures(s *scenarios.Scenario) bool {
	return slices.ContainsFunc(s.Groups, func(g scenarios.ToolGroup) bool {
		return len(g.MinRuns) > 0
	}) || slices.ContainsFunc(s.Routes, func(r scenarios.Route) bool {
		return slices.ContainsFunc(r.Steps, func(step scenarios.Step) bool {
			return step.Cascade > 0 || step.SameToolAs != nil ||
				step.MinWafers > 0 || step.MaxWafers > 0 || step.Setup != ""
		})
	})
}
