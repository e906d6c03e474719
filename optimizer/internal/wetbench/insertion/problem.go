// Package insertion plans a wet bench from any instant on: the order of the
// lots to come, and the robots' moves for them and for the lots inside. It
// serves any number of robots and any cost that grows with time, and gives a
// plan for any amount of work, so it suits a running fab and long lists.
//
// # Method
//
// A lot can wait only in water, so its transfers fall into legs: from the queue
// or a water bath, through any chemical baths, to the next water bath or out. A
// leg is rigid. A partial plan (graph.go) is an order of transfers for each
// robot, with every transfer as early as that order allows. Legs are added in
// rounds, in which each lot from the front of the bench to the back gets one
// leg further and one more lot enters. A leg may be put between transfers that
// are there already, which pushes them later (insert.go): that is how a lot
// comes to wait in water for the sake of one behind it. A beam (beam.go) keeps
// the most promising partial plans, as judged by finishing each without regard
// to the robots (estimate.go).
//
// # Invariants
//
// Every partial plan obeys the physics, and can be finished: a leg is added only
// after those that empty its baths, so it always fits behind all other
// transfers. The plans in one layer of the beam hold the same legs of the same
// positions in the order of entry, so they compare fairly.
//
// The order of the lots matters most, and is cheap to judge without the robots.
// [Arranger] does that first, for one bench or for several that share lots.
//
// Baths are numbered from 0. Transfer k brings a lot to bath k, and the last
// transfer takes it out of the bench.
package insertion

import "github.com/fabhorizon/fabhorizon/scenarios"

// Time is an instant or a duration.
type Time = scenarios.Time

const never = scenarios.Never

// Transfer is one move of a lot.
type Transfer = scenarios.Move

// Lot is a lot in the bench or one to come.
type Lot struct {
	ID int // the caller's own
	// Baths is its time in each bath. A lot inside that has none keeps its transfers.
	Baths []Time
	// Pass has the transfers of a lot inside, as they are planned. Those that
	// start by Problem.Now have begun, and Landed is when the last of them ends.
	Pass    []Transfer
	Landed  Time
	Release Time // the earliest entry of a lot to come
	Tail    Time // the work that follows its exit, for Problem.PeakPrice
}

// Problem is a bench at an instant.
type Problem struct {
	Bench *scenarios.ToolGroup
	Now   Time
	Opens Time // no lot enters earlier
	// Lots has those inside in order of entry, and then those to come in a good
	// order, from which the search strays only by a few places at a time.
	Lots []Lot
	// Cost is what the lot with an ID pays for its entry and its exit.
	Cost func(id int, start, end Time) float64
	// PeakPrice is the cost of a tick of the greatest exit plus Tail, beyond Now.
	PeakPrice float64
	// Slope is about what it would cost to put the whole plan off by a tick.
	Slope float64
}

// Plan is a way through the bench for every lot.
type Plan struct {
	Order  []int        // indices into Problem.Lots, in order of entry
	Passes [][]Transfer // in that order
	Cost   float64
}

// resize gives a list a length. Its elements keep their old values, and so their buffers.
func resize[T any](list []T, length int) []T {
	if length > cap(list) {
		list = append(list[:cap(list)], make([]T, length-cap(list))...)
	}
	return list[:length]
}
