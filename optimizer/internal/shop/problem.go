// Package shop is the model of an area of single and batch tools: a flexible
// job shop with releases, transport, batching, setups, qual-runs and maximal
// time lags. It holds the problem and its plans; the packages below it search.
package shop

import (
	"math"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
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
	// Recipe numbers the recipes of one tool group.
	Recipe int32
)

// NoOp stands where an operation could be named and is not.
const NoOp OpID = -1

// Problem is a scenario in dense form. Solvers only read it.
type Problem struct {
	Scenario  *scenarios.Scenario
	Goal      solver.Goal
	Transport Time
	Lots      []Lot
	Ops       []Op
	Links     []Link
	Tools     []Tool
	// MeanWeight is the cost of a tick's delay to a typical lot, the peak aside.
	MeanWeight float64

	Batches    bool // some tool that is used holds more than one lot
	Changeover bool // some tool that is used has setups or qual-runs
	Dynamic    bool // limits shrink with the planned ends
	Instant    bool // some operation takes no time
}

// Lot is the work that a lot has left.
type Lot struct {
	First, Last OpID
	Ready       Time
	Work        Time // from its first start to its end, if it never waits
	Links       []LinkID
}

// Op is one lot at one step.
type Op struct {
	Lot        LotID
	Prev, Next OpID // in the lot's route
	Tail       Time // the least time from its end to the lot's end
	Choices    []Choice
	Links      []LinkID // those that it opens, closes or lies within
	Shortest   Time
	Step       *scenarios.Step
}

// Choice is a tool that can do an operation.
type Choice struct {
	Tool   ToolID
	Recipe Recipe
	Time   Time // load and unload included
}

// On finds the operation's choice of a tool, or nil.
func (o *Op) On(tool ToolID) *Choice {
	for i := range o.Choices {
		if o.Choices[i].Tool == tool {
			return &o.Choices[i]
		}
	}
	return nil
}

// Link requires start(To) - end(From) <= Limit. A link that the lot has
// entered already has no From, and counts from Opened.
type Link struct {
	From, To OpID
	FromStep string
	Opened   Time
	Limit    Time // after static scaling
	Least    Time // the wait of a lot alone in the fab
	Hopeless bool // the lot misses it even then
}

// Tool is one single or batch tool.
type Tool struct {
	Name     string
	Group    scenarios.GroupID
	Capacity int32
	Qual     scenarios.QualRun
	Hazard   float64  // failures per tick
	setups   [][]Time // by recipe before and after; nil without setups
}

// Setup is the time to change between two recipes.
func (t *Tool) Setup(from, to Recipe) Time {
	if t.setups == nil {
		return 0
	}
	return t.setups[from][to]
}

// Changeover is the setup and the qual-run that a batch of a recipe needs
// after the tool has run the given batches.
func (t *Tool) Changeover(history []Recipe, next Recipe) (setup, qual Time) {
	if len(history) == 0 {
		return 0, 0
	}
	setup = t.Setup(history[len(history)-1], next)
	if t.Qual.After == 0 || len(history) < t.Qual.After {
		return setup, 0
	}
	for _, recipe := range history[len(history)-t.Qual.After:] {
		if recipe == next {
			return setup, 0
		}
	}
	return setup, t.Qual.Time
}

// Exposure is an operation's part in dynamic survival scaling: the failures
// to expect on its tool up to its end.
func (p *Problem) Exposure(tool ToolID, end Time) float64 {
	return p.Tools[tool].Hazard * float64(end-p.Scenario.Start)
}

// Shrink scales a limit by the chance of surviving an exposure.
func Shrink(limit Time, exposure float64) Time {
	return Time(float64(limit) * math.Exp(-exposure))
}

// MeanTime is the mean over the operations of their shortest times, and at
// least a tick.
func (p *Problem) MeanTime() float64 {
	sum := 0.0
	for i := range p.Ops {
		sum += float64(p.Ops[i].Shortest)
	}
	return max(1, sum/float64(max(1, len(p.Ops))))
}

// PricesLinks reports whether the objective counts time in links, so that
// starting an operation later can lower it.
func (p *Problem) PricesLinks() bool {
	for i := range p.Links {
		if p.Goal.Terms[p.Ops[p.Links[i].To].Lot].LinkWeight > 0 {
			return true
		}
	}
	return false
}
