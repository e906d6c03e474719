package general

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/timetable"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// policy is all that decides a dispatched schedule.
type policy struct {
	// rules has a rule for each window in time. They are equally long, and the last never ends.
	rules  []weights
	window Time
	bias   []float32 // by lot, added to its score; nil for none
}

// dispatcher builds a whole table by running the fab forward in time: whenever a
// tool is free and lots wait, it starts the one with the best score.
//
// No job starts before the moment at which it is decided, so every queue that the
// dispatcher sees is the true one, and minimum runs and fixed orders are kept.
type dispatcher struct {
	*profile
	table  *timetable.Table
	policy *policy
	rule   *weights
	factor weights // the exponentials of the rule's thresholds

	now     Time
	events  minHeap[Time, event]
	groups  []workshop
	changed []scenarios.GroupID
	isIdle  []bool // by tool
	left    int    // operations still to start
	// insist overrules every reason to leave a tool idle, once nothing else would happen.
	insist bool
	batch  []timetable.OpID // of the choice at hand
	mates  []choice         // a buffer
}

// workshop is one tool group at the present moment.
type workshop struct {
	// Only the front of a long queue is scored. The rest waits in order of the part of
	// the score that never changes. An operation that has started elsewhere is dropped when met.
	front []waiting
	rest  minHeap[float32, waiting]
	idle  []timetable.ToolID

	coming   []timetable.OpID // on their way to a batch tool or furnace
	inState  []int32          // where there are setups, how many wait for each setup state
	inRecipe []int32          // on a batch tool or furnace, how many wait for each recipe
	backlog  float64          // the capacity that the waiting operations use
	promised float64          // that which lots inside links will use
	turn     int              // under a fixed order, how many operations have had theirs
	wakeAt   Time
	changed  bool
}

// waiting is an operation in a queue.
type waiting struct {
	op     timetable.OpID
	fixed  float32 // the part of its score that does not change while it waits
	option *timetable.Option
	since  Time
	// score is the whole of it as last worked out, which is good enough up to stale.
	score float64
	stale Time
}

type event struct {
	kind    eventKind
	subject int32
}

type eventKind uint8

const (
	lotArrives eventKind = iota
	toolOpens
	groupWakes
)

func newDispatcher(f *profile, table *timetable.Table) *dispatcher {
	d := &dispatcher{
		profile: f,
		table:   table,
		groups:  make([]workshop, len(f.Groups)),
		isIdle:  make([]bool, len(f.Tools)),
	}
	for id := range d.groups {
		g := &f.Groups[id]
		if len(g.MinRuns) > 0 || g.Changeovers.Possible() {
			d.groups[id].inState = make([]int32, len(g.Changeovers.States()))
		}
		if g.Capacity > 1 {
			d.groups[id].inRecipe = make([]int32, len(g.Changeovers.Recipes()))
		}
	}
	return d
}

// run fills the table. It reports false if some operation fits on none of its tools, or
// if goOn, which it asks now and then, says so.
func (d *dispatcher) run(p *policy, goOn func() bool) bool {
	const momentsPerPoll = 256
	d.reset(p)
	for moment := 1; d.left > 0; moment++ {
		if moment%momentsPerPoll == 0 && !goOn() {
			return false
		}
		d.insist = len(d.events) == 0
		before := d.left
		if d.insist {
			d.changeAll()
		} else {
			d.advance()
		}
		for next := 0; next != len(d.changed); next++ { // a decision may add to the list
			d.groups[d.changed[next]].changed = false
			d.decide(d.changed[next])
		}
		d.changed = d.changed[:0]
		if d.insist && d.left == before && len(d.events) == 0 {
			return false
		}
	}
	d.table.Complete()
	return true
}

func (d *dispatcher) reset(p *policy) {
	d.table.Clear()
	d.policy, d.rule = p, nil
	d.now, d.left = d.Scenario.Start, len(d.Ops)
	d.events, d.changed = d.events[:0], d.changed[:0]
	for id := range d.groups {
		w := &d.groups[id]
		clear(w.inState)
		clear(w.inRecipe)
		*w = workshop{
			front: w.front[:0], rest: w.rest[:0], idle: w.idle[:0], coming: w.coming[:0],
			inState: w.inState, inRecipe: w.inRecipe, wakeAt: -never,
		}
	}
	clear(d.isIdle)
	for tool := range d.Tools {
		d.awaitTool(timetable.ToolID(tool))
	}
	for _, lot := range d.Lots {
		if lot.End > lot.First {
			d.send(lot.First)
		}
	}
	for id := range d.Links {
		if link := &d.Links[id]; link.From == timetable.NoOp {
			d.promise(link)
		}
	}
}

// advance goes to the next moment, and takes in all that happens then.
func (d *dispatcher) advance() {
	d.now = max(d.now, d.events[0].key)
	window := min(int((d.now-d.Scenario.Start)/d.policy.window), len(d.policy.rules)-1)
	if rule := &d.policy.rules[window]; rule != d.rule {
		d.rule = rule
		for w := linkReach; w < weightCount; w++ {
			d.factor[w] = math.Exp(rule[w])
		}
	}
	for len(d.events) > 0 && d.events[0].key <= d.now {
		d.table.Work++
		switch e := d.events.pop(); e.kind {
		case lotArrives:
			d.enqueue(timetable.OpID(e.subject))
		case toolOpens:
			group := d.Tools[e.subject].Group
			d.isIdle[e.subject] = true
			d.groups[group].idle = append(d.groups[group].idle, timetable.ToolID(e.subject))
			d.change(group)
		case groupWakes:
			d.change(scenarios.GroupID(e.subject))
		}
	}
}

func (d *dispatcher) change(group scenarios.GroupID) {
	if w := &d.groups[group]; !w.changed {
		w.changed = true
		d.changed = append(d.changed, group)
	}
}

func (d *dispatcher) changeAll() {
	for group := range d.groups {
		d.change(scenarios.GroupID(group))
	}
}

// wake has a group decide again at a later time.
func (d *dispatcher) wake(group scenarios.GroupID, at Time) {
	if w := &d.groups[group]; at < never && (w.wakeAt <= d.now || at < w.wakeAt) {
		w.wakeAt = at
		d.events.push(at, event{groupWakes, int32(group)})
	}
}

// awaitTool notes when a tool that is not idle will be.
func (d *dispatcher) awaitTool(tool timetable.ToolID) {
	if opens := d.table.Opens(tool, d.now); opens < never {
		d.events.push(opens, event{toolOpens, int32(tool)})
	}
}

func (d *dispatcher) occupy(tool timetable.ToolID) {
	w := &d.groups[d.Tools[tool].Group]
	at := len(w.idle) - 1
	for w.idle[at] != tool {
		at--
	}
	w.idle = slices.Delete(w.idle, at, at+1)
	d.isIdle[tool] = false
	d.awaitTool(tool)
}

// send puts an operation on its way to its queue.
func (d *dispatcher) send(op timetable.OpID) {
	d.events.push(d.table.Arrival(op), event{lotArrives, int32(op)})
	for _, option := range d.Ops[op].Options {
		if w := &d.groups[option.Group]; w.inRecipe != nil && len(w.coming) < longFront {
			w.coming = append(w.coming, op)
		}
	}
}

func (d *dispatcher) enqueue(id timetable.OpID) {
	op := &d.Ops[id]
	for i := range op.Options {
		option := &op.Options[i]
		w := &d.groups[option.Group]
		entry := waiting{op: id, fixed: d.fixedScore(id, option), option: option, since: d.now, stale: -never}
		if len(w.rest) == 0 && len(w.front) < d.frontSize(option.Group) || d.isUrgent(op, w) {
			w.front = append(w.front, entry)
		} else {
			w.rest.push(entry.fixed+d.queueOrder(id), entry)
		}
		if at := slices.Index(w.coming, id); at >= 0 {
			w.coming = slices.Delete(w.coming, at, at+1)
		}
		d.change(option.Group)
	}
	d.count(op, 1)
}

// isUrgent lets a lot that is inside a link pass the rest of a long queue.
func (d *dispatcher) isUrgent(op *timetable.Op, w *workshop) bool {
	return len(op.Links) > 0 && len(w.front) < 2*longFront && op.Prev != timetable.NoOp &&
		slices.ContainsFunc(op.Links, func(id timetable.LinkID) bool { return d.Links[id].From <= op.Prev })
}

// count adds a waiting operation to its groups' tallies, or with -1 takes it off.
func (d *dispatcher) count(op *timetable.Op, change int32) {
	for _, option := range op.Options {
		w := &d.groups[option.Group]
		w.backlog += float64(change) * float64(option.Uses) / float64(len(op.Options))
		if w.inState != nil && option.Need.State != scenarios.AnyState {
			w.inState[option.Need.State] += change
		}
		if w.inRecipe != nil {
			w.inRecipe[option.Need.Recipe] += change
		}
	}
}

// promise books the steps inside a link that a lot has just entered.
func (d *dispatcher) promise(link *timetable.Link) {
	for op := max(link.From+1, d.Lots[d.Ops[link.To].Lot].First); op <= link.To; op++ {
		d.book(&d.Ops[op], 1)
	}
}

func (d *dispatcher) book(op *timetable.Op, change float64) {
	for _, option := range op.Options {
		d.groups[option.Group].promised += change * float64(option.Uses) / float64(len(op.Options))
	}
}

// started follows up a job that has been appended to the table.
func (d *dispatcher) started(job *timetable.Job) {
	d.occupy(job.Tool)
	for _, id := range d.batch {
		op := &d.Ops[id]
		d.left--
		d.count(op, -1)
		for _, linkID := range op.Links {
			if link := &d.Links[linkID]; link.From == id {
				d.promise(link)
			} else {
				d.book(op, -1)
			}
		}
		if op.Next != timetable.NoOp {
			d.send(op.Next)
		}
		for _, option := range op.Options {
			// Another group's turn, or its minimum run, may have hung on this lot.
			if len(op.Options) > 1 {
				d.change(option.Group)
			}
		}
	}
}

// stranded is an operation that the last run could not start.
func (d *dispatcher) stranded() timetable.OpID {
	for op := range timetable.OpID(len(d.Ops)) {
		if d.table.JobOf(op) == timetable.NoJob {
			return op
		}
	}
	return timetable.NoOp
}
