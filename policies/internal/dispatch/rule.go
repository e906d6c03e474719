// Package dispatch runs a fab by a dispatch rule. The [Rule] says which lot
// goes next. A driver for each kind of tool finds it a tool, fills its batch,
// and works wet benches and furnaces safely.
//
// A rule needs only a rank. The other interfaces here are optional, and let it
// break ties, hold lots back, weigh batches, or cope with very long queues.
package dispatch

import "github.com/fabhorizon/fabhorizon/sim"

// Rule orders the lots that wait for a tool group.
type Rule interface {
	// Rank is least for the lot that should go first. Ties go to the longest wait.
	Rank(f *sim.Fab, g sim.GroupID, l sim.Lot) float64
}

// TieBreaker is a Rule with further keys after its rank.
type TieBreaker interface {
	// Ties is the number of further keys in a group. It stays the same through a run.
	Ties(g sim.GroupID) int
	// Tie is one of them, counted from 0. The least goes first.
	Tie(f *sim.Fab, g sim.GroupID, l sim.Lot, key int) float64
}

// Preparer is a Rule whose ranks depend on the whole queue.
type Preparer interface {
	// Prepare comes before the group's lots are ranked.
	Prepare(f *sim.Fab, g sim.GroupID)
}

// Gatekeeper is a Rule that keeps some lots back.
type Gatekeeper interface {
	// Admits reports whether a lot may start its step now.
	Admits(d *Dispatcher, g sim.GroupID, l sim.Lot) bool
	// Started tells it of each lot that has.
	Started(l sim.Lot)
}

// Batcher is a Rule that weighs whole batches on batch tools and furnaces.
type Batcher interface {
	// Choose picks one of the batches that could start now, or -1 to wait.
	// Each holds the best-ranked lots of one recipe, best first.
	Choose(d *Dispatcher, g sim.GroupID, batches [][]sim.Lot) int
}

// Observer is a Rule that follows what is done.
type Observer interface {
	// Starting comes while a batch, or a lone lot, is still in the queue of the
	// group that chose it. The tool may be another group's.
	Starting(g sim.GroupID, t sim.Tool, lots []sim.Lot)
}

// Arbiter is a Rule that treats groups differently, so that its ranks in two
// of them cannot be compared. That matters where a lot has a choice of groups.
type Arbiter interface {
	// Claim appends the keys by which a group's first lot contends with those of other groups.
	Claim(claim []float64, g sim.GroupID, l sim.Lot) []float64
	// Accepts reports whether a lot that one group has chosen may go to a tool of this other one.
	Accepts(g sim.GroupID, l sim.Lot) bool
}

// Finder is a Rule that can find its first lot without ranking them all. It is
// asked only about single and delay tools, and only under [Dispatcher.KeepHabits].
type Finder interface {
	// First is the first lot in the rule's order among those for which [Dispatcher.Setup] finds a tool.
	First(g sim.GroupID, queue []sim.Lot) (first sim.Lot, found bool)
	// Obvious is the best of the group's undedicated lots, if a look at a few of them settles that.
	Obvious(g sim.GroupID) (first sim.Lot, found bool)
}

// Class names waiting lots that a rule treats alike. Its parts mean what the rule likes.
type Class [4]int64

// Steady is a Rule that need not be shown all of a long queue. The lots of one
// class must keep their order among themselves for as long as they wait, and
// be all admitted or all held. Lots that differ in recipe, setup or dedication
// are kept apart anyway, wherever that bears on the tools.
type Steady interface {
	// Steady reports whether that holds in a group.
	Steady(g sim.GroupID) bool
	// Class is asked once, when a lot has joined the queue.
	Class(g sim.GroupID, l sim.Lot) Class
}

// Drifting is a Rule that need not be shown all of a long queue, though its
// order changes with time. Its rank is a function of two traits that a lot
// keeps while it waits. It admits every lot, and has no further keys.
type Drifting interface {
	// Traits is asked once, when a lot has joined the queue.
	Traits(g sim.GroupID, l sim.Lot) (x, y float64)
	// RankOf is the rank of a lot with these traits. It rises with y, and for any y it is monotonic in x.
	RankOf(f *sim.Fab, x, y float64) float64
}

// hooks are the optional interfaces of one rule. Those that it lacks are nil.
type hooks struct {
	tieBreaker TieBreaker
	preparer   Preparer
	gate       Gatekeeper
	batcher    Batcher
	observer   Observer
	arbiter    Arbiter
	finder     Finder
	steady     Steady
	drifting   Drifting
}

func hooksOf(rule Rule) hooks {
	var h hooks
	h.tieBreaker, _ = rule.(TieBreaker)
	h.preparer, _ = rule.(Preparer)
	h.gate, _ = rule.(Gatekeeper)
	h.batcher, _ = rule.(Batcher)
	h.observer, _ = rule.(Observer)
	h.arbiter, _ = rule.(Arbiter)
	h.finder, _ = rule.(Finder)
	h.steady, _ = rule.(Steady)
	h.drifting, _ = rule.(Drifting)
	return h
}
