package schedule

import "github.com/fabhorizon/fabhorizon/scenarios"

// Trace is the whole story of one simulated run, warm-up included.
type Trace struct {
	End        scenarios.Time // when the run stopped
	Activities []Activity
	Lots       []Lot // in order of release
	Misses     []Miss
	Waits      []Wait
}

// Fate is how a lot's stay in the fab ended.
type Fate string

// The fates of a lot.
const (
	Completed Fate = "completed"
	Scrapped  Fate = "scrapped"
	InProcess Fate = "in_process" // still in the fab when the run stopped
)

// Lot is one lot that was released.
type Lot struct {
	ID, Type     string
	Route        scenarios.RouteID
	Wafers       int
	Weight       float64
	Release, Due scenarios.Time
	Fate         Fate
	End          scenarios.Time // when it met its fate
}

// Cause is why a lot waited.
type Cause string

// The causes of a wait.
const (
	CauseDown  Cause = "down"  // tools that it needed were down or in maintenance
	CauseQueue Cause = "queue" // they were busy with other work
	CauseBatch Cause = "batch" // a batch tool stood free, waiting for a fuller batch
	CausePurge Cause = "purge" // a furnace was purging
	CauseHeld  Cause = "held"  // the policy kept it back from a free tool
)

// Causes lists every cause.
func Causes() []Cause { return []Cause{CauseDown, CauseHeld, CauseBatch, CausePurge, CauseQueue} }

// Miss is a missed timelink, or, with no From and To, a lot that a failure
// scrapped inside its tool.
type Miss struct {
	Lot      string
	From, To string
	Limit    scenarios.Time
	At       scenarios.Time // when the consequence took effect
	Outcome  scenarios.OnMiss
	Cause    Cause  // what the lot waited for longest while inside timelinks
	Group    string // the tool group where it was waiting or in process
}

// Wait is a stay in a queue.
type Wait struct {
	Lot, Step  string
	Start, End scenarios.Time
	Cause      Cause  // what it waited for longest
	Note       string // the policy's last stated reason for holding it, if any
}
