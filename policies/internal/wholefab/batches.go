package wholefab

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/sim"
)

// load is the wafers of one recipe in the queue being looked at.
type load int

// pickBatch leaves in d.batch the best lot whose recipe has its minimum, with
// the best lots that fit beside it, and returns their tool.
func (d *Dispatcher) pickBatch(f *sim.Fab, id sim.GroupID, patient bool) (tool sim.Tool) {
	g, queue := &d.groups[id], f.Queue(id)
	for _, l := range queue {
		for len(d.loads) <= int(l.Recipe()) {
			d.loads = append(d.loads, 0)
		}
		d.loads[l.Recipe()] += load(l.Wafers())
	}
	releasing := d.supply.releasing(f)
	// Too few wafers will do only once no more can come.
	enough := func(l sim.Lot, wafers int) bool {
		return wafers >= l.Step().MinWafers || !releasing && !(patient && d.supply.upstream(f, l))
	}
	d.entries = d.entries[:0]
	for _, l := range queue {
		if enough(l, int(d.loads[l.Recipe()])) {
			e, setup := entry{lot: l}, sim.Time(0)
			if g.changes {
				_, setup = d.toolFor(f, id, l, patient)
			}
			g.fill(&e.key, f, l, setup, d.rule)
			d.entries = append(d.entries, e)
		}
	}
	for _, l := range queue {
		d.loads[l.Recipe()] = 0
	}
	sortEntries(d.entries)
	for len(d.entries) > 0 {
		first, wafers := d.entries[0].lot, 0
		for _, e := range d.entries {
			if len(d.batch) < g.capacity && e.lot.Joins(d.batch) {
				d.batch, wafers = append(d.batch, e.lot), wafers+e.lot.Wafers()
			}
		}
		if enough(first, wafers) {
			tool, _ = d.toolFor(f, id, first, patient)
			return tool
		}
		// The lots' sizes do not add up to a batch with this one at its head.
		d.batch, d.entries = d.batch[:0], slices.Delete(d.entries, 0, 1)
	}
	return tool
}
