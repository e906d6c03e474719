package timetable

// mostVisits ends a Settle in which one job comes up this often. Only ties in
// the order of starts bring a job up twice; a cycle brings it up for ever.
const mostVisits = 6

// Settle times the edits, and whatever they move. It reports false, and the
// caller must Undo, if the order cannot be timed or that takes more than the
// given work.
func (t *Table) Settle(mostWork int64) bool {
	limit := t.Work + mostWork
	t.pending.round++
	for !t.pending.empty() {
		id, why, visits := t.pending.next()
		job := t.Job(id)
		if job.Size == 0 {
			continue // it was removed while it waited
		}
		timing := t.time(job, nil)
		if visits > mostVisits || t.Work > limit || timing.End >= never {
			t.pending.clear()
			return false
		}
		t.noteRules(job)
		if why == edited || timing != job.Timing {
			t.retime(id, timing, why)
		}
	}
	t.renewPeak()
	return true
}

// retime gives a job its new times, and wakes the jobs that depend on what changed.
func (t *Table) retime(id JobID, timing Timing, why cause) {
	job := t.jobs.edit(int32(id))
	old := job.Timing
	job.Timing = timing
	t.totals.setups += timing.Setup - old.Setup
	if why == edited || timing.after != old.after || timing.passage != old.passage {
		t.wakeFollowers(job, max(old.End, timing.End))
	}
	if why != edited && timing.Start == old.Start && timing.End == old.End {
		return
	}
	for member := job.First; member != NoOp; member = t.Mate(member) {
		op := &t.Ops[member]
		if op.Next == NoOp {
			t.setEnd(op.Lot, timing.End)
		} else {
			next := t.JobOf(op.Next)
			t.pending.add(next, t.Job(next).Start, disturbed)
		}
		for _, link := range op.Links {
			t.moved.add(link)
			t.review(link)
		}
	}
}

// wakeFollowers wakes the jobs behind one on its tool that look back as far as
// that one: the next, those whose qual-run it bears on, and in a station those
// that enter before it has left, with the first that enters after.
func (t *Table) wakeFollowers(job *Job, leaves Time) {
	g := t.GroupOf(job.Tool)
	left := 1 + g.QualRun.After
	for id := job.Next; t.Job(id).Size > 0 && left > 0; id = t.Job(id).Next {
		start := t.Job(id).Start
		t.pending.add(id, start, disturbed)
		if !g.Station || start > leaves+g.Purge {
			left--
		}
	}
}

// cause is why a job is to be timed again.
type cause uint8

const (
	settled   cause = iota
	disturbed       // something ahead of it has changed
	edited          // it is new, or has other lots
)

// agenda is the jobs to be timed, as a binary heap by their last starts.
type agenda struct {
	heap  []appointment
	marks []agendaMark // by job
	round uint32
}

type appointment struct {
	start Time
	job   JobID
}

type agendaMark struct {
	round  uint32 // in which visits were counted
	visits uint8
	why    cause
}

func newAgenda(jobs int) agenda { return agenda{marks: make([]agendaMark, jobs)} }

func (a *agenda) empty() bool { return len(a.heap) == 0 }

func (a *agenda) add(job JobID, start Time, why cause) {
	mark := &a.marks[job]
	waiting := mark.why != settled
	mark.why = max(mark.why, why)
	// A new job may have the id of a removed one, whose place in the heap is wrong for it.
	if waiting && why != edited {
		return
	}
	i := len(a.heap)
	a.heap = append(a.heap, appointment{})
	for ; i > 0 && a.heap[(i-1)/2].start > start; i = (i - 1) / 2 {
		a.heap[i] = a.heap[(i-1)/2]
	}
	a.heap[i] = appointment{start, job}
}

func (a *agenda) next() (job JobID, why cause, visits uint8) {
	job = a.heap[0].job
	size := len(a.heap) - 1
	last, i := a.heap[size], 0
	for child := 1; child < size; child = 2*i + 1 {
		if child+1 < size && a.heap[child+1].start < a.heap[child].start {
			child++
		}
		if last.start <= a.heap[child].start {
			break
		}
		a.heap[i] = a.heap[child]
		i = child
	}
	a.heap[i] = last
	a.heap = a.heap[:size]

	mark := &a.marks[job]
	if mark.round != a.round {
		mark.round, mark.visits = a.round, 0
	}
	mark.visits++
	why = mark.why
	mark.why = settled
	return job, why, mark.visits
}

func (a *agenda) clear() {
	for _, waiting := range a.heap {
		a.marks[waiting.job].why = settled
	}
	a.heap = a.heap[:0]
}
