package sim

import (
	"math"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim/internal/calendar"
	"github.com/fabhorizon/fabhorizon/sim/internal/draw"
)

// Fab is a running fab. Its methods are all that a policy can see and do: none
// shows a drawn time, the end of a repair, the next failure or the next random
// arrival. Slices that they return are the fab's own: a policy must not change
// them, and they hold until its next command.
type Fab struct {
	scenario  *scenarios.Scenario
	known     *scenarios.Scenario // the policy's copy
	lowest    int32               // of all lots' priorities
	routes    []route
	transport Time // the mean

	now      Time
	calendar calendar.Calendar
	key      draw.Key
	source   draw.Source

	groups   []group
	tools    []tool
	services []service
	changed  []GroupID
	ordered  []*group // furnaces with a fixed order
	side     *side    // of the policy that is deciding, in a Split

	opening *opening // nil once the lots are in place, or if the scenario places none

	lots       []*lot // indexed by LotID
	vacant     []*lot // records of lots that have left, for reuse
	listed     []listing
	streams    []stream
	wip        int
	unreleased int // listed lots still to come
	underway   int // lots in transport, and tools at work

	background    int  // events in the calendar that cannot get a lot further
	beforeHorizon bool // there is a horizon, and it is still to come
	fruitless     int  // rounds since a lot last got further
	pastHorizon   bool
	fault         error

	warmer warmer
	news   news
	turns  Turn // the last one given
	tally  tally
	trace  *schedule.Trace

	keepsTrace bool // or else trace is nil, or a buffer for the watch
	watch      Watch
}

// The families of draws.
const (
	drawFailures = iota
	drawMaintenance
	drawArrivals
	drawListedLots
	drawStreamLots
)

func newFab(s *scenarios.Scenario, o Options) *Fab {
	f := &Fab{
		scenario: s, known: knownCopy(s), transport: s.Transport.Expected(),
		key: draw.Key(0).With(o.Seed).With(uint64(o.Replication)),
	}
	if o.Trace {
		f.trace = &schedule.Trace{}
	}
	f.startWatch(o)
	f.groups = make([]group, len(s.Groups))
	for g := range f.groups {
		f.groups[g] = group{ToolGroup: &s.Groups[g], id: GroupID(g), purges: s.Groups[g].Purge > 0}
		f.groups[g].batches = s.Groups[g].Kind == scenarios.Batch
		if s.Groups[g].FixedOrder {
			f.ordered = append(f.ordered, &f.groups[g])
		}
	}
	f.lowest = lowestPriority(s)
	f.compileRoutes()
	f.buildTools()
	f.startTally()
	f.planOpening()
	f.planFailures()
	f.planMaintenance()
	f.planStops()
	f.planReleases()
	f.schedule(s.Study.Warmup, evWarmedUp, 0)
	if s.Study.Horizon > 0 {
		f.beforeHorizon = true
		f.schedule(s.Study.Horizon, evHorizon, 0)
	}
	return f
}

func lowestPriority(s *scenarios.Scenario) int32 {
	lowest := math.MaxInt32
	for i := range s.Lots {
		lowest = min(lowest, s.Lots[i].Priority)
	}
	for i := range s.Arrivals {
		lowest = min(lowest, s.Arrivals[i].Priority)
	}
	return int32(lowest)
}
