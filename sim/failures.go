package sim

import (
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim/internal/draw"
)

func (f *Fab) planFailures() {
	for id := range f.tools {
		f.planFailure(&f.tools[id], f.scenario.Start)
	}
	for i, outage := range f.scenario.Outages {
		if outage.Duration > 0 {
			f.schedule(outage.At, evOutage, int32(i), 0)
		}
	}
}

// failureKey goes by the names of the group and the tool's number in it, so a
// what-if that adds a tool leaves the failures of all others as they were.
func (f *Fab) failureKey(t *tool) draw.Key {
	return f.toolKey(t, drawFailures).With(t.failures)
}

func (f *Fab) toolKey(t *tool, family uint64) draw.Key {
	key := f.key.With(family)
	for _, letter := range []byte(t.group.Name) {
		key = key.With(uint64(letter))
	}
	return key.With(1<<32 + uint64(t.id-t.group.tools[0].t.id))
}

func (f *Fab) planFailure(t *tool, from Time) {
	if t.group.Failures.MTBF > 0 {
		life := f.source.Time(new(t.group.Failures.Between()), f.failureKey(t).With(0))
		f.schedule(from+max(life, 1), evFailure, int32(t.id), 0)
	}
}

func (f *Fab) fail(t *tool) {
	if t.deferred = t.maintaining; t.deferred {
		return
	}
	repair := f.source.Time(&t.group.Failures.MTTR, f.failureKey(t).With(1))
	f.schedule(f.now+repair, evRepaired, int32(t.id), 0)
	f.goDown(t)
}

func (f *Fab) repair(t *tool) {
	t.failures++
	f.planFailure(t, f.now)
	f.comeUp(t)
}

func (f *Fab) startOutage(outage scenarios.Outage) {
	f.schedule(f.now+outage.Duration, evOutageEnds, int32(outage.Tool), 0)
	f.goDown(&f.tools[outage.Tool])
}

func (f *Fab) goDown(t *tool) {
	if t.downs++; t.downs > 1 {
		return
	}
	t.downSince = f.now
	if t.group.OnFailure != scenarios.Finish {
		t.stamp++
		t.machine.interrupt(f, t)
	}
	f.refresh(t)
}

func (f *Fab) comeUp(t *tool) {
	stood := f.stood(t)
	if t.downs--; t.downs > 0 {
		return
	}
	f.recordTool(t, schedule.Down, "", t.downSince, false)
	t.machine.resume(f, t, stood)
	f.refresh(t)
}

// paused reports whether a failure voided the tool's events, which resume
// must then schedule anew.
func (t *tool) paused() bool { return t.group.OnFailure != scenarios.Finish }
