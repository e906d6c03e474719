package sim

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// service is one maintenance plan on one tool. When it falls due the tool
// takes no new lot, finishes those it has, and then stops.
type service struct {
	*scenarios.Maintenance
	id     int32 // in Fab.services
	plan   uint64
	tool   *tool
	next   Time // when it is next due by the calendar
	wornAt int  // the tool's count of wafers at which it is due by use
	done   uint64
	began  Time
}

func (f *Fab) planMaintenance() {
	total := 0
	for id := range f.tools {
		total += len(f.tools[id].group.Maintenance)
	}
	f.services = make([]service, 0, total)
	for id := range f.tools {
		t, first := &f.tools[id], len(f.services)
		g, state := t.group, f.stateOf(t)
		k := int(t.id-g.tools[0].t.id) + 1
		for i := range g.Maintenance {
			plan := &g.Maintenance[i]
			s := service{Maintenance: plan, id: int32(len(f.services)), plan: uint64(i), tool: t, next: scenarios.Never}
			if plan.Every > 0 {
				s.next = f.scenario.Start + plan.First/Time(g.Count)*Time(k)
				if next, stated := state.NextMaintenance[i]; stated {
					s.next = max(next, f.scenario.Start)
				}
				f.schedule(s.next, evMaintenanceDue, s.id)
			}
			s.wornAt = plan.FirstWafers * k / g.Count
			if wafers, stated := state.WafersToMaintenance[i]; stated {
				s.wornAt = wafers
			}
			f.services = append(f.services, s)
		}
		t.services = f.services[first:]
		f.restoreMaintenance(t, state)
	}
}

func (f *Fab) restoreMaintenance(t *tool, state *scenarios.ToolState) {
	for _, plan := range state.MaintenanceDue {
		t.services[plan].fallDue()
	}
	if since := state.MaintenanceSince; since != nil {
		f.beginMaintenance(t, *since, f.scenario.Start)
	}
}

func (t *tool) describeMaintenance(state *scenarios.ToolState, zero Time) {
	for _, s := range t.due {
		state.MaintenanceDue = append(state.MaintenanceDue, int(s.plan))
	}
	if t.maintaining {
		state.MaintenanceSince = new(t.due[0].began - zero)
	}
	if len(t.services) > 0 {
		state.NextMaintenance, state.WafersToMaintenance = map[int]Time{}, map[int]int{}
	}
	for plan, s := range t.services {
		if s.Every > 0 {
			state.NextMaintenance[plan] = s.next - zero
		} else {
			state.WafersToMaintenance[plan] = max(0, s.wornAt-t.wafers)
		}
	}
}

func (f *Fab) maintenanceDue(s *service) {
	s.next += s.Every
	f.schedule(s.next, evMaintenanceDue, s.id)
	s.fallDue()
	f.refresh(s.tool)
}

// fallDue queues the service once, however often it comes round meanwhile.
func (s *service) fallDue() {
	if !slices.Contains(s.tool.due, s) {
		s.tool.due = append(s.tool.due, s)
	}
}

// wear has maintenance by use fall due, once the tool's count of wafers has reached wornAt.
func (t *tool) wear() {
	t.wornAt = math.MaxInt
	for i := range t.services {
		if s := &t.services[i]; s.Wafers > 0 {
			if s.wornAt <= t.wafers {
				s.wornAt = max(s.wornAt+s.Wafers, t.wafers+1)
				s.fallDue()
			}
			t.wornAt = min(t.wornAt, s.wornAt)
		}
	}
}

// beginMaintenance has the first service that is due go on from a time, having begun at or before it.
func (f *Fab) beginMaintenance(t *tool, began, from Time) {
	s := t.due[0]
	t.maintaining, s.began = true, began
	rest := f.source.Rest(&s.Time, from-began, f.toolKey(t, drawMaintenance).With(s.plan).With(s.done))
	f.schedule(from+rest, evMaintained, int32(t.id))
}

func (f *Fab) endMaintenance(t *tool) {
	s := t.due[0]
	s.done++
	t.maintaining, t.due = false, slices.Delete(t.due, 0, 1)
	f.recordTool(t, schedule.Maintenance, s.Name, s.began, false)
	if t.deferred {
		f.fail(t)
	}
	f.refresh(t)
}
