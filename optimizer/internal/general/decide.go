package general

import (
	"cmp"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/timetable"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// How much of a queue is scored. It bounds the work of a decision, however many lots there are.
const (
	longFront  = 160
	shortFront = 12     // in a very large problem, where lots need not be grouped by recipe
	veryLarge  = 80_000 // operations
)

// scoresPerWork is how many scores are compared in the time that timing a job takes.
const scoresPerWork = 8

func (d *dispatcher) frontSize(group scenarios.GroupID) int {
	g := &d.Groups[group]
	switch {
	case len(d.Ops) < veryLarge:
		return longFront
	case g.Capacity > 1 || g.Changeovers.Possible():
		return 2 * shortFront
	default:
		return shortFront
	}
}

// choice is a waiting operation on an idle tool.
type choice struct {
	waiting
	tool       timetable.ToolID
	changeover Time
}

// decide starts work on a group's idle tools for as long as it is worth it.
func (d *dispatcher) decide(group scenarios.GroupID) {
	w := &d.groups[group]
	if len(w.idle) == 0 || len(w.front)+len(w.rest) == 0 {
		return
	}
	d.closeTools(group)
	for size := d.frontSize(group); len(w.idle) > 0; {
		d.refill(w, size)
		best, found := d.choose(group)
		switch {
		case found && d.start(group, &best):
		case !found && len(w.rest) > 0 && (d.insist || size < 4*d.frontSize(group)):
			size *= 2 // the lots in front cannot start, but others may
		default:
			return
		}
	}
}

// closeTools takes out the idle tools whose maintenance or stop has come.
func (d *dispatcher) closeTools(group scenarios.GroupID) {
	w := &d.groups[group]
	if len(d.Groups[group].Maintenance) == 0 && len(d.Scenario.Stops) == 0 {
		return
	}
	for i := len(w.idle) - 1; i >= 0; i-- {
		if tool := w.idle[i]; d.table.Opens(tool, d.now) > d.now {
			d.occupy(tool)
		}
	}
}

// refill drops the operations that have started, and tops the front up.
func (d *dispatcher) refill(w *workshop, size int) {
	w.front = slices.DeleteFunc(w.front, func(entry waiting) bool { return d.table.JobOf(entry.op) != timetable.NoJob })
	for len(w.rest) > 0 && len(w.front) < size {
		if entry := w.rest.pop(); d.table.JobOf(entry.op) == timetable.NoJob {
			w.front = append(w.front, entry)
		}
	}
}

// choose finds the best operation that may start now, and its tool.
func (d *dispatcher) choose(group scenarios.GroupID) (best choice, found bool) {
	w := &d.groups[group]
	if d.Groups[group].FixedOrder {
		return d.inTurn(group)
	}
	d.table.Work += 2 + int64(len(w.front)/scoresPerWork)
	best.score = math.Inf(1)
	for i := range w.front {
		entry := &w.front[i]
		if len(w.front) > 1 && (d.now > entry.stale || w.inRecipe != nil && len(w.rest) == 0) {
			d.rescore(entry)
		}
		if entry.score >= best.score {
			continue
		}
		c := choice{waiting: *entry}
		if !d.findTool(&c) {
			continue
		}
		c.score += max(0, d.rule[byChangeover]) * saturate(float64(c.changeover)/d.meanTime[group])
		if c.score < best.score && (d.insist || !d.holdsBack(&c)) {
			best, found = c, true
		}
	}
	return best, found
}

// inTurn gives the operation that a group with a fixed order must take next, if it is there.
func (d *dispatcher) inTurn(group scenarios.GroupID) (c choice, found bool) {
	w, order := &d.groups[group], d.Groups[group].InOrder()
	for w.turn < len(order) && d.table.JobOf(order[w.turn]) != timetable.NoJob {
		w.turn++
	}
	if w.turn == len(order) {
		return c, false
	}
	op := &d.Ops[order[w.turn]]
	if op.Prev != timetable.NoOp && d.table.JobOf(op.Prev) == timetable.NoJob ||
		d.table.Arrival(order[w.turn]) > d.now {
		return c, false
	}
	c.waiting = waiting{op: order[w.turn], option: op.On(group)}
	queued := slices.ContainsFunc(w.front, func(entry waiting) bool { return entry.op == c.op })
	return c, queued && d.findTool(&c)
}

// findTool gives a choice the idle tool with the least changeover that can take it now.
func (d *dispatcher) findTool(c *choice) bool {
	group := c.option.Group
	g, w := &d.Groups[group], &d.groups[group]
	tools := w.idle
	if only := d.table.Dedicated(c.op); only != timetable.NoTool {
		if !d.isIdle[only] || d.Tools[only].Group != group {
			return false
		}
		tools = []timetable.ToolID{only}
	}
	c.changeover = never
	for i := len(tools) - 1; i >= 0 && c.changeover > 0; i-- {
		tool, last := tools[i], d.table.Last(tools[i])
		if run := d.table.Job(last).ToolSetup(); w.inState != nil && run.BreaksRun(c.option.Need) &&
			run.State != scenarios.AnyState && w.inState[run.State] > 0 {
			continue
		}
		var changeover Time
		if g.Changeovers.Possible() {
			setup, qual := d.table.Changeover(last, c.option.Need)
			changeover = setup + qual
		}
		if changeover >= c.changeover {
			continue
		}
		if stops := d.Tools[tool].Stops; len(stops) > 0 {
			if fits := stops.Fit(d.now, changeover+c.option.Time); fits > d.now {
				d.wake(group, fits)
				continue
			}
		}
		c.tool, c.changeover = tool, changeover
	}
	return c.changeover < never
}

// start puts a choice on its tool, with the lots that can join it. It reports false if
// the tool cannot take them just now, or had better wait for more.
func (d *dispatcher) start(group scenarios.GroupID, c *choice) bool {
	g := &d.Groups[group]
	if g.Station {
		d.batch = append(d.batch[:0], c.op)
		c.tool = d.soonestStation(c)
	}
	full := d.gather(c)
	if !full && !d.insist && d.awaitsMore(c) {
		return false
	}
	notBefore := d.now
	if d.table.Job(d.table.Last(c.tool)).ToolSetup().BreaksRun(c.option.Need) {
		notBefore += c.changeover // until now a lot for the run may have been waiting
	}
	job := d.table.Append(c.tool, d.batch, notBefore)
	if job.Begin > d.now && len(d.batch) > 1 && !g.Station {
		// A slower lot has made the batch too long for the gap before a stop.
		d.table.TakeBack(c.tool)
		d.batch = d.batch[:1]
		job = d.table.Append(c.tool, d.batch, notBefore)
	}
	later := d.now
	switch {
	case job.End >= never:
		later = never
	case g.Station && !full && !d.insist && d.factor[batchPatience] > minFurnacePatience:
		later = job.End - d.slowest(group) // a thin batch need not wait inside, where no lot can join it
	case g.Station:
		later = job.Start
	}
	if later > d.now {
		d.table.TakeBack(c.tool)
		d.wake(group, later)
		return false
	}
	d.started(job)
	return true
}

// minFurnacePatience is the batchPatience below which a furnace takes lots as soon as it has a slot.
const minFurnacePatience = 0.2

// slowest is the time of the batch at hand, if it never waits.
func (d *dispatcher) slowest(group scenarios.GroupID) Time {
	var longest Time
	for _, op := range d.batch {
		longest = max(longest, d.Ops[op].On(group).Time)
	}
	return longest
}

// soonestStation is the idle bench or furnace that would be done with an operation first.
func (d *dispatcher) soonestStation(c *choice) timetable.ToolID {
	idle := d.groups[c.option.Group].idle
	best, soonest := c.tool, never
	for _, tool := range idle {
		if len(idle) == 1 || !d.table.MayUse(c.op, tool) {
			continue
		}
		end := d.table.Append(tool, d.batch, d.now).End
		d.table.TakeBack(tool)
		if end < soonest {
			best, soonest = tool, end
		}
	}
	return best
}

// gather makes the batch of a choice from the best lots that can join it, and reports whether it is full.
func (d *dispatcher) gather(c *choice) (full bool) {
	g, w := &d.Groups[c.option.Group], &d.groups[c.option.Group]
	d.batch = append(d.batch[:0], c.op)
	if g.Capacity == 1 {
		return true
	}
	d.mates = d.mates[:0]
	for i := range w.front {
		mate := choice{waiting: w.front[i]}
		if mate.op != c.op && mate.option.Need == c.option.Need && d.table.MayUse(mate.op, c.tool) {
			d.mates = append(d.mates, mate)
		}
	}
	slices.SortStableFunc(d.mates, func(a, b choice) int { return cmp.Compare(a.score, b.score) })
	d.table.Work += int64(len(d.mates))
	var batch timetable.Batch
	batch.Add(g, &d.Ops[c.op], c.option)
	for _, mate := range d.mates {
		if batch.Add(g, &d.Ops[mate.op], mate.option) {
			d.batch = append(d.batch, mate.op)
		}
	}
	return len(d.batch) <= len(d.mates) || len(d.batch) >= g.FullBatch(d.Ops[c.op].Step, int(d.Ops[c.op].Wafers))
}
