package wholefab

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/sim"
)

// pickBatch leaves in d.batch the best lot whose recipe has its minimum, with
// the best lots that fit beside it, and returns their tool.
func (d *Dispatcher) pickBatch(f *sim.Fab, id sim.GroupID, patient bool) (tool sim.Tool) {
	g, queue := &d.groups[id], f.Queue(id)
	for _, l := range queue {
		for len(d.loads) <= int(l.Recipe()) {
			d.loads = append(d.loads, 0)
		}
		d.loads[l.Recipe()] += l.Wafers()
	}
	releasing := d.supply.releasing(f)
	// Too few wafers will do only once no more can come.
	enough := func(l sim.Lot, load int) bool {
		return load >= l.Step().MinWafers || !releasing && (!patient || !d.supply.upstream(f, l))
	}
	d.entries = d.entries[:0]
	for _, l := range queue {
		if !enough(l, d.loads[l.Recipe()]) {
			continue
		}
		if urgency, held := d.standing(f, g, l); !held {
			e, setup := entry{lot: l}, sim.Time(0)
			if g.changes {
				_, setup = d.toolFor(f, id, l, patient)
			}
			g.fill(&e.key, f, l, setup, urgency)
			d.entries = append(d.entries, e)
		}
	}
	for _, l := range queue {
		d.loads[l.Recipe()] = 0
	}
	sortEntries(d.entries)
	for len(d.entries) > 0 {
		first := d.entries[0].lot
		d.batch = d.batch[:0]
		for _, e := range d.entries {
			if len(d.batch) < g.capacity && e.lot.Joins(d.batch) {
				d.batch = append(d.batch, e.lot)
			}
		}
		if !enough(first, wafers(d.batch)) {
			// The lots' sizes do not add up to a batch with this one at its head.
			d.entries = slices.Delete(d.entries, 0, 1)
			continue
		}
		lots := len(d.batch)
		if g.planned {
			lots = d.planner.Load(f, id, d.batch)
		}
		if lots == 0 {
			d.entries = slices.DeleteFunc(d.entries, func(e entry) bool { return e.lot.Recipe() == first.Recipe() })
			continue
		}
		if wafers(d.batch[:lots]) >= first.Step().MinWafers {
			d.batch = d.batch[:lots]
		}
		tool, _ = d.toolFor(f, id, first, patient)
		return tool
	}
	d.batch = d.batch[:0]
	return tool
}

func wafers(batch []sim.Lot) (sum int) {
	for _, l := range batch {
		sum += l.Wafers()
	}
	return sum
}
