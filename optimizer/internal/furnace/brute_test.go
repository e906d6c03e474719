package furnace

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// bruteForce tries every order of every operation, depositions included, with
// every batch and every boat. It uses no bound, no dominance and no symmetry.
// It returns +Inf if no schedule meets the deadlines.
func bruteForce(s *scenarios.Scenario) float64 {
	w := onetool.Read(s, &s.Groups[0])
	b := brute{problemOf(w), map[bruteState]float64{}}
	return w.Number(b.best(bruteState{free: s.Start}))
}

const bruteLots = 4

type brute struct {
	*Problem
	known map[bruteState]float64
}

type bruteState struct {
	free, purged, peak Time
	entered            int // a set of lots
	reactors           [2]Time
	batches            [bruteLots]bruteBatch // by lowest lot
}

type bruteBatch struct {
	lots          int // a set; empty when the batch is not inside
	done          int // operations
	reactor, boat int
	ready         Time
}

func (b brute) members(set int) (lots []Lot) {
	for i, lot := range b.Lots {
		if set>>i&1 == 1 {
			lots = append(lots, lot)
		}
	}
	return lots
}

// best is the least cost from a state on.
func (b brute) best(s bruteState) float64 {
	if least, known := b.known[s]; known {
		return least
	}
	least, inside := math.Inf(1), 0
	for i, batch := range s.batches {
		if batch.lots != 0 {
			inside++
			least = min(least, b.advance(s, i))
		}
	}
	all := 1<<len(b.Lots) - 1
	for set := 1; set <= all && inside < b.Furnace.WIPSlots; set++ {
		if set&s.entered == 0 {
			least = min(least, b.enter(s, set))
		}
	}
	if s.entered == all && inside == 0 {
		least = float64(s.peak)
	}
	b.known[s] = least
	return least
}

func (b brute) enter(s bruteState, set int) float64 {
	lots, f := b.members(set), b.Furnace
	if before := 1<<lots[0].ID - 1; len(lots) > f.Capacity || f.FixedOrder && s.entered&before != before {
		return math.Inf(1)
	}
	start, cost := s.free, 0.0
	for _, lot := range lots {
		start = max(start, lot.Release)
	}
	for _, lot := range lots {
		cost += lot.StartWeight * float64(start)
		if lot.Recipe != lots[0].Recipe || start > lot.Deadline {
			return math.Inf(1)
		}
	}
	s.entered, s.batches[lots[0].ID] = s.entered|set, bruteBatch{lots: set, done: 1}
	s.free, s.purged = start+f.Door, start+f.Door+f.Purge
	return cost + b.best(s)
}

func (b brute) advance(s bruteState, i int) float64 {
	batch, f, cost := &s.batches[i], b.Furnace, 0.0
	lots := b.members(batch.lots)
	switch batch.done++; batch.done {
	case 2:
		return b.load(s, i)
	case 3:
		start := max(batch.ready, s.reactors[batch.reactor])
		for _, lot := range lots {
			s.reactors[batch.reactor] = max(s.reactors[batch.reactor], start+lot.Time)
		}
		batch.ready = s.reactors[batch.reactor] + f.Cooling
	case 4:
		s.free = max(s.free, s.purged, batch.ready) + f.WaferMove
		*batch = bruteBatch{lots: batch.lots, done: 4}
	default:
		s.free, s.purged, *batch = s.free+f.Door, s.free+f.Door+f.Purge, bruteBatch{}
		for _, lot := range lots {
			cost += lot.Weight * float64(max(0, s.free-lot.Due))
			if b.Peak {
				s.peak = max(s.peak, s.free-lot.PeakFrom)
			}
		}
	}
	return cost + b.best(s)
}

func (b brute) load(s bruteState, i int) float64 {
	least, f := math.Inf(1), b.Furnace
	if f.FixedOrder && slices.ContainsFunc(s.batches[:i], func(o bruteBatch) bool { return o.done == 1 }) {
		return least
	}
	s.free = max(s.free, s.purged) + f.WaferMove
	for place := range f.Reactors * f.Boats {
		reactor, boat := place/f.Boats, place%f.Boats
		taken := func(o bruteBatch) bool {
			return o.lots != s.batches[i].lots && (o.done == 2 || o.done == 3) && o.reactor == reactor && o.boat == boat
		}
		barred := func(l Lot) bool {
			return l.PinReactor > 0 && l.PinReactor != reactor+1 || l.PinBoat > 0 && l.PinBoat != boat+1
		}
		if !slices.ContainsFunc(s.batches[:], taken) && !slices.ContainsFunc(b.members(s.batches[i].lots), barred) {
			s.batches[i].reactor, s.batches[i].boat, s.batches[i].ready = reactor, boat, s.free
			least = min(least, b.best(s))
		}
	}
	return least
}
