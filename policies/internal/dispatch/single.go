package dispatch

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/sim"
)

// singleDriver runs tools that take one lot at a time.
type singleDriver struct{}

func (singleDriver) leader(d *Dispatcher, g *group) (sim.Lot, bool) {
	if !d.habits || d.finder == nil {
		return d.first(g, d.unbound(g))
	}
	first, obvious := d.finder.Obvious(g.id)
	if !obvious {
		return d.finder.First(g.id, d.unbound(g))
	}
	if !g.dedicates {
		return first, true
	}
	d.merged = d.merged[:0]
	for _, t := range d.Fab.Idle(g.id) {
		d.merged = append(d.merged, t.Dedicated()...)
	}
	if len(d.merged) >= longFrom {
		return d.finder.First(g.id, d.unbound(g))
	}
	d.merged = append(d.merged, first)
	slices.SortStableFunc(d.merged, bySince)
	return d.finder.First(g.id, d.merged)
}

func bySince(a, b sim.Lot) int { return cmp.Compare(a.Since(), b.Since()) }

func (singleDriver) start(d *Dispatcher, g *group, first sim.Lot) (bool, error) {
	if !d.habits {
		return d.startOnFastest(g, first)
	}
	d.batch = append(d.batch[:0], first)
	return d.launch(g, d.usualTool(g, first), nil)
}

// unbound is [Dispatcher.Waiting] without the lots whose own tool is busy,
// found without going through those.
func (d *Dispatcher) unbound(g *group) []sim.Lot {
	if !g.dedicates {
		return d.Waiting(g.id)
	}
	free, idle := d.Fab.Undedicated(g.id), d.Fab.Idle(g.id)
	bound := 0
	for _, t := range idle {
		bound += len(t.Dedicated())
	}
	d.merged = d.merged[:0]
	if len(free)+bound >= longFrom && d.index(g) != nil {
		for _, l := range d.Waiting(g.id) {
			if t, dedicated := l.Dedicated(); !dedicated || t.Idle() && t.Group() == g.id {
				d.merged = append(d.merged, l)
			}
		}
		return d.merged
	}
	if bound == 0 {
		return free
	}
	for _, t := range idle {
		d.merged = append(d.merged, t.Dedicated()...)
	}
	d.merged = append(d.merged, free...)
	slices.SortStableFunc(d.merged, bySince)
	return d.merged
}
