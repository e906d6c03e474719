package station

import "github.com/fabhorizon/fabhorizon/scenarios"

// Time is an instant or a duration.
type Time = scenarios.Time

const never = scenarios.Never

// AnyTool is the Job.Only of a lot that is dedicated to no tool.
const AnyTool scenarios.ToolID = -1

// Request is a window's tools and lots at one instant. A window does not change it.
type Request struct {
	Now Time
	// Work is the budget of the search, in about microseconds of counted work.
	// With 0 there is no search: only jobs with Go start.
	Work int
	// PeakPrice is the cost of a tick of the greatest end plus Tail; 0 under a summed objective.
	PeakPrice float64
	// ToolPrice is the cost of a tick of one tool's capacity, to the lots that are not in Jobs.
	ToolPrice float64
	// Retime says that the caller carries out the action Retime. Without it a
	// bench packs its lots less tightly, since a pass once begun is fixed.
	Retime bool
	Tools  []Tool // all of the window's tools, in the same order at every call
	Jobs   []Job  // in the rule's order; those Inside may stand anywhere
}

// Tool is the state of a bench or a furnace. The times of its work are those expected if it is up from now.
type Tool struct {
	ID   scenarios.ToolID
	Idle bool // it can take a lot now
	Down bool
	// Opens is when it should next take a lot, after a repair, maintenance or a stop; at most Now if it is open.
	Opens Time
	// It takes no lot from Closes to Reopens, if Reopens is the later. With
	// Overrun that is maintenance, which waits for the lots inside. Without,
	// it is a stop, and work must be expected to end by Closes. The window
	// reads the scenario's stops for itself, so they need not be given.
	Closes, Reopens Time
	Overrun         bool

	Passes [][]Transfer // a bench's lots, in order of entry
	// Repaired is when a bench last came up again. A transfer that the failure froze ends late.
	Repaired Time

	Free     Time // when a furnace's door or wafer robot ends its operation
	PurgeEnd Time
	Batches  []Batch // a furnace's, in order of entry, and the loaded ones in order of loading
}

// Transfer is one move of a lot in a wet bench.
type Transfer = scenarios.Move

// Stage is how far a batch in a furnace has come. An operation under way counts as done.
type Stage uint8

// The stages of a batch.
const (
	outside  Stage = iota
	Staged         // in the WIP station, to be loaded
	Loaded         // on a boat
	Unloaded       // in the WIP station, to go out
)

// Batch is a batch inside a furnace.
type Batch struct {
	Slot          int
	Lots          []int // indices into Request.Jobs, of jobs that are Inside
	Stage         Stage
	Reactor, Boat int  // from 0; when Staged the pinned ones, or -1
	Deposition    Time // as expected
	Deposited     Time // when Loaded: the end of its deposition, or 0 if that is not under way
	Loading       bool // when Loaded: the wafer robot is still at it
	Deferred      bool // when Loaded: it waits for a Deposit command
	Cooled        Time // when Loaded and its deposition has ended: the end of its cooling
}

// Job is one visit of a lot to the window.
type Job struct {
	ID     int // with Step, it names the visit from one call to the next
	Listed int // the lot's index in Scenario.Lots, or -1
	Step   *scenarios.Step
	Wafers int

	Inside    bool             // it is in one of the Batches; only its prices and Tail count
	Waiting   bool             // it is in the queue now; no other job can start
	Ready     Time             // when it should reach the queue
	NotBefore Time             // the planner holds it until then
	Only      scenarios.ToolID // the tool that it is dedicated to, or AnyTool
	InTurn    bool             // a furnace with a fixed order would take it now

	Price     float64 // the cost of ending a tick later
	LateFrom  Time    // from this end on, a tick costs LatePrice more
	LatePrice float64
	Tail      Time    // the work that follows its end, for Request.PeakPrice
	StartBy   Time    // the deadline of its tightest open timelink
	MissCost  float64 // the cost of starting after StartBy; 0 if it has no link

	// Batch is the same positive number for the jobs that the rule puts in one
	// batch. With 0 the window batches the job with the first that it can join.
	Batch int
	Go    bool // the rule would start it now
}

// Action is something that a plan can have a tool do.
type Action uint8

// The actions.
const (
	Start       Action = iota // Lots; on a furnace it is their door_in
	Load                      // Slot onto Reactor and Boat
	Unload                    // Slot
	DoorOut                   // Slot
	LoadAndWait               // as Load, with the deposition left to a later Deposit
	Deposit                   // Slot
	Retime                    // Passes
)

// Command is an action that is due now.
type Command struct {
	Action              Action
	Tool                scenarios.ToolID
	Lots                []int        // indices into Request.Jobs
	Transfers           []Transfer   // on a wet bench
	Passes              [][]Transfer // for all the lots inside a wet bench, as in Tool.Passes
	Slot, Reactor, Boat int
}

// Plan is a window's answer. It holds until the next call of Window.Plan.
type Plan struct {
	Commands []Command // to be carried out in this order
	Review   Time      // when to plan again if nothing happens first, or scenarios.Never
	// Start and End are by Request.Jobs. Those beyond the planned ones are
	// estimates. A job that is Inside has a Start of Now, and one that no tool
	// can take has scenarios.Never.
	Start, End []Time
	Tools      []Outlook // by Request.Tools
}

// Outlook tells the steps upstream what a tool can take.
type Outlook struct {
	Next Time    // when it could take a lot, behind those that are inside
	Pace float64 // the time that it needs for a lot or a batch, over scenarios.StepPace
}
