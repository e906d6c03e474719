package general

import (
	"math/rand/v2"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/timetable"
)

// mover edits a table at random. Every edit gives its jobs provisional starts that
// keep the order of each route, so that no edit makes a cycle.
type mover struct {
	*profile
	table *timetable.Table
	rng   *rand.Rand
	// ripple is the work after which the timing of a move is given up.
	ripple     int64
	pricesWait bool              // the objective counts the time in links
	lots       []timetable.LotID // that the move at hand has moved
	lifted     [2][]timetable.OpID
}

func newMover(f *profile, table *timetable.Table, rng *rand.Rand) *mover {
	const ripple = 3000
	m := &mover{profile: f, table: table, rng: rng, ripple: ripple}
	for _, term := range f.Goal.Terms {
		m.pricesWait = m.pricesWait || term.LinkWeight > 0
	}
	return m
}

func (m *mover) jobOf(op timetable.OpID) *timetable.Job { return m.table.Job(m.table.JobOf(op)) }

// move makes some edit around an operation, and times it. It reports false if it found
// nothing to do or the timing failed; the caller then takes it back. The limit is the
// cost above which the caller will do so anyway.
func (m *mover) move(op timetable.OpID, limit float64) bool {
	m.lots = append(m.lots[:0], m.Ops[op].Lot)
	over := m.table.TotalOver()
	if !m.edit(op) || !m.table.Settle(m.ripple) {
		return false
	}
	if len(m.Links) == 0 {
		return true
	}
	if !m.pricesWait && !m.table.LoosenLinks(m.ripple) {
		return false
	}
	if m.table.CostOfTimes() > limit && !m.pricesWait {
		return false // holds only make lots later
	}
	// A link that was missed before may be past help, so it is not always tried.
	all := over == 0 || m.rng.IntN(2) == 0
	return m.table.MendLinks(func(id timetable.LinkID) bool {
		link := &m.Links[id]
		return !link.Hopeless && (!m.table.WasMissed(id) || all && slices.Contains(m.lots, m.Ops[link.To].Lot))
	}, 2*m.ripple)
}

func (m *mover) edit(op timetable.OpID) bool {
	job := m.jobOf(op)
	draw := m.rng.IntN(100)
	switch {
	case job.Held() && draw < 15:
		return m.release(op)
	case len(m.Ops[op].Links) > 0 && draw >= 90:
		return m.tendLink(op)
	case draw < 35:
		return m.reroute(op)
	case draw < 45:
		return m.reroute(op) && m.rerouteNeighbour(op)
	case draw < 60 || job.Size == 1 && draw < 70:
		return m.relocate(op)
	case draw < 70:
		return m.relocateJob(op)
	case draw < 78 && m.GroupOf(job.Tool).Capacity > 1:
		return m.trade(op)
	default:
		return m.exchange(op)
	}
}

// release lets a job start early again, with some of those behind it on its tool.
func (m *mover) release(op timetable.OpID) bool {
	id := m.table.JobOf(op)
	for left := 1 << m.rng.IntN(4); left > 0 && m.table.Job(id).Size > 0; left-- {
		m.table.Release(id)
		id = m.table.Job(id).Next
	}
	return true
}

// tendLink tries again to meet one of an operation's links or, where the time in
// links counts, holds its first step back to shorten it.
func (m *mover) tendLink(op timetable.OpID) bool {
	links := m.Ops[op].Links
	id := links[m.rng.IntN(len(links))]
	link := &m.Links[id]
	switch {
	case link.From == timetable.NoOp:
		return m.reroute(op)
	case m.table.Over(id) > 0:
		m.table.Touch(id)
		return true
	case m.pricesWait && op < link.To:
		job := m.jobOf(op)
		spare := m.jobOf(op+1).Start - m.table.Arrival(op+1)
		if next := m.table.Job(job.Next); next.Size > 0 && m.rng.IntN(2) == 0 {
			spare = min(spare, next.Begin-job.Free())
		}
		m.table.Hold(m.table.JobOf(op), job.Start+spare)
		return spare > 0
	default:
		return m.reroute(link.From)
	}
}

// span is the provisional starts that keep an operation, or a batch, in the order of its routes.
type span struct{ from, to Time }

func (s span) has(at Time) bool { return s.from <= at && at <= s.to }

func (m *mover) spanOf(ops ...timetable.OpID) span {
	s := span{-never, never}
	for _, id := range ops {
		op := &m.Ops[id]
		if op.Prev != timetable.NoOp {
			s.from = max(s.from, m.jobOf(op.Prev).Start+1)
		}
		if op.Next != timetable.NoOp {
			s.to = min(s.to, m.jobOf(op.Next).Start-1)
		}
	}
	return s
}

// near draws a time around a job's start: mostly a step or two away, at times many.
func (m *mover) near(job *timetable.Job, within span) Time {
	reach := float64(m.MeanStep+job.End-job.Start) * float64(int(1)<<m.rng.IntN(5)) / 3
	at := job.Start + Time((2*m.rng.Float64()-1)*reach)
	return min(max(at, within.from), within.to)
}

// someTool draws a tool that an operation may use.
func (m *mover) someTool(op timetable.OpID) timetable.ToolID {
	if only := m.table.Dedicated(op); only != timetable.NoTool {
		return only
	}
	options := m.Ops[op].Options
	g := &m.Groups[options[m.rng.IntN(len(options))].Group]
	return g.First + timetable.ToolID(m.rng.IntN(g.Count))
}

// relocate runs an operation elsewhere, alone or in a batch that has room.
func (m *mover) relocate(op timetable.OpID) bool {
	const reach = 4 // batches on either side
	t := m.table
	id, within, tool := t.JobOf(op), m.spanOf(op), m.someTool(op)
	job := t.Job(id)
	at := m.near(job, within)
	after := t.Before(tool, at, id)
	if m.GroupOf(tool).Capacity > 1 && m.rng.IntN(4) > 0 {
		back, ahead := after, t.Job(after).Next
		for range reach {
			for _, other := range [...]timetable.JobID{ahead, back} {
				if other != id && within.has(t.Job(other).Start) && t.HasRoom(other, op) {
					t.Remove(op)
					t.Join(op, other)
					return true
				}
			}
			back, ahead = t.Job(back).Prev, t.Job(ahead).Next
		}
	}
	if !within.has(at) || job.Size == 1 && (after == id || after == job.Prev) {
		return false
	}
	t.Remove(op)
	t.Insert(op, after, at)
	return true
}

// relocateJob moves a whole batch, and merges it with the batch that it lands behind as far as there is room.
func (m *mover) relocateJob(op timetable.OpID) bool {
	t := m.table
	id, tool := t.JobOf(op), m.someTool(op)
	members := m.membersOf(id, 0)
	within := m.spanOf(members...)
	at := m.near(t.Job(id), within)
	after := t.Before(tool, at, id)
	if after == id || !within.has(at) || !m.mayUse(members, tool) {
		return false
	}
	m.remove(members)
	if within.has(t.Job(after).Start) && m.rng.IntN(2) == 0 {
		for len(members) > 0 && t.HasRoom(after, members[0]) {
			t.Join(members[0], after)
			members = members[1:]
		}
	}
	m.put(members, after, at)
	return true
}

// exchange swaps the places of two jobs.
func (m *mover) exchange(op timetable.OpID) bool {
	t := m.table
	first := t.JobOf(op)
	xs := m.membersOf(first, 0)
	second := t.Before(m.someTool(op), m.near(t.Job(first), m.spanOf(xs...))+1, first)
	if second == first {
		second = t.Job(first).Next
	}
	x, y := *t.Job(first), *t.Job(second)
	if y.Size == 0 {
		return false
	}
	ys := m.membersOf(second, 1)
	if !m.spanOf(xs...).has(y.Start) || !m.spanOf(ys...).has(x.Start) || !m.mayUse(xs, y.Tool) ||
		!m.mayUse(ys, x.Tool) {
		return false
	}
	m.lots = append(m.lots, m.Ops[y.First].Lot)
	m.remove(xs)
	m.remove(ys)
	switch {
	case y.Prev == first:
		m.put(xs, m.put(ys, x.Prev, x.Start), y.Start)
	case x.Prev == second:
		m.put(ys, m.put(xs, y.Prev, y.Start), x.Start)
	default:
		m.put(xs, y.Prev, y.Start)
		m.put(ys, x.Prev, x.Start)
	}
	return true
}

// trade swaps an operation with a member of another batch.
func (m *mover) trade(op timetable.OpID) bool {
	t := m.table
	first, within := t.JobOf(op), m.spanOf(op)
	second := t.Before(m.someTool(op), m.near(t.Job(first), within)+1, first)
	x, y := t.Job(first), t.Job(second)
	if second == first || x.Size < 2 || y.Size < 2 || !within.has(y.Start) {
		return false
	}
	other := m.membersOf(second, 1)[m.rng.Int32N(y.Size)]
	if !m.spanOf(other).has(x.Start) || !t.MayUse(other, x.Tool) {
		return false
	}
	t.Remove(op)
	t.Remove(other)
	if !t.HasRoom(second, op) || !t.HasRoom(first, other) {
		return false
	}
	t.Join(op, second)
	t.Join(other, first)
	return true
}

// membersOf lists a job's operations in one of two buffers.
func (m *mover) membersOf(id timetable.JobID, buffer int) []timetable.OpID {
	m.lifted[buffer] = m.table.Members(m.table.Job(id), m.lifted[buffer][:0])
	return m.lifted[buffer]
}

func (m *mover) mayUse(ops []timetable.OpID, tool timetable.ToolID) bool {
	return !slices.ContainsFunc(ops, func(op timetable.OpID) bool { return !m.table.MayUse(op, tool) })
}

func (m *mover) remove(ops []timetable.OpID) {
	for _, op := range ops {
		m.table.Remove(op)
	}
}

// put runs operations after a job, together as far as there is room, and returns their last job.
func (m *mover) put(ops []timetable.OpID, after timetable.JobID, at Time) timetable.JobID {
	for i, op := range ops {
		if i > 0 && m.table.HasRoom(after, op) {
			m.table.Join(op, after)
		} else {
			after = m.table.Insert(op, after, at)
		}
	}
	return after
}
