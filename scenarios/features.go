package scenarios

import (
	"fmt"
	"slices"
)

// Feature is something in a scenario that a planner must know of, to plan it
// rightly. Each planner declares those that it supports, so one that is added to
// [Scenario.FeaturesInUse] is refused until a planner takes it on. The value
// completes the phrase "a scenario with".
//
// What every planner supports is no feature: single tools, routes with a choice
// of groups, releases, weights, due dates, transport, timelinks and their scaling.
type Feature string

// The features.
const (
	FeatureArrivals Feature = "arrivals"

	FeatureBatchTools  Feature = "batch tools"
	FeatureWetBenches  Feature = "wet benches"
	FeatureFurnaces    Feature = "furnaces"
	FeatureDelayTools  Feature = "delay tools"
	FeatureSetups      Feature = "setups"
	FeatureSetupStates Feature = "setup states"
	FeatureQualRuns    Feature = "qual-runs"
	FeatureMinRuns     Feature = "minimum runs"
	FeatureMaintenance Feature = "maintenance"
	FeatureStops       Feature = "planned stops"
	FeatureOutages     Feature = "outages"
	FeatureToolStates  Feature = "tool states"

	FeatureCascading   Feature = "cascading"
	FeatureWaferLimits Feature = "a batch limit in wafers"
	FeatureDedication  Feature = "tool dedication"
	FeatureSampling    Feature = "sampling"
	FeatureRework      Feature = "rework"

	FeatureRunningLots Feature = "running lots"
	FeatureHolds       Feature = "lots on hold"
	FeatureLotHistory  Feature = "lots that are travelling or were sent back"

	FeatureSetupObjective Feature = "the objective setup-time"
)

// FeatureUse is a feature, and the first place where a scenario has it.
type FeatureUse struct {
	Feature Feature
	Where   string // such as `tool "etch"`; empty for the scenario as a whole
}

// String completes the phrase "a scenario with".
func (u FeatureUse) String() string {
	if u.Where == "" {
		return string(u.Feature)
	}
	return fmt.Sprintf("%s (%s)", u.Feature, u.Where)
}

// FeaturesInUse lists, once each, the features that the scenario's lots and
// arrivals meet in the steps that they have left.
func (s *Scenario) FeaturesInUse() []FeatureUse {
	var uses featureList
	uses.note(len(s.Arrivals) > 0, FeatureArrivals, "", "")
	uses.note(s.Optimizer.Objective == SetupTime, FeatureSetupObjective, "", "")
	for i := range s.Lots {
		uses.noteLot(&s.Lots[i])
	}
	reached := s.stepsReached()
	for _, arrival := range s.Arrivals {
		reached[arrival.Route] = 0
	}
	visited, stated := make([]bool, len(s.Groups)), make([]bool, len(s.Groups))
	for r := range s.Routes {
		for i := range s.Routes[r].Steps {
			step, met := &s.Routes[r].Steps[i], StepID(i) >= reached[r]
			if met {
				uses.noteStep(step)
			}
			for _, option := range step.Options {
				visited[option.Group] = visited[option.Group] || met
				stated[option.Group] = stated[option.Group] || step.Setup != ""
			}
		}
	}
	for id := range s.Groups {
		if visited[id] {
			uses.noteGroup(&s.Groups[id], stated[id])
		}
	}
	tools := s.Tools()
	for _, stop := range s.Stops {
		uses.note(visited[stop.Group], FeatureStops, "tool", s.Groups[stop.Group].Name)
	}
	for _, outage := range s.Outages {
		tool := tools[outage.Tool]
		uses.note(visited[tool.Group] && outage.At+outage.Duration > s.Start, FeatureOutages, "tool", tool.Name)
	}
	for i := range s.ToolStates {
		tool := tools[s.ToolStates[i].Tool]
		uses.note(visited[tool.Group], FeatureToolStates, "tool", tool.Name)
	}
	return uses
}

type featureList []FeatureUse

func (l *featureList) note(used bool, feature Feature, kind, name string) {
	if !used || slices.ContainsFunc(*l, func(known FeatureUse) bool { return known.Feature == feature }) {
		return
	}
	use := FeatureUse{Feature: feature}
	if kind != "" {
		use.Where = fmt.Sprintf("%s %q", kind, name)
	}
	*l = append(*l, use)
}

func (l *featureList) noteLot(lot *Lot) {
	l.note(lot.Running != nil, FeatureRunningLots, "lot", lot.ID)
	l.note(lot.Hold || lot.HoldUntil != 0, FeatureHolds, "lot", lot.ID)
	l.note(lot.TravellingSince != nil || len(lot.ClosedLinks) > 0, FeatureLotHistory, "lot", lot.ID)
}

func (l *featureList) noteStep(step *Step) {
	l.note(step.Setup != "" || step.SetupTime > 0 || step.SetupAlways, FeatureSetupStates, "step", step.Name)
	l.note(step.Cascade > 0, FeatureCascading, "step", step.Name)
	// A minimum in wafers is no feature: it lapses without arrivals, which are one.
	l.note(step.MaxWafers > 0, FeatureWaferLimits, "step", step.Name)
	l.note(step.SameToolAs != nil, FeatureDedication, "step", step.Name)
	l.note(step.Skip > 0, FeatureSampling, "step", step.Name)
	l.note(step.Rework != nil, FeatureRework, "step", step.Name)
}

// noteGroup is told whether some step names a setup state on the group. Its
// setups then go by states for all steps.
func (l *featureList) noteGroup(g *ToolGroup, stated bool) {
	switch g.Kind {
	case Single:
	case Batch:
		l.note(true, FeatureBatchTools, "tool", g.Name)
	case WetBench:
		l.note(true, FeatureWetBenches, "tool", g.Name)
	case Furnace:
		l.note(true, FeatureFurnaces, "tool", g.Name)
	case Delay:
		l.note(true, FeatureDelayTools, "tool", g.Name)
	}
	l.note(len(g.Setups) > 0, FeatureSetups, "tool", g.Name)
	l.note(len(g.Setups) > 0 && stated, FeatureSetupStates, "tool", g.Name)
	l.note(g.QualRun.After > 0, FeatureQualRuns, "tool", g.Name)
	l.note(len(g.MinRuns) > 0, FeatureMinRuns, "tool", g.Name)
	l.note(len(g.Maintenance) > 0, FeatureMaintenance, "tool", g.Name)
}
