package scenarios

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
)

// checkState refuses a fab whose state contradicts itself. It needs a scenario
// with no other mistake, and each of its stages needs the one before to pass.
func (d *decoder) checkState() {
	d.checkStops()
	if len(d.s.ToolStates)+len(d.state.running) == 0 {
		return
	}
	for _, i := range slices.Sorted(maps.Keys(d.state.running)) {
		d.checkRunningLot(d.state.running[i], &d.s.Lots[i])
	}
	if len(d.problems) > 0 {
		return
	}
	tables := d.s.Changeovers()
	for id, start := range d.s.statedStarts() {
		tool := d.state.tools[id]
		c := toolCheck{d: d, t: &start, g: &d.s.Groups[tool.Group], name: tool.Name, table: &tables[tool.Group]}
		c.checkStated()
	}
	if len(d.problems) > 0 {
		return
	}
	for id, start := range d.s.ToolsAtStart() {
		tool := d.state.tools[id]
		c := toolCheck{d: d, t: &start, g: &d.s.Groups[tool.Group], name: tool.Name}
		switch c.g.Kind {
		case Single, Batch, Delay:
		case WetBench:
			c.checkBench()
		case Furnace:
			c.checkFurnace()
		}
		c.checkSurvived()
	}
}

func (d *decoder) checkRunningLot(e entry, lot *Lot) {
	if lot.Running == nil {
		return
	}
	r, route, unit := lot.Running, &d.s.Routes[lot.Route], d.s.Unit
	step, tool, g := &route.Steps[lot.AtStep], d.state.tools[r.Tool], d.groupOf(r.Tool)
	inFurnace := slices.Contains(FurnaceStages(), r.Stage)
	switch {
	case step.on(tool.Group) == nil:
		e.fail("running", "%s is not qualified for the lot's step %s; set at_step to the step that it is running",
			document.Quote(tool.Name), document.Quote(step.Name))
	case r.Stage != "" && (g.Kind == WetBench || inFurnace != (g.Kind == Furnace)):
		e.fail("running", "a %s tool has no stage %s; remove it", g.Kind, r.Stage)
	case r.Stage == "" && r.StageSince != nil:
		e.fail("running", "there is a stage_since and no stage; add the stage")
	case r.Reactor > g.Reactors || r.Boat > g.Boats:
		e.fail("running", "%s has %d reactors with %d boats each", document.Quote(tool.Name), g.Reactors, g.Boats)
	case clash(r.Reactor, step.Reactor) || clash(r.Boat, step.Boat):
		e.fail("running", "the step %s is pinned to another reactor or boat", document.Quote(step.Name))
	case len(r.Moves) > 0 && r.Moves[0].Start != r.Since:
		e.fail("running", "the first move is at %s, and since is %s; they are the same moment",
			unit.show(r.Moves[0].Start), unit.show(r.Since))
	}
	if step.SameToolAs != nil {
		if used, known := lot.ToolsUsed[*step.SameToolAs]; known && used != r.Tool &&
			step.on(d.state.tools[used].Group) != nil {
			e.fail("running", "the lot is dedicated to %s by tools_used", document.Quote(d.state.tools[used].Name))
		}
	}
	for _, done := range slices.Sorted(maps.Keys(lot.Finished)) {
		// Two clocks in a fab may be a moment apart.
		if end := lot.Finished[done]; end > r.Since+Second {
			e.warn("finished", "the step %s ends at %s, after the lot began its present one at %s; check the two",
				document.Quote(route.Steps[done].Name), unit.show(end), unit.show(r.Since))
		}
	}
}

func clash(pin, other int) bool { return pin != 0 && other != 0 && pin != other }

// toolCheck checks the rows that speak of one tool against each other.
type toolCheck struct {
	d     *decoder
	t     *ToolStart
	g     *ToolGroup
	name  string
	table *Changeovers
}

func (c *toolCheck) lotRow(lot int) entry { return c.d.state.running[lot] }

// conflict reports a running lot that cannot be so beside another row.
func (c *toolCheck) conflict(lot int, other entry, message string, args ...any) {
	c.lotRow(lot).fail("running", "on %s this contradicts %s: %s",
		document.Quote(c.name), other.row(), fmt.Sprintf(message, args...))
}

// checkStated checks what needs nothing to be worked out.
func (c *toolCheck) checkStated() {
	state, stated := c.d.state.states[c.t.Tool]
	if stated {
		c.checkRecipeNames(state)
	}
	for i := range c.t.Work {
		work := &c.t.Work[i]
		c.checkBatch(work)
		if i > 0 {
			c.checkRoom(i)
		}
		if stated {
			c.checkAgainstState(work, state, i == len(c.t.Work)-1)
		}
		if work.Stage == StageSetup && c.t.SetupUntil == 0 {
			c.lotRow(work.Lots[0]).fail("running", "say in tool_states when the setup of %s ends, as setup_until",
				document.Quote(c.name))
		}
	}
}

// checkRecipeNames warns of a state that is most likely a slip.
func (c *toolCheck) checkRecipeNames(e entry) {
	recipes := c.table.Recipes()
	for _, name := range append(slices.Sorted(maps.Keys(c.t.BatchesSince)), c.t.Prepared) {
		if name != "" && c.table.Recipe(name) < 0 {
			e.warn("", "no step on this tool has the recipe %s; %s", document.Quote(name), spelling.Hint(name, recipes))
		}
	}
	if c.t.Recipe == "" || !c.table.Possible() {
		return
	}
	var needed []string
	c.d.s.eachOption(func(step *Step, g GroupID) {
		if &c.d.s.Groups[g] == c.g {
			needed = append(needed, cmp.Or(step.Setup, step.Recipe))
		}
	})
	listed := slices.ContainsFunc(c.g.Setups, func(s Setup) bool { return s.From == c.t.Recipe })
	if !listed && !slices.Contains(needed, c.t.Recipe) {
		slices.Sort(needed)
		e.warn("recipe", "no step on this tool has the recipe or setup %s, so any lot needs a change from it; %s",
			document.Quote(c.t.Recipe), spelling.Hint(c.t.Recipe, slices.Compact(needed)))
	}
}

// checkBatch checks the lots that began together.
func (c *toolCheck) checkBatch(work *Work) {
	s, first := c.d.s, work.Lots[0]
	head, wafers := s.stepOf(first), s.Lots[first].Wafers
	for n, lot := range work.Lots[1:] {
		step := s.stepOf(lot)
		wafers += s.Lots[lot].Wafers
		switch limit := max(head.MaxWafers, step.MaxWafers); {
		case c.g.Capacity == 1:
			c.conflict(lot, c.lotRow(first), "both lots began at %s, and the tool takes one at a time",
				s.Unit.show(work.Since))
		case n+2 > c.g.Capacity:
			c.conflict(lot, c.lotRow(first), "their batch has %d lots, and the tool takes %d", len(work.Lots),
				c.g.Capacity)
		case step.Recipe != head.Recipe || step.Setup != head.Setup:
			c.conflict(lot, c.lotRow(first),
				"the lots are in one batch, but differ in their recipe or setup: %s and %s",
				document.Quote(cmp.Or(step.Setup, step.Recipe)), document.Quote(cmp.Or(head.Setup, head.Recipe)))
		case clash(step.Reactor, head.Reactor) || clash(step.Boat, head.Boat):
			c.conflict(lot, c.lotRow(first), "the lots are in one batch, but are pinned to different reactors or boats")
		case limit > 0 && wafers > limit:
			c.conflict(lot, c.lotRow(first), "their batch has more than its limit of %d wafers", limit)
		case !reflect.DeepEqual(*s.Lots[lot].Running, work.Running):
			c.conflict(lot, c.lotRow(first), "the lots are in one batch, but differ in their stage or boat")
		default:
			continue
		}
		return
	}
}

// checkRoom checks that the tool can hold a batch beside those that began before it.
func (c *toolCheck) checkRoom(n int) {
	lot, ahead := c.t.Work[n].Lots[0], &c.t.Work[n-1]
	other := c.lotRow(ahead.Lots[0])
	cascades := c.d.s.stepOf(ahead.Lots[0]).Cascade > 0 && ahead.Stage != StageSetup
	switch c.g.Kind {
	case Single, Delay:
		if !cascades {
			c.conflict(lot, other, "the tool runs one lot at a time")
		} else if n > 1 {
			c.conflict(lot, other, "a cascading tool holds two lots at most")
		}
	case Batch:
		c.conflict(lot, other, "the tool runs one batch at a time; give the lots of a batch the same since")
	case Furnace:
		if n >= c.g.WIPSlots {
			c.conflict(lot, other, "that makes %d batches in %d WIP slots; give the lots of a batch the same since",
				n+1, c.g.WIPSlots)
		}
	case WetBench: // checkBench follows the lots through the baths
	}
}

func (c *toolCheck) checkAgainstState(work *Work, state entry, last bool) {
	s, t, lot := c.d.s, c.t, work.Lots[0]
	need := c.table.Need(s.stepOf(lot))
	plain := c.g.Kind == Single || c.g.Kind == Batch
	switch {
	case t.MaintenanceSince != nil:
		c.conflict(lot, state, "the tool is in maintenance")
	case t.Down != nil && work.Since > t.Down.Since && c.g.OnFailure != Finish:
		c.conflict(lot, state, "the lot began at %s, and the tool has been down since %s",
			s.Unit.show(work.Since), s.Unit.show(t.Down.Since))
	case plain && last && t.Recipe != "" && need.State != AnyState && c.table.State(t.Recipe) != need.State &&
		(t.SetupUntil == 0 || work.Stage == StageSetup):
		c.conflict(lot, state, "the lot needs %s, and the tool is set up for %s",
			document.Quote(c.table.States()[need.State]), document.Quote(t.Recipe))
	case t.SetupUntil != 0 && last && work.Stage != StageSetup && (s.stepOf(lot).Cascade == 0 || len(t.Work) > 1):
		c.conflict(lot, state, "the tool is being set up; for a lot that waits for that, give stage: setup")
	}
}

// checkSurvived refuses work that the failure of its tool would have thrown out.
func (c *toolCheck) checkSurvived() {
	mode := c.g.OnFailure
	if c.t.Down == nil || mode != ScrapWork && (mode != Restart || c.g.Kind != WetBench) {
		return
	}
	for _, work := range c.t.Work {
		if c.g.Kind == WetBench || work.Stage == StageProcess || work.Stage == StageDeposition {
			c.conflict(work.Lots[0], c.d.state.states[c.t.Tool],
				"the tool is down, and with on_failure: %s that has thrown the lot out", mode)
		}
	}
}

func (c *toolCheck) checkBench() {
	var inside []Passage
	for n, work := range c.t.Work {
		lot := work.Lots[0]
		baths := c.d.s.stepOf(lot).Baths
		if err := c.g.CheckMoves(nil, baths, work.Moves); err != nil {
			c.lotRow(lot).fail("running", "the lot cannot go through %s with these moves: %v", document.Quote(c.name),
				err)
			return
		}
		if n > 0 {
			ahead := c.lotRow(c.t.Work[n-1].Lots[0])
			if err := c.g.CheckMoves(inside, baths, work.Moves); err != nil {
				c.conflict(lot, ahead, "%v", err)
			} else if work.Moves[0].Start > c.t.Worked {
				c.conflict(lot, ahead, "behind that lot, the bench cannot have taken this one yet")
			}
		}
		inside = append(inside, c.g.Passage(work.Moves))
	}
}

func (c *toolCheck) checkFurnace() {
	for n, work := range c.t.Work {
		lot := work.Lots[0]
		if work.Stage.OnBoat() && work.Boat == 0 {
			other := slices.IndexFunc(c.t.Work, func(w Work) bool { return w.Stage.OnBoat() && w.Boat != 0 })
			if other < 0 {
				other = (n + 1) % len(c.t.Work)
			}
			c.conflict(lot, c.lotRow(c.t.Work[other].Lots[0]), "the batches need the same boat")
		}
		if state := c.d.state.states[c.t.Tool]; work.Stage.handled() && state.has("purge_until") &&
			c.t.PurgeUntil != 0 {
			c.conflict(lot, state, "a furnace does not purge during a door operation or a wafer move")
		}
		for _, ahead := range c.t.Work[:n] {
			switch other := c.lotRow(ahead.Lots[0]); {
			case work.Stage.handled() && ahead.Stage.handled():
				c.conflict(lot, other, "a furnace does one door operation or wafer move at a time")
			case work.Stage == StageDeposition && ahead.Stage == StageDeposition && work.Reactor == ahead.Reactor:
				c.conflict(lot, other, "both batches are depositing in reactor %d", work.Reactor)
			}
		}
	}
}

// checkStops refuses a step that recurring stops leave no gap for, on any of its tools.
func (d *decoder) checkStops() {
	s := d.s
	if !slices.ContainsFunc(s.Stops, func(stop Stop) bool { return stop.Every > 0 }) || !d.knownTools() {
		return
	}
	byGroup := make([][]Stops, len(s.Groups))
	for id, stops := range s.StopsByTool() {
		g := d.state.tools[id].Group
		if n := len(byGroup[g]); n == 0 || !slices.Equal(byGroup[g][n-1], stops) {
			byGroup[g] = append(byGroup[g], stops)
		}
	}
	for r := range s.Routes {
		wafers := d.routeSources[r].mostWafers
		for i := 0; wafers > 0 && i < len(s.Routes[r].Steps) && !d.full(); i++ {
			step := &s.Routes[r].Steps[i]
			fits := slices.ContainsFunc(step.Options, func(o Option) bool {
				return slices.ContainsFunc(byGroup[o.Group], func(stops Stops) bool {
					return stops.Fit(s.Start, s.StepTime(step, o, wafers)) < Never
				})
			})
			if !fits {
				d.stepNeverFits(d.routeSources[r].stepEntries[i], step, wafers)
			}
		}
	}
}

func (d *decoder) stepNeverFits(e entry, step *Step, wafers int) {
	option := step.Options[0]
	stop := slices.IndexFunc(d.s.Stops, func(stop Stop) bool { return stop.Group == option.Group && stop.Every > 0 })
	e.fail("", "the step takes %s, and %s never leaves its tools so long between two stops; "+
		"shorten the step or the stops", d.s.Unit.show(d.s.StepTime(step, option, wafers)),
		d.state.stops[max(0, stop)].row())
}
