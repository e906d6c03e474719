package dispatch

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/sim"
)

// batchDriver forms the best batch of each recipe, and lets the rule choose among them.
type batchDriver struct{}

func (batchDriver) leader(d *Dispatcher, g *group) (sim.Lot, bool) {
	batches := d.formBatches(g)
	if chosen := d.choose(g, batches); chosen >= 0 {
		return batches[chosen][0], true
	}
	return sim.Lot{}, false
}

func (batchDriver) start(d *Dispatcher, g *group, first sim.Lot) (bool, error) {
	return d.startOnFastest(g, first)
}

func (d *Dispatcher) choose(g *group, batches [][]sim.Lot) int {
	switch {
	case len(batches) == 0:
		return -1
	case d.batcher == nil:
		return 0
	default:
		return d.batcher.Choose(d, g.id, batches)
	}
}

// formBatches sorts a group's queue into the best batch of each recipe, in the
// order of their best lots, and keeps those that the tools could start now.
func (d *Dispatcher) formBatches(g *group) [][]sim.Lot {
	d.rank(g, d.Waiting(g.id), func(l sim.Lot) bool { return d.startable(g, l) })
	d.batches = d.batches[:0]
	if g.FixedOrder {
		d.formInTurn(g)
	}
	for _, c := range d.ranked {
		at := d.batchFor(c.lot)
		if at < 0 {
			if !g.FixedOrder {
				d.newBatch(c.lot)
			}
			continue
		}
		if batch := d.batches[at]; len(batch) < g.Capacity && batch[0] != c.lot && c.lot.Joins(batch) {
			d.batches[at] = append(batch, c.lot)
		}
	}
	// Swapping, where deleting would do, keeps every batch's buffer for reuse.
	kept := 0
	for i, batch := range d.batches {
		if d.bigEnough(g, batch) {
			d.batches[kept], d.batches[i] = batch, d.batches[kept]
			kept++
		}
	}
	return d.batches[:kept]
}

// formInTurn heads a batch with each lot whose turn it is in a fixed order.
func (d *Dispatcher) formInTurn(g *group) {
	for _, c := range d.ranked {
		if d.Fab.InTurn(g.id, c.lot) && d.batchFor(c.lot) < 0 {
			d.newBatch(c.lot)
		}
	}
}

func (d *Dispatcher) newBatch(first sim.Lot) {
	n := len(d.batches)
	d.batches = slices.Grow(d.batches, 1)[:n+1]
	d.batches[n] = append(d.batches[n][:0], first)
}

// batchFor is the batch being formed that does a lot's work, or -1.
func (d *Dispatcher) batchFor(l sim.Lot) int {
	mine, bound := l.Dedicated()
	return slices.IndexFunc(d.batches, func(batch []sim.Lot) bool {
		if l.Recipe() != batch[0].Recipe() {
			return false
		}
		theirs, _ := batch[0].Dedicated()
		return l.Step().Setup == batch[0].Step().Setup && (!bound || mine == theirs)
	})
}

// bigEnough holds a batch to its step's minimum, unless no more lots can come.
func (d *Dispatcher) bigEnough(g *group, batch []sim.Lot) bool {
	if wafers(batch) >= batch[0].Step().MinWafers {
		return true
	}
	return !d.Fab.Arriving() && (d.Full(g.id, batch) || !d.MoreMayCome(g.id, batch[0]))
}

func wafers(batch []sim.Lot) (sum int) {
	for _, l := range batch {
		sum += l.Wafers()
	}
	return sum
}

// Full reports whether a batch has no room for another lot like its first.
func (d *Dispatcher) Full(g sim.GroupID, batch []sim.Lot) bool {
	return len(batch) >= d.groups[g].Capacity || !batch[0].Joins(batch)
}

// batchAround is the batch that a lot would head in a group, or nil. In
// another group than the one that chose the lot, the rule has to agree again.
func (d *Dispatcher) batchAround(g *group, first sim.Lot, chosen bool) []sim.Lot {
	d.prepare(g)
	batches := d.formBatches(g)
	at := slices.IndexFunc(batches, func(batch []sim.Lot) bool { return batch[0] == first })
	if at < 0 || !chosen && d.batcher != nil && d.choose(g, batches) != at {
		return nil
	}
	return batches[at]
}

// MoreMayCome reports whether waiting could bring a group another lot for the
// batch of this one. It cannot once the whole fab stands still, since lots
// further up may be waiting just as this one is.
func (d *Dispatcher) MoreMayCome(g sim.GroupID, l sim.Lot) bool {
	if !d.Fab.Arriving() {
		d.Revisit(g)
	}
	return d.supply.More(d.Fab, g, l)
}
