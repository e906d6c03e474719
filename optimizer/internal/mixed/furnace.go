package mixed

import (
	"context"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/furnace"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/timetable"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// furnaceLot is the pool's i-th operation as a furnace has it, and whether it may.
func (t *trial) furnaceLot(tool, i int) (furnace.Lot, bool) {
	op, group := &t.Ops[t.ops[i]], t.Tools[t.tools[tool]].Group
	if !t.takes(tool, i) {
		return furnace.Lot{}, false
	}
	step := op.Step
	option := step.Options[slices.IndexFunc(step.Options, func(o scenarios.Option) bool { return o.Group == group })]
	return furnace.Lot{
		Job: t.jobs[i], Recipe: step.Recipe, PinReactor: step.Reactor, PinBoat: step.Boat,
		Time: step.LotTime(option.Time.Expected(), int(op.Wafers)),
	}, true
}

// furnaceProblem has the lots of a furnace's last plan, or at first those that the best schedule gives it.
func (t *trial) furnaceProblem(tool int) furnace.Problem {
	p := furnace.Problem{Furnace: t.GroupOf(t.tools[tool]).ToolGroup, Free: t.opens(tool), Peak: t.Goal.Peak}
	here := make([]bool, len(t.ops))
	if t.furnacePlans == nil {
		for i, id := range t.ops {
			here[i] = t.known[id].Tool == t.tools[tool]
		}
	} else {
		for _, op := range t.furnacePlans[tool] {
			for _, i := range op.Lots {
				here[i] = true
			}
		}
	}
	for i := range t.ops {
		if lot, takes := t.furnaceLot(tool, i); here[i] && takes {
			p.Lots = append(p.Lots, lot)
		}
	}
	return p
}

func (t *trial) lastFurnacePlans() []furnace.Plan {
	if t.furnacePlans == nil {
		return make([]furnace.Plan, len(t.tools))
	}
	return t.furnacePlans
}

func (t *trial) shareFurnaces(ctx context.Context, o onetool.Options) {
	several := furnace.Several{On: t.furnaceLot}
	for tool := range t.tools {
		several.Problems = append(several.Problems, t.furnaceProblem(tool))
	}
	t.furnacePlans = several.Share(ctx, t.lastFurnacePlans(), o)
}

// improveFurnace plans one furnace for the lots that it has, and gives its bound.
func (t *trial) improveFurnace(ctx context.Context, tool int, o onetool.Options) (bound float64) {
	p := t.furnaceProblem(tool)
	t.furnacePlans = t.lastFurnacePlans()
	result := new(furnace.Planner).Plan(ctx, &p, t.furnacePlans[tool], o)
	t.furnacePlans[tool] = result.Plan
	firings := map[int]timetable.Firing{} // by a batch's first lot
	for _, op := range result.Plan {
		f := firings[op.Lots[0]]
		switch op.Kind {
		case schedule.DoorIn:
			f.DoorIn = op.Start
		case schedule.WaferLoad:
			f.Load, f.Reactor, f.Boat = op.Start, op.Reactor, op.Boat
		case schedule.Deposition:
			f.Deposition, f.Cooling = op.Start, op.End
		case schedule.WaferUnload:
			f.Unload = op.Start
		default:
			f.DoorOut = op.Start
			slot := t.FurnaceSlot(t.tools[tool], f)
			for _, i := range op.Lots {
				t.slots[i] = slot
			}
		}
		firings[op.Lots[0]] = f
	}
	return result.Bound
}
