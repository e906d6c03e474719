package solver

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Term is one lot's part in an objective, with C its end and times in ticks:
//
//	Weight*max(0, C-From) + LinkWeight*(time in links)
//
// is summed over the lots, and the largest C-PeakFrom is added if the Goal
// has a peak.
type Term struct {
	Weight     float64
	From       scenarios.Time
	LinkWeight float64
	PeakFrom   scenarios.Time
}

// Sum is the lot's share of the summed part, in ticks.
func (t Term) Sum(end, inLinks scenarios.Time) float64 {
	return t.Weight*float64(max(0, end-t.From)) + t.LinkWeight*float64(inLinks)
}

// Goal is any objective in one form, so that solvers need no case for each.
type Goal struct {
	Terms []Term // indexed as Scenario.Lots
	Peak  bool   // the objective includes a maximum over the lots
	// Shift is how far the goal lies above the objective. It keeps a lateness
	// from falling below 0, which no solver then has to allow for.
	Shift scenarios.Time
	// Setups says that the objective is the time in setups, which no Term holds.
	Setups bool
	Unit   scenarios.Unit
}

// farOff stands in for the due date of a lot that has none. No schedule lasts
// that long, yet it is small enough for a linear program.
const farOff = 36500 * scenarios.Day

// NewGoal restates the scenario's objective.
func NewGoal(s *scenarios.Scenario) Goal {
	goal := Goal{Terms: make([]Term, len(s.Lots)), Unit: s.Unit}
	objective := s.Optimizer.Objective
	switch objective {
	case "", scenarios.Makespan, scenarios.MaxCycleTime, scenarios.TardinessAndMakespan:
		goal.Peak = true
	case scenarios.MaxLateness:
		goal.Peak, goal.Shift = true, leastAllowance(s)
	case scenarios.SetupTime:
		goal.Setups = true
	}
	for i := range s.Lots {
		lot, term := &s.Lots[i], &goal.Terms[i]
		switch objective {
		case scenarios.MaxCycleTime:
			term.PeakFrom = lot.Release
		case scenarios.MaxLateness:
			term.PeakFrom = max(s.Start, lot.Release) + farOff
			if lot.Due < scenarios.Never {
				term.PeakFrom = lot.Due - goal.Shift
			}
		case scenarios.WeightedCompletion:
			term.Weight = lot.Weight
		case scenarios.WeightedCycleTime:
			term.Weight, term.From = lot.Weight, lot.Release
		case scenarios.WeightedTardiness, scenarios.TardinessAndMakespan:
			if lot.Due < scenarios.Never {
				term.Weight, term.From = lot.Weight, lot.Due
			}
		case scenarios.NWS, scenarios.BNWS:
			route := &s.Routes[lot.Route]
			share := lot.Weight / float64(lot.Wafers)
			term.Weight, term.From = share/float64(len(route.Steps)), lot.Release
			if objective == scenarios.BNWS && len(route.Timelinks) > 0 {
				term.LinkWeight = share / float64(len(route.Timelinks))
			}
		}
	}
	return goal
}

// leastAllowance is the least time that a lot has before it is due, or 0. No
// schedule has a lateness below minus that.
func leastAllowance(s *scenarios.Scenario) scenarios.Time {
	least := scenarios.Never
	for i := range s.Lots {
		if lot := &s.Lots[i]; lot.Due < scenarios.Never {
			least = min(least, lot.Due-max(s.Start, lot.Release))
		}
	}
	if least == scenarios.Never {
		return 0
	}
	return max(0, least)
}

// Objectives lists those that Terms state exactly, with no Shift.
func Objectives() []scenarios.Objective {
	return slices.DeleteFunc(scenarios.Objectives(), func(o scenarios.Objective) bool {
		return o == scenarios.MaxLateness || o == scenarios.SetupTime
	})
}

// Value is the goal in the scenario's unit, given each lot's end and its
// total time in links. inLinks may be nil for none.
func (g Goal) Value(ends, inLinks []scenarios.Time) float64 {
	sum, peak := 0.0, scenarios.Time(0)
	for i, term := range g.Terms {
		var waited scenarios.Time
		if inLinks != nil {
			waited = inLinks[i]
		}
		sum += term.Sum(ends[i], waited)
		peak = max(peak, ends[i]-term.PeakFrom)
	}
	if g.Peak {
		sum += float64(peak)
	}
	return sum / float64(g.Unit.Length())
}

// Meets reports whether a lower bound proves a value optimal, allowing only
// for the rounding of sums taken in another order.
func Meets(value, bound float64) bool {
	return value-bound <= min(1e-4, 1e-9+1e-11*math.Abs(value))
}
