package floor

import (
	"github.com/fabhorizon/fabhorizon/optimizer/internal/risk"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Group is a tool group, with the lots that wait for it or are on their way.
type Group struct {
	*scenarios.ToolGroup
	ID           scenarios.GroupID
	Tools        []Tool
	Setups       *scenarios.Changeovers
	Repair       *risk.Repair // nil if its tools never fail
	Changes      bool         // its tools may need a setup or a qual-run
	Batches      bool         // its tools take several lots at once
	Station      bool         // it is a wet bench or a furnace, which package station works
	Shares       bool         // some of its steps can go to other groups
	Stops        bool         // it has planned stops
	Availability float64      // the share of time that a tool is up
	Load         float64      // the share of its available time that it must work, with full batches and no setups
	Pace         float64      // the mean tool time of one of its lots or batches
	Gated        float64      // the share of its work that lets lots into links
	Lanes        []Lane
	Feeders      []*Group // the groups that do the steps before its own

	Queue   []Visit // the waiting lots that are worth a look; the others are in backlogs
	Waiting int     // all of them
	Coming  []Visit
	Idle    []*Tool // the longest idle first
	Up      int
	// Work is the tool time that the waiting lots need, and Committed that of the
	// lots inside chains of links, here or on their way. A lot with a choice of
	// groups counts in each for a share.
	Work, Committed float64
	InState         []int32 // by setup state: the lots that wait for it
	SetFor          []int32 // by setup state: the tools that are in it
	Wait            float64 // the recent mean wait of a lot here
	// Busy is the share of the recent lots that found no tool idle, and Linked that of those inside links.
	Busy, Linked float64
	Review       Time // when to look at it again though nothing happens

	touched bool
	lanes   map[laneKey]int32
	gates   []gate // the lanes whose links lead here
}

// gate is a lane of lots that are about to enter links.
type gate struct {
	group *Group
	lane  int32
}

// Lane is the lots of a group that can stand in for one another: they share
// batches and setups, and the same gate lets them into their links.
type Lane struct {
	Family  int32   // lanes of one family share batches
	Rate    float64 // lots in a tick, from arrival streams; on a family's first lane, of the whole family
	Wafers  int32   // on a family's first lane: the wafers that wait in the whole family
	Exposed int32   // on a family's first lane: its lots inside links, here or on their way
	Queued  int32   // the lots that wait in this lane
	// HeldUntil is until when the gate is shut to its lots, Why it is, and
	// HeldBelow the priority from which a lot may still ask for itself.
	HeldUntil Time
	HeldBelow int
	Why       Reason

	backlog backlog
}

// laneKey holds only what matters at a group, so that plain groups have one lane.
type laneKey struct {
	recipe string
	state  scenarios.SetupState
	gate   string
}

// Reason is why a lot is kept waiting beside a free tool.
type Reason uint8

// The reasons for a hold.
const (
	ForLink Reason = iota + 1
	ForRepair
	ForBatch
	ForOthers
)

func (f *Floor) compileGroups() {
	s := f.Scenario
	loads, _ := s.Loads()
	setups := s.Changeovers()
	f.Groups = make([]Group, len(s.Groups))
	f.Tools = make([]Tool, len(s.Tools()))
	first := 0
	for id := range s.Groups {
		def, g := &s.Groups[id], &f.Groups[id]
		*g = Group{
			ToolGroup: def, ID: scenarios.GroupID(id), Tools: f.Tools[first : first+def.Count],
			Setups: &setups[id], Changes: setups[id].Possible(), Batches: def.Capacity > 1,
			Station:      def.Kind == scenarios.WetBench || def.Kind == scenarios.Furnace,
			Load:         loads[id].Load / max(loads[id].Availability, 1e-6),
			Availability: loads[id].Availability, Up: def.Count, Review: never, lanes: map[laneKey]int32{},
		}
		g.Busy = min(g.Load, 1)
		if def.Failures.MTBF > 0 {
			g.Repair = risk.NewRepair(def.Failures.MTTR)
		}
		if g.Changes {
			g.InState = make([]int32, len(g.Setups.States()))
			g.SetFor = make([]int32, len(g.Setups.States()))
		}
		for n := range g.Tools {
			g.Tools[n] = newTool(scenarios.ToolID(first+n), g)
		}
		first += def.Count
	}
}

// laneFor finds or makes the lane of a step.
func (g *Group) laneFor(step *Step, need scenarios.SetupNeed) int32 {
	key := laneKey{state: scenarios.AnyState}
	if g.Batches || g.QualRun.After > 0 {
		key.recipe = step.Recipe
	}
	if g.Batches || g.Changes {
		key.state = need.State
	}
	family := g.lane(key, -1)
	if len(step.Opens) == 0 {
		return family
	}
	key.gate = step.gate
	return g.lane(key, family)
}

func (g *Group) lane(key laneKey, family int32) int32 {
	number, known := g.lanes[key]
	if !known {
		number = int32(len(g.Lanes))
		if family < 0 {
			family = number
		}
		g.lanes[key] = number
		g.Lanes = append(g.Lanes, Lane{Family: family})
	}
	return number
}

// Backlog is the time that the group's tools need for the waiting lots.
func (g *Group) Backlog() float64 {
	// With every tool down, the queue stands for as long as a repair takes.
	const crawl = 0.5
	return max(g.Work, 0) / max(float64(g.Up), crawl)
}

// noteArrival learns what lots find as they join the queue. A bench or a furnace is idle while it has room inside,
// which says little, so there the load stands.
func (g *Group) noteArrival(l *Lot) {
	share := func(yes bool) float64 {
		if yes {
			return 1
		}
		return 0
	}
	g.Linked += (share(len(l.Links) > 0) - g.Linked) / waitMemory
	if !g.Station {
		g.Busy += (share(len(g.Idle) == 0) - g.Busy) / waitMemory
	}
}

// Residual is the usual time between two tools coming free, as far as they work on lots that no projection of the
// chains of links has.
func (g *Group) Residual(tools int) float64 {
	return g.Busy * (1 - seenShare*g.Linked) * g.Pace / float64(max(tools, 1))
}
