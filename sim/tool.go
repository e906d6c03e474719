package sim

import (
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim/internal/calendar"
	"github.com/fabhorizon/fabhorizon/sim/internal/draw"
)

type group struct {
	*scenarios.ToolGroup
	id          GroupID
	changed     bool
	dedicates   bool // some of its steps are bound to an earlier step's tool
	changes     bool // its tools may need a setup or a qual-run
	stops       bool // some of its tools have planned stops
	batches     bool // its tools are batch tools
	keepsSetups bool // changes, or it has minimum runs
	purges      bool
	queue       line[Lot]  // in order of arrival
	idle        line[Tool] // tools that can take a lot, the longest idle first
	tools       []Tool
	out         int // tools down or in maintenance
	wakeAt      Time
	turn        int // no listed lot before this one will come again
	setups      *scenarios.Changeovers
	hot         line[Lot] // those in the queue above the scenario's lowest priority
	unbound     line[Lot] // the queue without dedicated lots, if it may have any
	waits       waitClock
	spent       [phases]float64
}

// phase is what a tool's time is booked to.
type phase uint8

const (
	phaseIdle phase = iota
	phaseProcess
	phaseSetup
	phaseQualRun
	phasePurge
	phaseDown
	phaseMaintenance
	phases
)

// tool has first the fields that every job touches. Its size is a whole number of cache lines.
type tool struct {
	group     *group
	machine   machine
	since     Time
	idleSince Time
	stopFrom  Time           // of the planned stop that is under way or next, or Never
	stamp     calendar.Stamp // changes when a failure voids the tool's events
	id        ToolID

	phase       phase
	idle        bool
	working     bool
	maintaining bool
	stopped     bool
	unopened    bool // it waits for the opening
	deferred    bool // a failure waits for maintenance to end
	qualifies   bool // it has qual-runs

	due      []*service
	setup    scenarios.ToolSetup
	prepared int32 // the recipe that it is set up and qualified for, until it runs
	downs    int32 // failures and outages in force
	batches  int
	wafers   int   // processed so far
	wornAt   int   // no maintenance falls due by use below this count of wafers
	plain    plain // the machine, if it is of that kind

	bound      line[Lot] // the waiting lots that are dedicated to it
	lastRun    []int     // for each recipe, the count of batches after its last one
	name       string
	downSince  Time
	downBefore bool // downSince is from the scenario, and not of this run
	upSince    Time
	stated     *scenarios.Downtime // the repair from before the start, while it lasts
	stops      scenarios.Stops
	stopUntil  Time
	failures   uint64
	key        draw.Key // of its failures
	services   []service
}

// A tool's events carry a place inside it (a chamber, a WIP slot) above its id.
const toolBits = 20

func (f *Fab) buildTools() {
	names := f.scenario.Tools()
	f.tools = make([]tool, len(names))
	for id, named := range names {
		t, g := &f.tools[id], &f.groups[named.Group]
		*t = tool{id: ToolID(id), name: named.Name, group: g, prepared: unprepared, idle: true}
		t.upSince, t.idleSince = f.scenario.Start, f.scenario.Start
		t.setup.State = scenarios.AnyState
		t.machine = newMachine(t)
		if g.QualRun.After > 0 {
			t.qualifies = true
			t.lastRun = make([]int, len(g.setups.Recipes()))
		}
		g.tools = append(g.tools, Tool{f, t})
		g.idle.join(Tool{f, t})
		t.key = f.toolKey(t, drawFailures)
	}
}

func (f *Fab) scheduleTool(at Time, kind calendar.Kind, t *tool, place int) {
	f.calendar.Push(calendar.NewEvent(at, kind, int32(place<<toolBits)|int32(t.id), t.stamp))
}

// refresh brings everything that derives from a tool's state up to date. It
// follows every event and command that touches the tool.
func (f *Fab) refresh(t *tool) {
	f.noteTool(t)
	if t.unopened {
		return
	}
	doing, room := t.machine.status()
	if working := doing != phaseIdle; working != t.working {
		t.working = working
		if working {
			f.underway++
		} else {
			f.underway--
		}
	}
	if len(t.due) > 0 || t.downs > 0 || t.stopped {
		doing, room = f.outOfService(t, doing), false
	}
	g := t.group
	if doing != t.phase {
		f.book(t)
		if t.phase >= phaseDown {
			g.out--
		}
		if doing >= phaseDown {
			g.out++
		}
		t.phase = doing
	}
	f.touch(g)
	if room == t.idle {
		return
	}
	t.idle = room
	if room {
		t.idleSince = f.now
		g.idle.join(Tool{f, t})
	} else {
		g.idle.leave(Tool{f, t})
	}
}

// outOfService is the phase of a tool that may take no lot. It begins maintenance that is due, once it can.
func (f *Fab) outOfService(t *tool, doing phase) phase {
	if len(t.due) > 0 && t.downs == 0 && !t.maintaining && t.machine.empty() {
		f.beginMaintenance(t, f.now, f.now)
	}
	switch {
	case t.downs > 0:
		return phaseDown
	case t.maintaining || t.stopped && !t.working:
		return phaseMaintenance
	default:
		return doing
	}
}

// book adds the time since the tool's last change of phase to its group.
func (f *Fab) book(t *tool) {
	t.group.spent[t.phase] += float64(f.now - t.since)
	t.since = f.now
}

func (f *Fab) touch(g *group) {
	if !g.changed {
		g.changed = true
		f.changed = append(f.changed, g.id)
	}
}

func (f *Fab) touchAll() {
	for g := range f.groups {
		f.touch(&f.groups[g])
	}
}

// stood is how long the tool's work has been standing still.
func (f *Fab) stood(t *tool) Time {
	if t.downs == 0 || t.group.OnFailure == scenarios.Finish {
		return 0
	}
	return f.now - t.downSince
}
