package optimizer

import (
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Status says what is known of a result.
type Status string

// The statuses of a result. Under the last two, the activities are the
// schedule found that misses the fewest timelinks. They are empty, and the
// value and the bound are 0, if the method was stopped before it had a schedule.
const (
	Optimal    Status = "optimal"    // meets every timelink, and is proven best
	Feasible   Status = "feasible"   // meets every timelink
	Infeasible Status = "infeasible" // it is proven that no schedule meets every timelink
	Unknown    Status = "unknown"    // no schedule that meets every timelink was found
)

// Result is a checked schedule and what is proven about it. Value, Bound and
// the figures are numbers in Unit.
type Result struct {
	Unit      scenarios.Unit
	Objective scenarios.Objective
	Method    string // as asked for; "auto" for the default
	Seed      uint64
	Status    Status
	Value     float64
	// Bound is a lower bound on the value of any schedule that meets every
	// timelink. It is never above Value.
	Bound      float64
	Gap        float64 // (Value-Bound)/Value, or 0 when Value is 0
	Activities []schedule.Activity
	Figures    []Figure
	Conflicts  []Conflict // empty unless the status is Infeasible or Unknown
	// Warnings say, one line each, what the plan assumed or left out.
	Warnings []string
}

// Figure is a side result, such as the bound from a relaxation.
type Figure struct {
	Name  string // snake_case
	Value float64
}

// Conflict is a timelink that the offered schedule misses.
type Conflict struct {
	Lot, From, To string
	Wait, Limit   scenarios.Time // Limit is after survival scaling
	// Alone is set when the lot would miss this link even in an empty fab.
	Alone bool
	// With names up to 50 other lots that hold the tools it needs while it waits.
	With []string
}
