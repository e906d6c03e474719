package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// ErrNoSnapshot is in the error of a run that does not pass the time of a snapshot.
var ErrNoSnapshot = errors.New("there is no fab to take a snapshot of")

// RunWithSnapshots is [Run], and also gives the fab at each of some times, which
// must be in rising order. A snapshot is a scenario whose time zero is that time,
// once all that happens at it has happened. It holds only what a policy could
// know then: no drawn time, no end of a repair, and no outage or arrival to come.
// Its lots keep their ids, and its arrivals go on.
func RunWithSnapshots(
	ctx context.Context, s *scenarios.Scenario, p Policy, o Options, at ...Time,
) (*Result, []*scenarios.Scenario, error) {
	var watch Watch
	if o.Watch != nil {
		watch = *o.Watch
	}
	var snapshots []*scenarios.Scenario
	watch.SnapshotAt = at
	watch.Snapshot = func(fab *scenarios.Scenario) { snapshots = append(snapshots, fab) }
	o.Watch = &watch
	result, err := Run(ctx, s, p, o)
	return result, snapshots, err
}

// checkSnapshotTimes refuses at once what would fail after a long run.
func (f *Fab) checkSnapshotTimes() error {
	times, study := f.watch.SnapshotAt, &f.scenario.Study
	switch {
	case len(times) == 0:
		return nil
	case !slices.IsSorted(times):
		return errors.New("the times of the snapshots are not in rising order")
	case times[0] < f.scenario.Start:
		return fmt.Errorf("%w at %s, before the start at %s", ErrNoSnapshot, f.clock(times[0]),
			f.clock(f.scenario.Start))
	case study.Horizon > 0 && !study.Drain && times[len(times)-1] > study.Horizon:
		return fmt.Errorf("%w at %s, after the horizon of %s",
			ErrNoSnapshot, f.clock(times[len(times)-1]), f.clock(study.Horizon))
	}
	return nil
}

// takeSnapshots takes those that are due before a time.
func (f *Fab) takeSnapshots(before Time) error {
	for w := &f.watch; len(w.SnapshotAt) > 0 && w.SnapshotAt[0] < before; w.SnapshotAt = w.SnapshotAt[1:] {
		fab, err := f.snapshot(w.SnapshotAt[0])
		if err != nil {
			return fmt.Errorf("the snapshot at %s: %w", f.clock(w.SnapshotAt[0]), err)
		}
		if w.Snapshot != nil {
			w.Snapshot(fab)
		}
	}
	return nil
}

// finishSnapshots takes those that are due as the run ends.
func (f *Fab) finishSnapshots() error {
	if err := f.takeSnapshots(f.now + 1); err != nil || len(f.watch.SnapshotAt) == 0 {
		return err
	}
	return fmt.Errorf("%w at %s, since the run ends at %s",
		ErrNoSnapshot, f.clock(f.watch.SnapshotAt[0]), f.clock(f.now))
}

// camera builds one snapshot. The fab has not changed since its last event, so it is the fab at zero.
type camera struct {
	f       *Fab
	zero    Time
	s       *scenarios.Scenario
	running map[*lot]*scenarios.Running
	notes   []string
}

func (f *Fab) snapshot(at Time) (*scenarios.Scenario, error) {
	s := *f.scenario
	s.Start, s.Outages = 0, nil
	s.Lots, s.Arrivals, s.ToolStates, s.Stops = nil, nil, nil, nil
	c := camera{f: f, zero: at, s: &s, running: map[*lot]*scenarios.Running{}}
	c.study()
	c.stops()
	c.tools()
	c.lots()
	c.arrivals()
	// Reading it back drops the routes of lots that have left, and proves that it can be read.
	text, err := s.JSON()
	if err != nil {
		return nil, err
	}
	fab, err := scenarios.Parse("snapshot.json", text)
	if err != nil {
		return nil, err
	}
	fab.Warnings = c.notes
	return fab, nil
}

// time puts a time on the snapshot's clock.
func (c *camera) time(t Time) Time {
	if t >= scenarios.Never {
		return scenarios.Never
	}
	return t - c.zero
}

// study keeps the end of the run where it is. At that very end, it allows for a run as long again.
func (c *camera) study() {
	study := &c.s.Study
	study.Warmup = max(0, c.time(study.Warmup))
	switch {
	case study.Horizon > c.zero:
		study.Horizon = c.time(study.Horizon)
	case study.Drain:
		study.Horizon, study.Drain = 0, false
	}
}

func (c *camera) stops() {
	for _, stop := range c.f.scenario.Stops {
		from, _ := scenarios.Stops{stop}.Next(c.zero)
		if stop.At = c.time(from); stop.At != scenarios.Never {
			c.s.Stops = append(c.s.Stops, stop)
		}
	}
}

func (c *camera) arrivals() {
	f := c.f
	if f.pastHorizon && f.scenario.Study.Drain {
		return
	}
	for i, a := range f.scenario.Arrivals {
		s := &f.streams[i]
		if a.Count > 0 && s.releases == a.Count {
			continue
		}
		a.Count = max(0, a.Count-s.releases)
		a.Arrived = f.tally.types[s.lotType].arrived
		if s.releases == 0 && a.First != scenarios.Never {
			a.First = max(0, c.time(a.First))
		} else {
			a.First, a.SinceLast = scenarios.Never, c.zero-s.last
		}
		c.s.Arrivals = append(c.s.Arrivals, a)
	}
}

// lots keeps the order of the list, and puts the streams' lots after it in order
// of release. So a resumed run numbers them all in the same order as this one.
func (c *camera) lots() {
	f := c.f
	for i, def := range f.scenario.Lots {
		switch entry := f.listed[i]; {
		case entry.lot != nil:
			c.s.Lots = append(c.s.Lots, c.lot(entry.lot))
		case !entry.released || def.Hold:
			c.s.Lots = append(c.s.Lots, c.lotToCome(def))
		}
	}
	arrived := slices.DeleteFunc(slices.Clone(f.lots), func(l *lot) bool { return l.place == Gone || l.listed >= 0 })
	slices.SortFunc(arrived, func(a, b *lot) int { return cmp.Compare(a.serial, b.serial) })
	for _, l := range arrived {
		c.s.Lots = append(c.s.Lots, c.lot(l))
	}
}

func (c *camera) lotToCome(def scenarios.Lot) scenarios.Lot {
	finished := map[scenarios.StepID]Time{}
	for n, link := range c.s.Routes[def.Route].Timelinks {
		if c.s.InLink(&def, n) {
			finished[link.From] = c.time(def.Finished[link.From])
		}
	}
	def.Release, def.Due, def.Finished = c.time(def.Release), c.time(def.Due), finished
	def.HoldUntil = max(0, c.time(def.HoldUntil))
	def.WaitingSince, def.TravellingSince = nil, nil
	return def
}

func (c *camera) lot(l *lot) scenarios.Lot {
	def := scenarios.Lot{
		ID: l.name(), Type: Lot{l}.Type(), Route: l.route.id, Release: c.time(l.release), Due: c.time(l.due),
		Weight: l.weight, Wafers: l.wafers, Priority: int(l.priority), AtStep: l.at, Running: c.running[l],
		Finished: map[scenarios.StepID]Time{}, ToolsUsed: map[scenarios.StepID]ToolID{},
	}
	switch {
	case l.holdUntil > c.zero:
		def.HoldUntil = c.time(l.holdUntil)
	case l.place == Waiting:
		def.WaitingSince = new(c.time(l.since))
	case l.place == Travelling:
		def.TravellingSince = new(c.time(l.since))
	}
	for _, open := range l.links {
		def.Finished[open.From] = c.time(open.Deadline - open.Limit)
	}
	for n := range l.route.Timelinks {
		if c.s.InLink(&def, n) && !slices.ContainsFunc(l.links, func(open OpenLink) bool { return open.Index == n }) {
			def.ClosedLinks = append(def.ClosedLinks, n)
		}
	}
	for _, b := range l.bindings {
		def.ToolsUsed[b.step] = b.tool.id
	}
	return def
}

// tools lists a group's idle tools first, in their order, which breaks ties in idle_since.
func (c *camera) tools() {
	for g := range c.f.groups {
		group := &c.f.groups[g]
		for _, t := range group.idle.all {
			c.tool(t.t)
		}
		for _, t := range group.tools {
			if !t.t.idle {
				c.tool(t.t)
			}
		}
	}
}

func (c *camera) tool(t *tool) {
	state := scenarios.ToolState{Tool: t.id}
	if t.idle && len(t.group.idle.all) > 1 {
		state.IdleSince = new(c.time(t.idleSince))
	}
	if t.downs > 0 {
		state.Down = c.downtime(t)
	} else if t.group.Failures.Uptime != (scenarios.Dist{}) {
		state.UpSince = new(c.time(t.upSince))
	}
	t.describeSetup(&state)
	t.describeMaintenance(&state, c.zero)
	shot := toolShot{zero: c.zero, worked: c.zero, state: &state}
	if t.downs > 0 && t.paused() {
		shot.worked = t.downSince
	}
	t.machine.describe(t, &shot)
	c.keepApart(shot.batches)
	for _, batch := range shot.batches {
		for _, l := range batch.lots {
			c.running[l] = batch.Running
		}
	}
	if !reflect.DeepEqual(state, scenarios.ToolState{Tool: t.id}) {
		c.s.ToolStates = append(c.s.ToolStates, state)
	}
}

// toolShot is what one tool's machine adds to a snapshot. Work that a failure has
// held up is written as if it had begun that much later, which leaves it the right rest.
type toolShot struct {
	zero    Time
	worked  Time // up to when the work has gone on
	state   *scenarios.ToolState
	batches []batchShot // in order of entry
}

type batchShot struct {
	*scenarios.Running
	lots []*lot
}

// keepApart gives batches that entered at one instant different times, or they would be read as one.
func (c *camera) keepApart(batches []batchShot) {
	for i := len(batches) - 2; i >= 0; i-- {
		early := max(0, batches[i].Since-batches[i+1].Since+1)
		batches[i].Since -= early
		for m := range batches[i].Moves {
			batches[i].Moves[m].Start -= early
		}
	}
}

func (c *camera) downtime(t *tool) *scenarios.Downtime {
	down := &scenarios.Downtime{Since: c.time(t.downSince), Back: scenarios.Never}
	switch stated := t.stated; {
	case stated != nil && stated.Back != scenarios.Never:
		down.Back = c.time(stated.Back)
	case stated != nil && stated.Time != nil:
		down.Time = stated.Time
	case t.group.Failures.MTBF == 0:
		// Of something that has lasted so long, and of which nothing else is known, as long again is a fair guess.
		down.Time = &scenarios.Dist{Kind: scenarios.Exponential, Mean: max(-down.Since, scenarios.Minute)}
		c.notes = append(c.notes, fmt.Sprintf("%q is in an outage whose end no policy knows, and has no mttr; "+
			"the snapshot gives its repair a mean of %s", t.name, c.f.clock(down.Time.Mean)))
	}
	return down
}
