package check

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Work that is under way at the start has rows only for what is left of it. Where
// the scenario does not say how far a lot in a bench or a furnace has got, that is
// part of reading it, so the checker takes it from scenarios.ToolsAtStart. What is
// left of each time it works out for itself.

// longAgo dates the rows that stand in for work done before the start.
const longAgo = -scenarios.Never / 2

// remainder is what a visit that began before the start has behind it.
type remainder struct {
	*scenarios.Work
	past   int            // rows that were over by the start
	done   scenarios.Time // the work that the next row has had
	midway bool           // that row had begun
}

// readState gives tools and lots what the scenario says of the start.
func (c *checker) readState() {
	starts := c.s.ToolsAtStart()
	c.running = map[string]*remainder{}
	for id, t := range c.tools {
		t.start = &starts[id]
		for i := range t.start.Work {
			work := &t.start.Work[i]
			if work.Stage == scenarios.StageSetup {
				continue
			}
			left := c.remainderOf(t, work)
			for _, position := range work.Lots {
				c.running[c.s.Lots[position].ID] = left
			}
		}
	}
	for _, stop := range c.s.Stops {
		if stop.Tool != scenarios.EveryTool {
			c.tools[stop.Tool].stops = append(c.tools[stop.Tool].stops, stop)
			continue
		}
		for _, t := range c.tools {
			if t.id == stop.Group {
				t.stops = append(t.stops, stop)
			}
		}
	}
}

func (c *checker) remainderOf(t *tool, work *scenarios.Work) *remainder {
	worked := c.s.Start
	if t.start.Down != nil && t.group.OnFailure != scenarios.Finish {
		worked = t.start.Down.Since
	}
	left := &remainder{Work: work, midway: true}
	switch t.group.Kind {
	case scenarios.Single, scenarios.Batch, scenarios.Delay:
		left.done = worked - work.Since
	case scenarios.WetBench:
		began := work.Moves[0].Start
		for ; left.past < 2*len(t.group.Baths); left.past++ {
			m := left.past / 2
			ends := work.Moves[m].Start + t.group.Transfers[m]
			if left.past%2 == 1 {
				ends = work.Moves[m+1].Start
			}
			if ends > worked {
				break
			}
			began = ends
		}
		left.done = worked - began
	case scenarios.Furnace:
		waitsFor := map[scenarios.Stage]int{
			scenarios.StageStaged: waferLoad, scenarios.StageLoaded: deposition,
			scenarios.StageCooled: waferUnload, scenarios.StageUnloaded: doorOut,
		}
		if next, waiting := waitsFor[work.Stage]; waiting {
			return &remainder{Work: work, past: next}
		}
		left.past, left.done = slices.Index(furnaceCycle, schedule.Kind(work.Stage)), worked-*work.StageSince
	}
	restarts := work.Stage == scenarios.StageProcess || work.Stage == scenarios.StageDeposition
	if restarts && t.start.Down != nil && t.group.OnFailure == scenarios.Restart {
		left.done = 0
	}
	return left
}

// dropPast leaves a running lot the rows for what is left of its step, from the start on.
func (c *checker) dropPast(l *lot) {
	left := c.running[l.ID]
	if left == nil {
		return
	}
	t, step := c.tools[left.Tool], l.route.Steps[l.AtStep].Name
	over := func(row *schedule.Activity) bool { return row.Step == step && row.End <= c.s.Start }
	for len(l.rows) > 0 && over(l.rows[0]) {
		// A lot that is overdue leaves the bench at the start, with its last transfer.
		leaves := left.past == 2*len(t.group.Baths) &&
			(len(l.rows) == 1 || l.rows[1].Step != step || l.rows[1].Start > c.s.Start)
		inBench := t.group.Kind == scenarios.WetBench && !leaves
		inFurnace := t.group.Kind == scenarios.Furnace && slices.Index(furnaceCycle, l.rows[0].Kind) < left.past
		if !inBench && !inFurnace {
			break
		}
		l.rows = l.rows[1:]
	}
	if len(l.rows) > 0 && l.rows[0].Step == step {
		l.rows[0].Start, l.rows[0].End = max(l.rows[0].Start, c.s.Start), max(l.rows[0].End, c.s.Start)
	}
}

// resume makes a running lot's first visit the rest of its running step.
func (c *checker) resume(v *visit, first *schedule.Activity) error {
	left := c.running[v.lot.ID]
	t := c.tools[left.Tool]
	switch {
	case v.at != v.lot.AtStep || v.tool != t:
		return c.broken(Route, "%s: the lot is running step %q on %q at the start",
			first, v.lot.route.Steps[v.lot.AtStep].Name, t.name)
	case c.before(first.Start, c.s.Start), left.midway && c.before(0, t.worked(c.s.Start, first.Start)):
		return c.broken(Route, "%s: that work has been going on since before the start at %s", first, c.s.Start)
	}
	v.left, v.start = left, c.s.Start
	for n := range left.past {
		row := &schedule.Activity{Lot: v.lot.ID, Step: v.step.Name, Tool: t.name, Start: longAgo, End: longAgo}
		switch {
		case t.group.Kind == scenarios.Furnace:
			row.Kind, row.Resource = furnaceCycle[n], schedule.Boat(left.Reactor-1, left.Boat-1)
		case n%2 == 0:
			row.Kind, row.Resource = schedule.Transfer, schedule.Robot(0)
		default:
			row.Kind = schedule.Bath
		}
		v.rows = append(v.rows, row)
	}
	return nil
}

// isPast reports a row that stands in for work done before the start.
func isPast(row *schedule.Activity) bool { return row.Start == longAgo }

// underWay reports whether a row of the visit had begun before the start, and how much work it has had.
func (v *visit) underWay(row *schedule.Activity) (done scenarios.Time, begun bool) {
	if v.left == nil || !v.left.midway || v.left.past >= len(v.rows) || v.rows[v.left.past] != row {
		return 0, false
	}
	return v.left.done, true
}

// less is what is left of a time after so much work.
func (b bounds) less(done scenarios.Time) bounds {
	if b.most < scenarios.Never {
		b.most = max(0, b.most-done)
	}
	return bounds{max(0, b.least-done), b.most}
}

// checkRow checks when one of a visit's rows of a fixed length starts, and how long it is.
func (c *checker) checkRow(v *visit, row *schedule.Activity, follows bool, want bounds) error {
	done, begun := v.underWay(row)
	if !begun {
		if err := c.checkStart(v.tool, row, follows); err != nil {
			return err
		}
	}
	return c.checkDuration(v.tool, row, want.less(done))
}

// inLink reports whether a lot is inside one of its route's timelinks at the start.
func (c *checker) inLink(l *lot, index int) bool {
	link, next := l.route.Timelinks[index], l.AtStep
	if c.running[l.ID] != nil {
		next++
	}
	return link.From < l.AtStep && next <= link.To && !slices.Contains(l.ClosedLinks, index)
}

// knownOutages lists a tool's scripted outages, and its repair if the scenario says when that ends.
func (c *checker) knownOutages() [][]scenarios.Outage {
	outages := make([][]scenarios.Outage, len(c.tools))
	for _, outage := range c.s.Outages {
		outages[outage.Tool] = append(outages[outage.Tool], outage)
	}
	for id, t := range c.tools {
		if down := t.start.Down; down != nil && down.Back != scenarios.Never {
			outages[id] = append(outages[id], scenarios.Outage{At: c.s.Start, Duration: down.Back - c.s.Start})
		}
	}
	return outages
}

// addDowntime gives a plan's tools the time that they are known to be out from the start.
func (c *checker) addDowntime() {
	start := c.s.Start
	for id, outages := range c.knownOutages() {
		t, up := c.tools[id], start
		for _, outage := range outages {
			if outage.At <= start {
				up = max(up, outage.At+outage.Duration)
			}
		}
		if down := t.start.Down; down != nil && down.Back == scenarios.Never {
			up = max(up, start+down.Repair(t.group).Rest(start-down.Since))
		}
		t.downs = c.outFromStart(t, t.downs, schedule.Down, up)
		if since := t.start.MaintenanceSince; since != nil {
			rest := t.group.Maintenance[t.start.MaintenanceDue[0]].Time.Rest(start - *since)
			t.maintenance = c.outFromStart(t, t.maintenance, schedule.Maintenance, start+rest)
		}
	}
}

// outFromStart puts a row from the start before a tool's own, and merges those that it overlaps.
func (c *checker) outFromStart(
	t *tool, rows []*schedule.Activity, kind schedule.Kind, until scenarios.Time,
) []*schedule.Activity {
	if until <= c.s.Start {
		return rows
	}
	first := &schedule.Activity{Tool: t.name, Kind: kind, Start: c.s.Start, End: until}
	for len(rows) > 0 && rows[0].Start <= first.End {
		first.End, rows = max(first.End, rows[0].End), rows[1:]
	}
	return append([]*schedule.Activity{first}, rows...)
}

// checkLotsInSetup checks that a plan lets the lots that a tool is being set up for go first on it.
func (c *checker) checkLotsInSetup() error {
	for _, l := range c.lots {
		if l.Running == nil || l.Running.Stage != scenarios.StageSetup || len(l.visits) == 0 {
			continue
		}
		t, v := c.tools[l.Running.Tool], l.visits[0]
		if v.tool != t || !c.same(t.worked(c.s.Start, v.start), t.start.SetupUntil-c.s.Start) {
			return c.broken(Route, "%s: the lot starts on %q as its setup ends", v, t.name)
		}
	}
	return nil
}
