package timetable

import (
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

type (
	// Time is the scenario's tick.
	Time = scenarios.Time
	// ToolID indexes Problem.Tools.
	ToolID = scenarios.ToolID
	// OpID indexes Problem.Ops. A lot's operations are consecutive.
	OpID int32
	// LotID indexes Problem.Lots and the scenario's lots.
	LotID int32
	// LinkID indexes Problem.Links.
	LinkID int32
)

// These stand where something could be named and is not.
const (
	NoOp   OpID   = -1
	NoTool ToolID = -1
)

const never = scenarios.Never

// Problem is the work that a scenario's lots have left. Tables only read it.
type Problem struct {
	Scenario *scenarios.Scenario
	Goal     solver.Goal
	Lots     []Lot
	Ops      []Op
	Links    []Link
	Groups   []Group
	Tools    []Tool
	// MeanStep is the mean over the operations of their shortest times, and at least a tick.
	MeanStep Time

	ruled    bool                // some group has minimum runs or a fixed order
	underWay []schedule.Activity // the rows of the work that began before the start
}

// Lot is the operations from First up to, and not including, End. There may be none.
type Lot struct {
	First, End OpID
	Ready      Time // for its first operation; with none, when it ends
	Links      []LinkID
}

// Op is one lot at one step.
type Op struct {
	Lot        LotID
	Prev, Next OpID // in the lot's route
	Wafers     int32
	// Sibling leads round the ring of the lot's operations that must share a
	// tool. It is the operation itself if there is no other.
	Sibling  OpID
	Pinned   ToolID // the tool that work before the start has dedicated it to
	Travel   Time   // from the end of Prev to its arrival
	Shortest Time
	Tail     Time // the least time from its end to the lot's end
	Step     *scenarios.Step
	Options  []Option
	Links    []LinkID // those that it opens, closes or lies within
}

// Option is a tool group that can do an operation.
type Option struct {
	Group scenarios.GroupID
	Need  scenarios.SetupNeed
	Time  Time // from its start to its end, if it never waits
	Uses  Time // of a tool's capacity, in full batches
}

// On finds the operation's option on a group, or nil.
func (o *Op) On(group scenarios.GroupID) *Option {
	for i := range o.Options {
		if o.Options[i].Group == group {
			return &o.Options[i]
		}
	}
	return nil
}

// Link requires start(To) - end(From) <= Limit. A link whose first step is done
// or under way has no From, and counts from Opened.
type Link struct {
	From, To OpID
	Opened   Time
	Limit    Time // after static scaling
	Least    Time // the wait of a lot that never queues
	Hopeless bool // the lot misses it even then
	FromStep string
	dynamic  bool // the limit shrinks with the ends of the steps inside
}

// Group is a tool group, whose tools are those from First up to, and not including, End.
type Group struct {
	*scenarios.ToolGroup
	First, End  ToolID
	Changeovers *scenarios.Changeovers
	// Station is set for wet benches and furnaces, which hold several jobs at once.
	Station bool

	// The operations that have the group as an option, if it has a rule that needs them.
	inOrder []OpID   // under a fixed order
	byState [][]OpID // under minimum runs
}

// FirstFree is the earliest time at which the tool could begin a job, maintenance and stops aside.
func (t *Tool) FirstFree() Time { return t.opening.free }

// InOrder lists the operations that a group with a fixed order may get, in that order.
func (g *Group) InOrder() []OpID { return g.inOrder }

// Tool is one tool, and how it stands at the start.
type Tool struct {
	Name  string
	Group scenarios.GroupID
	Stops scenarios.Stops

	opening      toolState
	prepared     int32  // the recipe that needs no changeover for the first job, or -1
	batchesSince []int  // by recipe, if it has qual-runs
	firstWafers  int32  // of a batch that it is being set up for, which have yet to wear it
	firstDue     []Time // by maintenance plan; never for one that goes by use
	firstWear    wear
	inside       []*passage // of the work under way in a station
	purged       Time       // the end of a purge under way
}
