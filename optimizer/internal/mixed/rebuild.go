package mixed

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/timetable"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// role is how an operation is fitted round a pool's plan.
type role uint8

const (
	follows role = iota // it comes after a visit to the pool, and goes as its lot arrives
	feeds               // it leads to the pool, and goes in the order that the pool needs it
	stays               // it keeps its slot in the best schedule
	planned             // it has a slot in the pool's plan
)

// builder fills a table in order of time. Each lot offers its next operation, and
// the one with the least turn goes next, so no operation precedes the step before it.
type builder struct {
	*trial
	table  *timetable.Table
	roles  []role             // by operation
	slots  timetable.Plan     // by operation; for one that feeds, its latest start
	next   []timetable.OpID   // by lot
	later  []Time             // by tool: by how much its ways have been put off
	queues [][]timetable.OpID // by tool of the pool: its operations to come, in order
}

// rebuild makes the table a schedule with a trial's plan, or reports that it could not.
func (s *search) rebuild(t *trial) bool {
	b := &builder{
		trial: t, table: s.table, roles: make([]role, len(s.Ops)), slots: slices.Clone(t.known),
		later: make([]Time, len(s.Tools)), queues: make([][]timetable.OpID, len(s.Tools)),
	}
	b.cast()
	s.table.Clear()
	for left := len(s.Ops); left > 0; {
		batch := b.appendNext()
		if batch == nil {
			return false
		}
		for _, op := range batch {
			b.next[s.Ops[op].Lot]++
		}
		left -= len(batch)
	}
	s.table.Complete()
	return s.table.KeepsAllRules()
}

// cast gives every operation its role.
func (b *builder) cast() {
	for i, id := range b.ops {
		slot := b.trial.slots[i]
		b.roles[id], b.slots[id] = planned, slot
		b.queues[slot.Tool] = append(b.queues[slot.Tool], id)
	}
	for _, queue := range b.queues {
		slices.SortStableFunc(queue, func(x, y timetable.OpID) int {
			return cmp.Or(cmp.Compare(b.slots[x].Start, b.slots[y].Start), cmp.Compare(b.slots[x].End, b.slots[y].End))
		})
	}
	for _, lot := range b.Lots {
		b.next = append(b.next, lot.First)
		visit := lot.First
		for visit < lot.End && b.roles[visit] != planned {
			visit++
		}
		for id := visit - 1; id >= lot.First; id-- {
			b.roles[id] = stays
			if b.least && visit < lot.End {
				b.roles[id] = feeds
				b.slots[id].Start = b.slots[id+1].Start - b.Ops[id+1].Travel - b.Ops[id].Shortest
			}
		}
	}
}

// turn is when a lot's next operation is to go, or never if that has to wait for others.
func (b *builder) turn(id timetable.OpID) Time {
	slot := b.slots[id]
	switch b.roles[id] {
	case follows:
		return b.table.Arrival(id)
	case feeds:
		return slot.Start
	case planned:
		if b.plannedBatch(slot.Tool) == nil || b.queues[slot.Tool][0] != id {
			return scenarios.Never
		}
	case stays:
	}
	return slot.Start + b.later[slot.Tool]
}

// plannedBatch is the next batch on a tool of the pool, if all its lots have got there.
func (b *builder) plannedBatch(tool timetable.ToolID) []timetable.OpID {
	queue, size := b.queues[tool], 0
	for ; size < len(queue) && b.slots[queue[size]] == b.slots[queue[0]]; size++ {
		if id := queue[size]; b.next[b.Ops[id].Lot] != id || !b.table.MayUse(id, tool) {
			return nil
		}
	}
	return queue[:size]
}

// offered calls visit for each lot's next operation.
func (b *builder) offered(visit func(id timetable.OpID)) {
	for lot, id := range b.next {
		if id < b.Lots[lot].End {
			visit(id)
		}
	}
}

// appendNext appends the operation whose turn it is, with those that go along, or gives nil if none can go.
func (b *builder) appendNext() (batch []timetable.OpID) {
	first, least := timetable.NoOp, scenarios.Never
	b.offered(func(id timetable.OpID) {
		if turn := b.turn(id); turn < least {
			first, least = id, turn
		}
	})
	if first == timetable.NoOp {
		return nil
	}
	var job *timetable.Job
	switch slot := b.slots[first]; b.roles[first] {
	case planned:
		batch = b.plannedBatch(slot.Tool)
		b.queues[slot.Tool] = b.queues[slot.Tool][len(batch):]
		job, b.later[slot.Tool] = b.table.AppendSlot(slot, batch, b.later[slot.Tool])
	case stays:
		batch = b.gather(first, slot.Tool, func(id timetable.OpID) bool {
			return b.roles[id] == stays && b.slots[id] == slot
		})
		if batch == nil {
			return nil
		}
		// A way that was made for a larger batch may be too long for what is left of it.
		if hold := b.hold(batch); hold > slot.Start || len(batch) < b.sharing(first) {
			job = b.table.Append(slot.Tool, batch, max(hold, slot.Start))
		} else {
			job, b.later[slot.Tool] = b.table.AppendSlot(slot, batch, b.later[slot.Tool])
		}
	case follows, feeds:
		batch, job = b.dispatch(first)
	}
	if job == nil || job.End >= scenarios.Never {
		return nil
	}
	return batch
}

// sharing counts the operations that share a station with one in the best schedule, itself included.
func (b *builder) sharing(id timetable.OpID) (count int) {
	slot := b.known[id]
	if g := b.GroupOf(slot.Tool); !g.Station || g.Capacity == 1 {
		return 1
	}
	for _, other := range b.known {
		if other == slot {
			count++
		}
	}
	return count
}

// dispatch gives an operation the tool on which it ends first, with the lots that are there by then and fit.
func (b *builder) dispatch(first timetable.OpID) ([]timetable.OpID, *timetable.Job) {
	batch := []timetable.OpID{first}
	best, start, end, hold := timetable.NoTool, scenarios.Never, scenarios.Never, b.hold(batch)
	for _, option := range b.Ops[first].Options {
		for tool := b.Groups[option.Group].First; tool < b.Groups[option.Group].End; tool++ {
			if !b.table.MayUse(first, tool) {
				continue
			}
			if job := b.table.Append(tool, batch, hold); job.End < end {
				best, start, end = tool, job.Start, job.End
			}
			b.table.TakeBack(tool)
		}
	}
	if best == timetable.NoTool {
		return nil, nil
	}
	batch = b.gather(first, best, func(id timetable.OpID) bool {
		return b.roles[id] <= feeds && max(b.table.Arrival(id), b.hold([]timetable.OpID{id})) <= start
	})
	return batch, b.table.Append(best, batch, hold)
}

// gather makes a batch on a tool of an operation and those on offer that are wanted and fit.
// It is nil if dedication forbids the tool.
func (b *builder) gather(
	first timetable.OpID, tool timetable.ToolID, wanted func(timetable.OpID) bool,
) (batch []timetable.OpID) {
	var room timetable.Batch
	group := b.Tools[tool].Group
	add := func(id timetable.OpID) {
		if op := &b.Ops[id]; b.table.MayUse(id, tool) && room.Add(&b.Groups[group], op, op.On(group)) {
			batch = append(batch, id)
		}
	}
	add(first)
	if b.Groups[group].Capacity > 1 && batch != nil {
		b.offered(func(id timetable.OpID) {
			if id != first && wanted(id) {
				add(id)
			}
		})
	}
	return batch
}

// hold is the earliest start of a batch that lets its lots meet the links that it opens towards the pool.
func (b *builder) hold(batch []timetable.OpID) Time {
	hold := timetable.NoHold
	for _, id := range batch {
		for _, link := range b.Ops[id].Links {
			l := &b.Links[link]
			if l.From != id || l.Hopeless || b.roles[l.To] != planned && b.roles[l.To] != feeds {
				continue
			}
			due := b.slots[l.To].Start
			if b.roles[l.To] == planned {
				due += b.later[b.slots[l.To].Tool]
			}
			hold = max(hold, due-l.Limit-b.Ops[id].Shortest)
		}
	}
	return hold
}
