package timetable

import (
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// JobID names a job. The first ids are the tools' anchors: empty jobs that carry
// each tool's state at the start, and close its sequence into a ring.
type JobID int32

// NoJob is the job of an operation that is not in the table.
const NoJob JobID = -1

// Job is one lot, or one batch, on a tool.
type Job struct {
	Prev, Next JobID
	First      OpID  // see Table.Mate for the others
	Size       int32 // 0 for an anchor
	Tool       ToolID
	Hold       Time // it starts no earlier; see Held
	Timing

	// kept is a way through a station that was planned elsewhere. The job follows it while it fits.
	kept *passage
}

// Timing is all that follows from the decisions, for one job.
type Timing struct {
	Begin      Time // of its setup or qual-run; Start if it needs neither
	Start, End Time
	Setup      Time
	after      toolState
	passage    *passage // in a station
}

// NoHold is the Hold of a job that may start as early as it can.
const NoHold = -never

// Held reports whether the job has been told to wait, or to keep its way through a station.
func (j *Job) Held() bool { return j.Hold != NoHold || j.kept != nil }

// placement is where an operation is.
type placement struct {
	job  JobID
	mate OpID
}

// Table is a schedule. It is built by [Table.Append] and [Table.Complete], or
// by [Table.Follow], and then edited.
type Table struct {
	*Problem
	// Work counts what has been done, in about jobs timed. Callers may add to it.
	Work int64

	jobs   journal[Job]
	places journal[placement]
	ends   journal[Time] // by lot
	waits  journal[linkWait]
	totals totals
	prices Prices

	pending   agenda
	moved     set[LinkID]            // links whose steps have moved since the last Commit
	unchecked set[scenarios.GroupID] // groups whose rules may have been broken since then
	wasMissed []bool                 // by link, at the last Commit
	wear      wearChart
	nextDue   []Time     // a buffer, by maintenance plan
	ahead     []*passage // a buffer
	passages  []scenarios.Passage
}

// New returns an empty table.
func New(p *Problem) *Table {
	size := len(p.Tools) + len(p.Ops)
	t := &Table{
		Problem: p, pending: newAgenda(size), wear: newWearChart(p),
		moved: newSet[LinkID](len(p.Links)), unchecked: newSet[scenarios.GroupID](len(p.Groups)),
	}
	t.jobs.items = make([]Job, size)
	t.places.items = make([]placement, len(p.Ops))
	t.ends.items = make([]Time, len(p.Lots))
	t.waits.items = make([]linkWait, len(p.Links))
	t.wasMissed = make([]bool, len(p.Links))
	t.Clear()
	return t
}

// Clear takes every job out.
func (t *Table) Clear() {
	t.totals = totals{unused: JobID(len(t.Tools)), spare: NoJob}
	for id := range t.Tools {
		anchor := Job{Prev: JobID(id), Next: JobID(id), First: NoOp, Tool: ToolID(id), Hold: NoHold}
		anchor.Start, anchor.End = t.Scenario.Start, t.Tools[id].opening.empty
		anchor.after = t.Tools[id].opening
		anchor.after.wear = wearID(id)
		if wafers := t.Tools[id].firstWafers; wafers > 0 {
			t.wear.add(t.GroupOf(ToolID(id)), &anchor.after, wafers)
		}
		t.jobs.items[id] = anchor
	}
	for op := range t.places.items {
		t.places.items[op] = placement{job: NoJob, mate: NoOp}
	}
	t.Commit()
}

// Job gives a job to read.
func (t *Table) Job(id JobID) *Job { return &t.jobs.items[id] }

// JobOf is an operation's job, or NoJob.
func (t *Table) JobOf(op OpID) JobID { return t.places.items[op].job }

// Mate is the next operation in the same job, or NoOp.
func (t *Table) Mate(op OpID) OpID { return t.places.items[op].mate }

// Last is a tool's last job, or its anchor.
func (t *Table) Last(tool ToolID) JobID { return t.jobs.items[tool].Prev }

// GroupOf is a tool's group.
func (p *Problem) GroupOf(tool ToolID) *Group { return &p.Groups[p.Tools[tool].Group] }

// Free is when the job's tool has room for the next, maintenance and stops aside.
func (j *Job) Free() Time { return j.after.free }

// ToolSetup is how the job leaves its tool set up.
func (j *Job) ToolSetup() scenarios.ToolSetup { return j.after.setup }

// Before is the last job on a tool that starts before a time, or the anchor. The
// search begins at a hint, which may be any job that is in the table.
func (t *Table) Before(tool ToolID, at Time, hint JobID) JobID {
	const hopsPerWork = 8
	jobs, anchor := t.jobs.items, JobID(tool)
	id := hint
	if jobs[id].Tool != tool {
		id = jobs[anchor].Prev
		if at-jobs[jobs[anchor].Next].Start < jobs[id].Start-at {
			id = anchor
		}
	}
	hops := int64(0)
	for ; id != anchor && jobs[id].Start >= at; hops++ {
		id = jobs[id].Prev
	}
	for ; jobs[id].Next != anchor && jobs[jobs[id].Next].Start < at; hops++ {
		id = jobs[id].Next
	}
	t.Work += hops / hopsPerWork
	return id
}

// Arrival is when an operation's lot is ready for it. The step before must be in the table.
func (t *Table) Arrival(id OpID) Time {
	op := &t.Ops[id]
	if op.Prev == NoOp {
		return t.Lots[op.Lot].Ready
	}
	return t.Job(t.JobOf(op.Prev)).End + op.Travel
}

// Dedicated is the only tool that an operation may use, given the others that are in the table, or NoTool.
func (t *Table) Dedicated(id OpID) ToolID {
	for other := t.Ops[id].Sibling; other != id; other = t.Ops[other].Sibling {
		if job := t.JobOf(other); job != NoJob {
			return t.Job(job).Tool
		}
	}
	return t.Ops[id].Pinned
}

// MayUse reports whether a tool is qualified for an operation, and dedication allows it.
func (t *Table) MayUse(op OpID, tool ToolID) bool {
	only := t.Dedicated(op)
	return (only == NoTool || only == tool) && t.Ops[op].On(t.Tools[tool].Group) != nil
}

// Batch gathers operations that may share a job on one group's tools.
type Batch struct {
	lead          *Option
	size, wafers  int
	mostWafers    int
	reactor, boat int
}

// Add takes an operation in if the batch has room for it. The first always fits.
// Work that takes no time is never batched.
func (b *Batch) Add(g *Group, op *Op, option *Option) bool {
	step, wafers := op.Step, b.wafers+int(op.Wafers)
	limit := b.mostWafers
	if limit == 0 || step.MaxWafers > 0 && step.MaxWafers < limit {
		limit = step.MaxWafers
	}
	switch {
	case b.size == 0:
		b.lead = option
	case b.size >= g.Capacity || limit > 0 && wafers > limit,
		option.Need != b.lead.Need || option.Time == 0 || b.lead.Time == 0,
		conflicts(b.reactor, step.Reactor) || conflicts(b.boat, step.Boat):
		return false
	}
	b.size++
	b.wafers, b.mostWafers = wafers, limit
	b.reactor, b.boat = max(b.reactor, step.Reactor), max(b.boat, step.Boat)
	return true
}

// conflicts reports whether two pins, each 0 for none, differ.
func conflicts(a, b int) bool { return a != 0 && b != 0 && a != b }

// HasRoom reports whether an operation could join a job, as far as the batch goes.
func (t *Table) HasRoom(id JobID, op OpID) bool {
	job := t.Job(id)
	group := t.Tools[job.Tool].Group
	g, option := &t.Groups[group], t.Ops[op].On(group)
	if job.Size == 0 || int(job.Size) >= g.Capacity || option == nil {
		return false
	}
	var batch Batch
	for member := job.First; member != NoOp; member = t.Mate(member) {
		if t.Ops[member].Lot == t.Ops[op].Lot {
			return false
		}
		batch.Add(g, &t.Ops[member], t.Ops[member].On(group))
	}
	return batch.Add(g, &t.Ops[op], option)
}
