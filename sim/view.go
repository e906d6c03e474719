package sim

import (
	"iter"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Now is the present time.
func (f *Fab) Now() Time { return f.now }

// Scenario is what is known of the fab: all but its scripted outages and its seed.
// It is this run's own copy. A run whose policy changes it fails with [ErrScenarioChanged].
func (f *Fab) Scenario() *scenarios.Scenario { return f.known }

// Changed lists the groups whose queue or tools have changed since the policy
// was last asked, and those that it asked to be woken for.
func (f *Fab) Changed() []GroupID {
	if f.side != nil && f.side.narrow {
		return f.side.ownChanges(f.changed)
	}
	return f.changed
}

// Queue lists the lots waiting for a group, the longest waiting first. A lot
// with several qualified groups is in each of their queues.
func (f *Fab) Queue(g GroupID) []Lot { return f.groups[g].queue.all }

// Undedicated is Queue without the lots that are bound to one tool.
func (f *Fab) Undedicated(g GroupID) []Lot {
	if f.groups[g].dedicates {
		return f.groups[g].unbound.all
	}
	return f.Queue(g)
}

// Hot is the number of lots in a group's queue whose priority is above the scenario's lowest.
func (f *Fab) Hot(g GroupID) int { return len(f.groups[g].hot.all) }

// HotLots lists those lots, the longest waiting first.
func (f *Fab) HotLots(g GroupID) []Lot { return f.groups[g].hot.all }

// Idle lists a group's tools that can take a lot, the longest idle first. A
// wet bench that is up counts, whatever it holds.
func (f *Fab) Idle(g GroupID) []Tool {
	if f.barred(g) {
		return nil
	}
	return f.groups[g].idle.all
}

// Tools lists all of a group's tools.
func (f *Fab) Tools(g GroupID) []Tool { return f.groups[g].tools }

// Up is the number of a group's tools that are neither down nor in maintenance.
func (f *Fab) Up(g GroupID) int { return f.groups[g].Count - f.groups[g].out }

// Tool finds a tool by its id.
func (f *Fab) Tool(id ToolID) Tool { return Tool{f, &f.tools[id]} }

// Lots yields every lot in the fab.
func (f *Fab) Lots() iter.Seq[Lot] {
	return func(yield func(Lot) bool) {
		for _, l := range f.lots {
			if l.place != Gone && !yield(Lot{l}) {
				return
			}
		}
	}
}

// Announced yields the index in Scenario.Lots of each listed lot that has not
// been released yet.
func (f *Fab) Announced() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, left := len(f.listed)-1, f.unreleased; left > 0; i-- {
			if !f.listed[i].released {
				if left--; !yield(i) {
					return
				}
			}
		}
	}
}

// Arriving reports whether an arrival stream may still bring lots.
func (f *Fab) Arriving() bool {
	if f.pastHorizon {
		return false
	}
	for i, s := range f.streams {
		if count := f.scenario.Arrivals[i].Count; count == 0 || s.releases < count {
			return true
		}
	}
	return false
}

// Quiet reports that no tool has work and no lot is on its way. A policy that
// is holding lots back should then ask itself what it is waiting for.
func (f *Fab) Quiet() bool { return f.underway == 0 }

// Explaining reports whether the reasons given to [Lot.Hold] are kept.
func (f *Fab) Explaining() bool { return f.trace != nil }

// Startable reports whether a group has both a lot in its queue and an [Fab.Idle] tool.
func (f *Fab) Startable(id GroupID) bool {
	g := &f.groups[id]
	return len(g.idle.all) > 0 && len(g.queue.all) > 0 && !f.barred(id)
}
