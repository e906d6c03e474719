package timetable

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Plan is a schedule that was made elsewhere: a slot for each operation.
type Plan []Slot

// Slot is where and when an operation runs. Operations with equal slots are one job.
type Slot struct {
	Tool       ToolID
	Start, End Time
	way        *passage
}

// Follow replaces the table with a plan. No job starts earlier than the plan says.
// It reports false if the plan cannot be timed, or then breaks a rule.
func (t *Table) Follow(plan Plan) bool {
	order := make([]OpID, len(plan))
	for op := range order {
		order[op] = OpID(op)
	}
	slices.SortFunc(order, func(i, j OpID) int {
		a, b := &plan[i], &plan[j]
		if a.Start != b.Start {
			return cmp.Compare(a.Start, b.Start)
		}
		if a.Start == a.End && b.Start == b.End {
			return cmp.Compare(i, j) // steps of no length stay in the order of their route
		}
		return cmp.Or(cmp.Compare(a.End, b.End), cmp.Compare(a.Tool, b.Tool), cmp.Compare(i, j))
	})
	t.Work += 2 * int64(len(plan))
	t.Clear()
	for len(order) > 0 {
		first, size := &plan[order[0]], t.batchAhead(plan, order)
		if size == 0 {
			return false
		}
		kept := first.way
		if size < len(order) && plan[order[size]] == *first {
			kept = nil // it is the way of a larger batch
		}
		if t.appendKept(first.Tool, order[:size], first.Start, kept).End >= never {
			return false
		}
		order = order[size:]
	}
	t.Complete()
	return t.KeepsAllRules()
}

// batchAhead counts the operations at the head of a list that are one job.
func (t *Table) batchAhead(plan Plan, order []OpID) int {
	first := plan[order[0]]
	group := t.Tools[first.Tool].Group
	var batch Batch
	for size, id := range order {
		op, own := &t.Ops[id], plan[id]
		together := own.Tool == first.Tool && own.Start == first.Start && own.End == first.End
		arrives := op.Prev == NoOp || t.JobOf(op.Prev) != NoJob
		if !together || !arrives || !t.MayUse(id, first.Tool) || !batch.Add(&t.Groups[group], op, op.On(group)) {
			return size
		}
	}
	return len(order)
}

// Read takes the plan from a schedule that has passed the checker. It is nil if
// the schedule lacks one of the problem's operations.
func (p *Problem) Read(activities []schedule.Activity) Plan {
	tools := make(map[string]ToolID, len(p.Tools))
	for id := range p.Tools {
		tools[p.Tools[id].Name] = ToolID(id)
	}
	lots := make(map[string]LotID, len(p.Lots))
	for id := range p.Lots {
		lots[p.Scenario.Lots[id].ID] = LotID(id)
	}
	plan := slices.Repeat(Plan{{Tool: NoTool, Start: never, End: -never}}, len(p.Ops))
	seen := make([]OpID, len(p.Lots)) // by lot: how far into its operations its last row was
	for i := range activities {
		row := &activities[i]
		lot, known := lots[row.Lot]
		if !known {
			continue
		}
		op := p.find(lot, row.Step, seen[lot])
		if op == NoOp {
			continue
		}
		seen[lot] = op - p.Lots[lot].First
		own := &plan[op]
		own.Tool, own.Start, own.End = tools[row.Tool], min(own.Start, row.Start), max(own.End, row.End)
		if row.Kind != schedule.Process {
			readMove(own, row)
		}
	}
	for op := range plan {
		own := &plan[op]
		if own.Tool == NoTool {
			return nil
		}
		if own.way != nil && p.GroupOf(own.Tool).Kind == scenarios.WetBench {
			moves := own.way.bench.Moves
			slices.SortStableFunc(moves, func(a, b scenarios.Move) int { return cmp.Compare(a.Start, b.Start) })
			own.way = benchPassage(p.GroupOf(own.Tool), moves)
		} else if own.way != nil {
			own.way = furnacePassage(own.way.firing)
		}
	}
	return plan
}

// find is a lot's operation at a step, or NoOp. Rows mostly come in order, so it looks on from the last one.
func (p *Problem) find(id LotID, step string, last OpID) OpID {
	lot := &p.Lots[id]
	count := lot.End - lot.First
	for n := range count {
		if op := lot.First + (last+n)%count; p.Ops[op].Step.Name == step {
			return op
		}
	}
	return NoOp
}

// readMove adds a row to a slot's way through a station. The checker has vetted the names of its resources.
func readMove(own *Slot, row *schedule.Activity) {
	if own.way == nil {
		own.way = &passage{}
	}
	if row.Kind == schedule.Transfer {
		var robot int
		_, _ = fmt.Sscanf(row.Resource, "robot-%d", &robot)
		own.way.bench.Moves = append(own.way.bench.Moves, scenarios.Move{Start: row.Start, Robot: robot - 1})
	}
	way := &own.way.firing
	if at := slices.Index(firingKinds[:], row.Kind); at >= 0 {
		way.spans[at] = span{row.Start, row.End}
	}
	if row.Kind == schedule.WaferLoad {
		var reactor, boat int
		_, _ = fmt.Sscanf(row.Resource, "reactor-%d/boat-%d", &reactor, &boat)
		way.reactor, way.boat = reactor-1, boat-1
	}
}
