package timetable

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// passage is a job's way through a wet bench or a furnace. It never changes once
// a job has it, so jobs and journals may share one.
type passage struct {
	start, end Time
	bench      scenarios.Passage
	firing     firing
}

// stationWork is the work of timing one move in a station, against that of a job on a plain tool.
const stationWork = 2

// inside lists, in order of entry, the passages ahead of a job that can bear on
// it if it enters at a given time.
func (t *Table) inside(job *Job, entry Time) []*passage {
	purge := t.GroupOf(job.Tool).Purge
	t.ahead = t.ahead[:0]
	prev := t.Job(job.Prev)
	for ; prev.Size > 0 && prev.after.empty+purge > entry; prev = t.Job(prev.Prev) {
		if prev.passage != nil { // one that is not yet timed will wake this job when it is
			t.ahead = append(t.ahead, prev.passage)
		}
	}
	if prev.Size == 0 {
		for _, way := range slices.Backward(t.Tools[job.Tool].inside) {
			t.ahead = append(t.ahead, way)
		}
	}
	slices.Reverse(t.ahead)
	return t.ahead
}

func (t *Table) throughBench(job *Job, l *load, entry Time) *passage {
	g, baths := t.GroupOf(job.Tool), l.lead.Step.Baths
	t.passages = t.passages[:0]
	for _, way := range t.inside(job, entry) {
		t.passages = append(t.passages, way.bench)
	}
	t.Work += int64(stationWork * len(g.Transfers))
	if job.kept != nil && job.kept.start >= entry && g.CheckMoves(t.passages, baths, job.kept.bench.Moves) == nil {
		return job.kept
	}
	var buffer [32]scenarios.Move
	moves := g.EarliestMoves(t.passages, baths, entry, buffer[:0])
	if job.passage != nil && slices.Equal(moves, job.passage.bench.Moves) {
		return job.passage
	}
	return benchPassage(g, slices.Clone(moves))
}

func benchPassage(g *Group, moves []scenarios.Move) *passage {
	way := g.Passage(moves)
	return &passage{start: moves[0].Start, end: way.Exit(), bench: way}
}

func (t *Table) throughFurnace(job *Job, l *load, entry Time) *passage {
	g := t.GroupOf(job.Tool)
	f := furnace{ToolGroup: g.ToolGroup, ahead: t.inside(job, entry), purged: t.Tools[job.Tool].purged}
	t.Work += stationWork * int64(stages)
	if job.kept != nil && job.kept.start >= entry && f.admits(&job.kept.firing) {
		return job.kept
	}
	way := firing{reactor: l.reactor - 1, boat: l.boat - 1}
	f.finish(&way, doorIn, entry, l.length-f.handling())
	if job.passage != nil && way == job.passage.firing {
		return job.passage
	}
	return furnacePassage(way)
}

func furnacePassage(way firing) *passage {
	return &passage{start: way.spans[doorIn].start, end: way.spans[doorOut].end, firing: way}
}
