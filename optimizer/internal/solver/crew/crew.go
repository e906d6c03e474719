// Package crew runs independent searches side by side, in such a way that under
// a counted effort the result does not depend on the number of workers.
package crew

import (
	"context"
	"sync"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
)

// effortLanes is the number of independent searches under a counted effort. It
// is fixed, so that the result does not depend on the workers.
const effortLanes = 2

// Crew runs the lanes of each phase, and keeps account of the effort.
type Crew struct {
	ctx     context.Context
	workers int
	Lanes   int // how many searches to run at once
	counted bool
	effort  int64 // left
}

// New hires a crew for a request.
func New(ctx context.Context, request solver.Request) *Crew {
	c := &Crew{ctx: ctx, workers: max(1, request.Workers), counted: request.Effort > 0, effort: request.Effort}
	c.Lanes = c.workers
	if c.counted {
		c.Lanes = effortLanes
	}
	return c
}

// Task is one lane's work. It reports whether it has settled the problem.
type Task func(ctx context.Context, lane int, effort int64) (settled bool)

// Run gives a share of what is left to some lanes, and returns how many of the
// first count. Under an effort a lane that settles the problem stops only the
// lanes after it, and those do not count: how far they got is a matter of timing.
func (c *Crew) Run(share float64, lanes int, work Task) int {
	ctx, effort, cancel := solver.Portion(c.ctx, c.effort, share)
	defer cancel()
	if c.counted {
		c.effort = max(1, c.effort-effort)
		effort = max(1, effort/int64(lanes))
	}
	if c.workers < lanes {
		for lane := range lanes {
			ctx, _, cancel := solver.Portion(ctx, 0, 1/float64(lanes-lane))
			settled := work(ctx, lane, effort)
			cancel()
			if settled {
				return lane + 1
			}
		}
		return lanes
	}

	settled := make([]bool, lanes)
	var group sync.WaitGroup
	for lane := range lanes {
		own := ctx
		later, stopLater := context.WithCancel(ctx)
		defer stopLater()
		ctx = later
		group.Go(func() {
			settled[lane] = work(own, lane, effort)
			if settled[lane] {
				stopLater()
				if !c.counted {
					cancel()
				}
			}
		})
	}
	group.Wait()
	for lane := range lanes {
		if settled[lane] && c.counted {
			return lane + 1
		}
	}
	return lanes
}
