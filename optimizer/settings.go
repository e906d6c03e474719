package optimizer

import (
	"time"

	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// DefaultTimeLimit applies when Settings give neither a time limit nor an effort.
const DefaultTimeLimit = 10 * time.Second

// Settings say how to search. The zero value runs the default method on every
// core for DefaultTimeLimit. The objective and the survival scaling are part
// of the scenario.
type Settings struct {
	// Method is one of Methods; empty means "auto".
	Method string
	// TimeLimit stops the search by the clock.
	TimeLimit time.Duration
	// Effort stops the search after a counted amount of work, in units of about
	// a millisecond of one core. With an Effort and no TimeLimit no clock is
	// read, and the result is the same on every run and for any Workers.
	Effort int64
	// Workers is the number of cores to use; 0 means all.
	Workers int
	Seed    uint64
	// Start is a schedule to improve on, or nil. It may miss timelinks. The
	// result misses no more of them and, at equal misses, has no higher value.
	Start []schedule.Activity
}
