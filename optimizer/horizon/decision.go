package horizon

import "github.com/fabhorizon/fabhorizon/scenarios"

// Decision is what a plan commits to. It holds until the planner is next called.
type Decision struct {
	Commands []Command // to be carried out in this order
	Holds    []Hold
	Review   Time // when to plan again if nothing happens first, or scenarios.Never
	// Again says that a bench or a furnace may have more to do at this instant. Tell the planner what the
	// commands have changed, and decide again. [Planner.Plan] asks for a Review a tick later instead.
	Again bool
}

// Action is something that a plan can have a tool do.
type Action uint8

// The actions of a Command.
const (
	Start       Action = iota // Lots; on a furnace it is their door_in
	Load                      // Slot onto Reactor and Boat
	Unload                    // Slot
	DoorOut                   // Slot
	SetUp                     // for the step At of Route
	LoadAndWait               // as Load, with the deposition left to a later Deposit
	Deposit                   // Slot
	Retime                    // Passes; only if the settings allow it
)

// Command is an action that is due now.
type Command struct {
	Action              Action
	Tool                scenarios.ToolID
	Lots                []int      // indices into State.Lots, or the lots' keys
	Transfers           []Transfer // on a wet bench; nil for the earliest possible
	Slot, Reactor, Boat int
	Route               scenarios.RouteID
	At                  scenarios.StepID
	Passes              [][]Transfer // new transfers for all the lots inside a wet bench, as in Tool.Passes
}

// Reason is why a plan keeps a lot waiting beside a free tool.
type Reason uint8

// The reasons for a Decision's holds.
const (
	ForLink   Reason = iota + 1 // it would only wait inside a timelink
	ForRepair                   // its timelinks lead to a tool that is down
	ForBatch                    // other lots of its batch are on their way
	ForOthers                   // the tool is kept for another lot, or a better tool is about to be free
)

// Hold is a waiting lot that the plan does not start now.
type Hold struct {
	Lot    int // an index into State.Lots, or the lot's key
	Reason Reason
}
