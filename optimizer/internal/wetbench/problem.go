package wetbench

import (
	"context"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/wetbench/insertion"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Time is an instant or a duration.
type Time = scenarios.Time

// Problem is an empty bench and the lots to come.
type Problem struct {
	Bench *scenarios.ToolGroup
	Open  Time // no lot's first transfer starts earlier
	Lots  []Lot
	Peak  bool // the cost includes the largest end-PeakFrom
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

// Search schedules every lot of a problem, however small the effort, and stops
// early once it can do no better.
//
// It starts from an earlier plan, which may be nil, name other lots and lack
// some. Where that plan's passes still fit, the result is no worse than they are
// with the other lots placed behind them.
func Search(ctx context.Context, p *Problem, last Plan, o onetool.Options) Result {
	if len(p.Lots) == 0 {
		return Result{}
	}
	s := newSearch(ctx, newModel(p), o)
	s.begin(last)
	s.run()
	return s.model.result(s.best, s.bound)
}
