package dispatch

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// formBatches sorts a group's queue into the best batch of each recipe, in the
// order of their best lots, and keeps those that the tools could start now.
func (d *Dispatcher) formBatches(g sim.GroupID) [][]sim.Lot {
	f, def := d.Fab, d.group(g)
	d.ranked = d.ranked[:0]
	for _, l := range f.Queue(g) {
		if d.startable(g, l) {
			d.ranked = append(d.ranked, candidate{l, d.rule.Rank(f, g, l)})
		}
	}
	slices.SortFunc(d.ranked, candidate.compare)
	d.batches = d.batches[:0]
	if def.FixedOrder {
		d.formInTurn(g)
	}
	for _, c := range d.ranked {
		at := slices.IndexFunc(d.batches, func(batch []sim.Lot) bool { return sameWork(c.lot, batch) })
		switch {
		case at < 0 && !def.FixedOrder:
			d.newBatch(c.lot)
		case at >= 0 && len(d.batches[at]) < def.Capacity && !slices.Contains(d.batches[at], c.lot) && c.lot.Joins(d.batches[at]):
			d.batches[at] = append(d.batches[at], c.lot)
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
func (d *Dispatcher) formInTurn(g sim.GroupID) {
	for _, c := range d.ranked {
		if d.Fab.InTurn(g, c.lot) && !slices.ContainsFunc(d.batches, func(batch []sim.Lot) bool { return sameWork(c.lot, batch) }) {
			d.newBatch(c.lot)
		}
	}
}

func (d *Dispatcher) newBatch(first sim.Lot) {
	n := len(d.batches)
	d.batches = slices.Grow(d.batches, 1)[:n+1]
	d.batches[n] = append(d.batches[n][:0], first)
}

func sameWork(l sim.Lot, batch []sim.Lot) bool {
	if l.Recipe() != batch[0].Recipe() {
		return false
	}
	mine, bound := l.Dedicated()
	theirs, _ := batch[0].Dedicated()
	return l.Step().Setup == batch[0].Step().Setup && (!bound || mine == theirs)
}

// bigEnough holds a batch to its step's minimum, unless no more lots can come.
func (d *Dispatcher) bigEnough(g sim.GroupID, batch []sim.Lot) bool {
	wafers := 0
	for _, l := range batch {
		wafers += l.Wafers()
	}
	return wafers >= batch[0].Step().MinWafers || !d.Fab.Arriving() && (d.Full(g, batch) || !d.MoreMayCome(g, batch[0]))
}

// Full reports whether a batch has no room for another lot like its first.
func (d *Dispatcher) Full(g sim.GroupID, batch []sim.Lot) bool {
	return len(batch) >= d.group(g).Capacity || !batch[0].Joins(batch)
}

func (d *Dispatcher) batchLeader(g sim.GroupID) (candidate, bool) {
	batches, chosen := d.formBatches(g), 0
	if len(batches) > 0 && d.batcher != nil {
		chosen = d.batcher.Choose(d, g, batches)
	}
	if len(batches) == 0 || chosen < 0 {
		return candidate{}, false
	}
	first := batches[chosen][0]
	return candidate{first, d.rule.Rank(d.Fab, g, first)}, true
}

// batchAround is the batch that a lot would head in a group, or nil. In
// another group than the one that chose the lot, the rule has to agree again.
func (d *Dispatcher) batchAround(g sim.GroupID, first sim.Lot, chosen bool) []sim.Lot {
	if d.preparer != nil {
		d.preparer.Prepare(d.Fab, g)
	}
	batches := d.formBatches(g)
	at := slices.IndexFunc(batches, func(batch []sim.Lot) bool { return batch[0] == first })
	if at < 0 || !chosen && d.batcher != nil && d.batcher.Choose(d, g, batches) != at {
		return nil
	}
	return batches[at]
}

// MoreMayCome reports whether waiting could bring a group another lot for the
// batch of this one. It cannot once the whole fab stands still, since lots
// further up may be waiting just as this one is.
func (d *Dispatcher) MoreMayCome(g sim.GroupID, l sim.Lot) bool {
	f := d.Fab
	if f.Arriving() {
		return true
	}
	d.Revisit(g)
	s := f.Scenario()
	leadsHere := func(route scenarios.RouteID, from scenarios.StepID) bool {
		return slices.ContainsFunc(s.Routes[route].Steps[from:], func(step scenarios.Step) bool {
			return step.Recipe == l.Step().Recipe && Qualifies(&step, g)
		})
	}
	for i := range f.Announced() {
		if leadsHere(s.Lots[i].Route, s.Lots[i].AtStep) {
			return true
		}
	}
	if f.Quiet() {
		return false
	}
	for other := range f.Lots() {
		from := other.At() + 1
		if other.Place() == sim.Travelling {
			from--
		}
		here := other.Place() == sim.Waiting && other.Recipe() == l.Recipe() && Qualifies(other.Step(), g)
		if !here && leadsHere(other.Route(), from) {
			return true
		}
	}
	return false
}

// Qualifies reports whether a group can do a step.
func Qualifies(step *scenarios.Step, g sim.GroupID) bool {
	return slices.ContainsFunc(step.Options, func(o scenarios.Option) bool { return o.Group == g })
}
