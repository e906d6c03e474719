package solver

import (
	"context"
	"math"
	"time"
)

// Budget meters one goroutine's work. Work is counted in steps that the solver
// defines, such as operations timed or states expanded, so an effort stops the
// search at the same place on any machine. The context is polled about once in
// each unit of effort.
type Budget struct {
	ctx      context.Context
	perUnit  int64
	limit    int64 // in steps; 0 for none
	spent    int64
	nextPoll int64
	stopped  bool

	// Set only when a deadline paces the work.
	began, deadline time.Time
	elapsed         float64
}

// NewBudget allows effort units of stepsPerUnit steps each. A unit should take
// about a millisecond. With effort 0 the context alone stops the work. A clock
// is read only if the context has a deadline.
func NewBudget(ctx context.Context, effort, stepsPerUnit int64) *Budget {
	b := &Budget{ctx: ctx, perUnit: max(1, stepsPerUnit)}
	b.limit = min(effort, math.MaxInt64/4/b.perUnit) * b.perUnit
	if deadline, ok := ctx.Deadline(); ok {
		b.began, b.deadline = time.Now(), deadline
	}
	b.poll()
	return b
}

// Spend counts work and reports whether the search may go on.
func (b *Budget) Spend(steps int64) bool {
	b.spent += steps
	if b.spent >= b.nextPoll {
		b.poll()
	}
	return !b.stopped
}

func (b *Budget) poll() {
	b.nextPoll = b.spent + b.perUnit
	if b.limit > 0 {
		b.nextPoll = min(b.nextPoll, b.limit)
	}
	if !b.deadline.IsZero() {
		b.elapsed = float64(time.Since(b.began)) / float64(max(1, b.deadline.Sub(b.began)))
	}
	b.stopped = b.stopped || b.elapsed >= 1 || b.ctx.Err() != nil || b.limit > 0 && b.spent >= b.limit
}

// Done reports whether the budget had run out when it was last charged.
func (b *Budget) Done() bool { return b.stopped }

// Used is the effort spent so far, in units.
func (b *Budget) Used() int64 { return b.spent / b.perUnit }

// Progress is the share of the budget that is gone, from 0 to 1: of the effort
// if there is one, else of the time to the deadline. With neither it stays 0.
func (b *Budget) Progress() float64 {
	switch {
	case b.stopped:
		return 1
	case b.limit > 0:
		return float64(b.spent) / float64(b.limit)
	default:
		return b.elapsed
	}
}

// Portion gives one phase of a search a share of the effort, and the same share
// of the time that is left. The caller must call the cancel function.
func Portion(ctx context.Context, effort int64, share float64) (context.Context, int64, context.CancelFunc) {
	if effort > 0 {
		effort = max(1, int64(float64(min(effort, math.MaxInt64/2))*share))
	}
	deadline, ok := ctx.Deadline()
	if !ok {
		ctx, cancel := context.WithCancel(ctx)
		return ctx, effort, cancel
	}
	ctx, cancel := context.WithTimeout(ctx, time.Duration(float64(time.Until(deadline))*share))
	return ctx, effort, cancel
}
