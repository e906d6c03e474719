package sim

import (
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim/internal/draw"
)

func (f *Fab) planFailures() {
	for id := range f.tools {
		if t := &f.tools[id]; t.downs == 0 {
			f.planFailure(t, f.scenario.Start)
		}
	}
	for i, outage := range f.scenario.Outages {
		if outage.Duration > 0 {
			f.schedule(outage.At, evOutage, int32(i))
		}
	}
}

// failureKey goes by the names of the group and the tool's number in it, so a
// what-if that adds a tool leaves the failures of all others as they were.
func (f *Fab) failureKey(t *tool) draw.Key {
	return t.key.With(t.failures)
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
		between := t.group.Failures.Between()
		life := f.source.Rest(&between, from-t.upSince, f.failureKey(t).With(0))
		f.schedule(max(from+life, t.upSince+1), evFailure, int32(t.id))
	}
}

// restoreRepair has a tool down from before the start. With no known end, the
// rest of its repair is drawn given how long it has lasted.
func (f *Fab) restoreRepair(t *tool, down *scenarios.Downtime) {
	t.downs, t.downSince, t.downBefore, t.stated = 1, down.Since, true, down
	back, start := down.Back, f.scenario.Start
	if back == scenarios.Never {
		repair := down.Repair(t.group.ToolGroup)
		back = start + f.source.Rest(&repair, start-down.Since, f.failureKey(t).With(1))
	}
	f.schedule(back, evRepaired, int32(t.id))
}

func (f *Fab) fail(t *tool) {
	if t.deferred = t.maintaining; t.deferred {
		return
	}
	repair := f.source.Time(&t.group.Failures.MTTR, f.failureKey(t).With(1))
	f.schedule(f.now+repair, evRepaired, int32(t.id))
	f.goDown(t)
}

func (f *Fab) repair(t *tool) {
	t.failures++
	t.upSince, t.stated = f.now, nil
	f.noteTool(t)
	f.planFailure(t, f.now)
	f.comeUp(t)
}

func (f *Fab) startOutage(outage scenarios.Outage) {
	f.schedule(f.now+outage.Duration, evOutageEnds, int32(outage.Tool))
	f.goDown(&f.tools[outage.Tool])
}

func (f *Fab) goDown(t *tool) {
	if t.downs++; t.downs > 1 {
		return
	}
	t.downSince, t.downBefore = f.now, false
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
