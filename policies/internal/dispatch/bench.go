package dispatch

import (
	"cmp"

	"github.com/fabhorizon/fabhorizon/sim"
)

// benchDriver starts a lot at the earliest time that disturbs no lot inside.
// Until then the benches are kept for it.
type benchDriver struct{}

func (benchDriver) leader(d *Dispatcher, g *group) (sim.Lot, bool) {
	return d.first(g, d.Waiting(g.id))
}

func (benchDriver) start(d *Dispatcher, chosen *group, l sim.Lot) (bool, error) {
	bench, found := d.earliestBench(chosen, l)
	if !found {
		return false, nil
	}
	if at := d.moves[0].Start; at > d.Fab.Now() {
		d.RevisitAt(at, bench.Group())
		d.Revisit(chosen.id)
		return false, nil
	}
	d.batch = append(d.batch[:0], l)
	return d.launch(chosen, bench, d.moves)
}

// earliestBench leaves the lot's moves through it in d.moves.
func (d *Dispatcher) earliestBench(chosen *group, l sim.Lot) (best sim.Tool, found bool) {
	for _, option := range l.Step().Options {
		if !d.mayUse(chosen, &d.groups[option.Group], l) {
			continue
		}
		for _, t := range d.Fab.Idle(option.Group) {
			if !t.Takes(l) {
				continue
			}
			moves := t.EarliestMoves(l, d.try)
			if moves == nil {
				continue
			}
			d.try = moves
			if !found || sooner(moves, d.moves) {
				best, found = t, true
				d.moves, d.try = d.try, d.moves
			}
		}
	}
	return best, found
}

func sooner(a, b []sim.Move) bool {
	return cmp.Or(cmp.Compare(a[0].Start, b[0].Start), cmp.Compare(a[len(a)-1].Start, b[len(b)-1].Start)) < 0
}
