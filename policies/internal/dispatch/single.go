package dispatch

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/sim"
)

// singleDriver runs tools that take one lot at a time.
type singleDriver struct{}

func (singleDriver) leader(d *Dispatcher, g *group) (sim.Lot, bool) {
	queue := d.unbound(g)
	if d.habits && d.finder != nil {
		return d.finder.First(g.id, queue)
	}
	return d.first(g, queue)
}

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
	slices.SortStableFunc(d.merged, func(a, b sim.Lot) int { return cmp.Compare(a.Since(), b.Since()) })
	return d.merged
}
