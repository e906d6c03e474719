package onetool

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Tool returns the tool of that kind on which every lot has its one remaining
// step, or nil if there is none.
func Tool(s *scenarios.Scenario, kind scenarios.Kind) *scenarios.ToolGroup {
	var tool *scenarios.ToolGroup
	for i := range s.Lots {
		steps := s.Routes[s.Lots[i].Route].Steps[s.Lots[i].AtStep:]
		if len(steps) != 1 || len(steps[0].Options) != 1 {
			return nil
		}
		group := &s.Groups[steps[0].Options[0].Group]
		if group.Kind != kind || group.Count != 1 || tool != nil && group != tool {
			return nil
		}
		tool = group
	}
	return tool
}

// Work is a scenario's lots, restated for their one tool.
type Work struct {
	Scenario *scenarios.Scenario
	Tool     *scenarios.ToolGroup
	Jobs     []Job // as Scenario.Lots; a job's ID is its index
	Peak     bool
	// Offset is the part of the objective, in ticks, that no plan can change.
	Offset float64
}

// Read restates a scenario for which Tool gave that tool. Its open timelinks
// become deadlines; a link that a lot has entered is never scaled.
func Read(s *scenarios.Scenario, tool *scenarios.ToolGroup) *Work {
	goal := solver.NewGoal(s)
	w := &Work{Scenario: s, Tool: tool, Peak: goal.Peak}
	for i, term := range goal.Terms {
		lot := &s.Lots[i]
		job := Job{
			ID: i, Release: max(s.Start, lot.Release), Deadline: scenarios.Never,
			Weight: term.Weight, Due: term.From, PeakFrom: term.PeakFrom,
		}
		for _, link := range s.Routes[lot.Route].Timelinks {
			if link.To == lot.AtStep {
				opened := lot.Finished[link.From]
				job.Deadline = min(job.Deadline, opened+link.Limit)
				job.StartWeight += term.LinkWeight
				w.Offset -= term.LinkWeight * float64(opened)
			}
		}
		w.Jobs = append(w.Jobs, job)
	}
	return w
}

// Step is a lot's remaining step.
func (w *Work) Step(lot int) *scenarios.Step {
	l := &w.Scenario.Lots[lot]
	return &w.Scenario.Routes[l.Route].Steps[l.AtStep]
}

// Activity is one row of a lot's schedule.
func (w *Work) Activity(lot int, kind schedule.Kind, resource string, start, end scenarios.Time) schedule.Activity {
	return schedule.Activity{
		Lot: w.Scenario.Lots[lot].ID, Step: w.Step(lot).Name, Tool: w.Tool.Name,
		Resource: resource, Kind: kind, Start: start, End: end,
	}
}

// RowsByLot sorts a schedule's rows by lot, and each lot's by time.
func (w *Work) RowsByLot(activities []schedule.Activity) [][]schedule.Activity {
	index := make(map[string]int, len(w.Jobs))
	for i := range w.Scenario.Lots {
		index[w.Scenario.Lots[i].ID] = i
	}
	sorted := slices.Clone(activities)
	schedule.Sort(sorted)
	rows := make([][]schedule.Activity, len(w.Jobs))
	for _, a := range sorted {
		if i, known := index[a.Lot]; known {
			rows[i] = append(rows[i], a)
		}
	}
	return rows
}

// Number turns a cost's value into the objective, in the scenario's unit.
func (w *Work) Number(value float64) float64 {
	return (value + w.Offset) / float64(w.Scenario.Unit.Length())
}

// Outcome reports a schedule, given a lower bound on the value of schedules
// that miss no deadline. An infinite bound proves that there are none.
func (w *Work) Outcome(activities []schedule.Activity, cost Cost, bound float64) solver.Outcome {
	schedule.Sort(activities)
	if math.IsInf(bound, 1) {
		return solver.Outcome{Activities: activities, Infeasible: true}
	}
	if !Below(bound, cost.Limit()) {
		bound = cost.Value
	}
	return solver.Outcome{Activities: activities, Bound: w.Number(bound)}
}
