package window

import (
	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/flow"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/risk"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Time is an instant or a duration.
type Time = scenarios.Time

const never = scenarios.Never

// Indices into a window's lists.
type (
	jobID    int16
	opID     int16
	serverID int16
)

const (
	noOp      opID     = -1
	anyServer serverID = -1
)

// Window plans one part of a fab after another, over the same buffers.
type Window struct {
	floor   *floor.Floor
	rule    *flow.Rule
	horizon Time
	random  dice

	focus  *floor.Group
	choice flow.Choice // the rule's
	whole  bool        // it has all the work that is left, so the objective can be taken as it stands
	work   int         // the operations timed for this window

	groups  []*floor.Group
	sites   []site  // by floor group
	jobOf   []jobID // by lot key; it counts only if that job has the lot
	jobs    []job
	ops     []op
	ways    []way
	links   []link
	opening []floor.Server // as they stand now

	timetable
	plan, trial []item
	batches     int16 // the last number given to one
	scratch
}

// site is what the window knows of a group.
type site struct {
	inside      bool
	first, last serverID // its servers are first up to last, without that
	usePrice    float64  // of a tick of work on one
	tailPrice   float64  // of a tick until one has done its last
}

// job is a lot with its operations in the window.
type job struct {
	*floor.Lot
	first, last opID
	ready       Time    // for its first operation
	price       float64 // of a tick of its last operation's end
	out         opID    // its first operation that is taken out of the trial; past its last if none is
	tail        Time    // from that to the end of its route
}

// op is a step of a job.
type op struct {
	job       jobID
	step      *floor.Step
	ways      []way
	only      *floor.Tool
	lag       Time    // from its end until the job is ready for the next
	price     float64 // of a tick of its end
	urgency   float64 // a guess at what a tick of its start costs the links that the job is inside
	tolerated Time    // the wait after it that its links can afford; never if it leads into none
	room      Time    // the most that they allow
	covered   bool    // the job is inside a link as it starts
	links     []link  // the job's
}

// way is an operation on one group.
type way struct {
	*floor.Option
	site       *site
	time, pace Time
}

// link is a timelink of a job. Either end may lie outside the window, at a fixed distance from an operation.
type link struct {
	*floor.Link
	table    *risk.Table
	from     opID // it opens at a time after this one's end; with noOp, at that time itself
	opens    Time
	to       opID // it closes at a time after this one's start
	closes   Time
	scaling  Time    // the part of its limit that the plan may not use
	doubt    float64 // about its steps outside the window
	waitCost float64
}

// item is an operation's place in a plan.
type item struct {
	start  Time // as last timed
	op     opID
	server serverID
	batch  int16
	way    int16 // in the operation's ways
}

// New makes the window for one run. Each lot is planned for the steps that it could start within the horizon.
func New(f *floor.Floor, rule *flow.Rule, horizon Time) *Window {
	return &Window{
		floor: f, rule: rule, horizon: horizon,
		sites: make([]site, len(f.Groups)),
	}
}

func (w *Window) wayOf(it *item) *way { return &w.ops[it.op].ways[it.way] }

// batchEnd is the index after the last item of the batch that begins at i.
func batchEnd(plan []item, i int) int {
	j := i + 1
	for j < len(plan) && plan[j].batch == plan[i].batch {
		j++
	}
	return j
}

// resize gives a list a length, and keeps no values.
func resize[T any](list []T, length int) []T {
	if length > cap(list) {
		return make([]T, length, 2*length)
	}
	return list[:length]
}
