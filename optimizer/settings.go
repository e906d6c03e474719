package optimizer

import (
	"context"
	"time"

	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// DefaultTimeLimit applies when Settings give neither a time limit nor an effort.
const DefaultTimeLimit = 10 * time.Second

const maxWorkers = 1024

// Settings say how to search. The zero value runs the default method on every
// core for DefaultTimeLimit. The objective and the survival scaling are part
// of the scenario.
type Settings struct {
	// Method is one of Methods; empty means "auto".
	Method string
	// TimeLimit stops the search by the clock.
	TimeLimit time.Duration
	// Effort stops the search after a counted amount of work, in units of about
	// a millisecond of one core. With an Effort and no TimeLimit the clock
	// plays no part, and the result is the same on every run and for any Workers.
	Effort int64
	// Workers is the number of cores to use; 0 means all.
	Workers int
	Seed    uint64
	// Start is a schedule to improve on, or nil. It may miss timelinks. The
	// result misses no more of them and, at equal misses, has no higher value.
	Start []schedule.Activity
	// Starts are more schedules to improve on, such as those of dispatch rules.
	// The search begins at the best. One that does not fit the scenario, or that
	// the time limit leaves no time to check, is passed over with a warning.
	Starts [][]schedule.Activity
}

func (s *Settings) validate() error {
	switch {
	case s.TimeLimit < 0:
		return refuse("the time limit is %v; it cannot be negative", s.TimeLimit)
	case s.Effort < 0:
		return refuse("the effort is %d; it cannot be negative", s.Effort)
	case s.Workers < 0 || s.Workers > maxWorkers:
		return refuse("the number of workers is %d; give 1 to %d, or 0 for all cores", s.Workers, maxWorkers)
	}
	return nil
}

// limit ends the context at the time limit, if there is one.
func (s *Settings) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	switch {
	case s.TimeLimit > 0:
		return context.WithTimeout(ctx, s.TimeLimit)
	case s.Effort == 0:
		return context.WithTimeout(ctx, DefaultTimeLimit)
	default:
		return context.WithCancel(ctx)
	}
}

// boundEffort is the effort kept for the general bound, or 0 under a clock.
func (s *Settings) boundEffort() int64 {
	if s.Effort == 0 {
		return 0
	}
	return 1 + int64(boundShare*float64(s.Effort))
}
