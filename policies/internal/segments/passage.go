package segments

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// passage is one lot's way through a segment, as last projected.
type passage struct {
	lot         sim.Lot
	serial      int
	number      int // of this admission; bookings of an earlier one are void
	legs        []leg
	first, last scenarios.StepID
	stops       []stop // from first to last
	counted     int    // the last appraisal that took it in
}

// stop is a passage's projection at one step.
type stop struct {
	wait    sim.Time
	queued  sim.Time // the part of the wait that is for a tool, not for a batch to fill
	arrives sim.Time
	ends    sim.Time
}

func (p *passage) stop(at scenarios.StepID) *stop { return &p.stops[at-p.first] }

// booking is a step that a passage has still to start.
type booking struct {
	*passage
	number int
	at     scenarios.StepID
	ready  sim.Time
}

// current reports whether the lot is still in the segment: not gone, past it, or sent back before it.
func (p *passage) current() bool {
	l := p.lot
	return p.number > 0 && l.Place() != sim.Gone && l.Serial() == p.serial && p.first <= l.At() && l.At() <= p.last
}

func (b *booking) open() bool {
	return b.number == b.passage.number && b.current() &&
		(b.lot.At() < b.at || b.lot.At() == b.at && b.lot.Place() < sim.InSetup)
}

// passageOf is a lot's record, which may be of an earlier lot or segment.
func (pl *Planner) passageOf(l sim.Lot) *passage {
	for len(pl.passages) <= int(l.ID()) {
		pl.passages = append(pl.passages, &passage{})
	}
	return pl.passages[l.ID()]
}

// book commits a lot to the rest of the segment that it is at.
func (pl *Planner) book(l sim.Lot) {
	p, legs := pl.passageOf(l), pl.routes[l.Route()]
	pl.admissions++
	*p = passage{lot: l, serial: l.Serial(), number: pl.admissions, legs: legs, first: l.At(), last: legs[l.At()].last, stops: p.stops[:0]}
	for at := p.first; at <= p.last; at++ {
		p.stops = append(p.stops, stop{})
		st := &pl.stations[legs[at].group]
		if len(st.bookings) == cap(st.bookings) {
			st.prune()
		}
		st.bookings = append(st.bookings, booking{passage: p, number: p.number, at: at})
	}
}

func (p *passage) cancel() { p.number = 0 }

func (st *station) prune() {
	st.bookings = slices.DeleteFunc(st.bookings, func(b booking) bool { return !b.open() })
}

// forecast dates the passage's steps up to a given one, from where its lot is
// and the waits last projected.
func (pl *Planner) forecast(p *passage, upTo scenarios.StepID) {
	l := p.lot
	at, wafers := l.At(), l.Wafers()
	here := p.stop(at)
	here.arrives = max(pl.now, l.Expected())
	if t, has := l.Tool(); has {
		here.ends = here.arrives
		if _, down := t.Down(); down {
			here.ends += pl.stations[t.Group()].repair()
		}
	} else {
		here.ends = here.arrives + here.wait + p.legs[at].time.of(wafers)
	}
	for clock := here.ends; at < upTo; {
		at++
		leg, next := &p.legs[at], p.stop(at)
		next.arrives = clock + leg.travel
		clock += sim.Time(leg.chance * float64(leg.travel+next.wait+leg.time.of(wafers)))
		next.ends = clock
	}
}

// repair is how long a tool that is down should stay so. The time that it has
// been down is not counted, which is exact for exponential repairs.
func (st *station) repair() sim.Time { return st.Failures.MTTR.Expected() }

// deadline is when a link of the passage runs out, as known or as forecast.
func (p *passage) deadline(link *scenarios.Timelink) sim.Time {
	if link.From >= p.lot.At() {
		return p.stop(link.From).ends + link.Limit
	}
	for _, open := range p.lot.Links() {
		if *open.Timelink == *link {
			return open.Deadline
		}
	}
	return scenarios.Never
}

// slack is the time that a link leaves a lot for waiting.
func (p *passage) slack(link *scenarios.Timelink) sim.Time {
	slack := link.Limit - p.legs[link.To].travel
	for at := link.From + 1; at < link.To; at++ {
		leg := &p.legs[at]
		slack -= sim.Time(leg.chance * float64(leg.travel+leg.time.of(p.lot.Wafers())))
	}
	return slack
}

// risk is the number of links that the passage is expected to miss. A start
// projected at the deadline has an even chance, and the odds change over a
// spread that is a share of the link's slack. What a lot would risk even
// without waiting does not count, since no plan can help that.
func (pl *Planner) risk(p *passage) (risk float64) {
	pl.forecast(p, p.last)
	from := p.lot.At()
	if p.lot.Place() >= sim.InSetup {
		from++
	}
	for at := from; at <= p.last; at++ {
		for _, link := range p.legs[at].closes {
			slack, end := float64(p.slack(link)), p.stop(at)
			spread := pl.Spread*max(slack, float64(link.Limit)/10) + 1
			spare := float64(p.deadline(link) - end.arrives - end.wait)
			risk += chanceOfMiss(spare/spread) - chanceOfMiss(slack/spread)
		}
	}
	return risk
}

// chanceOfMiss is nearly the logistic 1/(1+e^spare), at a fraction of its cost.
func chanceOfMiss(spare float64) float64 {
	odds := 1 + min(math.Abs(spare), 1000)/16
	odds *= odds
	odds *= odds
	odds *= odds
	odds *= odds
	if spare < 0 {
		return odds / (1 + odds)
	}
	return 1 / (1 + odds)
}

// startBy is the latest that a waiting lot can start its step and still, by
// mean times, meet its open links; scenarios.Never if none can be met any more.
func (pl *Planner) startBy(l sim.Lot) sim.Time {
	legs, latest := pl.routes[l.Route()], scenarios.Never
	for _, link := range l.Links() {
		usual, best := link.Deadline, link.Deadline
		for at := l.At(); at < link.To; at++ {
			time := legs[at].time.of(l.Wafers()) + legs[at+1].travel
			if at == l.At() || legs[at].chance == 1 {
				usual, best = usual-time, best-time*9/10
			} else {
				usual -= sim.Time(legs[at].chance * float64(time))
			}
		}
		if best >= pl.now {
			latest = min(latest, usual)
		}
	}
	return latest
}
