package timetable

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// BenchSlot is the slot of a lot that goes through a wet bench with these moves, which it keeps.
func (p *Problem) BenchSlot(tool ToolID, moves []scenarios.Move) Slot {
	return slotOf(tool, benchPassage(p.GroupOf(tool), moves))
}

// Firing is when a batch starts each of its operations in a furnace, and where.
type Firing struct {
	DoorIn, Load, Deposition, Cooling, Unload, DoorOut Time
	Reactor, Boat                                      int // from 0
}

// FurnaceSlot is the slot of a batch with this firing.
func (p *Problem) FurnaceSlot(tool ToolID, f Firing) Slot {
	g := p.GroupOf(tool)
	return slotOf(tool, furnacePassage(firing{reactor: f.Reactor, boat: f.Boat, spans: [stages]span{
		doorIn:      {f.DoorIn, f.DoorIn + g.Door},
		waferLoad:   {f.Load, f.Load + g.WaferMove},
		deposition:  {f.Deposition, f.Cooling},
		cooling:     {f.Cooling, f.Cooling + g.Cooling},
		waferUnload: {f.Unload, f.Unload + g.WaferMove},
		doorOut:     {f.DoorOut, f.DoorOut + g.Door},
	}}))
}

func slotOf(tool ToolID, way *passage) Slot {
	return Slot{Tool: tool, Start: way.start, End: way.end, way: way}
}

// Slots is the table as a plan.
func (t *Table) Slots() Plan {
	plan := make(Plan, len(t.Ops))
	for op := range plan {
		job := t.Job(t.JobOf(OpID(op)))
		plan[op] = Slot{Tool: job.Tool, Start: job.Start, End: job.End, way: job.passage}
	}
	return plan
}

// Empty is when a station has done the work that is under way at the start, and could take a lot.
func (t *Tool) Empty() Time { return max(t.opening.free, t.opening.empty) }

// AppendSlot puts a batch behind all others on a slot's tool. Its way through a
// station stays whole: it is put off by a given time, and by more if its lots,
// maintenance, a stop or the lots ahead demand it. AppendSlot gives that time.
// Ways that are put off alike fit each other as they did.
func (t *Table) AppendSlot(slot Slot, batch []OpID, later Time) (*Job, Time) {
	if slot.way == nil {
		return t.Append(slot.Tool, batch, slot.Start), 0
	}
	// A way that is longer than the gaps between stops never fits, and in the end gives way to the first that does.
	const mostTries = 8
	for try := 1; ; try++ {
		way := slot.way.later(later)
		empty := t.Job(t.Last(slot.Tool)).after.empty + t.GroupOf(slot.Tool).Purge
		job := t.appendKept(slot.Tool, batch, way.start, way)
		next := job.Start
		if next <= way.start {
			next = empty
		}
		if job.passage == way || job.End >= never || next <= way.start || try == mostTries {
			return job, later
		}
		t.TakeBack(slot.Tool)
		later = next - slot.Start
	}
}

func (p *passage) later(by Time) *passage {
	if by == 0 {
		return p
	}
	way := *p
	way.start, way.end = p.start+by, p.end+by
	way.bench = scenarios.Passage{Moves: slices.Clone(p.bench.Moves), Ends: slices.Clone(p.bench.Ends)}
	for m := range way.bench.Moves {
		way.bench.Moves[m].Start += by
		way.bench.Ends[m] += by
	}
	for at, when := range way.firing.spans {
		way.firing.spans[at] = span{when.start + by, when.end + by}
	}
	return &way
}
