package area

import "github.com/fabhorizon/fabhorizon/scenarios"

// Time is an instant or a duration.
type Time = scenarios.Time

// State is a fab at one instant, as far as it can be known.
type State struct {
	Now   Time
	Lots  []Lot
	Tools []Tool // indexed by scenarios.ToolID
}

// Lot is a lot in the fab, or an announced one.
type Lot struct {
	ID     int // unique, and the same in every State
	Listed int // its index in Scenario.Lots, or -1
	Route  scenarios.RouteID
	// At is the first step that has not started, or the step of the furnace
	// that the lot is inside.
	At           scenarios.StepID
	Ready        Time // when it should reach that step, if no tool is down
	Waiting      bool // it is in that step's queue
	InTool       bool // it is on tool Tool, which has to be up for it to go on
	Tool         scenarios.ToolID
	Wafers       int
	Weight       float64
	Release, Due Time
	Links        []OpenLink
}

// OpenLink is a timelink whose first step has ended, or is under way.
type OpenLink struct {
	Index    int  // in the route's Timelinks
	Deadline Time // as expected, if it is Pending
	Pending  bool // its first step has not ended yet
}

// Tool is the state of one tool. Its times are those expected if it is up from now.
type Tool struct {
	Idle      bool // it can take a lot now
	Down      bool
	DownSince Time
	Opens     Time // it takes no lot earlier, for maintenance; 0 if none is due
	Free      Time // when its work ends; on a furnace, the door's or wafer robot's

	Recipe   string           // what it is set up for; empty before its first job
	Prepared bool             // it needs no setup or qual-run for that recipe
	Since    func(string) int // the batches since it last ran a recipe; nil for 0

	Passes [][]Transfer // a wet bench's lots, in order of entry

	PurgeEnd Time
	Batches  []Batch // a furnace's, in order of entry, and the loaded ones in order of loading
}

// Transfer is one move of a lot in a wet bench.
type Transfer struct {
	Start Time
	Robot int // from 0
}

// Stage is how far a batch in a furnace has come. An operation under way counts as done.
type Stage uint8

// The stages of a batch.
const (
	Staged   Stage = iota + 1 // in the WIP station, to be loaded
	Loaded                    // on a boat
	Unloaded                  // in the WIP station, to go out
)

// Batch is a batch inside a furnace.
type Batch struct {
	Slot          int
	Lots          []int // indices into State.Lots
	Stage         Stage
	Reactor, Boat int  // from 0; when Staged the pinned ones, or -1
	Deposition    Time // as expected
	Deposited     Time // when Loaded: the end of its deposition, or 0 if that has not begun
	Loading       bool // when Loaded: the wafer robot is still at it
	Deferred      bool // when Loaded: it waits for a Deposit command
	Cooled        Time // when Loaded and its deposition has ended: the end of its cooling
}

// Action is something that a plan can have a tool do.
type Action uint8

// The actions.
const (
	Start Action = iota // Lots; on a furnace it is their door_in
	Load                // Slot onto Reactor and Boat
	Unload
	DoorOut
	SetUp       // for the step At of Route
	LoadAndWait // as Load, with the deposition left to a later Deposit
	Deposit
)

// Command is an action that is due now.
type Command struct {
	Action              Action
	Tool                scenarios.ToolID
	Lots                []int      // indices into State.Lots
	Transfers           []Transfer // on a wet bench; nil for the earliest possible
	Slot, Reactor, Boat int
	Route               scenarios.RouteID
	At                  scenarios.StepID
}

// Reason is why a plan keeps a lot waiting beside a free tool.
type Reason uint8

// The reasons for a hold.
const (
	ForLink   Reason = iota + 1 // it would only wait inside a timelink
	ForRepair                   // its timelinks lead to a tool that is down
	ForBatch                    // other lots of its batch are on their way
	ForOthers                   // the tool is kept for another lot, or a better tool is about to be free
)

// Hold is a waiting lot that the plan does not start now.
type Hold struct {
	Lot    int // an index into State.Lots
	Reason Reason
}

// Decision is what a plan commits to. It holds until the next call of Plan.
type Decision struct {
	Commands []Command
	Holds    []Hold
	Review   Time // when to plan again if nothing happens first, or scenarios.Never
}

// Settings steer a Planner.
type Settings struct {
	// ScrapCost is the delay of one lot that is as bad as one scrapped lot.
	ScrapCost Time
	// Risk prices the chance of missing each link. Without it only a link
	// that the plan itself misses has a cost.
	Risk     bool
	Survival scenarios.Survival
	// Horizon limits each lot's plan to the steps that it could start within
	// this time, and the rest of their timelinks.
	Horizon Time
	// Effort is the work for each decision, in hundreds of operations timed.
	// Trying one change to the plan times all of its operations.
	Effort int
}
