// Package schedule is the record of what happened, or is planned to happen,
// in a fab. The simulator and the solvers both write it, and the checker and
// the reports read it.
package schedule

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Kind is a kind of activity.
type Kind string

// Activities on a lot.
const (
	Process     Kind = "process"  // load and unload included
	Transfer    Kind = "transfer" // resource robot-N
	Bath        Kind = "bath"     // resource bath-N
	DoorIn      Kind = "door_in"  // resource door
	WaferLoad   Kind = "wafer_load"
	Deposition  Kind = "deposition" // resource reactor-N/boat-M, as for load, cooling and unload
	Cooling     Kind = "cooling"
	WaferUnload Kind = "wafer_unload"
	DoorOut     Kind = "door_out"
)

// Activities of a tool alone.
const (
	Setup       Kind = "setup"
	QualRun     Kind = "qual_run"
	Purge       Kind = "purge"
	Down        Kind = "down"
	Maintenance Kind = "maintenance"
	Stop        Kind = "stop" // a planned stop at a fixed time; work that overruns overlaps it
)

// Activity is one row of a schedule. A batch has a row for each of its lots.
// Work that a failure interrupted runs from its start to its final end.
// Work that is under way at the scenario's start has rows for what is left of
// it, and the first of them begins at the start.
type Activity struct {
	Lot, Step      string // empty for an activity of the tool alone
	Tool, Resource string
	Kind           Kind
	Start, End     scenarios.Time
	// Cut marks work that did not finish: a failure threw the lot out, or the
	// run ended. End is when it stopped.
	Cut bool
}

// Door is the resource of a furnace's door operations.
const Door = "door"

// Robot names a wet bench's robot, counted from 0.
func Robot(n int) string { return fmt.Sprintf("robot-%d", n+1) }

// BathName names a wet bench's bath, counted from 0.
func BathName(n int) string { return fmt.Sprintf("bath-%d", n+1) }

// Boat names a furnace's boat; both are counted from 0.
func Boat(reactor, boat int) string { return fmt.Sprintf("reactor-%d/boat-%d", reactor+1, boat+1) }

// Sort puts activities in order of start, then end. Ties keep their order, so
// a lot's activities of no length stay in sequence.
func Sort(activities []Activity) { slices.SortStableFunc(activities, Compare) }

// Compare is the order of [Sort].
func Compare(a, b Activity) int {
	return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End))
}
