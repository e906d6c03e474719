package general

import (
	"math"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/timetable"
)

const (
	longestStretch = 24 // steps of a route that one move takes out
	toolsPerStep   = 6  // that are looked at in each group
	placesPerTool  = 8
)

// place is where an operation can go: into a job, or alone after it.
type place struct {
	job         timetable.JobID
	join        bool
	provisional Time
	end         Time    // as estimated
	rank        float64 // lower is more promising
}

// leg is what is known as a lot's next step is placed.
type leg struct {
	op      timetable.OpID
	within  span
	arrival Time            // as estimated
	hint    timetable.JobID // a job near the operation's old place
	// pushWeight is what delaying other work counts, against the lot's own delay.
	pushWeight float64
}

// reroute takes a stretch of a lot's route out, and puts each step back where it looks best.
// The weight of delaying others is drawn, so a lot may creep into gaps or push its way through.
func (m *mover) reroute(pivot timetable.OpID) bool {
	t, lot := m.table, &m.Lots[m.Ops[pivot].Lot]
	first := max(lot.First, pivot-timetable.OpID(m.rng.IntN(1<<m.rng.IntN(5))))
	last := min(lot.End-1, first+longestStretch-1)
	if m.rng.IntN(3) == 0 {
		last = min(last, pivot+timetable.OpID(m.rng.IntN(3)))
	}
	next := leg{
		within:  span{m.spanOf(first).from, m.spanOf(last).to},
		arrival: t.Arrival(first), pushWeight: math.Exp(1.5 * m.rng.NormFloat64()),
	}
	if m.rng.IntN(3) == 0 {
		next.arrival = max(next.arrival, m.near(m.jobOf(first), next.within))
	}
	var hints [longestStretch]timetable.JobID
	for op := first; op <= last; op++ {
		hints[op-first] = m.jobOf(op).Prev
		t.Remove(op)
	}
	for op := first; op <= last; op++ {
		next.op, next.hint = op, hints[op-first]
		if !m.isLive(next.hint) {
			next.hint = timetable.JobID(t.Job(next.hint).Tool)
		}
		at, found := m.bestPlace(&next, last-op)
		switch {
		case !found:
			return false
		case at.join:
			t.Join(op, at.job)
		default:
			t.Insert(op, at.job, at.provisional)
		}
		if op < last {
			next.within.from, next.arrival = at.provisional+1, at.end+m.Ops[op+1].Travel
		}
	}
	return true
}

func (m *mover) isLive(id timetable.JobID) bool { return m.table.Job(id).Size > 0 }

// rerouteNeighbour times the edits so far, and then reroutes a lot that is next to an operation on its tool.
func (m *mover) rerouteNeighbour(op timetable.OpID) bool {
	if !m.table.Settle(m.ripple) {
		return false
	}
	job := m.jobOf(op)
	other := m.table.Job(job.Next)
	if other.Size == 0 || m.rng.IntN(3) == 0 {
		other = m.table.Job(job.Prev)
	}
	if other.Size == 0 {
		return true
	}
	m.lots = append(m.lots, m.Ops[other.First].Lot)
	return m.reroute(other.First)
}

// bestPlace looks at some of a step's tools. It leaves a tick of the span for each step that is still to come.
func (m *mover) bestPlace(next *leg, toCome timetable.OpID) (best place, found bool) {
	op := &m.Ops[next.op]
	within := span{next.within.from, next.within.to - Time(toCome)}
	best.rank = math.Inf(1)
	if only := m.table.Dedicated(next.op); only != timetable.NoTool {
		m.lookAt(only, next, within, &best)
		return best, !math.IsInf(best.rank, 1)
	}
	old := m.table.Job(next.hint).Tool
	if op.On(m.Tools[old].Group) != nil {
		m.lookAt(old, next, within, &best)
	}
	for _, option := range op.Options {
		g := &m.Groups[option.Group]
		offset := m.rng.IntN(g.Count)
		for n := range min(g.Count, toolsPerStep) {
			if best.rank <= float64(next.arrival+option.Time) {
				break // no wait and no push: nothing in this group is better
			}
			if tool := g.First + timetable.ToolID((offset+n)%g.Count); tool != old {
				m.lookAt(tool, next, within, &best)
			}
		}
	}
	return best, !math.IsInf(best.rank, 1)
}

// lookAt ranks the places on one tool from about the lot's arrival on, and keeps the best.
func (m *mover) lookAt(tool timetable.ToolID, next *leg, within span, best *place) {
	const blink = 32 // one place in so many is overlooked, which varies the result
	t, g := m.table, m.GroupOf(tool)
	option := m.Ops[next.op].On(m.Tools[tool].Group)
	busy := option.Time
	if g.Station || m.Ops[next.op].Step.Cascade > 0 {
		busy = option.Uses
	}
	offer := func(at place, push Time) {
		at.rank = float64(at.end) + next.pushWeight*float64(push)
		if at.rank < best.rank && within.has(at.provisional) && m.rng.IntN(blink) > 0 {
			*best = at
		}
	}
	id := t.Before(tool, max(within.from, next.arrival-busy), next.hint)
	for range placesPerTool {
		t.Work++
		prev := t.Job(id)
		following := t.Job(prev.Next)
		free := prev.Free()
		if g.Station && prev.Size > 0 {
			free += busy
		}
		var changeover Time
		if g.Changeovers.Possible() {
			setup, qual := t.Changeover(id, option.Need)
			changeover = setup + qual
		}
		start := max(next.arrival, free+changeover)
		if float64(start+option.Time-changeover) > best.rank {
			return
		}
		alone := place{job: id, provisional: max(prev.Start, min(start, within.to)), end: start + option.Time}
		if following.Size == 0 {
			offer(alone, changeover)
			return
		}
		alone.provisional = min(alone.provisional, following.Start)
		offer(alone, 2*changeover+max(0, start+busy-following.Begin))
		if g.Capacity > 1 && t.HasRoom(prev.Next, next.op) {
			start = max(next.arrival, following.Start)
			joined := place{job: prev.Next, join: true, provisional: following.Start, end: start + option.Time}
			offer(joined, Time(following.Size)*max(0, joined.end-following.End))
		}
		id = prev.Next
	}
}
