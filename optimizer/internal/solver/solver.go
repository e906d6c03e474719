// Package solver is the contract between optimizer.Solve and the solvers of
// each model: a request in, an outcome out.
package solver

import (
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Request asks for a schedule of a scenario's lots, with mean times and no
// failures. The objective and the survival scaling are the scenario's. The
// solver stops, with its best schedule so far, when its context ends.
type Request struct {
	Scenario *scenarios.Scenario
	Method   string // empty for the default
	// Effort bounds the work, in units of about a millisecond of one core, but
	// counted and never timed: equal efforts give equal results on any machine
	// and for any Workers. 0 leaves the stop to the context.
	Effort  int64
	Workers int
	Seed    uint64
	// Start is a valid schedule to improve on, or nil. The outcome is no worse.
	Start      []schedule.Activity
	StartScore Score
	// Bound is a lower bound on the Goal that is known already. A solver that meets it may stop.
	Bound float64
}

// Outcome is a solver's best schedule and what it proved.
type Outcome struct {
	Activities []schedule.Activity // nil when it found none
	// Bound is a valid lower bound on the objective, in the scenario's unit.
	// A solver that has proven its schedule optimal gives the schedule's value.
	Bound float64
	// Infeasible is set when it is proven that no schedule meets every
	// timelink. Proven or not, Activities then miss as few as were found.
	Infeasible bool
	Figures    []Figure
}

// Figure is a side result worth showing, such as a relaxation's bound.
type Figure struct {
	Name  string // snake_case, as in JSON
	Value float64
}
