package shop

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Slot is where and when an operation runs. Operations with equal slots are
// one batch.
type Slot struct {
	Tool       ToolID
	Start, End Time
}

// Plan is a schedule: a slot for each operation.
type Plan []Slot

// Wait is a link's wait in a plan, and the limit that applies to it there.
func (p *Problem) Wait(plan Plan, link *Link) (wait, limit Time) {
	if link.From == NoOp {
		return plan[link.To].Start - link.Opened, link.Limit
	}
	limit = link.Limit
	if p.Dynamic {
		exposure := 0.0
		for _, slot := range plan[link.From+1 : link.To+1] {
			exposure += p.Exposure(slot.Tool, slot.End)
		}
		limit = Shrink(limit, exposure)
	}
	return plan[link.To].Start - plan[link.From].End, limit
}

// Score evaluates a plan from scratch.
func (p *Problem) Score(plan Plan) solver.Score {
	var score solver.Score
	ends, inLinks := make([]Time, len(p.Lots)), make([]Time, len(p.Lots))
	for i, lot := range p.Lots {
		ends[i] = plan[lot.Last].End
		for _, id := range lot.Links {
			wait, limit := p.Wait(plan, &p.Links[id])
			inLinks[i] += wait
			if wait > limit {
				score.Misses++
			}
		}
	}
	score.Value = p.Goal.Value(ends, inLinks)
	return score
}

// Order lists the operations by start, with the members of a batch together.
func (plan Plan) Order() []OpID {
	order := make([]OpID, len(plan))
	for i := range order {
		order[i] = OpID(i)
	}
	slices.SortFunc(order, func(i, j OpID) int {
		a, b := plan[i], plan[j]
		return cmp.Or(
			cmp.Compare(a.Start, b.Start),
			cmp.Compare(a.End, b.End),
			cmp.Compare(a.Tool, b.Tool),
			cmp.Compare(i, j),
		)
	})
	return order
}

// Activities writes a plan out, with each setup and qual-run just before the
// batch that needs it.
func (p *Problem) Activities(plan Plan) []schedule.Activity {
	rows := make([]schedule.Activity, 0, len(plan))
	history := make([][]Recipe, len(p.Tools))
	previous := Slot{Tool: -1}
	for _, id := range plan.Order() {
		op, slot := &p.Ops[id], plan[id]
		tool := &p.Tools[slot.Tool]
		if slot != previous {
			recipe := op.On(slot.Tool).Recipe
			setup, qual := tool.Changeover(history[slot.Tool], recipe)
			history[slot.Tool] = append(history[slot.Tool], recipe)
			if setup > 0 {
				rows = append(
					rows,
					schedule.Activity{
						Tool:  tool.Name,
						Kind:  schedule.Setup,
						Start: slot.Start - qual - setup,
						End:   slot.Start - qual,
					},
				)
			}
			if qual > 0 {
				rows = append(
					rows,
					schedule.Activity{
						Tool:  tool.Name,
						Kind:  schedule.QualRun,
						Start: slot.Start - qual,
						End:   slot.Start,
					},
				)
			}
		}
		previous = slot
		rows = append(rows, schedule.Activity{
			Lot: p.Scenario.Lots[op.Lot].ID, Step: op.Step.Name, Tool: tool.Name,
			Kind: schedule.Process, Start: slot.Start, End: slot.End,
		})
	}
	schedule.Sort(rows)
	return rows
}

// Plan reads a schedule that has passed the checker. A step of several
// activities gets the slot that spans them.
func (p *Problem) Plan(activities []schedule.Activity) Plan {
	tools := make(map[string]ToolID, len(p.Tools))
	for id := range p.Tools {
		tools[p.Tools[id].Name] = ToolID(id)
	}
	slots := make(map[[2]string]Slot, len(p.Ops))
	for _, a := range activities {
		key, slot := [2]string{a.Lot, a.Step}, Slot{Tool: tools[a.Tool], Start: a.Start, End: a.End}
		if known, ok := slots[key]; ok {
			slot.Start, slot.End = min(slot.Start, known.Start), max(slot.End, known.End)
		}
		slots[key] = slot
	}
	plan := make(Plan, len(p.Ops))
	for id, op := range p.Ops {
		plan[id] = slots[[2]string{p.Scenario.Lots[op.Lot].ID, op.Step.Name}]
	}
	return plan
}

// End is when the last operation ends.
func (plan Plan) End() Time {
	var end Time
	for _, slot := range plan {
		end = max(end, slot.End)
	}
	return end
}
