package horizon

import "github.com/fabhorizon/fabhorizon/scenarios"

// Time is an instant or a duration.
type Time = scenarios.Time

const never = scenarios.Never

// State is a fab at one instant, as far as it can be known.
type State struct {
	Now   Time
	Lots  []Lot
	Tools []Tool // indexed by scenarios.ToolID
	// Drained says that the scenario's arrival streams will bring no more lots.
	Drained bool
}

// Lot is a lot in the fab, or an announced one.
type Lot struct {
	ID     int // unique, and the same in every State
	Listed int // its index in Scenario.Lots, or -1
	Route  scenarios.RouteID
	// At is the first step that has not started, or the step of the furnace
	// that the lot is inside.
	At           scenarios.StepID
	Ready        Time // when it should reach that step, or the next after a furnace, if no tool is down
	Waiting      bool // it is in that step's queue
	InTool       bool // it is on tool Tool, which has to be up for it to go on
	Tool         scenarios.ToolID
	Wafers       int
	Weight       float64
	Release, Due Time
	Links        []OpenLink

	Priority  int  // higher for hotter lots
	Inside    bool // it is inside the furnace of step At; [Planner.Plan] finds that in the tools' Batches
	Dedicated bool // only the tool DedicatedTo may do step At
	// DedicatedTo counts only if the lot is Dedicated.
	DedicatedTo scenarios.ToolID
}

// OpenLink is a timelink whose first step has ended, or is under way.
type OpenLink struct {
	Index    int  // in the route's Timelinks
	Deadline Time // as expected, if it is Pending
	Pending  bool // its first step has not ended yet; the planner knows of such links without being told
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

	Back        Time // the end of its repair, if that is known; else 0
	RunLeft     int  // the lots that its minimum run still needs
	Maintenance Span // its next by the calendar, which waits for work that has begun
	Stop        Span // its planned stop that is under way, or else its next; no work may run into it
}

// Span is a stretch of time. It is empty unless Until is the later.
type Span struct{ From, Until Time }

// Transfer is one move of a lot in a wet bench.
type Transfer struct {
	Start Time
	Robot int // from 0
}

// Stage is how far a batch in a furnace has come. An operation under way counts as done.
type Stage uint8

// The stages of a Batch.
const (
	Staged   Stage = iota + 1 // in the WIP station, to be loaded
	Loaded                    // on a boat
	Unloaded                  // in the WIP station, to go out
)

// Batch is a batch inside a furnace.
type Batch struct {
	Slot          int
	Lots          []int // indices into State.Lots, or the lots' keys
	Stage         Stage
	Reactor, Boat int  // from 0; when Staged the pinned ones, or -1
	Deposition    Time // as expected
	Deposited     Time // when Loaded: the end of its deposition, or 0 if that has not begun
	Loading       bool // when Loaded: the wafer robot is still at it
	Deferred      bool // when Loaded: it waits for a Deposit command
	Cooled        Time // when Loaded and its deposition has ended: the end of its cooling
}

// Listed is one of a scenario's lots before its release. Its links are
// appended to the buffer.
func Listed(s *scenarios.Scenario, i int, buffer []OpenLink) Lot {
	def := &s.Lots[i]
	for n, link := range s.Routes[def.Route].Timelinks {
		if link.From < def.AtStep && def.AtStep <= link.To {
			buffer = append(buffer, OpenLink{Index: n, Deadline: def.Finished[link.From] + link.Limit})
		}
	}
	return Lot{
		ID: i, Listed: i, Route: def.Route, At: def.AtStep, Ready: max(def.Release, def.HoldUntil, s.Start),
		Wafers: def.Wafers, Weight: def.Weight, Priority: def.Priority, Release: def.Release, Due: def.Due,
		Links: buffer,
	}
}
