package sim

import "github.com/fabhorizon/fabhorizon/scenarios"

// unprepared stands for no recipe in tool.prepared.
const unprepared = -1

// changeover is the setup and the qual-run that a tool needs before a step.
func (t *tool) changeover(o *option) (setup, qual Time) {
	g, need := t.group, o.need
	if !g.changes || t.prepared == need.Recipe && (need.State == scenarios.AnyState || need.State == t.setup.State) {
		return 0, 0
	}
	if t.qualifies {
		qual = g.setups.QualRunTime(t.batches - t.lastRun[need.Recipe])
	}
	return g.setups.SetupTime(t.setup.State, need), qual
}

// changeTo notes the state and the recipe that a tool is being readied for.
func (t *tool) changeTo(o *option) {
	t.prepared = o.need.Recipe
	t.setup = t.group.setups.Change(t.setup, o.need)
}

// ran counts a batch that starts its process towards minimum runs and qual-runs.
func (t *tool) ran(o *option, lots int) {
	t.batches++
	t.prepared = unprepared
	t.setup = t.setup.Ran(lots)
	if t.qualifies {
		t.lastRun[o.need.Recipe] = t.batches
	}
}

func (t *tool) restoreSetup(state *scenarios.ToolState) {
	table := t.group.setups
	t.setup = scenarios.ToolSetup{State: table.State(state.Recipe), RunLeft: int32(state.RunLeft)}
	if state.Prepared != "" {
		t.prepared = table.Recipe(state.Prepared)
	}
	for recipe := range t.lastRun {
		t.lastRun[recipe] = -state.BatchesSince[table.Recipes()[recipe]]
	}
}

func (t *tool) describeSetup(state *scenarios.ToolState) {
	table := t.group.setups
	if !t.group.keepsSetups {
		return
	}
	if t.setup.State != scenarios.AnyState {
		state.Recipe, state.RunLeft = table.States()[t.setup.State], int(t.setup.RunLeft)
	}
	if t.prepared != unprepared {
		state.Prepared = table.Recipes()[t.prepared]
	}
	for recipe, last := range t.lastRun {
		if t.batches > last {
			if state.BatchesSince == nil {
				state.BatchesSince = map[string]int{}
			}
			state.BatchesSince[table.Recipes()[recipe]] = t.batches - last
		}
	}
}
