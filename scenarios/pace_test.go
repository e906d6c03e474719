package scenarios_test

import (
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

func TestPaceAndToolTime(t *testing.T) {
	const (
		bench   = "kind: wet_bench, baths: [chemical, water, water], transfers: [2, 2, 2, 2], "
		furnace = "kind: furnace, capacity: 2, door: 1, wafer_move: 5, cooling: 20, "
	)
	for name, c := range map[string]struct {
		tool, step     string
		pace, toolTime scenarios.Time // in minutes
	}{
		"a bath":              {bench + "robots: 1", "baths: [10, 1, 1]", 14, 14},
		"a bath, two robots":  {bench + "robots: 2", "baths: [10, 1, 1]", 14, 10},
		"the robot":           {bench + "robots: 1", "baths: [1, 1, 1]", 8, 8},
		"the reactors":        {furnace + "reactors: 2, boats: 2, wip_slots: 4, purge: 4", "time: 200", 100, 50},
		"the boats":           {furnace + "reactors: 2, boats: 1, wip_slots: 4, purge: 4", "time: 210", 120, 60},
		"the slots":           {furnace + "reactors: 2, boats: 2, wip_slots: 2, purge: 4", "time: 204", 120, 60},
		"the door":            {furnace + "reactors: 2, boats: 2, wip_slots: 4, purge: 80", "time: 4", 92, 16},
		"a batch, in wafers":  {"kind: batch, capacity: 9, load: 5, unload: 5", "time: 80, max_wafers: 80", 90, 30},
		"wafers that cascade": {"count: 1", "time: 3, per: wafer, cascade: 2", 51, 50},
	} {
		s := parse(t, "tools: [{name: a, "+c.tool+"}]\nlots: [{id: 1, steps: [{name: s, tool: a, "+c.step+"}]}]")
		step := &s.Routes[0].Steps[0]
		option := step.Options[0]
		pace, toolTime := s.StepPace(step, option, 25), s.ToolTime(step, option, 25)
		if pace != c.pace*scenarios.Minute || toolTime != c.toolTime*scenarios.Minute {
			t.Errorf("%s: a pace of %d and a tool time of %d, want %d and %d min", name, pace, toolTime, c.pace,
				c.toolTime)
		}
		if got, want := s.StepTimeByWafers(step, option).For(7), s.StepTime(step, option, 7); got != want {
			t.Errorf("%s: seven wafers take %d, want %d", name, got, want)
		}
	}
}
