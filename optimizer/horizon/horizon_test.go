package horizon_test

import (
	"context"
	"fmt"
	"log"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/horizon"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

const twoLots = `
time_unit: min
tools: [{name: etch}, {name: oven, kind: furnace, door: 2, purge: 10, wafer_move: 5, cooling: 5}]
routes: [{name: r, steps: [{name: etch, tool: etch, time: 10}, {name: bake, tool: oven, time: 60}]}]
arrivals: [{route: r, every: 200}]
study: {horizon: 1d}`

func waiting(id int, weight float64) horizon.Lot {
	return horizon.Lot{ID: id, Listed: -1, Waiting: true, Wafers: 25, Weight: weight, Due: scenarios.Never}
}

// Two lots wait for one tool, and the heavier goes first.
func ExamplePlanner_Plan() {
	s, err := scenarios.Parse("fab.yaml", []byte(twoLots))
	if err != nil {
		log.Fatal(err)
	}
	planner := horizon.NewCore(horizon.Defaults(s)).NewPlanner(s)
	state := &horizon.State{
		Lots:  []horizon.Lot{waiting(70, 1), waiting(71, 3)},
		Tools: []horizon.Tool{{Idle: true}, {Idle: true}},
	}
	for _, command := range planner.Plan(context.Background(), state, 1).Commands {
		fmt.Println("tool", command.Tool, "starts lot", state.Lots[command.Lots[0]].ID)
	}
	// Output: tool 0 starts lot 71
}

// A caller that knows only the first release's fields gives whole states, whose lots change places and come and go.
func TestWholeStatesAreAnsweredByIndex(t *testing.T) {
	s, err := scenarios.Parse("fab.yaml", []byte(twoLots))
	if err != nil {
		t.Fatal(err)
	}
	planner := horizon.NewCore(
		horizon.Settings{ScrapCost: scenarios.Day, Horizon: scenarios.Hour, Effort: 5}).NewPlanner(s)
	want := func(state *horizon.State, action horizon.Action, tool scenarios.ToolID, lots ...int) {
		t.Helper()
		commands := planner.Plan(t.Context(), state, 1).Commands
		if len(commands) != 1 || commands[0].Action != action || commands[0].Tool != tool ||
			!slices.Equal(commands[0].Lots, lots) {
			t.Fatalf("at %v got %+v, want action %d of tool %d on %v", state.Now, commands, action, tool, lots)
		}
	}
	idle := []horizon.Tool{{Idle: true}, {Idle: true}}
	want(&horizon.State{Lots: []horizon.Lot{waiting(70, 1), waiting(71, 3)}, Tools: idle}, horizon.Start, 0, 1)
	// The command was not carried out, lot 70 has gone, and a heavier one has come.
	want(&horizon.State{Now: 1, Lots: []horizon.Lot{waiting(72, 9), waiting(71, 3)}, Tools: idle}, horizon.Start, 0, 0)

	inside := waiting(72, 9)
	inside.At, inside.Waiting, inside.InTool, inside.Tool = 1, false, true, 1
	staged := horizon.Batch{Lots: []int{0}, Stage: horizon.Staged, Reactor: -1, Boat: -1, Deposition: scenarios.Hour}
	want(&horizon.State{
		Now: scenarios.Hour, Lots: []horizon.Lot{inside},
		Tools: []horizon.Tool{{Idle: true}, {Batches: []horizon.Batch{staged}}},
	}, horizon.Load, 1)
}
