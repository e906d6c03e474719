package dispatch

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/sim"
)

// candidate is a waiting lot with its rank. Its further keys begin at ties in the dispatcher's buffer.
type candidate struct {
	lot  sim.Lot
	rank float64
	ties int
}

func byWait(a, b sim.Lot) int {
	if a.Since() != b.Since() {
		return cmp.Compare(a.Since(), b.Since())
	}
	return cmp.Compare(a.Serial(), b.Serial())
}

// lastResort orders lots whose keys are all equal.
func (d *Dispatcher) lastResort(a, b sim.Lot) int {
	if d.TiesInQueueOrder {
		return cmp.Compare(a.Turn(), b.Turn())
	}
	return byWait(a, b)
}

func (d *Dispatcher) appendTies(keys []float64, g *group, l sim.Lot) []float64 {
	for key := range g.ties {
		keys = append(keys, d.tieBreaker.Tie(d.Fab, g.id, l, key))
	}
	return keys
}

// Compare is negative if the rule puts a before b in the group that it was last prepared for.
func (d *Dispatcher) Compare(id sim.GroupID, a, b sim.Lot) int {
	f := d.Fab
	order := cmp.Compare(d.rule.Rank(f, id, a), d.rule.Rank(f, id, b))
	for key := 0; order == 0 && key < d.groups[id].ties; key++ {
		order = cmp.Compare(d.tieBreaker.Tie(f, id, a, key), d.tieBreaker.Tie(f, id, b, key))
	}
	if order != 0 {
		return order
	}
	return d.lastResort(a, b)
}

// first is the best of some lots that can start. A further key is worked out
// only where all before it tie, and tools are sought only for a lot that leads.
func (d *Dispatcher) first(g *group, queue []sim.Lot) (best sim.Lot, found bool) {
	var least float64
	for _, l := range queue {
		rank := d.rule.Rank(d.Fab, g.id, l)
		if found && rank > least {
			continue
		}
		if found {
			if order := cmp.Compare(rank, least); order > 0 || order == 0 && !d.winsTie(g, l, best) {
				continue
			}
		}
		if d.startable(g, l) {
			best, least, found = l, rank, true
			d.ties = d.ties[:0]
		}
	}
	return best, found
}

// winsTie keeps in d.ties those keys of the best lot that it has needed so far.
func (d *Dispatcher) winsTie(g *group, l, best sim.Lot) bool {
	for key := range g.ties {
		if key == len(d.ties) {
			d.ties = append(d.ties, d.tieBreaker.Tie(d.Fab, g.id, best, key))
		}
		if order := cmp.Compare(d.tieBreaker.Tie(d.Fab, g.id, l, key), d.ties[key]); order != 0 {
			return order < 0
		}
	}
	return d.lastResort(l, best) < 0
}

// rank leaves in d.ranked the lots that are wanted, best first.
func (d *Dispatcher) rank(g *group, queue []sim.Lot, wanted func(sim.Lot) bool) {
	d.ranked, d.ties = d.ranked[:0], d.ties[:0]
	for _, l := range queue {
		if wanted(l) {
			d.ranked = append(d.ranked, candidate{l, d.rule.Rank(d.Fab, g.id, l), len(d.ties)})
			d.ties = d.appendTies(d.ties, g, l)
		}
	}
	slices.SortFunc(d.ranked, func(a, b candidate) int {
		if order := cmp.Compare(a.rank, b.rank); order != 0 {
			return order
		}
		if order := slices.Compare(d.ties[a.ties:a.ties+g.ties], d.ties[b.ties:b.ties+g.ties]); order != 0 {
			return order
		}
		return d.lastResort(a.lot, b.lot)
	})
}

// startable reports whether some idle tool would take a lot, and the rule lets it go.
func (d *Dispatcher) startable(g *group, l sim.Lot) bool {
	return d.hasTool(g, l) && (d.gate == nil || d.gate.Admits(d, g.id, l))
}
