package policies

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/policies/internal/dispatch"
	"github.com/fabhorizon/fabhorizon/policies/internal/spec"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

var ranked = builtin{
	Info{
		Name:    "ranked",
		Summary: "each tool group's own ranking; by default priority, then least setup, then longest wait",
	},
	func(_ *spec.Values, s *scenarios.Scenario) maker {
		return func() sim.Policy { return byGroupRanking(s, nil) }
	},
}

// urgency is a queue-time rule. It ranks after a group's priority and setup
// keys, and puts lots inside a timelink before the others.
type urgency interface {
	// of is least for the lot that should go first. The lot is inside a link.
	// Of two lots at one step and inside one link, the earlier deadline must be the more urgent.
	of(f *sim.Fab, l sim.Lot) float64
	// starting tells it of each lot that is about to leave a queue.
	starting(f *sim.Fab, g sim.GroupID, l sim.Lot)
}

// ordinary is the urgency of a lot that no timelink hurries.
const ordinary = math.MaxFloat64

// rankKey is one key of a group's ranking.
type rankKey uint8

const (
	byPriority rankKey = iota
	bySetup
	byUrgency
	byRatio
	rankKeys
)

// groupOrder is one group's keys, in the order in which they count.
type groupOrder struct {
	keys []rankKey
	has  [rankKeys]bool
}

func newGroupOrder(g *scenarios.ToolGroup, urgent bool) (o groupOrder) {
	add := func(key rankKey) {
		if !o.has[key] && (urgent || key != byUrgency) {
			o.keys = append(o.keys, key)
			o.has[key] = true
		}
	}
	ranks := g.Ranks
	if len(ranks) == 0 {
		ranks = []scenarios.Rank{scenarios.RankPriority, scenarios.RankSetup}
	}
	// Arrival order settles every tie, so nothing after it counts.
	if at := slices.Index(ranks, scenarios.RankFIFO); at >= 0 {
		ranks = ranks[:at]
	}
	for _, rank := range ranks {
		switch rank {
		case scenarios.RankPriority:
			add(byPriority)
		case scenarios.RankSetup:
			add(bySetup)
		case scenarios.RankCR:
			add(byUrgency)
			add(byRatio)
		}
	}
	add(byUrgency)
	return o
}

func (o *groupOrder) priorityFirst() bool { return len(o.keys) > 0 && o.keys[0] == byPriority }

// groupRanking dispatches as fabs do, by each tool group's own list of keys.
type groupRanking struct {
	d       *dispatch.Dispatcher
	orders  []groupOrder // by group
	urgency urgency      // may be nil
	hot     []sim.Lot
}

func byGroupRanking(s *scenarios.Scenario, u urgency) sim.Policy {
	r := &groupRanking{urgency: u}
	for g := range s.Groups {
		r.orders = append(r.orders, newGroupOrder(&s.Groups[g], u != nil))
	}
	r.d = dispatch.New(r)
	r.d.KeepHabits = true
	r.d.TiesInQueueOrder = true
	return r.d
}

func (r *groupRanking) Rank(f *sim.Fab, g sim.GroupID, l sim.Lot) float64 {
	if len(r.orders[g].keys) == 0 {
		return 0
	}
	return r.value(f, g, l, r.orders[g].keys[0])
}

func (r *groupRanking) Ties(g sim.GroupID) int { return max(len(r.orders[g].keys)-1, 0) }

func (r *groupRanking) Tie(f *sim.Fab, g sim.GroupID, l sim.Lot, key int) float64 {
	return r.value(f, g, l, r.orders[g].keys[key+1])
}

func (r *groupRanking) value(f *sim.Fab, g sim.GroupID, l sim.Lot, key rankKey) float64 {
	switch key {
	case byPriority:
		return -float64(l.Priority())
	case bySetup:
		if r.d.ByHabit() && !r.d.Changes(g) {
			return 0
		}
		return float64(r.d.Setup(g, l))
	case byUrgency:
		if len(l.Links()) == 0 {
			return ordinary
		}
		return r.urgency.of(f, l)
	default:
		return byCriticalRatio(f, g, l)
	}
}

// Obvious looks at the hot lots, and then along the queue for the first that needs
// no setup. So a decision costs the same in a fab of any size.
func (r *groupRanking) Obvious(g sim.GroupID) (first sim.Lot, found bool) {
	const patience = 128 // lots; beyond that the dispatcher's index is as quick
	d, f, o := r.d, r.d.Fab, &r.orders[g]
	queue := f.Undedicated(g)
	byTool := d.Refuses(g) || o.has[bySetup] && d.Changes(g)
	if len(queue) == 1 && !byTool {
		return queue[0], true
	}
	if !o.priorityFirst() || o.has[byUrgency] || o.has[byRatio] || f.Hot(g) > patience {
		return first, false
	}
	r.hot = r.hot[:0]
	for _, l := range f.HotLots(g) {
		if _, dedicated := l.Dedicated(); !dedicated {
			r.hot = append(r.hot, l)
		}
	}
	if len(r.hot) > 0 {
		if first, found = r.First(g, r.hot); found {
			return first, true
		}
	}
	least := scenarios.Never
	for _, l := range queue[:min(len(queue), patience)] {
		if !byTool {
			return l, true
		}
		setup := d.Setup(g, l)
		if setup == 0 || setup < least && !o.has[bySetup] {
			return l, true
		}
		if setup < least {
			first, least = l, setup
		}
	}
	return first, least < scenarios.Never && len(queue) <= patience
}

// First is the dispatcher's own search, made quick by what it knows of the keys.
func (r *groupRanking) First(g sim.GroupID, queue []sim.Lot) (first sim.Lot, found bool) {
	d, f, o := r.d, r.d.Fab, &r.orders[g]
	// Only then can the choice of tool bear on the choice of lot.
	byTool := d.Refuses(g) || o.has[bySetup] && d.Changes(g)
	priorityFirst, onlyPriority := o.priorityFirst(), !byTool && !o.has[byRatio]
	// Among equals in priority, the first lot that needs no setup cannot be beaten.
	level := !o.has[byUrgency] && !o.has[byRatio] && f.Hot(g) == 0
	var best, values [rankKeys]float64
	priority := math.MinInt
	for _, l := range queue {
		if priorityFirst && l.Priority() < priority {
			continue
		}
		hurried := o.has[byUrgency] && len(l.Links()) > 0
		if priorityFirst && l.Priority() == priority && onlyPriority && !hurried {
			continue
		}
		var setup sim.Time
		if byTool {
			setup = d.Setup(g, l)
		}
		if setup == scenarios.Never {
			continue
		}
		if len(queue) == 1 || level && (setup == 0 || !o.has[bySetup]) {
			return l, true
		}
		values[byPriority] = -float64(l.Priority())
		values[bySetup] = float64(setup)
		values[byUrgency] = ordinary
		if hurried {
			values[byUrgency] = r.urgency.of(f, l)
		}
		if o.has[byRatio] {
			values[byRatio] = byCriticalRatio(f, g, l)
		}
		if !found || o.before(&values, &best) {
			first, found = l, true
			best, priority = values, l.Priority()
		}
	}
	return first, found
}

func (o *groupOrder) before(a, b *[rankKeys]float64) bool {
	for _, key := range o.keys {
		if a[key] != b[key] {
			return a[key] < b[key]
		}
	}
	return false
}

// Claim is the lot's priority, which means the same in all groups, and then its place in its queue.
func (r *groupRanking) Claim(claim []float64, g sim.GroupID, l sim.Lot) []float64 {
	priority, place := 0, 0
	if r.orders[g].priorityFirst() {
		priority = l.Priority()
	}
	for _, other := range r.d.Waiting(g) {
		if r.d.Compare(g, other, l) < 0 {
			place++
		}
	}
	return append(claim, -float64(priority), float64(place))
}

func (*groupRanking) Accepts(sim.GroupID, sim.Lot) bool { return true }

func (r *groupRanking) Starting(g sim.GroupID, _ sim.Tool, lots []sim.Lot) {
	if r.urgency == nil || !r.d.ByHabit() {
		return
	}
	for _, l := range lots {
		r.urgency.starting(r.d.Fab, g, l)
	}
}

// Steady leaves a whole fab's queues to First, which reads them faster than an index could be kept.
func (r *groupRanking) Steady(g sim.GroupID) bool { return r.d.Crowded(g) }

// Class parts lots whose ratios or urgencies can overtake each other.
func (r *groupRanking) Class(g sim.GroupID, l sim.Lot) dispatch.Class {
	const inOneLink, inSeveral = 1, 2
	o, links := &r.orders[g], l.Links()
	switch {
	case o.has[byUrgency] && len(links) > 1:
		return dispatch.Class{inSeveral, int64(l.Serial())}
	case o.has[byUrgency] && len(links) == 1:
		step := int64(l.Route())<<32 | int64(l.At())
		return dispatch.Class{inOneLink, step, int64(l.Wafers()), int64(links[0].Index)}
	case o.has[byRatio]:
		return dispatch.Class{0, int64(l.WorkLeft())}
	default:
		return dispatch.Class{}
	}
}
