package onetool

import (
	"context"
	"math"
	"sync"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
)

// StepsPerUnit is the work in a unit of effort. A step is about a nanosecond:
// one addition and comparison of times.
const StepsPerUnit = 1_000_000

// BeamMemory is about the most that one beam may use, in bytes.
const BeamMemory = 400 << 20

// Lanes is how many independent searches share an effort. It does not depend
// on the workers, so neither does the result.
const Lanes = 2

// Options steer a search.
type Options struct {
	// Effort bounds the work, in counted units of about a millisecond.
	// 0 leaves the stop to the context, or to a proof.
	Effort  int64
	Seed    uint64
	Workers int // 0 or 1 starts no goroutine
}

// Meter counts one lane's work, and ends each of its tasks at a quota.
type Meter struct {
	budget      *solver.Budget
	spent, stop int64
}

// NewMeter gives a meter one of so many equal shares of an effort.
func NewMeter(ctx context.Context, effort, shares int64) *Meter {
	return &Meter{budget: solver.NewBudget(ctx, effort, StepsPerUnit/shares), stop: math.MaxInt64}
}

// Spend counts work and reports whether the task may go on.
func (m *Meter) Spend(steps int) bool {
	m.spent += int64(steps)
	return m.budget.Spend(int64(steps)) && m.spent < m.stop
}

// Allow starts a task of so many steps.
func (m *Meter) Allow(steps int64) { m.stop = m.spent + min(steps, math.MaxInt64/2) }

// Unlimited starts a task that only the end of the budget stops.
func (m *Meter) Unlimited() { m.stop = math.MaxInt64 }

// Spent is the work so far, in steps.
func (m *Meter) Spent() int64 { return m.spent }

// Done reports whether the whole budget is gone.
func (m *Meter) Done() bool { return m.budget.Done() }

// Left estimates the steps that remain in the budget.
func (m *Meter) Left() int64 {
	progress := m.budget.Progress()
	if progress == 0 || m.spent == 0 {
		return math.MaxInt64 / 4
	}
	return int64(min(float64(m.spent)*(1-progress)/progress, math.MaxInt64/4))
}

// The work of a lane in one round, in steps.
const (
	firstQuota = StepsPerUnit / 20
	lastQuota  = 4000 * StepsPerUnit
	// LostCauseQuota ends a search in which some lot must miss its deadline.
	// Until then it looks for a plan in which fewer do.
	LostCauseQuota = 200 * StepsPerUnit
)

// Rounds is a search in rounds of doubling work. In each, the lanes start from
// the same findings and work apart, and then pool what they found. So the
// result does not depend on whether they ran side by side.
type Rounds struct {
	Workers int
	Meters  [Lanes]*Meter
	Over    func(quota int64) bool      // asked before each round
	Work    func(lane int, quota int64) // should take about so many steps
	Pool    func(lane int)              // called in turn, for each lane that worked
}

// Run goes on until the search is over or every lane's budget is gone.
func (r Rounds) Run() {
	for quota := int64(firstQuota); !r.Over(quota); quota = min(2*quota, lastQuota) {
		var working []int
		var spent int64
		for lane, meter := range r.Meters {
			meter.Unlimited()
			if meter.Spend(0) {
				working, spent = append(working, lane), spent-meter.Spent()
			}
		}
		Together(r.Workers, working, func(lane int) {
			// A task that the budget cuts off is lost, so the last ones are smaller.
			r.Work(lane, min(quota, max(firstQuota, r.Meters[lane].Left()/10*9)))
		})
		for _, lane := range working {
			r.Pool(lane)
			spent += r.Meters[lane].Spent()
		}
		// A round finds nothing to do when the budget has no room for any task.
		if working == nil || spent == 0 && quota == lastQuota {
			return
		}
	}
}

// Together runs a task for each of the lanes: side by side if there are
// workers for that, else in turn.
func Together(workers int, lanes []int, task func(lane int)) {
	var group sync.WaitGroup
	for _, lane := range lanes {
		if workers < Lanes {
			task(lane)
		} else {
			group.Go(func() { task(lane) })
		}
	}
	group.Wait()
}
