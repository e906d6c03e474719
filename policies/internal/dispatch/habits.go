package dispatch

import (
	"github.com/fabhorizon/fabhorizon/internal/supply"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// HasHabits reports whether a scenario is laid out as a fab's own dispatching
// system expects: each step has one group of single, batch or delay tools, and
// any tool of a batch group can take any lots of one recipe.
func HasHabits(s *scenarios.Scenario) bool {
	type work struct {
		group  sim.GroupID
		recipe string
	}
	setups := map[work]string{}
	for r := range s.Routes {
		for i := range s.Routes[r].Steps {
			step := &s.Routes[r].Steps[i]
			id := step.Options[0].Group
			g := &s.Groups[id]
			if len(step.Options) > 1 || g.Kind == scenarios.WetBench || g.Kind == scenarios.Furnace {
				return false
			}
			if g.Kind != scenarios.Batch {
				continue
			}
			setup, seen := setups[work{id, step.Recipe}]
			if step.SameToolAs != nil || len(g.MinRuns) > 0 || seen && setup != step.Setup {
				return false
			}
			setups[work{id, step.Recipe}] = step.Setup
		}
	}
	return true
}

// wake picks an idle tool for a lot, and gives its setup time, or scenarios.Never if there is none.
// It is the one longest idle, or the one with the least setup where the group says so.
func (d *Dispatcher) wake(g *group, l sim.Lot) (chosen sim.Tool, least sim.Time) {
	least = scenarios.Never
	bound, dedicated := l.Dedicated()
	for _, t := range d.Fab.Idle(g.id) {
		if dedicated && t != bound || g.minRuns && t.BreaksRun(l) && (d.patient || !t.Takes(l)) {
			continue
		}
		if g.stops && !t.Takes(l) {
			continue
		}
		if setup := t.Changeover(l); setup < least {
			chosen, least = t, setup
		}
		if least == 0 || !g.WakeLeastSetup {
			break
		}
	}
	return chosen, least
}

// recallFrom is the number of idle tools from which a setup is quicker recalled than sought. Tests change it.
var recallFrom = 3

// knownSetup is what wake gave for an undedicated lot at some step, in some look at its group.
type knownSetup struct {
	look  int64
	route scenarios.RouteID
	at    scenarios.StepID
	setup sim.Time
}

// usualSetup is wake's setup time. Where that takes a search through many idle tools, it is
// made once for all lots at a step, or a decision would cost the queue's length times their number.
func (d *Dispatcher) usualSetup(g *group, l sim.Lot) sim.Time {
	_, dedicated := l.Dedicated()
	if dedicated || g.stops || !g.minRuns && !g.WakeLeastSetup || len(d.Fab.Idle(g.id)) < recallFrom {
		_, setup := d.wake(g, l)
		return setup
	}
	for len(d.setups) <= int(l.Recipe()) {
		d.setups = append(d.setups, knownSetup{})
	}
	known := &d.setups[l.Recipe()]
	if known.look != d.looks || known.route != l.Route() || known.at != l.At() {
		_, setup := d.wake(g, l)
		*known = knownSetup{d.looks, l.Route(), l.At(), setup}
	}
	return known.setup
}

// usualTool is the tool for a lone lot that has one.
func (d *Dispatcher) usualTool(g *group, l sim.Lot) sim.Tool {
	if bound, dedicated := l.Dedicated(); dedicated {
		return bound
	}
	idle := d.Fab.Idle(g.id)
	tool := idle[0]
	if len(idle) > 1 && g.cascades {
		// AutoSched's reports show no preference between an empty tool and one
		// that is still finishing a lot, which the longest idle would have.
		const scatter = 0x9e3779b1 // 2^32 over the golden ratio
		tool = idle[uint64(uint32(l.Serial()+int(l.At())<<16)*scatter)*uint64(len(idle))>>32]
	}
	if g.minRuns || g.changes && g.WakeLeastSetup || g.stops && !tool.Takes(l) {
		tool, _ = d.wake(g, l)
	}
	return tool
}

// minimumBatchDriver runs batch tools by habit: the best lot whose recipe has
// its minimum goes, with the best lots that fit beside it. It asks no [Batcher].
type minimumBatchDriver struct{}

// leader leaves the batch in d.batch.
func (minimumBatchDriver) leader(d *Dispatcher, g *group) (sim.Lot, bool) {
	return d.minimumBatch(g, d.Waiting(g.id))
}

func (d *Dispatcher) minimumBatch(g *group, queue []sim.Lot) (first sim.Lot, found bool) {
	releasing := d.releasing()
	// Too few wafers will do only once no more can come.
	enough := func(l sim.Lot, load int) bool {
		return load >= l.Step().MinWafers ||
			!releasing && (!d.patient || !d.supply.Upstream(d.Fab, supply.AnyBatchGroup, l))
	}
	for _, l := range queue {
		for len(d.loads) <= int(l.Recipe()) {
			d.loads = append(d.loads, 0)
		}
		d.loads[l.Recipe()] += l.Wafers()
	}
	plain := !g.stops && d.gate == nil
	d.rank(g, queue, func(l sim.Lot) bool { return enough(l, d.loads[l.Recipe()]) && (plain || d.startable(g, l)) })
	for _, l := range queue {
		d.loads[l.Recipe()] = 0
	}
	// The lots' sizes may not add up to a batch with the best one at its head.
	for ranked := d.ranked; len(ranked) > 0; ranked = ranked[1:] {
		first = ranked[0].lot
		d.fillBatch(g, ranked)
		if enough(first, wafers(d.batch)) {
			return first, true
		}
		if all := d.Fab.Queue(g.id); len(queue) < len(all) {
			return d.minimumBatch(g, all)
		}
	}
	return sim.Lot{}, false
}

func (d *Dispatcher) fillBatch(g *group, ranked []candidate) {
	tool, _ := d.wake(g, ranked[0].lot)
	d.batch = d.batch[:0]
	for _, c := range ranked {
		if len(d.batch) == g.Capacity {
			break
		}
		if c.lot.Joins(d.batch) && (!g.stops || tool.Takes(c.lot)) {
			d.batch = append(d.batch, c.lot)
		}
	}
}

func (minimumBatchDriver) start(d *Dispatcher, g *group, first sim.Lot) (bool, error) {
	tool, _ := d.wake(g, first)
	return d.launch(g, tool, nil)
}
