package timetable

import (
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// toolState is what the jobs so far leave for the next one on a tool.
type toolState struct {
	free    Time // it has room for another job; in a station, the last one's entry
	empty   Time // every job so far has left
	chamber Time // on a cascading tool, the last lot has cleared the second chamber
	served  Time // all maintenance due by the calendar up to here is done
	due     Time // the first that falls due after that
	setup   scenarios.ToolSetup
	wafers  int32 // processed so far, if it has maintenance by use
	wear    wearID
	worn    bool // maintenance is due by use, or was at the start
}

// load is what a job's lots ask of its tool.
type load struct {
	lead          *Op
	need          scenarios.SetupNeed
	arrival       Time // of the last of them
	length        Time // the slowest one's
	wafers        int32
	reactor, boat int // their pins
}

// mostDelays bounds how often maintenance and stops may put one job off. They
// can leave no gap at all, and the job then starts never.
const mostDelays = 5000

// time works out a job's times from the jobs before it. It tells the log, which
// may be nil, of the maintenance that comes first.
func (t *Table) time(job *Job, log *rowLog) Timing {
	t.Work++
	tool, g := &t.Tools[job.Tool], t.GroupOf(job.Tool)
	l := t.loadOf(job)
	state := t.Job(job.Prev).after
	if state.worn {
		t.maintain(job.Tool, &state, state.empty, log)
	}
	earliest := NoHold // for its setup, after any stop
	for range mostDelays {
		timing, taken := t.propose(job, &l, &state, earliest)
		if taken >= state.due {
			t.maintain(job.Tool, &state, max(state.due, state.empty), log)
			continue
		}
		if len(tool.Stops) > 0 {
			earliest = tool.Stops.Fit(timing.Begin, timing.End-timing.Begin)
			if earliest >= never {
				break
			}
			if earliest > timing.Begin {
				continue
			}
		}
		if len(g.Maintenance) > 0 {
			t.wear.add(g, &timing.after, l.wafers)
		}
		return timing
	}
	return Timing{Begin: never, Start: never, End: never, after: state}
}

func (t *Table) loadOf(job *Job) load {
	group := t.Tools[job.Tool].Group
	l := load{arrival: NoHold}
	for id := job.First; id != NoOp; id = t.Mate(id) {
		op := &t.Ops[id]
		option := op.On(group)
		l.lead, l.need = op, option.Need
		l.arrival = max(l.arrival, t.Arrival(id))
		l.length = max(l.length, option.Time)
		l.wafers += op.Wafers
		l.reactor = max(l.reactor, op.Step.Reactor)
		l.boat = max(l.boat, op.Step.Boat)
	}
	return l
}

// propose times a job as if no maintenance or stop lay ahead. Taken is when the
// tool takes its lots, after which maintenance must wait for them.
func (t *Table) propose(job *Job, l *load, state *toolState, earliest Time) (timing Timing, taken Time) {
	g := t.GroupOf(job.Tool)
	entry := max(earliest, state.free, l.arrival, job.Hold)
	var way *passage
	switch g.Kind {
	case scenarios.Single, scenarios.Batch, scenarios.Delay:
		return t.proposePlain(job, l, state, earliest)
	case scenarios.WetBench:
		way = t.throughBench(job, l, entry)
	case scenarios.Furnace:
		way = t.throughFurnace(job, l, entry)
	}
	timing = Timing{Begin: way.start, Start: way.start, End: way.end, after: *state, passage: way}
	timing.after.free = way.start
	timing.after.empty = max(state.empty, way.end)
	return timing, way.start
}

// proposePlain sets the tool up ahead of its lots where it has the time.
func (t *Table) proposePlain(job *Job, l *load, state *toolState, earliest Time) (timing Timing, taken Time) {
	g := t.GroupOf(job.Tool)
	timing.after = *state
	var qual Time
	if g.Changeovers.Possible() || g.byState != nil {
		timing.Setup, qual = t.Changeover(job.Prev, l.need)
		timing.after.setup = g.Changeovers.Change(state.setup, l.need).Ran(int(job.Size))
	}
	change := timing.Setup + qual
	timing.Begin = max(earliest, state.free, max(l.arrival, job.Hold)-change)
	if prev := t.Job(job.Prev); l.length == 0 && prev.Size > 0 && prev.Start == timing.Begin+change {
		timing.Begin++ // two jobs of no length at one instant would have no order to read back
	}
	if timing.Begin < l.arrival && l.arrival < state.due && timing.Begin+change >= state.due {
		timing.Begin = l.arrival // a setup ahead would lose the tool to maintenance
	}
	timing.Start = timing.Begin + change
	timing.End = timing.Start + l.length
	taken = timing.Start
	var credit Time
	if l.arrival <= timing.Begin {
		taken, credit = timing.Begin, timing.Setup
	}
	cascade(g, l, credit, state, &timing)
	return timing, taken
}

// cascade lets the lot ahead hold a job up, and says when the next may follow.
// The credit is the setup that counts towards the job's interval.
func cascade(g *Group, l *load, credit Time, before *toolState, timing *Timing) {
	step := l.lead.Step
	interval := step.CascadeTime(int(l.lead.Wafers))
	credit = min(credit, max(interval-1, 0))
	blocked := max(0, before.chamber-(timing.Start+g.Load+step.Cascade))
	timing.End += blocked
	opens := timing.End
	if interval > 0 {
		opens = min(opens, timing.Start+interval-credit+blocked)
	}
	timing.after.free = max(opens, before.empty) // it holds two lots at most
	timing.after.empty = max(before.empty, timing.End)
	timing.after.chamber = timing.End - credit - g.Unload
}

// Changeover is the setup and the qual-run that a step needs right after a job.
func (t *Table) Changeover(after JobID, need scenarios.SetupNeed) (setup, qual Time) {
	job := t.Job(after)
	tool, g := &t.Tools[job.Tool], t.GroupOf(job.Tool)
	state := job.after.setup.State
	if job.Size == 0 && tool.prepared == need.Recipe && (need.State == scenarios.AnyState || need.State == state) {
		return 0, 0
	}
	setup = g.Changeovers.SetupTime(state, need)
	if g.QualRun.After == 0 {
		return setup, 0
	}
	since := 0
	for ; since < g.QualRun.After && job.Size > 0; since++ {
		if t.Ops[job.First].On(tool.Group).Need.Recipe == need.Recipe {
			return setup, 0
		}
		job = t.Job(job.Prev)
	}
	if job.Size == 0 {
		since += tool.batchesSince[need.Recipe]
	}
	return setup, g.Changeovers.QualRunTime(since)
}

// Opens is the first time, from a given one on, at which a tool could take
// another job at the end of its sequence.
func (t *Table) Opens(tool ToolID, from Time) Time {
	state := t.Job(t.Last(tool)).after
	if state.worn {
		t.maintain(tool, &state, state.empty, nil)
	}
	for range mostDelays {
		from = t.Tools[tool].Stops.Fit(max(from, state.free), 0)
		if from < state.due || from >= never {
			return from
		}
		t.maintain(tool, &state, max(state.due, state.empty), nil)
	}
	return never
}
