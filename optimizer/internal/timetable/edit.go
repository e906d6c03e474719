package timetable

// Edits change decisions only. Settle must time them, or Undo take them back,
// before times or costs are read again. By then every operation that was
// removed must be back in the table.

// Insert gives an operation a job of its own, right after another job. Its
// provisional start should lie between the starts of its neighbours on the tool
// and in the route.
func (t *Table) Insert(op OpID, after JobID, provisional Time) JobID {
	id := t.newJob()
	prev := t.jobs.edit(int32(after))
	job := t.jobs.edit(int32(id))
	*job = Job{Prev: after, Next: prev.Next, First: op, Size: 1, Tool: prev.Tool, Hold: NoHold}
	length := t.Ops[op].On(t.Tools[job.Tool].Group).Time
	job.Timing = Timing{Begin: provisional, Start: provisional, End: provisional + length, after: prev.after}
	job.after.free = job.End
	job.after.empty = max(job.after.empty, job.End)
	prev.Next = id
	t.jobs.edit(int32(job.Next)).Prev = id
	*t.places.edit(int32(op)) = placement{job: id, mate: NoOp}
	t.pending.add(id, provisional, edited)
	t.wakeFollowers(job, job.End)
	return id
}

// Join adds an operation to a job that has room for it.
func (t *Table) Join(op OpID, id JobID) {
	job := t.jobs.edit(int32(id))
	*t.places.edit(int32(op)) = placement{job: id, mate: job.First}
	job.First = op
	job.Size++
	job.kept = nil
	t.pending.add(id, job.Start, edited)
}

// Remove takes an operation out, and its job if that is then empty.
func (t *Table) Remove(op OpID) {
	place := t.places.edit(int32(op))
	id, mate := place.job, place.mate
	place.job = NoJob
	job := t.jobs.edit(int32(id))
	job.Size--
	job.kept = nil
	if job.Size == 0 {
		t.wakeFollowers(job, job.End)
		t.unlink(id)
		return
	}
	if job.First == op {
		job.First = mate
	}
	for other := job.First; other != NoOp; other = t.Mate(other) {
		if t.Mate(other) == op {
			t.places.edit(int32(other)).mate = mate
		}
	}
	t.pending.add(id, job.Start, edited)
}

// Hold keeps a job from starting before a time.
func (t *Table) Hold(id JobID, until Time) {
	job := t.jobs.edit(int32(id))
	job.Hold = until
	t.pending.add(id, job.Start, disturbed)
}

// Release lets a job start as early as it can, by any way through a station.
func (t *Table) Release(id JobID) {
	if t.Job(id).Held() {
		t.Hold(id, NoHold)
		t.Job(id).kept = nil
	}
}

func (t *Table) newJob() JobID {
	id := t.totals.spare
	if id == NoJob {
		t.totals.unused++
		return t.totals.unused - 1
	}
	t.totals.spare = t.Job(id).Next
	return id
}

func (t *Table) unlink(id JobID) {
	job := t.Job(id)
	t.jobs.edit(int32(job.Prev)).Next = job.Next
	t.jobs.edit(int32(job.Next)).Prev = job.Prev
	t.totals.setups -= job.Setup
	job.Next = t.totals.spare
	t.totals.spare = id
}

// Append puts a batch behind all others on a tool, and times it. The steps before
// must be in the table. The job is held only if it would else start before the given time.
func (t *Table) Append(tool ToolID, batch []OpID, notBefore Time) *Job {
	return t.appendKept(tool, batch, notBefore, nil)
}

func (t *Table) appendKept(tool ToolID, batch []OpID, notBefore Time, kept *passage) *Job {
	id := t.newJob()
	job := t.Job(id)
	*job = Job{Prev: t.Last(tool), Next: JobID(tool), First: NoOp, Size: int32(len(batch)), Tool: tool, kept: kept}
	t.Job(job.Prev).Next = id
	t.Job(job.Next).Prev = id
	for _, op := range batch {
		t.places.items[op] = placement{job: id, mate: job.First}
		job.First = op
	}
	job.Hold = NoHold
	job.Timing = t.time(job, nil)
	if job.Start < notBefore {
		job.Hold = notBefore
		job.Timing = t.time(job, nil)
	}
	return job
}

// TakeBack undoes the last Append, which was to this tool.
func (t *Table) TakeBack(tool ToolID) {
	job := t.Job(t.Last(tool))
	for op := job.First; op != NoOp; op = t.Mate(op) {
		t.places.items[op].job = NoJob
	}
	t.Job(job.Prev).Next = job.Next
	t.Job(job.Next).Prev = job.Prev
	t.totals.unused--
}
