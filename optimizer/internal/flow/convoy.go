package flow

import "github.com/fabhorizon/fabhorizon/optimizer/internal/floor"

// A convoy is the lots that pass a chain of links together, because a batch in it cannot start with fewer. The first
// of them has the earliest deadline, and the last decides whether that is met.

// convoyUrgency is the cost of the risk that a tick's delay of a lot adds to the links of the lots ahead of it in its
// convoy. The lots ahead are taken to form minimum batches in the order of their coming.
func (r *Rule) convoyUrgency(v floor.Visit, changeover Time) float64 {
	f, l, batch := r.floor, v.Lot, v.Step.Gathers
	o := &batch.Ways[0]
	if exposed := o.Group.Lanes[o.Family].Exposed; exposed == 0 || exposed == 1 && len(l.Links) > 0 {
		return 0
	}
	way := v.Step.Until(batch, l.Wafers)
	r.arrivals = r.arrivals[:0]
	for _, other := range o.Group.Queue {
		if other.Family == o.Family {
			r.arrivals = append(r.arrivals, Incoming{other, other.Lot.Since})
		}
	}
	for _, other := range o.Group.Coming {
		if other.Family != o.Family || len(other.Lot.Links) == 0 || other.Lot == l {
			continue
		}
		// Of the lots that wait beside it, those that came first lead.
		beside, at := other.Lot.Step == l.Step && other.Lot.Waiting, other.Lot.Roughly(f.Now, other.Step)
		if beside && other.Lot.Since < l.Since || !beside && (len(l.Links) == 0 || at <= f.Now+way) {
			r.arrivals = append(r.arrivals, Incoming{other, at})
		}
	}
	sortArrivals(r.arrivals)
	wafers, startBy := 0, never
	var link *floor.Link
	for _, a := range r.arrivals {
		if by, its := f.StartBy(a.Lot, a.Step); by < startBy && by > f.Now+way {
			startBy, link = by, its
		}
		if wafers += a.Lot.Wafers; wafers >= batch.MinWafers {
			wafers, startBy, link = 0, never, nil
		}
	}
	if link == nil {
		return 0
	}
	return r.urgency(v, link, batch, startBy-way-f.Now-changeover)
}
