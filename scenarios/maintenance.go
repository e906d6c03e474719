package scenarios

import "math"

// FirstMaintenance is when one of a group's maintenance plans first falls due on
// a tool, and after how many wafers. They are Never and math.MaxInt for a plan
// that does not go by the calendar, or by use. The tool's number in its group
// counts from 0; unless its state says otherwise, that staggers the tools.
func (s *Scenario) FirstMaintenance(state *ToolState, g *ToolGroup, number, plan int) (at Time, wafers int) {
	m := &g.Maintenance[plan]
	at, wafers = Never, math.MaxInt
	if m.Every > 0 {
		at = s.Start + m.First/Time(g.Count)*Time(number+1)
		if stated, ok := state.NextMaintenance[plan]; ok {
			at = max(stated, s.Start)
		}
	}
	if m.Wafers > 0 {
		wafers = m.FirstWafers * (number + 1) / g.Count
		if stated, ok := state.WafersToMaintenance[plan]; ok {
			wafers = stated
		}
	}
	return at, wafers
}
