package sim

import "github.com/fabhorizon/fabhorizon/scenarios/schedule"

// recordTool notes an activity of a tool alone that ends now.
func (f *Fab) recordTool(t *tool, kind schedule.Kind, resource string, start Time, cut bool) {
	if f.trace != nil {
		// Only an outage can come before the start.
		if kind != schedule.Down || t.downBefore {
			start = min(max(start, f.scenario.Start), f.now)
		}
		f.trace.Activities = append(f.trace.Activities, schedule.Activity{
			Tool: t.name, Resource: resource, Kind: kind, Start: start, End: f.now, Cut: cut,
		})
	}
}

// recordLot notes an activity on a lot at its present step and tool.
func (f *Fab) recordLot(l *lot, kind schedule.Kind, resource string, start, end Time, cut bool) {
	f.trace.Activities = append(f.trace.Activities, schedule.Activity{
		Lot: l.name(), Step: l.step.Name, Tool: l.tool.name, Resource: resource,
		Kind: kind, Start: start, End: end, Cut: cut,
	})
}

// recordWait notes a lot's stay in a queue that ends now.
func (f *Fab) recordWait(l *lot, wait *causeTimes) {
	if f.trace != nil {
		f.trace.Waits = append(f.trace.Waits, schedule.Wait{
			Lot: l.name(), Step: l.step.Name, Start: max(l.since, f.scenario.Start),
			End: f.now, Cause: wait.longest().name(), Note: l.note,
		})
	}
}

// closeTrace records whatever is still going on as the run ends.
func (f *Fab) closeTrace() {
	for id := range f.tools {
		t := &f.tools[id]
		t.machine.cut(f, t)
		if t.downs > 0 {
			f.recordTool(t, schedule.Down, "", t.downSince, true)
		}
		if t.stopped {
			f.recordStop(t, true)
		}
		if t.maintaining {
			f.recordTool(t, schedule.Maintenance, t.due[0].Name, t.due[0].began, true)
		}
	}
	for _, l := range f.lots {
		if l.place == Waiting && l.books.mark < f.now {
			wait := f.waitByCause(l, f.now-l.books.mark)
			f.recordWait(l, &wait)
		}
	}
	f.trace.End = f.now
	schedule.Sort(f.trace.Activities)
}
