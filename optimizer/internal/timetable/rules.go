package timetable

import "github.com/fabhorizon/fabhorizon/scenarios"

// noteRules marks the groups whose rules a job's lots bear on.
func (t *Table) noteRules(job *Job) {
	if !t.ruled {
		return
	}
	for op := job.First; op != NoOp; op = t.Mate(op) {
		for _, option := range t.Ops[op].Options {
			if g := &t.Groups[option.Group]; g.FixedOrder || g.byState != nil {
				t.unchecked.add(option.Group)
			}
		}
	}
}

// KeepsRules reports whether the edits since the last Commit keep the minimum
// runs and the fixed orders, given that the table did before.
func (t *Table) KeepsRules() bool {
	for _, id := range t.unchecked.members {
		if !t.keepsRulesOf(&t.Groups[id]) {
			return false
		}
	}
	return true
}

// KeepsAllRules is KeepsRules for a table of which nothing is known.
func (t *Table) KeepsAllRules() bool {
	for id := range t.Groups {
		if !t.keepsRulesOf(&t.Groups[id]) {
			return false
		}
	}
	return true
}

func (t *Table) keepsRulesOf(g *Group) bool {
	return (!g.FixedOrder || t.keepsOrder(g)) && (g.byState == nil || t.keepsRuns(g))
}

// opsPerWork is how many operations a check looks at in the time that timing a job takes.
const opsPerWork = 4

// keepsRuns checks that no tool leaves a minimum run while a lot for it waits.
func (t *Table) keepsRuns(g *Group) bool {
	looked := 0
	defer func() { t.Work += int64(looked / opsPerWork) }()
	for tool := g.First; tool < g.End; tool++ {
		before := t.Job(JobID(tool))
		for job := t.Job(before.Next); job.Size > 0; job = t.Job(job.Next) {
			run := before.after.setup
			before = job
			looked++
			if run.RunLeft == 0 || run.State == scenarios.AnyState || job.after.setup.State == run.State {
				continue
			}
			for _, op := range g.byState[run.State] {
				looked++
				if job.Begin < t.Job(t.JobOf(op)).Begin && t.Arrival(op) <= job.Begin && t.mayUseThen(op, tool) {
					return false
				}
			}
		}
	}
	return true
}

// mayUseThen is MayUse as it stood when the lot arrived, before its later steps had tools.
func (t *Table) mayUseThen(id OpID, tool ToolID) bool {
	for other := t.Ops[id].Sibling; other != id; other = t.Ops[other].Sibling {
		if other < id {
			return t.Job(t.JobOf(other)).Tool == tool
		}
	}
	return t.Ops[id].Pinned == NoTool || t.Ops[id].Pinned == tool
}

// keepsOrder checks that no batch enters before every lot that is listed ahead of its first.
func (t *Table) keepsOrder(g *Group) bool {
	t.Work += int64(len(g.inOrder))
	latest := -never // of the entries so far
	for _, op := range g.inOrder {
		job := t.Job(t.JobOf(op))
		if t.GroupOf(job.Tool) == g && t.leader(job) == op {
			prev := t.Job(job.Prev)
			if job.Start < latest || prev.Size > 0 && t.leader(prev) > op {
				return false
			}
		}
		latest = max(latest, job.Start)
	}
	return true
}

// leader is the operation of a job's first listed lot.
func (t *Table) leader(job *Job) OpID {
	first := job.First
	for op := first; op != NoOp; op = t.Mate(op) {
		first = min(first, op)
	}
	return first
}
