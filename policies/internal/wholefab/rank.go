// Package wholefab dispatches by each tool group's own ranking, as fabs do:
// a list of keys such as priority, setup time and arrival, compared in turn.
//
// It is fast where every step has one group of single, batch or delay tools,
// and hands any other scenario to package dispatch with the same order.
package wholefab

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Urgency is a queue-time rule. It ranks after a group's priority and setup
// keys, and puts lots inside a timelink before the others.
type Urgency interface {
	// Urgency is least for the lot that should go first. The lot is inside a link.
	Urgency(f *sim.Fab, l sim.Lot) float64
	// Starting tells it of each lot that is about to leave a queue.
	Starting(f *sim.Fab, g sim.GroupID, l sim.Lot)
}

// Ordinary is the urgency of a lot that no timelink hurries.
const Ordinary = math.MaxFloat64

func urgencyOf(rule Urgency, f *sim.Fab, l sim.Lot) float64 {
	if rule == nil || len(l.Links()) == 0 {
		return Ordinary
	}
	return rule.Urgency(f, l)
}

// Planner steers a [Dispatcher] in the groups that it plans. It must ask to be
// woken for whatever it holds back, and hold nothing for ever.
type Planner interface {
	Plans(g sim.GroupID) bool
	// AvoidsSetups has those groups take, of lots equally urgent, the one with the least setup.
	AvoidsSetups() bool
	// Standing gives a waiting lot's urgency, or Ordinary, and whether it is held back.
	Standing(f *sim.Fab, l sim.Lot) (urgency float64, held bool)
	// Admits is asked about the lot that would start next, alone or heading a
	// batch. If it refuses, Standing must hold the lot for the rest of the instant.
	Admits(f *sim.Fab, g sim.GroupID, l sim.Lot) bool
	// Load is how many lots of a batch, from its head, should start now.
	Load(f *sim.Fab, g sim.GroupID, batch []sim.Lot) int
	// Starting tells it of each lot that is about to leave a queue.
	Starting(f *sim.Fab, l sim.Lot)
}

// key is a lot's place in a ranking: the least goes first, and ties go to the longest wait.
type key [4]float64

func (k *key) before(other *key) bool {
	for i := range k {
		if k[i] != other[i] {
			return k[i] < other[i]
		}
	}
	return false
}

func (k *key) compare(other *key) int { return slices.Compare(k[:], other[:]) }

const unused = -1

// ranking says where in a key each of its parts goes.
type ranking struct {
	priority, setup, urgency, ratio int
}

func newRanking(g *scenarios.ToolGroup, urgent bool) ranking {
	ranks := g.Ranks
	if len(ranks) == 0 {
		ranks = []scenarios.Rank{scenarios.RankPriority, scenarios.RankSetup}
	}
	r, next := ranking{unused, unused, unused, unused}, 0
	place := func(part *int) { *part, next = next, next+1 }
	for _, rank := range ranks {
		// Arrival order settles every tie, so nothing after it counts.
		if rank == scenarios.RankFIFO {
			break
		}
		switch rank {
		case scenarios.RankPriority:
			place(&r.priority)
		case scenarios.RankSetup:
			place(&r.setup)
		case scenarios.RankCR:
			if urgent {
				place(&r.urgency)
			}
			place(&r.ratio)
		}
	}
	if urgent && r.urgency == unused {
		place(&r.urgency)
	}
	return r
}

// avoidSetups adds the setup to a ranking with an urgency that lacks it, just after the urgency.
func (r *ranking) avoidSetups() {
	if r.setup != unused {
		return
	}
	r.setup = r.urgency + 1
	for _, later := range []*int{&r.priority, &r.ratio} {
		if *later > r.urgency {
			*later++
		}
	}
}

func (r *ranking) fill(k *key, f *sim.Fab, l sim.Lot, setup sim.Time, urgency float64) {
	if r.priority != unused {
		k[r.priority] = -float64(l.Priority())
	}
	if r.setup != unused {
		k[r.setup] = float64(setup)
	}
	if r.urgency != unused {
		k[r.urgency] = urgency
	}
	if r.ratio != unused {
		k[r.ratio] = CriticalRatio(f, l)
	}
}

// CriticalRatio is the time to a lot's due date over the work it has left.
func CriticalRatio(f *sim.Fab, l sim.Lot) float64 {
	if l.Due() == scenarios.Never {
		return math.Inf(1)
	}
	return float64(l.Due()-f.Now()) / float64(max(l.WorkLeft(), 1))
}

// entry is a waiting lot with its key.
type entry struct {
	lot sim.Lot
	key key
}

func sortEntries(entries []entry) {
	slices.SortStableFunc(entries, func(a, b entry) int { return a.key.compare(&b.key) })
}
