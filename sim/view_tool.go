package sim

import (
	"math"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Tool is a policy's handle on a tool, to look at and to command.
type Tool struct {
	f *Fab
	t *tool
}

// ID is the tool's index in Scenario.Tools.
func (t Tool) ID() ToolID { return t.t.id }

// Name is the tool's name in results.
func (t Tool) Name() string { return t.t.name }

// Group is the tool's group.
func (t Tool) Group() GroupID { return t.t.group.id }

// Idle reports whether the tool can take a lot.
func (t Tool) Idle() bool { return t.t.idle && !t.f.barred(t.t.group.id) }

// Down reports whether the tool has failed, and since when.
func (t Tool) Down() (since Time, down bool) { return t.t.downSince, t.t.downs > 0 }

// MaintenanceLeft is the expected time of the maintenance that is under way or
// due. The tool takes no lot before that is done.
func (t Tool) MaintenanceLeft() Time {
	var left Time
	for i, s := range t.t.due {
		if time := s.Time.Expected(); i == 0 && t.t.maintaining {
			left += max(s.began+time-t.f.now, time/20)
		} else {
			left += time
		}
	}
	return left
}

// NextMaintenance is when maintenance next falls due by the calendar, or
// scenarios.Never, and its expected time.
func (t Tool) NextMaintenance() (at, time Time) {
	at = scenarios.Never
	for i := range t.t.services {
		if s := &t.t.services[i]; s.next < at {
			at, time = s.next, s.Time.Expected()
		}
	}
	return at, time
}

// WafersToMaintenance is how many more wafers the tool may start before
// maintenance falls due by use, or math.MaxInt, and its expected time.
func (t Tool) WafersToMaintenance() (wafers int, time Time) {
	wafers = math.MaxInt
	for i := range t.t.services {
		if s := &t.t.services[i]; s.Wafers > 0 && s.wornAt-t.t.wafers < wafers {
			wafers, time = s.wornAt-t.t.wafers, s.Time.Expected()
		}
	}
	return wafers, time
}

// Dedicated lists the waiting lots that only this tool may take, the longest waiting first.
func (t Tool) Dedicated() []Lot { return t.t.bound.all }

// RunLeft is the number of lots that the tool's minimum run still needs.
func (t Tool) RunLeft() int { return int(t.t.setup.RunLeft) }

// Qualified reports whether the tool may do the step that a lot is at.
func (t Tool) Qualified(l Lot) bool {
	return (l.l.bound == nil || l.l.bound == t.t) && l.l.step.on(t.t.group.id) != nil
}

// Changeover is the setup and qual-run time that the tool needs before the
// step that a lot is at; 0 if the tool is not qualified for it.
func (t Tool) Changeover(l Lot) Time {
	o := l.l.step.on(t.t.group.id)
	if o == nil {
		return 0
	}
	setup, qual := t.t.changeover(o)
	return setup + qual
}

// BreaksRun reports whether the lot would take the tool out of its setup
// before the minimum run is done. That is refused while a lot that could
// continue the run is waiting.
func (t Tool) BreaksRun(l Lot) bool {
	o := l.l.step.on(t.t.group.id)
	return o != nil && t.t.setup.BreaksRun(o.need)
}

// Setup is the recipe or state that the tool is set up for, or empty before
// its first job. Ready means that its setup and qual-run are done or under
// way, and that it has not run since.
func (t Tool) Setup() (name string, ready bool) {
	if t.t.setup.State == scenarios.AnyState {
		return "", false
	}
	return t.t.group.setups.States()[t.t.setup.State], t.t.prepared != unprepared
}

// BatchesSince is the number of batches that a tool with qual-runs has started
// since it last ran a recipe, or since the start. A batch in setup counts.
func (t Tool) BatchesSince(recipe string) int {
	local := t.t.group.setups.Recipe(recipe)
	p, isPlain := t.t.machine.(*plain)
	if local < 0 || !isPlain || t.t.lastRun == nil {
		return 0
	}
	since := t.t.batches - t.t.lastRun[local]
	if j := &p.jobs[p.front]; j.phase != phaseProcess && len(j.lots) > 0 {
		if j.option.need.Recipe == local {
			return 0
		}
		since++
	}
	return since
}

// Expected is when a single or batch tool ends its present work by mean times,
// as [Lot.Expected] reckons. For other kinds it is now.
func (t Tool) Expected() Time {
	if p, isPlain := t.t.machine.(*plain); isPlain && !p.empty() {
		return p.readyAt(t.f.now) + t.f.stood(t.t)
	}
	return t.f.now
}

// EarliestMoves is the first way for a lot through a wet bench that disturbs
// no lot inside, written over buffer. It is nil if the tool is no bench that
// is qualified for the lot.
func (t Tool) EarliestMoves(l Lot, buffer []Move) []Move {
	b, isBench := t.t.machine.(*bench)
	if !isBench || !t.Qualified(l) {
		return nil
	}
	return b.earliest(t.t.group, l.l.step.Baths, t.f.now, buffer)
}

// Visits is the number of lots inside a wet bench.
func (t Tool) Visits() int {
	if b, isBench := t.t.machine.(*bench); isBench {
		return len(b.visits)
	}
	return 0
}

// Visit is the n-th lot inside a wet bench, in order of entry, with all its moves.
func (t Tool) Visit(n int) (Lot, []Move) {
	v := &t.t.machine.(*bench).visits[n]
	return Lot{v.lot}, v.shown
}

// Slot is what a policy sees of one of a furnace's WIP slots.
type Slot struct {
	Stage Stage
	// Reactor and Boat count from 0. Before loading they are the pinned ones, or -1.
	Reactor, Boat int
	Turn          int  // orders the batches by entry, and from Loading on by loading
	Until         Time // the end of a stage that takes time, as [Lot.Expected] reckons
	Deposition    Time // expected
	Lots          int
	Deferred      bool // it was loaded with [Tool.LoadAndWait], and still waits
}

// Slot describes a furnace's WIP slot, counted from 0.
func (t Tool) Slot(place int) Slot {
	s := &t.t.machine.(*furnace).slots[place]
	if s.stage == Vacant {
		return Slot{}
	}
	return Slot{
		Stage: s.stage, Reactor: s.reactor, Boat: s.boat, Turn: s.turn,
		Until: s.planned + t.f.stood(t.t), Deposition: s.mean, Lots: len(s.lots), Deferred: s.deferred,
	}
}

// SlotLot is the n-th lot of the batch in a furnace's WIP slot.
func (t Tool) SlotLot(place, n int) Lot { return Lot{t.t.machine.(*furnace).slots[place].lots[n]} }

// Handling reports whether a furnace's door or wafer robot is busy.
func (t Tool) Handling() bool {
	fu, isFurnace := t.t.machine.(*furnace)
	return isFurnace && fu.handling()
}

// Purging reports whether a furnace is purging, and until when.
func (t Tool) Purging() (until Time, purging bool) {
	if fu, isFurnace := t.t.machine.(*furnace); isFurnace && fu.purging {
		return fu.purgeUntil + t.f.stood(t.t), true
	}
	return 0, false
}

// Takes reports whether the tool, when idle, may start the step that a lot is
// at: it is qualified, no minimum run stands in the way, and the step [Tool.Fits]
// before its next stop.
func (t Tool) Takes(l Lot) bool { return t.Qualified(l) && !t.runForbids(l) && t.Fits(l) }

func (t Tool) runForbids(l Lot) bool { return t.t.setup.RunLeft > 0 && t.BreaksRun(l) && t.runGoesOn() }
