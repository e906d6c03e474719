package horizon

import (
	"github.com/fabhorizon/fabhorizon/optimizer/internal/area"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// What goes into a plan.
type (
	// Settings steer a Planner.
	Settings = area.Settings
	// State is a fab at one instant, as far as it can be known.
	State = area.State
	// Lot is a lot in the fab, or an announced one.
	Lot = area.Lot
	// OpenLink is a timelink whose first step has ended, or is under way.
	OpenLink = area.OpenLink
	// Tool is the state of one tool.
	Tool = area.Tool
	// Transfer is one move of a lot in a wet bench.
	Transfer = area.Transfer
	// Batch is a batch inside a furnace.
	Batch = area.Batch
)

// What comes out of one.
type (
	// Decision is what a plan commits to.
	Decision = area.Decision
	// Command is an action that is due now.
	Command = area.Command
)

// The stages of a Batch.
const (
	Staged   = area.Staged
	Loaded   = area.Loaded
	Unloaded = area.Unloaded
)

// The actions of a Command.
const (
	Start       = area.Start
	Load        = area.Load
	Unload      = area.Unload
	DoorOut     = area.DoorOut
	SetUp       = area.SetUp
	LoadAndWait = area.LoadAndWait
	Deposit     = area.Deposit
)

// The reasons for a Decision's holds.
const (
	ForLink   = area.ForLink
	ForRepair = area.ForRepair
	ForBatch  = area.ForBatch
	ForOthers = area.ForOthers
)

// Listed is one of a scenario's lots before its release. Its links are
// appended to the buffer.
func Listed(s *scenarios.Scenario, i int, buffer []OpenLink) Lot { return area.Listed(s, i, buffer) }
