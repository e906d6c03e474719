package segments

import (
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// longestHold, in units of Patience, ends any wait at an entry. Lots for one
// batch may gather at several entries, each waiting for the others.
const longestHold = 36

// Admits decides whether a lot may enter the segment that its step opens. If
// the segment holds a batch step, lots for a whole batch enter together.
func (pl *Planner) Admits(f *sim.Fab, g sim.GroupID, l sim.Lot) bool {
	if pl.fab, pl.now = f, f.Now(); l.Priority() > pl.usual || !pl.entering(l) {
		return true
	}
	legs := pl.routes[l.Route()]
	entry := &legs[l.At()]
	waited := pl.gather(g, l)
	if waited >= longestHold*pl.Patience {
		return true
	}
	why := "too few lots were there for the batch inside its timelink"
	sizes := pl.partySizes(l, entry)
	if sizes[0] == 0 && f.Quiet() && !f.Arriving() && !announced(f) {
		for _, member := range pl.party {
			pl.book(member) // no more will come
		}
		return true
	}
	if sizes[0] > 0 {
		why = "the tools inside its timelink had too much work ahead"
		segment := legs[l.At() : entry.last+1]
		if entry.batch == scenarios.NoStep {
			segment = segment[1:] // a lone lot starts its first step at once
		}
		before := pl.appraise(segment)
		for _, size := range sizes {
			if size > 0 && pl.try(pl.party[:size], segment, before, waited) {
				return true
			}
		}
	}
	for _, member := range pl.party {
		member.Hold(why)
	}
	entry.shutUntil = pl.wake(g)
	return false
}

func announced(f *sim.Fab) bool {
	for range f.Announced() {
		return true
	}
	return false
}

// gather lists a lot and the others that wait to enter at its step, and
// returns the longest that one of them has.
func (pl *Planner) gather(g sim.GroupID, l sim.Lot) (waited sim.Time) {
	pl.party, waited = append(pl.party[:0], l), pl.now-l.Since()
	for _, other := range pl.fab.Queue(g) {
		if other != l && other.Step() == l.Step() && pl.entering(other) {
			pl.party, waited = append(pl.party, other), max(waited, pl.now-other.Since())
		}
	}
	return waited
}

// partySizes lists the numbers of lots worth letting in together, the largest
// first and then zeros.
func (pl *Planner) partySizes(l sim.Lot, entry *leg) (sizes [3]int) {
	if entry.batch == scenarios.NoStep {
		return [3]int{1}
	}
	step := &pl.routes[l.Route()][entry.batch]
	st := &pl.stations[step.group]
	fewest, most := step.sizes(st, l.Wafers())
	booked := 0
	for i := range st.bookings {
		if b := &st.bookings[i]; b.open() && b.recipe() == step.recipe && !pl.entering(b.lot) {
			booked++
		}
	}
	over := max(0, booked-booked/fewest*most)
	n := 0
	offer := func(size int) {
		if size > 0 && size <= len(pl.party) && (n == 0 || size < sizes[n-1]) {
			sizes[n], n = size, n+1
		}
	}
	if needed := max(1, fewest-over); len(pl.party) >= needed {
		offer(min(len(pl.party), most-over))
		offer(needed)
	}
	if booked/fewest*most > booked {
		offer(1) // a batch on its way has room
	}
	return sizes
}

// try books some lots, and keeps the bookings if the projection allows.
func (pl *Planner) try(party []sim.Lot, segment []leg, before float64, waited sim.Time) bool {
	for _, l := range party {
		pl.book(l)
	}
	added := (pl.appraise(segment) - before) / float64(len(party))
	if added <= pl.Risk || waited >= pl.Patience && pl.starved(pl.passageOf(party[0])) {
		return true
	}
	for _, l := range party {
		pl.passageOf(l).cancel()
	}
	return false
}

// starved reports that the tools along a passage have little else to do, so
// that holding its lot any longer would waste their time.
func (pl *Planner) starved(p *passage) bool {
	for at := p.first + 1; at <= p.last; at++ {
		for _, link := range p.legs[at].closes {
			var queued sim.Time
			for step := max(link.From, p.first) + 1; step <= at; step++ {
				if p.stop(step).wait >= unfilled {
					return false
				}
				queued += p.stop(step).queued
			}
			if float64(queued) > pl.Starved*float64(max(p.slack(link), 0)) {
				return false
			}
		}
	}
	return true
}
