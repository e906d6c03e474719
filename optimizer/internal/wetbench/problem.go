// Package wetbench schedules an automated wet bench: the order of its lots, and
// the start and the robot of every transfer.
//
// Solve serves a scenario, and a Planner serves a running fab. Both run the
// search in search.go, which draws on
//
//   - placement, which fits whole lots in one after another (place.go, anneal.go);
//   - a relaxation in which transfers to different baths never compete for a
//     robot, solved over subsets of lots (relax.go, table.go);
//   - for one robot, a beam over its moves that keeps their timing open (beam.go);
//   - for any robots, a tree over lot orders and robot conflicts (tree.go).
//
// The published methods are in cp.go, twostage.go and milp.go.
//
// Baths are numbered from 0. Transfer k brings a lot to bath k, and the last
// transfer takes it out of the bench.
package wetbench

import (
	"context"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/wetbench/insertion"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Time is an instant or a duration.
type Time = scenarios.Time

// Problem is a bench, empty or at work, and the lots to come.
type Problem struct {
	Bench *scenarios.ToolGroup
	Open  Time // no lot's first transfer starts earlier
	// Inside has the committed transfers of each lot in the bench. A list ends
	// with the lot's last transfer, and may leave out those that have ended.
	Inside [][]Transfer
	Lots   []Lot
	Peak   bool // the cost includes the largest end-PeakFrom
}

// Lot is a lot that has not entered. Its start is that of its first transfer,
// and its end that of its last.
type Lot struct {
	onetool.Job
	Baths []Time // the time in each bath
}

// Transfer is one move of a lot.
type Transfer = scenarios.Move

// Pass is one lot's way through the bench.
type Pass = insertion.Pass

// Plan has a pass for each lot, in order of entry.
type Plan []Pass

// Result is the best plan found.
type Result struct {
	Plan Plan
	Cost onetool.Cost
	// Bound is a lower bound on the value of plans that miss no deadline,
	// and +Inf when it is proven that there are none.
	Bound float64
}

// Planner plans one bench again and again, and keeps its working memory in
// between. The zero Planner is ready to use, by one goroutine at a time.
type Planner struct {
	lanes [onetool.Lanes]lane
}

// Plan schedules every lot of the problem, however small the effort, and stops
// early once it can do no better.
//
// It starts from the last plan, which may be nil, name lots that are gone and
// lack new ones. Where that plan's passes still fit, the result is no worse
// than they are with the new lots placed behind them. The result shares no
// memory with the planner or the arguments.
func (pl *Planner) Plan(ctx context.Context, p *Problem, last Plan, o onetool.Options) Result {
	if len(p.Lots) == 0 {
		return Result{}
	}
	s := newSearch(ctx, newModel(p), &pl.lanes, o)
	s.begin(last)
	s.run()
	return s.model.result(s.best, s.bound)
}
