package segments

import (
	"cmp"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// machine is a tool in a projection.
type machine struct {
	tool sim.Tool
	free sim.Time

	serviceAt, serviceTime sim.Time // the next maintenance by the calendar
	wafersLeft             int      // until the next by use
	wearTime               sim.Time

	state   string
	runLeft int
}

// project plays a group's bookings through its tools, in order of arrival and
// by mean times, and leaves each one's wait in its passage.
func (pl *Planner) project(g sim.GroupID) {
	st := &pl.stations[g]
	st.prune()
	// A group with a tool for every booking, and more in case one stops for maintenance, keeps no one waiting.
	if st.Kind != scenarios.Batch && !st.stateful && len(pl.fab.Idle(g)) >= len(st.bookings)+len(st.Maintenance) {
		for _, b := range st.bookings {
			b.stop(b.at).wait, b.stop(b.at).queued = 0, 0
		}
		return
	}
	pl.line(st)
	pl.readTools(g)
	if st.Kind == scenarios.Batch {
		pl.projectBatches(st)
		return
	}
	for i := range st.bookings {
		b := &st.bookings[i]
		leg, wafers := &b.legs[b.at], b.lot.Wafers()
		m, starts := pl.soonest(b, leg)
		share := leg.chance
		if b.lot.At() == b.at {
			share = 1
		}
		m.take(st, leg, starts, sim.Time(share*float64(leg.pace.of(wafers))), wafers)
		b.stop(b.at).wait, b.stop(b.at).queued = starts-b.ready, starts-b.ready
	}
}

// line sorts a group's bookings by when their lots should be there, and those
// that are there by how long they have been.
func (pl *Planner) line(st *station) {
	for i := range st.bookings {
		b := &st.bookings[i]
		pl.forecast(b.passage, b.at)
		b.ready = b.stop(b.at).arrives
	}
	slices.SortStableFunc(st.bookings, func(a, b booking) int { return cmp.Compare(a.ready, b.ready) })
}

func (pl *Planner) readTools(g sim.GroupID) {
	st := &pl.stations[g]
	pl.machines = pl.machines[:0]
	for _, t := range pl.fab.Tools(g) {
		m := machine{tool: t, free: pl.now, serviceAt: scenarios.Never, wafersLeft: math.MaxInt}
		if !t.Idle() {
			m.free = max(pl.now, t.Expected()-st.tail) + t.MaintenanceLeft()
			if _, down := t.Down(); down {
				m.free += st.repair()
			}
		}
		if len(st.Maintenance) > 0 {
			m.serviceAt, m.serviceTime = t.NextMaintenance()
			m.wafersLeft, m.wearTime = t.WafersToMaintenance()
		}
		if st.stateful || len(st.Setups) > 0 {
			m.state, _ = t.Setup()
			m.runLeft = t.RunLeft()
		}
		pl.machines = append(pl.machines, m)
	}
}

// soonest finds the tool that could start a booking first.
func (pl *Planner) soonest(b *booking, leg *leg) (best *machine, starts sim.Time) {
	bound, dedicated := b.lot.Dedicated()
	dedicated = dedicated && b.lot.At() == b.at
	starts = math.MaxInt64
	for i := range pl.machines {
		m := &pl.machines[i]
		if dedicated && m.tool != bound {
			continue
		}
		at := m.availableFrom(b.ready)
		if leg.setup > 0 && m.changes(leg) {
			at += leg.setup + sim.Time(m.runLeft)*leg.pace.of(b.lot.Wafers())
		}
		if at < starts {
			if best, starts = m, at; at == b.ready {
				break
			}
		}
	}
	return best, starts
}

// availableFrom is the first moment from a given one at which the tool is free and not in maintenance.
func (m *machine) availableFrom(from sim.Time) sim.Time {
	at := max(m.free, from)
	if at >= m.serviceAt {
		return max(at, max(m.free, m.serviceAt)+m.serviceTime)
	}
	return at
}

func (m *machine) changes(leg *leg) bool {
	return m.state != "" && m.state != cmp.Or(leg.Setup, leg.Recipe)
}

func (m *machine) take(st *station, leg *leg, starts, busy sim.Time, wafers int) {
	if starts >= m.serviceAt {
		m.serviceAt = scenarios.Never
	}
	m.free = starts + busy
	if m.wafersLeft -= wafers; m.wafersLeft <= 0 {
		m.free, m.wafersLeft = m.free+st.tail+m.wearTime, math.MaxInt
	}
	if leg.setup > 0 {
		if m.runLeft = max(0, m.runLeft-1); m.changes(leg) {
			m.state, m.runLeft = cmp.Or(leg.Setup, leg.Recipe), 0
		}
	}
}

// appraise projects the groups of some steps in turn, and sums the risks of all lots booked on them.
func (pl *Planner) appraise(legs []leg) (risk float64) {
	for i := range legs {
		pl.project(legs[i].group)
	}
	pl.appraisals++
	for i := range legs {
		for _, b := range pl.stations[legs[i].group].bookings {
			if b.counted != pl.appraisals {
				b.counted = pl.appraisals
				risk += pl.risk(b.passage)
			}
		}
	}
	return risk
}
