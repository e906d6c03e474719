package floor

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/risk"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Status is what is observed of a tool. Its times are those expected if it is up from now.
type Status struct {
	Idle, Down bool
	DownSince  Time
	Back       Time // the end of its repair if that is known, or 0
	Free       Time // when its work ends
	Opens      Time // it takes no lot earlier, for maintenance; 0 if none is due
	Setup      scenarios.ToolSetup
	Prepared   bool // it needs no setup or qual-run for what it is set up for
	// Maintenance and Stop are its next by the calendar. Work that has begun
	// delays maintenance, but none may run into a stop.
	Maintenance, Stop Span
	// Since counts the batches since it last ran a recipe; nil for 0.
	Since func(string) int
}

// Span is a stretch of time. It is empty unless Until is the later.
type Span struct{ From, Until Time }

// Tool is one tool.
type Tool struct {
	Status
	ID    scenarios.ToolID
	Group *Group
	// Bound is the tool time of the waiting lots that only it may take, and
	// Promised the lots anywhere in the fab that have to come back to it.
	Bound    float64
	Promised int
	// Slots are, on a bench or a furnace, when it can take each of its next lots or batches.
	Slots []Time
	// Slowness is the time that a bench or a furnace needs for each, over its nominal pace.
	Slowness float64
	// Useful is, on a furnace, the time before which a new batch would only wait inside for a reactor.
	Useful Time

	seen     Time // when it was last observed
	overlap  Time // how long before its work ends it can take the next lot
	spread   Time // of its work
	prepared int32
	since    []int32 // by recipe: one more than Since gave, or 0 if it has not been asked
	backlog  backlog // of the lots bound to it
}

// anyRecipe is Tool.prepared when the planner did not see what the tool was readied for.
const anyRecipe = -1

func newTool(id scenarios.ToolID, g *Group) Tool {
	t := Tool{ID: id, Group: g, Slowness: 1, prepared: anyRecipe}
	t.Setup.State = scenarios.AnyState
	return t
}

// Out reports that the tool is down, or in or due for maintenance, or stopped.
func (t *Tool) Out() bool {
	return t.Down || t.Opens > 0 || t.Stop.From <= t.seen && t.seen < t.Stop.Until
}

// Observe takes in a tool's status.
func (f *Floor) Observe(t *Tool, status *Status) {
	g, wasOut := t.Group, t.Out()
	f.setIdle(t, status.Idle)
	f.setUp(t, status.Setup)
	t.Status, t.seen = *status, f.Now
	g.Stops = g.Stops || t.Stop.Until > t.Stop.From
	clear(t.since)
	if out := t.Out(); out && !wasOut {
		g.Up--
		f.touchAlternatives(g)
	} else if !out && wasOut {
		g.Up++
		f.reopenGatesInto(g)
	}
	if len(g.Idle) > 0 || g.Station {
		f.Touch(g)
	}
}

// touchAlternatives wakes the groups that may have left a lot to this one.
func (f *Floor) touchAlternatives(g *Group) {
	if !g.Shares {
		return
	}
	for _, v := range g.Queue {
		for i := range v.Step.Ways {
			if other := v.Step.Ways[i].Group; other != g && len(other.Idle) > 0 {
				f.Touch(other)
			}
		}
	}
}

func (f *Floor) reopenGatesInto(g *Group) {
	for _, gate := range g.gates {
		if lane := &gate.group.Lanes[gate.lane]; lane.HeldUntil > f.Now {
			lane.HeldUntil = 0
			f.Touch(gate.group)
		}
	}
}

func (f *Floor) setIdle(t *Tool, idle bool) {
	g := t.Group
	switch {
	case idle == t.Idle:
	case idle:
		g.Idle = append(g.Idle, t)
	case g.Idle[len(g.Idle)-1] == t:
		g.Idle = g.Idle[:len(g.Idle)-1]
	default:
		at := slices.Index(g.Idle, t)
		g.Idle = slices.Delete(g.Idle, at, at+1)
	}
	t.Idle = idle
}

func (f *Floor) setUp(t *Tool, setup scenarios.ToolSetup) {
	if g := t.Group; g.Changes && setup.State != t.Setup.State {
		if t.Setup.State != scenarios.AnyState {
			g.SetFor[t.Setup.State]--
		}
		if setup.State != scenarios.AnyState {
			g.SetFor[setup.State]++
		}
	}
	t.Setup = setup
}

// Changeover is the setup and the qual-run that the tool needs before an option.
func (t *Tool) Changeover(o *Option) Time {
	g := t.Group
	if !g.Changes || t.ReadyFor(o) {
		return 0
	}
	return g.Setups.SetupTime(t.Setup.State, o.Need) + g.Setups.QualRunTime(t.BatchesSince(o))
}

// ReadyFor reports that the tool has been set up and qualified for an option, and has not run since.
func (t *Tool) ReadyFor(o *Option) bool {
	return t.Prepared && (t.prepared == o.Need.Recipe || t.prepared == anyRecipe) &&
		(o.Need.State == scenarios.AnyState || o.Need.State == t.Setup.State)
}

// BatchesSince counts the tool's batches since it last ran an option's recipe, where that matters.
func (t *Tool) BatchesSince(o *Option) int {
	if t.Since == nil || t.Group.QualRun.After == 0 {
		return 0
	}
	if t.since == nil {
		t.since = make([]int32, len(t.Group.Setups.Recipes()))
	}
	if t.since[o.Need.Recipe] == 0 {
		t.since[o.Need.Recipe] = int32(t.Since(o.Step.Recipe)) + 1
	}
	return int(t.since[o.Need.Recipe]) - 1
}

// Fits reports whether work of some length that begins at a time stays clear of the tool's next stop.
func (t *Tool) Fits(begin, length Time) bool {
	return t.Stop.Until <= t.Stop.From || begin >= t.Stop.Until || begin < t.Stop.From && begin+length <= t.Stop.From
}

// Clear is the first time from a given one at which the calendar lets the tool begin work of some length.
func (t *Tool) Clear(begin, length Time) Time {
	if begin >= t.Maintenance.From && begin < t.Maintenance.Until {
		begin = t.Maintenance.Until
	}
	if !t.Fits(begin, length) {
		begin = t.Stop.Until
	}
	return begin
}

// RepairLeft is the expected rest of a tool's repair.
func (f *Floor) RepairLeft(t *Tool) Time {
	switch lasted := f.Now - t.DownSince; {
	case !t.Down:
		return 0
	case t.Back > 0:
		return max(t.Back-f.Now, 1)
	case t.Group.Repair != nil:
		return t.Group.Repair.Left(lasted, f.StepTime)
	default:
		return risk.Unexplained(lasted, f.StepTime)
	}
}

// stall is how much later than observed the work on a tool will end, because it is down.
func (f *Floor) stall(t *Tool, seen Time) Time {
	if !t.Down || t.Group.OnFailure == scenarios.Finish {
		return 0
	}
	return f.Now - max(seen, t.DownSince) + f.RepairLeft(t)
}

// Available is when a tool should next be able to take a lot, calendar aside.
func (f *Floor) Available(t *Tool) Time {
	if t.Idle {
		return f.Now
	}
	free := f.stillToCome(t.Free-t.overlap+f.stall(t, t.seen), t.spread)
	if t.Down {
		free = max(free, f.Now+f.RepairLeft(t))
	}
	if t.Opens > 0 {
		// Maintenance that runs long is taken to go on for half as long again as it has overrun.
		free = max(free, t.Opens, f.Now+(f.Now-t.Opens)/2)
	}
	return free
}

// stillToCome is when something should happen that has not happened yet, given
// when it would by its mean time. The rest of a normal time is 0.8 standard
// deviations at the mean, and shrinks slowly after.
func (f *Floor) stillToCome(expected, spread Time) Time {
	const atMean, before, after = 0.8, 0.55, 0.6 // a fit of the normal's mean excess
	left, sd := float64(expected-f.Now), float64(spread)
	switch {
	case left >= 2*sd:
	case left >= 0:
		left = max(left, atMean*sd+before*left)
	case sd > 0:
		left = atMean * sd / (1 - after*left/sd)
	}
	return f.Now + max(Time(left), 1)
}
