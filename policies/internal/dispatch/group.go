package dispatch

import (
	"fmt"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// driver runs the groups of one kind of tool.
type driver interface {
	// leader is the lot that should start next, alone or heading a batch. The group has lots and idle tools.
	leader(d *Dispatcher, g *group) (first sim.Lot, found bool)
	// start gives the leader a tool. If it cannot, the group is left alone for the rest of the decision.
	start(d *Dispatcher, g *group, first sim.Lot) (started bool, err error)
}

// tender is a driver whose tools need commands between a start and its end.
type tender interface {
	tend(d *Dispatcher, g *group) error
}

// group is what the dispatcher keeps for a tool group.
type group struct {
	*scenarios.ToolGroup
	id     sim.GroupID
	driver driver
	tender tender // nil for most kinds
	ties   int    // the rule's keys after its rank

	batches   bool
	changes   bool // a tool may need a setup or a qual-run
	minRuns   bool
	dedicates bool
	cascades  bool
	stops     bool // a planned stop may keep an idle tool from a lot

	alarm sim.Time
	long  *longQueue // nil while the queue is short
}

func (d *Dispatcher) survey(s *scenarios.Scenario) {
	d.habits = d.KeepHabits && HasHabits(s)
	d.groups = make([]group, len(s.Groups))
	changeovers := s.Changeovers()
	for i := range s.Groups {
		def, g := &s.Groups[i], &d.groups[i]
		*g = group{ToolGroup: def, id: sim.GroupID(i), driver: driverOf(def.Kind, d.habits)}
		g.tender, _ = g.driver.(tender)
		g.batches = def.Kind == scenarios.Batch || def.Kind == scenarios.Furnace
		g.changes = changeovers[i].Possible()
		g.minRuns = len(def.MinRuns) > 0
		g.stops = d.Fab.HasStops(g.id)
		if d.tieBreaker != nil {
			g.ties = d.tieBreaker.Ties(g.id)
		}
		d.tools += def.Count
	}
	for r := range s.Routes {
		for i := range s.Routes[r].Steps {
			step := &s.Routes[r].Steps[i]
			for _, option := range step.Options {
				g := &d.groups[option.Group]
				g.dedicates = g.dedicates || step.SameToolAs != nil
				g.cascades = g.cascades || step.Cascade > 0
			}
		}
	}
	for i := range s.Lots {
		d.lastRelease = max(d.lastRelease, s.Lots[i].Release)
	}
}

func driverOf(kind scenarios.Kind, habits bool) driver {
	switch kind {
	case scenarios.Single, scenarios.Delay:
		return singleDriver{}
	case scenarios.Batch:
		if habits {
			return minimumBatchDriver{}
		}
		return batchDriver{}
	case scenarios.WetBench:
		return benchDriver{}
	case scenarios.Furnace:
		return furnaceDriver{}
	}
	panic(fmt.Sprintf("no driver for tools of kind %q", kind))
}

// ByHabit reports whether [Dispatcher.KeepHabits] applies to this run.
func (d *Dispatcher) ByHabit() bool { return d.habits }

// Changes reports whether a group's tools can ever need a setup or a qual-run.
func (d *Dispatcher) Changes(g sim.GroupID) bool { return d.groups[g].changes }

// Refuses reports whether, under habits, a group's idle tools can all refuse a lot that is not bound to another.
func (d *Dispatcher) Refuses(g sim.GroupID) bool { return d.groups[g].minRuns || d.groups[g].stops }
