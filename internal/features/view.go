package features

import (
	"math"

	"github.com/fabhorizon/fabhorizon/internal/supply"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// View is the standpoint from which features are read: a lot that waits for a
// tool group. One serves a whole run, and its zero value is ready.
//
// Call Look, then set Lot for each lot in turn. Sums over a queue or the fab
// are made when first asked for and kept until the next Look, so a feature
// costs nothing unless it is read.
type View struct {
	// Lot is a lot in the queue of the group looked at.
	Lot sim.Lot
	// Batch is the batch that Lot heads. When it is nil, the batch is that of
	// the longest waiting lots of Lot's recipe, as many as fit.
	Batch []sim.Lot
	// Tool is the tool that would take Lot. When it is zero, that is the
	// group's idle tool with the least setup for the lot.
	Tool sim.Tool

	fab      *sim.Fab
	scenario *scenarios.Scenario
	group    sim.GroupID
	unit     float64 // ticks in one time_unit

	// Each sum notes the look that it was made in, and is stale in any other.
	look    int
	queues  []queueSums // by group
	recipes []recipeQueue
	sorted  int // the look in which recipes were filled
	census  census
	supply  supply.Watch
	alone   [1]sim.Lot
}

// Look turns the view to a group. It must be called again after any command,
// and at each decision.
func (v *View) Look(f *sim.Fab, g sim.GroupID) {
	if v.fab != f {
		s := f.Scenario()
		*v = View{fab: f, scenario: s, unit: float64(s.Unit.Length()), queues: make([]queueSums, len(s.Groups))}
	}
	v.look++
	v.group = g
	v.Batch = nil
	v.Tool = sim.Tool{}
}

// span is a duration in the scenario's unit.
func (v *View) span(t sim.Time) float64 { return float64(t) / v.unit }

// until is the time from now to an instant, or +Inf if that never comes.
func (v *View) until(at sim.Time) float64 {
	if at >= scenarios.Never {
		return math.Inf(1)
	}
	return v.span(at - v.fab.Now())
}

// instant is a time since the start, or +Inf for never.
func (v *View) instant(at sim.Time) float64 {
	if at >= scenarios.Never {
		return math.Inf(1)
	}
	return v.span(at)
}

func (v *View) steps(l sim.Lot) []scenarios.Step { return v.scenario.Routes[l.Route()].Steps }
