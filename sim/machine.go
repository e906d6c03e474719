package sim

import (
	"fmt"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim/internal/calendar"
)

// machine is the physics of one kind of tool. Each kind has a file of its name
// with all of these methods, and another with what only that kind shows to
// policies and lets them do. The rest of the simulator treats all kinds alike.
type machine interface {
	// status is what it is doing, and whether it has room for a lot.
	status() (doing phase, room bool)
	// start takes waiting lots that the tool is fit for, unless this kind needs another command.
	start(f *Fab, t *tool, lots []Lot) error
	// obstacle is why lots wait beside it, or causeQueue if it has no reason of its own.
	obstacle(t *tool) cause
	// expected is when it ends its present work by mean times, where one time can say that.
	expected(f *Fab, t *tool) Time
	// needs is how long a lot's step is expected to take if it starts now.
	needs(f *Fab, t *tool, l *lot) Time
	// event handles one of its own events that is still current.
	event(f *Fab, t *tool, kind calendar.Kind, place int)
	// interrupt applies the tool's on_failure mode, other than finish.
	interrupt(f *Fab, t *tool)
	// resume goes on after a repair, the work having stood still for a while.
	resume(f *Fab, t *tool, stood Time)
	// cut records the work under way as unfinished.
	cut(f *Fab, t *tool)
	// restore puts in it the work that the scenario says it has at the start.
	restore(f *Fab, t *tool, r *resumption)
	// describe is the reverse of restore, for a snapshot.
	describe(t *tool, shot *toolShot)
	// empty reports that it holds no lot and is not setting up.
	empty() bool
}

func newMachine(t *tool) machine {
	switch t.group.Kind {
	case scenarios.Single, scenarios.Batch, scenarios.Delay:
		return t.plain.init()
	case scenarios.WetBench:
		return &bench{}
	case scenarios.Furnace:
		return &furnace{slots: make([]slot, t.group.WIPSlots)}
	}
	panic(fmt.Sprintf("no physics for tools of kind %q", t.group.Kind))
}
