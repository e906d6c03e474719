// Package furnace schedules a vertical furnace: which lots make a batch, the
// reactor and boat of each batch, and the order of its door and wafer-robot
// operations, between which the purges fall.
//
// Door and robot exclude each other, so a plan is one list of operations, each
// as early as it can be. The solver is a dynamic program over that list with a
// limit on its width (beam.go), run ever wider until the limit no longer binds.
// Solve serves a scenario, and a Planner serves a running fab.
package furnace

import (
	"context"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Time is an instant or a duration.
type Time = scenarios.Time

// Problem is a furnace, empty or at work, and the lots to come. An operation
// under way counts as done, and Free is when it ends.
type Problem struct {
	Furnace  *scenarios.ToolGroup
	Free     Time // the next door or robot operation starts no earlier
	PurgeEnd Time // the next wafer move starts no earlier
	// ReactorFree says when each reactor ends the depositions of the batches
	// that are loaded. It may be nil if there are none.
	ReactorFree []Time
	Inside      []Batch // in order of entry
	Lots        []Lot   // in the plan's order, if the furnace's order is fixed
	Peak        bool    // the cost includes the largest end-PeakFrom

	// Batched says that each of Lots stands for a whole batch, so none are joined.
	Batched bool
	// Overtaking lets a loaded boat wait while one loaded later goes through
	// its reactor. Without it, depositions follow the order of loading, each as
	// soon as its reactor is free.
	Overtaking bool
}

// Lot is a lot to come, or one of a batch inside. Its start is that of its
// door_in, and its end that of its door_out.
type Lot struct {
	onetool.Job
	Recipe string // only lots of one recipe share a batch
	Time   Time   // of the deposition; a batch takes its longest
	// The pins count from 1, as in a scenario's step; 0 leaves the choice free.
	PinReactor, PinBoat int
}

// Stage is how far a batch inside has come.
type Stage uint8

// The stages.
const (
	Waiting  Stage = iota // in the WIP station, to be loaded
	Loaded                // on a boat, with its deposition timed
	Unloaded              // in the WIP station, to go out

	held      // on a boat, to let another go first
	overtaken // and now another has

	// Held is on a boat from the time Cooled on, with its deposition still to be timed.
	Held = overtaken
)

// Batch is a batch that holds a WIP slot.
type Batch struct {
	Lots  []Lot // at least one
	Stage Stage
	// When Loaded: where, counted from 0, and when its cooling ends.
	Reactor, Boat int
	Cooled        Time
}

// Op is one operation on a batch.
type Op struct {
	// Kind is DoorIn, WaferLoad, Deposition, WaferUnload or DoorOut.
	Kind          schedule.Kind
	Start, End    Time
	Lots          []int // the IDs of the batch's lots; its operations share the slice
	Reactor, Boat int   // from 0; not set at the door
}

// Plan lists the door and robot operations in order of time. A Deposition
// needs neither, and stands anywhere between its load and its unload; with no
// overtaking, right after its load. Cooling follows it at once.
type Plan []Op

// Result is the best plan found.
type Result struct {
	Plan Plan
	Cost onetool.Cost // of the lots to come, and of the ends of those inside
	Peak Time         // the largest end-PeakFrom
	// Bound is a lower bound on the value of plans that miss no deadline,
	// and +Inf when it is proven that there are none.
	Bound float64
}

// Planner plans one furnace again and again, and keeps its working memory in
// between. The zero Planner is ready to use, by one goroutine at a time.
type Planner struct {
	lanes [onetool.Lanes]lane
}

// Plan takes every batch and lot of the problem to its door_out, however small
// the effort, and stops early once it can do no better.
//
// It starts from the last plan, which may be nil, and need not be trimmed:
// operations that are done or no longer possible are passed over, and new lots
// follow the rest. The result is no worse than that, and shares no memory with
// the planner or the arguments.
func (pl *Planner) Plan(ctx context.Context, p *Problem, last Plan, o onetool.Options) Result {
	if len(p.Lots) == 0 && len(p.Inside) == 0 {
		return Result{}
	}
	s := newSearch(ctx, newModel(p), &pl.lanes, o)
	s.begin(last)
	s.run()
	best := s.best
	return Result{Plan: best.plan, Cost: best.cost, Peak: s.model.peakOf(best.plan), Bound: min(s.bound, best.cost.Limit())}
}
