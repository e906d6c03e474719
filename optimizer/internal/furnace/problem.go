package furnace

import (
	"context"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Time is an instant or a duration.
type Time = scenarios.Time

// Problem is an empty furnace and the lots to come.
type Problem struct {
	Furnace *scenarios.ToolGroup
	Free    Time  // the door opens no earlier
	Lots    []Lot // in the plan's order, if the furnace's order is fixed
	Peak    bool  // the cost includes the largest end-PeakFrom
}

// Lot is a lot to come. Its start is that of its door_in,
// and its end that of its door_out.
type Lot struct {
	onetool.Job
	Recipe string // only lots of one recipe share a batch
	Time   Time   // of the deposition; a batch takes its longest
	// The pins count from 1, as in a scenario's step; 0 leaves the choice free.
	PinReactor, PinBoat int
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
// needs neither, and stands anywhere between its load and its unload, since a
// boat may wait while one loaded later goes first. Cooling follows it at once.
type Plan []Op

// Result is the best plan found.
type Result struct {
	Plan Plan
	Cost onetool.Cost
	Peak Time // the largest end-PeakFrom
	// Bound is a lower bound on the value of plans that miss no deadline,
	// and +Inf when it is proven that there are none.
	Bound float64
}

// Planner plans one furnace again and again, and keeps its working memory in
// between. The zero Planner is ready to use, by one goroutine at a time.
type Planner struct {
	lanes [onetool.Lanes]lane
}

// Plan takes every lot of the problem to its door_out, however small
// the effort, and stops early once it can do no better.
//
// It starts from an earlier plan, which may be nil or be one for other lots:
// operations that are not possible are passed over, and the lots that it lacks
// follow the rest. The result is no worse than that, and shares no memory with
// the planner or the arguments.
func (pl *Planner) Plan(ctx context.Context, p *Problem, last Plan, o onetool.Options) Result {
	if len(p.Lots) == 0 {
		return Result{}
	}
	s := newSearch(ctx, newModel(p), &pl.lanes, o)
	s.begin(last)
	s.run()
	plan, cost := s.best.plan, s.best.cost
	return Result{Plan: plan, Cost: cost, Peak: s.model.peakOf(plan), Bound: min(s.bound, cost.Limit())}
}
