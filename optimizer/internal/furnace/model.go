package furnace

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

const (
	never = scenarios.Never
	ago   = onetool.Ago
)

// model is a Problem in the form that the search reads. It never changes it.
type model struct {
	*scenarios.ToolGroup
	problem  *Problem
	capacity int
	slots    int // no more than can ever be filled

	lots    []Lot
	byID    map[int]int // a lot's index
	recipe  []int       // by lot: the first lot of its recipe
	kind    []int       // by lot: the first lot that is just like it
	fastest []Time      // by recipe: its least time

	handling Time // a batch's time in the furnace besides its deposition, at the least
	exit     Time // from the end of a deposition to the end of door_out, at the least

	peak, onePeak, summed, deadlines bool
	reactorPins, boatPins            bool
	overtaking                       bool // it may help to let a boat wait for one that is loaded later
}

func newModel(p *Problem) *model {
	f := p.Furnace
	m := &model{
		ToolGroup: f, problem: p, capacity: max(1, f.Capacity), peak: p.Peak, onePeak: true,
		lots: p.Lots, slots: min(f.WIPSlots, len(p.Lots)),
		handling: 2*f.Door + f.Purge + 2*f.WaferMove + f.Cooling,
		exit:     f.Cooling + f.WaferMove + f.Door,
	}

	n := len(m.lots)
	m.byID, m.recipe, m.kind, m.fastest = make(map[int]int, n), make([]int, n), make([]int, n), make([]Time, n)
	recipes, kinds := map[string]int{}, map[Lot]int{}
	// If the door cannot tell lots apart, a boat that would overtake could
	// just as well have had the other's load.
	interchangeable := !f.FixedOrder
	for j, lot := range m.lots {
		m.byID[lot.ID] = j
		m.recipe[j], m.kind[j] = firstSeen(recipes, lot.Recipe, j), j
		if r := m.recipe[j]; r == j || lot.Time < m.fastest[r] {
			m.fastest[r] = lot.Time
		}
		m.summed = m.summed || lot.Summed()
		m.onePeak = m.onePeak && lot.PeakFrom == m.lots[0].PeakFrom
		m.reactorPins, m.boatPins = m.reactorPins || lot.PinReactor > 0, m.boatPins || lot.PinBoat > 0
		m.deadlines = m.deadlines || lot.Deadline < never
		interchangeable = interchangeable && lot.Release <= p.Free && lot.StartWeight == 0
		lot.ID = 0
		if !f.FixedOrder {
			m.kind[j] = firstSeen(kinds, lot, j)
		}
	}
	m.overtaking = f.Boats > 1 && (!interchangeable || m.deadlines || m.boatPins)
	return m
}

func firstSeen[K comparable](seen map[K]int, key K, index int) int {
	if first, known := seen[key]; known {
		return first
	}
	seen[key] = index
	return index
}

// value adds up the two parts of the objective.
func (m *model) value(sum float64, peak Time) float64 {
	if m.peak {
		return sum + float64(peak)
	}
	return sum
}

// lotsBy lists the lots to come in rising order of a key.
func (m *model) lotsBy(key func(lot *Lot) float64) []int {
	order := make([]int, len(m.lots))
	for j := range order {
		order[j] = j
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(key(&m.lots[a]), key(&m.lots[b])) })
	return order
}

// load is the contents of a batch.
type load struct {
	lots          []int
	time, release Time
	reactor, boat int // pins, from 1
	leader        int // its lowest lot
	peakFrom      Time
	// Batches with equal tags are alike: in their cost from now on, and also in
	// their deposition.
	costTag, workTag uint64
}

// admits reports whether a lot may join the load, room aside.
func (m *model) admits(l *load, lot int) bool {
	agree := func(a, b int) bool { return a == 0 || b == 0 || a == b }
	j := &m.lots[lot]
	return m.recipe[lot] == m.recipe[l.leader] && agree(l.reactor, j.PinReactor) && agree(l.boat, j.PinBoat)
}

// with is the load and one more lot, still without its list of lots and tags.
func (m *model) with(l load, lot int) load {
	j := &m.lots[lot]
	l.time, l.release = max(l.time, j.Time), max(l.release, j.Release)
	l.reactor, l.boat = max(l.reactor, j.PinReactor), max(l.boat, j.PinBoat)
	l.leader, l.peakFrom = min(l.leader, lot), min(l.peakFrom, j.PeakFrom)
	return l
}

func (m *model) emptyLoad() load { return load{release: ago, leader: len(m.lots), peakFrom: never} }

// newLoad keeps the slice.
func (m *model) newLoad(lots []int) *load {
	l := m.emptyLoad()
	for _, lot := range lots {
		l = m.with(l, lot)
		if m.lots[lot].Weight != 0 {
			l.costTag += onetool.Mix(uint64(m.kind[lot]))
		}
	}
	l.lots, l.costTag = lots, tag(l.costTag, int64(l.peakFrom))
	l.workTag = tag(l.costTag, int64(l.time), int64(l.reactor), int64(l.boat))
	if m.FixedOrder {
		l.workTag = tag(l.workTag, int64(l.leader))
	}
	return &l
}

func tag(key uint64, parts ...int64) uint64 {
	for _, part := range parts {
		key = onetool.Mix(onetool.Mix(key) + uint64(part))
	}
	return key
}

// endCost is the load's part in the summed cost if it ends at t.
func (m *model) endCost(l *load, t Time) (sum float64) {
	if m.summed {
		for _, lot := range l.lots {
			sum += m.lots[lot].Weight * float64(max(0, t-m.lots[lot].Due))
		}
	}
	return sum
}
