package sim

import (
	"errors"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

var errRunsIntoStop = errors.New("the work would run into a planned stop")

func (f *Fab) planStops() {
	byTool := f.scenario.StopsByTool()
	for id := range f.tools {
		t := &f.tools[id]
		t.stops = byTool[id]
		t.group.stops = t.group.stops || len(t.stops) > 0
		f.planStop(t, f.scenario.Start)
	}
}

func (f *Fab) planStop(t *tool, after Time) {
	t.stopFrom, t.stopUntil = t.stops.Next(after)
	if t.stopFrom < scenarios.Never {
		f.schedule(max(after, t.stopFrom), evStop, int32(t.id))
	}
}

// beginStop shuts the tool to new lots. Whatever it holds has overrun, and finishes.
func (f *Fab) beginStop(t *tool) {
	t.stopped = true
	f.schedule(t.stopUntil, evStopEnds, int32(t.id))
	f.refresh(t)
}

func (f *Fab) endStop(t *tool) {
	f.recordStop(t, false)
	t.stopped = false
	f.planStop(t, f.now)
	f.refresh(t)
}

func (f *Fab) recordStop(t *tool, cut bool) {
	f.recordTool(t, schedule.Stop, "", t.stopFrom, cut)
}

// endsBeforeStop reports whether work that starts now and takes so long is clear of the tool's next stop.
func (f *Fab) endsBeforeStop(t *tool, length Time) bool {
	return f.now < t.stopFrom && f.now+length <= t.stopFrom
}

// NextStop is the tool's planned stop that is under way, or else its next one.
// Both times are scenarios.Never if it has none.
func (t Tool) NextStop() (from, until Time) { return t.t.stopFrom, t.t.stopUntil }

// Stopped reports whether a planned stop is under way on the tool.
func (t Tool) Stopped() bool { return t.t.stopped }

// HasStops reports whether any of a group's tools has a planned stop. Where
// none has, [Tool.Fits] always holds.
func (f *Fab) HasStops(g GroupID) bool { return f.groups[g].stops }

// Fits reports whether the lot's step, started now on this tool, is expected to
// end before the tool's next stop. That counts the changeover, and on a wet
// bench or a furnace the lots inside. The tool must be qualified for the lot.
func (t Tool) Fits(l Lot) bool {
	return t.t.stopFrom == scenarios.Never || t.f.endsBeforeStop(t.t, t.t.machine.needs(t.f, t.t, l.l))
}
