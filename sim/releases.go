package sim

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// listing follows one of the scenario's listed lots.
type listing struct {
	released bool
	lot      *lot // while it is in the fab
}

// stream follows one of the scenario's arrival streams.
type stream struct {
	lotType  int32
	releases int
	last     Time // of its latest release
}

func (f *Fab) planReleases() {
	s := f.scenario
	f.listed = make([]listing, len(s.Lots))
	for i := range s.Lots {
		if s.Lots[i].Hold {
			f.listed[i].released = true // and so never waited for
			continue
		}
		f.unreleased++
		f.schedule(s.Lots[i].Release, evRelease, int32(i))
	}
	f.streams = make([]stream, len(s.Arrivals))
	taken := numbersTaken(s)
	for i := range s.Arrivals {
		f.streams[i].lotType = f.tally.typeNames.number(s.Arrivals[i].Type)
		f.streams[i].last = s.Start - s.Arrivals[i].SinceLast
		arrived := &f.tally.types[f.streams[i].lotType].arrived
		*arrived = max(*arrived, s.Arrivals[i].Arrived, taken[s.Arrivals[i].Type])
		if first := s.Arrivals[i].First; first != scenarios.Never {
			f.planArrival(i, first)
		} else {
			f.planArrival(i, s.Start+f.gap(i, s.Arrivals[i].SinceLast))
		}
	}
}

// numbersTaken is, for each type, the highest number of a listed lot that is named like a stream's.
func numbersTaken(s *scenarios.Scenario) map[string]int {
	taken := map[string]int{}
	for i := 0; len(s.Arrivals) > 0 && i < len(s.Lots); i++ {
		id := s.Lots[i].ID
		if mark := strings.LastIndexByte(id, '#'); mark >= 0 {
			if number, err := strconv.ParseInt(id[mark+1:], 10, 48); err == nil {
				taken[id[:mark]] = max(taken[id[:mark]], int(number))
			}
		}
	}
	return taken
}

// gap draws what is left of a stream's next gap.
func (f *Fab) gap(i int, lasted Time) Time {
	key := f.key.With(drawArrivals).With(uint64(i)).With(uint64(f.streams[i].releases))
	return f.source.Rest(&f.scenario.Arrivals[i].Every, lasted, key)
}

func (f *Fab) planArrival(i int, at Time) {
	if horizon := f.scenario.Study.Horizon; horizon == 0 || at < horizon {
		f.schedule(at, evArrival, int32(i))
	}
}

func (f *Fab) arrive(i int) {
	def, s := &f.scenario.Arrivals[i], &f.streams[i]
	for n := 0; n < def.Lots && f.fault == nil; n++ {
		l := f.newLot(def.Route, s.lotType)
		l.key = f.key.With(drawStreamLots).With(uint64(i)).With(uint64(s.releases*def.Lots + n))
		l.weight, l.wafers, l.priority = def.Weight, def.Wafers, int32(def.Priority)
		l.due = min(f.now+def.DueAfter, scenarios.Never)
		f.tally.types[s.lotType].arrived++
		l.number = f.tally.types[s.lotType].arrived
		f.admit(l)
		if l.moveTo(0) {
			f.deliver(l)
		} else {
			f.leave(l, schedule.Completed)
		}
	}
	s.last = f.now
	if s.releases++; s.releases != def.Count {
		f.planArrival(i, f.now+f.gap(i, 0))
	} else {
		f.touchAll()
	}
}

func (f *Fab) releaseListed(i int) {
	def := &f.scenario.Lots[i]
	l := f.newLot(def.Route, f.tally.typeNames.number(def.Type))
	l.key, l.listed = f.key.With(drawListedLots).With(uint64(i)), i
	l.weight, l.wafers, l.priority, l.due = def.Weight, def.Wafers, int32(def.Priority), def.Due
	f.listed[i] = listing{released: true, lot: l}
	if def.HoldUntil != 0 {
		l.holdUntil = def.HoldUntil
	}
	f.unreleased--
	f.admit(l)
	f.placeListed(l, def)
}

// deliver brings a new lot to its first queue, which opens at the scenario's start.
func (f *Fab) deliver(l *lot) {
	at := max(f.now, f.scenario.Start)
	if f.opening != nil && l.holdUntil <= at {
		f.park(l, at)
		return
	}
	f.carry(l, at, at)
}

func (f *Fab) newLot(route scenarios.RouteID, lotType int32) *lot {
	var l *lot
	if n := len(f.vacant); n > 0 {
		l, f.vacant = f.vacant[n-1], f.vacant[:n-1]
	} else {
		l = &lot{id: LotID(len(f.lots))}
		f.lots = append(f.lots, l)
	}
	*l = lot{
		fab: f, id: l.id, stamp: l.stamp, links: l.links[:0], shownLinks: l.shownLinks[:0], bindings: l.bindings[:0],
		books: ledger{byGroup: l.books.byGroup},
		route: &f.routes[route], lotType: lotType, listed: -1, release: f.now, redoing: scenarios.NoStep,
		holdUntil: -scenarios.Never,
	}
	return l
}

func (f *Fab) admit(l *lot) {
	l.serial = f.countRelease(l)
	f.fruitless = 0
	if f.wip++; f.wip > f.wipLimit() && f.fault == nil {
		f.fault = f.overloaded()
	}
	if f.keepsTrace {
		f.trace.Lots = append(f.trace.Lots, l.record(schedule.InProcess, 0))
	}
}

func (f *Fab) overloaded() error {
	longest := f.longestQueue()
	return fmt.Errorf("%w: more than %d lots are in process, %d of them waiting for %q; "+
		"lots arrive faster than the tools can work them off (validate shows each group's load)%s",
		ErrOverloaded, f.wipLimit(), len(longest.queue.all), longest.Name, longest.whyHeld())
}
