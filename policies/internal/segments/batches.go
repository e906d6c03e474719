package segments

import (
	"cmp"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// unfilled is the wait of a lot whose batch lacks its minimum: longer than any link.
const unfilled = 365 * scenarios.Day

// load is a batch in a projection.
type load struct {
	members []booking
	ready   sim.Time
}

// projectBatches forms the bookings into batches, and gives each the tool that is free first.
func (pl *Planner) projectBatches(st *station) {
	pl.byRecipe = append(pl.byRecipe[:0], st.bookings...)
	slices.SortStableFunc(pl.byRecipe, func(a, b booking) int { return cmp.Compare(a.recipe(), b.recipe()) })
	pl.loads = pl.loads[:0]
	for rest := pl.byRecipe; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].recipe() == rest[0].recipe() {
			n++
		}
		pl.formLoads(st, rest[:n])
		rest = rest[n:]
	}
	slices.SortStableFunc(pl.loads, func(a, b load) int { return cmp.Compare(a.ready, b.ready) })
	if pl.blocked > 0 {
		first := slices.IndexFunc(pl.machines, func(m machine) bool { return m.tool.Idle() })
		pl.machines[first].free = pl.now + pl.blocked
	}
	for _, batch := range pl.loads {
		var best *machine
		starts := sim.Time(math.MaxInt64)
		for i := range pl.machines {
			m := &pl.machines[i]
			at := m.availableFrom(batch.ready)
			// A tool that is free too early will have gone to other work.
			if early := batch.ready - pl.Reserve - m.free; early > 0 && st.other > 0 {
				at = m.availableFrom(max(batch.ready, m.free+(early/st.other+1)*st.other))
			}
			if at < starts {
				best, starts = m, at
			}
		}
		head := &batch.members[0]
		leg, wafers := &head.legs[head.at], head.lot.Wafers()
		best.take(st, leg, starts, leg.time.of(wafers), wafers*len(batch.members))
		for _, b := range batch.members {
			b.stop(b.at).wait, b.stop(b.at).queued = starts-b.ready, starts-batch.ready
		}
	}
}

func (b *booking) recipe() int { return b.legs[b.at].recipe }

// formLoads cuts one recipe's bookings, in order of arrival, into batches that
// leave few lots over and keep none waiting past its deadline for another.
func (pl *Planner) formLoads(st *station, lots []booking) {
	fewest, most := lots[0].legs[lots[0].at].sizes(st, lots[0].lot.Wafers())
	over := func(n int) int { return max(0, n-n/fewest*most) }
	for len(lots) >= fewest {
		n := fewest
		for ; n < min(most, len(lots)); n++ {
			stay, join, next := over(len(lots)-n), over(len(lots)-n-1), lots[n].ready
			prompt := next <= lots[n-1].ready+pl.Tick
			if join > stay || !prompt && join == stay || next > pl.latestStart(lots[:n]) {
				break
			}
		}
		pl.loads, lots = append(pl.loads, load{lots[:n], lots[n-1].ready}), lots[n:]
	}
	for _, b := range lots {
		b.stop(b.at).wait, b.stop(b.at).queued = unfilled, 0
	}
}

// latestStart is when a batch should go at the latest, for the links of its lots that can still be met.
func (pl *Planner) latestStart(members []booking) sim.Time {
	ready, latest := members[len(members)-1].ready, scenarios.Never
	for _, b := range members {
		for at := b.at; at <= b.last; at++ {
			for _, link := range b.legs[at].closes {
				if link.From >= b.at {
					continue
				}
				by := b.deadline(link)
				for step := b.at; step < at; step++ {
					by -= b.legs[step].time.of(b.lot.Wafers()) + b.legs[step+1].travel
				}
				if by >= ready {
					latest = min(latest, by-sim.Time(pl.Spread*float64(b.slack(link))))
				}
			}
		}
	}
	if latest == scenarios.Never {
		return ready + pl.Reserve
	}
	return max(latest, ready)
}

// Load has a batch inside a segment wait for the lots planned to join it, or
// leave those planned for the next. Any other batch waits if the tool is
// better kept for lots that are on their way.
func (pl *Planner) Load(f *sim.Fab, g sim.GroupID, batch []sim.Lot) int {
	pl.fab, pl.now = f, f.Now()
	st := &pl.stations[g]
	lots, why := pl.load(g, batch)
	if lots > 0 {
		st.keepUntil = 0
		return lots
	}
	if st.keepUntil == 0 {
		st.keepUntil = pl.now + 4*pl.Reserve + 1
	}
	for _, l := range batch {
		l.Hold(why)
	}
	pl.wake(g)
	return 0
}

func (pl *Planner) load(g sim.GroupID, batch []sim.Lot) (lots int, whyNone string) {
	st, head := &pl.stations[g], batch[0]
	by := pl.startBy(head)
	live := by != scenarios.Never
	// Lots that are overdue stay due now, so without a deadline only the clock ends a wait.
	overdue := st.keepUntil > 0 && pl.now >= st.keepUntil
	if st.prune(); len(st.bookings) == 0 || head.Priority() > pl.usual || overdue && !live {
		return len(batch), ""
	}
	legs := pl.routes[head.Route()][head.At():][:1]
	before := pl.appraise(legs)
	if i := slices.IndexFunc(pl.loads, func(l load) bool { return l.members[0].recipe() == legs[0].recipe }); i >= 0 {
		planned := pl.loads[i].members
		missing := slices.ContainsFunc(planned, func(b booking) bool { return b.lot.At() != b.at || b.lot.Place() != sim.Waiting })
		if missing && len(planned) > len(batch) && by > pl.now+pl.Tick {
			return 0, "more lots for its batch were on their way"
		}
		if live {
			return min(len(batch), len(planned)), ""
		}
	}
	if !live {
		pl.blocked = head.TimeOn(g)
		after := pl.appraise(legs)
		if pl.blocked = 0; after-before > pl.Worth {
			return 0, "the tool was kept for lots inside a timelink"
		}
	}
	return len(batch), ""
}
