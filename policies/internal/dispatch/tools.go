package dispatch

import (
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Setup is the setup and qual-run that a lot would need on the idle tool that
// it would take in a group, or scenarios.Never if there is none for it.
func (d *Dispatcher) Setup(id sim.GroupID, l sim.Lot) sim.Time {
	if d.habits {
		return d.usualSetup(&d.groups[id], l)
	}
	least := scenarios.Never
	for _, t := range d.Fab.Idle(id) {
		if t.Qualified(l) {
			least = min(least, t.Changeover(l))
		}
		if least == 0 {
			break
		}
	}
	return least
}

func (d *Dispatcher) hasTool(g *group, l sim.Lot) bool {
	if d.habits {
		return d.Setup(g.id, l) != scenarios.Never
	}
	for _, t := range d.Fab.Idle(g.id) {
		if t.Takes(l) {
			return true
		}
	}
	return false
}

func (d *Dispatcher) startOnFastest(chosen *group, l sim.Lot) (bool, error) {
	tool, found := d.fastest(chosen, l)
	if !found {
		return false, nil
	}
	return d.launch(chosen, tool, nil)
}

// fastest picks the idle tool that would finish a lot first, in any qualified
// group, and leaves the lot's batch for that tool in d.batch.
func (d *Dispatcher) fastest(chosen *group, l sim.Lot) (best sim.Tool, found bool) {
	least := scenarios.Never
	alone := [1]sim.Lot{l}
	for _, option := range l.Step().Options {
		g := &d.groups[option.Group]
		if !d.mayUse(chosen, g, l) {
			continue
		}
		batch := alone[:]
		if g.batches {
			batch = d.batchAround(g, l, g == chosen)
		}
		if batch == nil {
			continue
		}
		time, better := l.TimeOn(g.id), false
		for _, t := range d.Fab.Idle(g.id) {
			wait, takes := d.leadTime(g, t, batch)
			if takes && time+wait < least {
				best, least, better = t, time+wait, true
			}
			if takes && wait == 0 {
				break
			}
		}
		if better {
			d.batch = append(d.batch[:0], batch...)
			found = true
		}
	}
	return best, found
}

// mayUse reports whether a lot that one group has chosen could go to an idle tool of g.
func (d *Dispatcher) mayUse(chosen, g *group, l sim.Lot) bool {
	return len(d.Fab.Idle(g.id)) > 0 && (g == chosen || d.arbiter == nil || d.arbiter.Accepts(g.id, l))
}

// leadTime is how long a tool would keep a batch before working on it.
func (d *Dispatcher) leadTime(g *group, t sim.Tool, batch []sim.Lot) (wait sim.Time, takes bool) {
	for _, l := range batch {
		if !t.Takes(l) {
			return 0, false
		}
	}
	if g.Kind == scenarios.Furnace {
		return d.furnaceLeadTime(g, t, batch)
	}
	return t.Changeover(batch[0]), true
}
