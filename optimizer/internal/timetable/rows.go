package timetable

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// firingKinds are the activities of a firing, by stage.
var firingKinds = [stages]schedule.Kind{
	schedule.DoorIn, schedule.WaferLoad, schedule.Deposition, schedule.Cooling, schedule.WaferUnload, schedule.DoorOut,
}

// Activities writes the table out, in the order of [schedule.Sort].
func (t *Table) Activities() []schedule.Activity {
	log := &rowLog{s: t.Scenario, rows: make([]schedule.Activity, 0, len(t.underWay)+len(t.Ops)+len(t.Ops)/8)}
	log.rows = append(log.rows, t.underWay...)
	for id := range t.Tools {
		tool, g := &t.Tools[id], t.GroupOf(ToolID(id))
		ways := slices.Clone(tool.inside)
		for job := t.Job(t.Job(JobID(id)).Next); job.Size > 0; job = t.Job(job.Next) {
			if len(g.Maintenance) > 0 {
				t.time(job, log)
			}
			t.writeJob(job, log)
			if g.Kind == scenarios.Furnace {
				ways = append(ways, job.passage)
			}
		}
		if g.Kind == scenarios.Furnace {
			log.purges(tool, g.Purge, ways)
		}
	}
	return sorted(log.rows)
}

// sorted is [schedule.Sort] through small keys, which is many times faster on rows that come tool by tool.
func sorted(rows []schedule.Activity) []schedule.Activity {
	type key struct {
		span
		index int
	}
	keys := make([]key, len(rows))
	for i := range rows {
		keys[i] = key{span{rows[i].Start, rows[i].End}, i}
	}
	slices.SortFunc(keys, func(a, b key) int {
		if a.start != b.start {
			return cmp.Compare(a.start, b.start)
		}
		return cmp.Or(cmp.Compare(a.end, b.end), a.index-b.index)
	})
	inOrder := make([]schedule.Activity, len(rows))
	for i, k := range keys {
		inOrder[i] = rows[k.index]
	}
	return inOrder
}

func (t *Table) writeJob(job *Job, log *rowLog) {
	tool, g := &t.Tools[job.Tool], t.GroupOf(job.Tool)
	need := t.Ops[job.First].On(tool.Group).Need
	if job.Setup > 0 {
		log.tool(tool, schedule.Setup, g.Changeovers.States()[need.State], job.Begin, job.Begin+job.Setup)
	}
	if job.Begin+job.Setup < job.Start {
		log.tool(tool, schedule.QualRun, g.Changeovers.Recipes()[need.Recipe], job.Begin+job.Setup, job.Start)
	}
	var buffer [8]OpID
	members := t.Members(job, buffer[:0])
	slices.Sort(members)
	for _, id := range members {
		lot, step := int(t.Ops[id].Lot), t.Ops[id].Step
		switch g.Kind {
		case scenarios.Single, scenarios.Batch, scenarios.Delay:
			log.process(tool, lot, step, &job.Timing)
		case scenarios.WetBench:
			log.bench(tool, lot, step, &job.passage.bench)
		case scenarios.Furnace:
			log.firing(tool, lot, step, &job.passage.firing, doorIn)
		}
	}
}

// Members appends a job's operations to a list.
func (t *Table) Members(job *Job, list []OpID) []OpID {
	for op := job.First; op != NoOp; op = t.Mate(op) {
		list = append(list, op)
	}
	return list
}

// rowLog gathers activities. What lies before the scenario's start is left out.
type rowLog struct {
	s    *scenarios.Scenario
	rows []schedule.Activity
}

func (l *rowLog) tool(tool *Tool, kind schedule.Kind, resource string, start, end Time) {
	l.rows = append(l.rows, schedule.Activity{Tool: tool.Name, Kind: kind, Resource: resource, Start: start, End: end})
}

// maintenance does nothing on a nil log.
func (l *rowLog) maintenance(tool *Tool, plan *scenarios.Maintenance, start, end Time) {
	if l != nil {
		l.tool(tool, schedule.Maintenance, plan.Name, start, end)
	}
}

func (l *rowLog) lot(tool *Tool, lot int, step *scenarios.Step, kind schedule.Kind, resource string, when span) {
	l.rows = append(l.rows, schedule.Activity{
		Lot: l.s.Lots[lot].ID, Step: step.Name, Tool: tool.Name, Kind: kind, Resource: resource,
		Start: max(when.start, l.s.Start), End: max(when.end, l.s.Start),
	})
}

func (l *rowLog) process(tool *Tool, lot int, step *scenarios.Step, timing *Timing) {
	l.lot(tool, lot, step, schedule.Process, "", span{timing.Start, timing.End})
}

func (l *rowLog) bench(tool *Tool, lot int, step *scenarios.Step, way *scenarios.Passage) {
	last := len(way.Moves) - 1
	isLeft := func(when span) bool { return when.end > l.s.Start || when.start >= l.s.Start }
	for m, move := range way.Moves {
		if carried := (span{move.Start, way.Ends[m]}); isLeft(carried) || m == last {
			l.lot(tool, lot, step, schedule.Transfer, schedule.Robot(move.Robot), carried)
		}
		if m == last {
			break
		}
		if dipped := (span{way.Ends[m], way.Moves[m+1].Start}); isLeft(dipped) {
			l.lot(tool, lot, step, schedule.Bath, schedule.BathName(m), dipped)
		}
	}
}

func (l *rowLog) firing(tool *Tool, lot int, step *scenarios.Step, way *firing, from stage) {
	for at := from; at < stages; at++ {
		resource := schedule.Door
		if at != doorIn && at != doorOut {
			resource = schedule.Boat(way.reactor, way.boat)
		}
		l.lot(tool, lot, step, firingKinds[at], resource, way.spans[at])
	}
}

// purges writes the purge after each door operation, unless the next one cuts it short.
func (l *rowLog) purges(tool *Tool, length Time, ways []*passage) {
	var doors []span
	for _, way := range ways {
		doors = append(doors, way.firing.spans[doorIn], way.firing.spans[doorOut])
	}
	slices.SortFunc(doors, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	for i := 0; i+1 < len(doors); i++ {
		end := min(doors[i].end+length, doors[i+1].start)
		if doors[i] != past && end > doors[i].end {
			l.tool(tool, schedule.Purge, "", doors[i].end, end)
		}
	}
}
