package sim

import (
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim/internal/calendar"
)

type group struct {
	*scenarios.ToolGroup
	id        GroupID
	changed   bool
	dedicates bool // some of its steps are bound to an earlier step's tool
	changes   bool // its tools may need a setup or a qual-run
	stops     bool // some of its tools have planned stops
	purges    bool
	hot       int32      // lots in the queue above the scenario's lowest priority
	queue     line[Lot]  // in order of arrival
	idle      line[Tool] // tools that can take a lot, the longest idle first
	tools     []Tool
	out       int // tools down or in maintenance
	wakeAt    Time
	turn      int // no listed lot before this one will come again
	setups    *scenarios.Changeovers
	unbound   line[Lot] // the queue without dedicated lots, if it may have any
	waits     waitClock
	spent     [phases]float64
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

// tool has first the fields that every job touches.
type tool struct {
	group   *group
	machine machine
	due     []*service
	since   Time
	stamp   calendar.Stamp // changes when a failure voids the tool's events

	phase       phase
	idle        bool
	working     bool
	maintaining bool
	stopped     bool
	unopened    bool // it waits for the opening
	idleSince   Time
	stopFrom    Time // of the planned stop that is under way or next, or Never

	id       ToolID
	setup    scenarios.ToolSetup
	prepared int32 // the recipe that it is set up and qualified for, until it runs
	deferred bool  // a failure waits for maintenance to end
	downs    int   // failures and outages in force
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
			t.lastRun = make([]int, len(g.setups.Recipes()))
		}
		g.tools = append(g.tools, Tool{f, t})
		g.idle.join(Tool{f, t})
	}
}

func (f *Fab) scheduleTool(at Time, kind calendar.Kind, t *tool, place int) {
	f.schedule(at, kind, int32(place<<toolBits)|int32(t.id), t.stamp)
}

func (f *Fab) toolEvent(e calendar.Event) {
	subject := uint32(e.Subject())
	if t := &f.tools[subject&(1<<toolBits-1)]; e.Current(t.stamp) {
		t.machine.event(f, t, e.Kind(), int(subject>>toolBits))
		f.refresh(t)
	}
}

// refresh brings everything that derives from a tool's state up to date. It
// follows every event and command that touches the tool.
func (f *Fab) refresh(t *tool) {
	f.noteTool(t)
	g := t.group
	if t.unopened {
		return
	}
	if len(t.due) > 0 && t.downs == 0 && !t.maintaining && t.machine.empty() {
		f.beginMaintenance(t, f.now, f.now)
	}
	doing, room := t.machine.status()
	if working := doing != phaseIdle; working != t.working {
		if t.working = working; working {
			f.underway++
		} else {
			f.underway--
		}
	}
	if t.downs > 0 {
		doing = phaseDown
	} else if t.maintaining || t.stopped && !t.working {
		doing = phaseMaintenance
	}
	if doing != t.phase {
		f.book(t)
		if t.phase >= phaseDown {
			g.out--
		}
		if t.phase = doing; doing >= phaseDown {
			g.out++
		}
	}
	if idle := room && doing < phaseDown && len(t.due) == 0 && !t.stopped; idle != t.idle {
		if t.idle = idle; idle {
			t.idleSince = f.now
			g.idle.join(Tool{f, t})
		} else {
			g.idle.leave(Tool{f, t})
		}
	}
	f.touch(g)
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
