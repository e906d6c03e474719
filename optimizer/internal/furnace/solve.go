package furnace

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Fits reports whether every lot has one step left, on one and the same furnace.
func Fits(s *scenarios.Scenario) bool { return onetool.Tool(s, scenarios.Furnace) != nil }

// Solve schedules a scenario that Fits. It has only the default method. Its
// figures are the number of purges, and the share of the time from the
// scenario's start to the last door_out that the reactors spend depositing.
func Solve(ctx context.Context, request solver.Request) (solver.Outcome, error) {
	tool := onetool.Tool(request.Scenario, scenarios.Furnace)
	if tool == nil {
		return solver.Outcome{},
			errors.New("the furnace solver needs every lot to have one step left, on the same furnace")
	}
	if request.Method != "" {
		return solver.Outcome{}, fmt.Errorf("a furnace has no method %q, only the default", request.Method)
	}
	w := onetool.Read(request.Scenario, tool)
	options := onetool.Options{Effort: request.Effort, Seed: request.Seed, Workers: request.Workers}
	result := new(Planner).Plan(ctx, problemOf(w), planOf(w, request.Start), options)

	purges := purgesOf(tool, result.Plan)
	outcome := w.Outcome(append(activitiesOf(w, result.Plan), purges...), result.Cost, result.Bound)
	outcome.Figures = []solver.Figure{{Name: "purges", Value: float64(len(purges))}}
	outcome.Figures = append(outcome.Figures, utilization(w, result.Plan)...)
	return outcome, nil
}

func problemOf(w *onetool.Work) *Problem {
	p := &Problem{Furnace: w.Tool, Free: w.Scenario.Start, Peak: w.Peak}
	for i, job := range w.Jobs {
		step := w.Step(i)
		p.Lots = append(p.Lots, Lot{
			Job: job, Recipe: step.Recipe, PinReactor: step.Reactor, PinBoat: step.Boat,
			Time: step.LotTime(step.Options[0].Time.Expected(), w.Scenario.Lots[i].Wafers),
		})
	}
	return p
}

// cycle lists a batch's operations in order.
var cycle = []schedule.Kind{
	schedule.DoorIn, schedule.WaferLoad, schedule.Deposition, schedule.WaferUnload, schedule.DoorOut,
}

// planOf reads a schedule's rows back into a plan.
func planOf(w *onetool.Work, activities []schedule.Activity) Plan {
	type place struct {
		kind       schedule.Kind
		start, end Time
		resource   string
	}
	var plan Plan
	known := map[place]int{}
	for lot, rows := range w.RowsByLot(activities) {
		for _, row := range rows {
			if !slices.Contains(cycle, row.Kind) {
				continue
			}
			i := firstSeen(known, place{row.Kind, row.Start, row.End, row.Resource}, len(plan))
			if i == len(plan) {
				plan = append(plan, Op{Kind: row.Kind, Start: row.Start, End: row.End})
				_, err := fmt.Sscanf(row.Resource, "reactor-%d/boat-%d", &plan[i].Reactor, &plan[i].Boat)
				if err == nil {
					plan[i].Reactor--
					plan[i].Boat--
				}
			}
			plan[i].Lots = append(plan[i].Lots, lot)
		}
	}
	slices.SortStableFunc(plan, func(a, b Op) int {
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End))
	})
	return plan
}

func activitiesOf(w *onetool.Work, plan Plan) []schedule.Activity {
	var rows []schedule.Activity
	for _, o := range plan {
		resource := schedule.Door
		if !o.atDoor() {
			resource = schedule.Boat(o.Reactor, o.Boat)
		}
		for _, lot := range o.Lots {
			rows = append(rows, w.Activity(lot, o.Kind, resource, o.Start, o.End))
			if o.Kind == schedule.Deposition {
				rows = append(rows, w.Activity(lot, schedule.Cooling, resource, o.End, o.End+w.Tool.Cooling))
			}
		}
	}
	return rows
}

func (o *Op) atDoor() bool { return o.Kind == schedule.DoorIn || o.Kind == schedule.DoorOut }

// purgesOf gives a row for each purge that a wafer move has to follow. One
// that the door cuts short starts again, and counts once.
func purgesOf(tool *scenarios.ToolGroup, plan Plan) []schedule.Activity {
	var rows []schedule.Activity
	closed := never
	for _, o := range plan {
		switch {
		case o.atDoor():
			closed = o.End
		case o.Kind != schedule.Deposition && closed < never && tool.Purge > 0:
			rows = append(rows, schedule.Activity{
				Tool: tool.Name, Kind: schedule.Purge, Start: closed, End: closed + tool.Purge,
			})
			closed = never
		}
	}
	return rows
}

// utilization gives the mean over the reactors, then each one's if there are several.
func utilization(w *onetool.Work, plan Plan) []solver.Figure {
	span := float64(max(1, plan[len(plan)-1].End-w.Scenario.Start))
	busy, all := make([]Time, w.Tool.Reactors), Time(0)
	for _, o := range plan {
		if o.Kind == schedule.Deposition {
			busy[o.Reactor] += o.End - o.Start
			all += o.End - o.Start
		}
	}
	figures := []solver.Figure{{Name: "reactor_utilization", Value: float64(all) / span / float64(len(busy))}}
	for r := 0; r < len(busy) && len(busy) > 1; r++ {
		name := fmt.Sprintf("reactor_%d_utilization", r+1)
		figures = append(figures, solver.Figure{Name: name, Value: float64(busy[r]) / span})
	}
	return figures
}
