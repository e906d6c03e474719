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

// Expected is when a single or batch tool ends its present work by mean times,
// as [Lot.Expected] reckons. For other kinds it is now.
func (t Tool) Expected() Time {
	return t.t.machine.expected(t.f, t.t)
}

// Takes reports whether the tool, when idle, may start the step that a lot is
// at: it is qualified, no minimum run stands in the way, and the step [Tool.Fits]
// before its next stop.
func (t Tool) Takes(l Lot) bool { return t.Qualified(l) && !t.runForbids(l) && t.Fits(l) }

func (t Tool) runForbids(l Lot) bool { return t.t.setup.RunLeft > 0 && t.BreaksRun(l) && t.runGoesOn() }

// Back is when a tool that is down will be up again, if that is known: only of
// a repair whose end the scenario states.
func (t Tool) Back() (at Time, known bool) {
	if stated := t.t.stated; stated != nil && stated.Back != scenarios.Never {
		return stated.Back, true
	}
	return 0, false
}
