package scenarios

// ToolState is how one tool stands at the scenario's start. Its times are
// instants, and those of the past may be negative. Only the tool is required.
// On a tool that is down, SetupUntil and PurgeUntil are as if it came back at the start.
type ToolState struct {
	Tool ToolID

	Down    *Downtime // nil for a tool that is up
	UpSince *Time     // the end of its last repair; the start by default
	// IdleSince orders a group's idle tools. Ties go by the order of the states.
	IdleSince *Time

	// Single and batch tools. The counts include the work that is running.
	Recipe       string         // the recipe or setup state that it is set up for, or is being set up for
	SetupUntil   Time           // the end of a setup or qual-run under way; 0 for none
	Prepared     string         // a recipe that it has been set up and qualified for, and has not run since
	RunLeft      int            // the lots that its minimum run still needs
	BatchesSince map[string]int // by recipe, the batches since it last ran that one; 0 by default

	PurgeUntil Time // on a furnace, the end of a purge under way; 0 for none

	// These go by a plan's index in its group's Maintenance.
	MaintenanceDue      []int // the plans that have fallen due, in the order in which they are done
	MaintenanceSince    *Time // when the first of them began, if it has
	NextMaintenance     map[int]Time
	WafersToMaintenance map[int]int
}

// Downtime is a repair that is under way at the start.
type Downtime struct {
	Since Time
	Back  Time  // Never when nobody knows; the rest of the repair is then drawn
	Time  *Dist // the whole repair's length, in place of the group's MTTR
}

// Repair is the distribution of the whole repair's length, on a tool of the group.
func (d *Downtime) Repair(g *ToolGroup) Dist {
	if d.Time != nil {
		return *d.Time
	}
	return g.Failures.MTTR
}

// Running says that a lot is on a tool at the start, for its step AtStep. Lots
// with the same Tool and Since are one batch. Only those two are required:
// [Scenario.ToolsAtStart] works out the rest.
type Running struct {
	Tool  ToolID
	Since Time // when the step began, or its setup in StageSetup
	Stage Stage

	// Setup is the length of the setup before a cascading step, which counts towards its interval.
	Setup Time

	// Moves are the lot's transfers through a wet bench, those done and those to come.
	Moves []Move

	// In a furnace.
	StageSince    *Time // when its Stage began
	Loaded        *Time // when its wafer_load began, which orders the boats
	Reactor, Boat int   // counted from 1; 0 before it is loaded
}

// Stage is how far a running lot has got in its step.
type Stage string

// The stages on a single or batch tool. An empty one means StageProcess.
const (
	StageSetup   Stage = "setup" // the tool is being set up or qualified for it
	StageProcess Stage = "process"
)

// The stages in a furnace. An empty one is worked out from Running.Since.
const (
	StageDoorIn      Stage = "door_in"
	StageStaged      Stage = "staged" // waiting to be loaded
	StageWaferLoad   Stage = "wafer_load"
	StageLoaded      Stage = "loaded" // waiting for its reactor
	StageDeposition  Stage = "deposition"
	StageCooling     Stage = "cooling"
	StageCooled      Stage = "cooled" // waiting to be unloaded
	StageWaferUnload Stage = "wafer_unload"
	StageUnloaded    Stage = "unloaded" // waiting for the door
	StageDoorOut     Stage = "door_out"
)

// FurnaceStages lists the stages in a furnace, in order.
func FurnaceStages() []Stage {
	return []Stage{
		StageDoorIn, StageStaged, StageWaferLoad, StageLoaded, StageDeposition,
		StageCooling, StageCooled, StageWaferUnload, StageUnloaded, StageDoorOut,
	}
}

// Started reports whether the lot's step AtStep began before the scenario did.
func (l *Lot) Started() bool { return l.Running != nil && l.Running.Stage != StageSetup }

// Ready is the earliest time at which a lot that is not running can start its
// next step, by mean times. It is Never for one that is on hold with no end.
func (s *Scenario) Ready(l *Lot) Time {
	ready := max(s.Start, l.Release, l.HoldUntil)
	switch {
	case l.Hold:
		return Never
	case l.TravellingSince != nil:
		return max(ready, *l.TravellingSince+s.Transport.Expected())
	default:
		return ready
	}
}

// InLink reports whether a lot is inside one of its route's timelinks at the
// start. The link then opened at l.Finished[From].
func (s *Scenario) InLink(l *Lot, index int) bool {
	link := &s.Routes[l.Route].Timelinks[index]
	if link.From >= l.AtStep || link.To < l.AtStep || link.To == l.AtStep && l.Started() {
		return false
	}
	for _, closed := range l.ClosedLinks {
		if closed == index {
			return false
		}
	}
	return true
}
