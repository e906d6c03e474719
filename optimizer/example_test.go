package optimizer_test

import (
	"context"
	"fmt"
	"log"

	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

func ExampleSolve() {
	s, err := scenarios.Parse("area.yaml", []byte(`
tools: [{name: oven, kind: batch, capacity: 2}]
routes: [{name: bake, steps: [{name: bake, tool: oven, time: 60}]}]
lots:
  - {id: A, route: bake}
  - {id: B, route: bake, release: 10}`))
	if err != nil {
		log.Fatal(err)
	}
	result, err := optimizer.Solve(context.Background(), s, optimizer.Settings{Effort: 100})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Objective, result.Value, result.Status)
	// Output: makespan 70 optimal
}
