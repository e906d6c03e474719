package main

import (
	"fmt"
	"math/rand/v2"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// tightArea makes up an area like that of Maleck et al., but large and with
// tight links. Five work centers have four unrelated tools each, and a lot
// visits four or five of them. Each wait may pass the transport by 1 to 10
// minutes, against steps of about 30, and a nested link spans the second step.
func tightArea(lots int, seed uint64) *scenarios.Scenario {
	const centers, toolsEach, transport = 5, 4, 5 * scenarios.Minute
	rng := rand.New(rand.NewPCG(seed, 0))
	seconds := func(low, high int) scenarios.Time { return scenarios.Time(low+rng.IntN(high-low+1)) * scenarios.Second }
	s := &scenarios.Scenario{
		Name: "tight-area", Unit: scenarios.Seconds, Transport: scenarios.Exactly(transport),
		Optimizer: scenarios.Optimizer{Objective: scenarios.NWS},
	}
	for tool := range centers * toolsEach {
		s.Groups = append(
			s.Groups,
			scenarios.ToolGroup{Name: fmt.Sprintf("T%d", tool+1), Kind: scenarios.Single, Count: 1, Capacity: 1},
		)
	}
	for n := range lots {
		lot := scenarios.Lot{
			ID: fmt.Sprintf("L%d", n+1), Route: scenarios.RouteID(n), Release: seconds(0, 3600),
			Due: scenarios.Never, Weight: float64(1 + rng.IntN(6)), Wafers: 20 + rng.IntN(6),
		}
		route := scenarios.Route{Name: lot.ID, Own: true}
		skipped := rng.IntN(2 * centers)
		for center := range centers {
			if center == skipped {
				continue
			}
			name := fmt.Sprintf("s%d", center+1)
			step := scenarios.Step{Name: name, Recipe: name, PerWafer: true}
			sure := rng.IntN(toolsEach)
			for tool := range toolsEach {
				if tool == sure || rng.IntN(2) == 0 {
					step.Options = append(
						step.Options,
						scenarios.Option{
							Group: scenarios.GroupID(center*toolsEach + tool),
							Time:  scenarios.Exactly(seconds(50, 110)),
						},
					)
				}
			}
			if to := scenarios.StepID(len(route.Steps)); to > 0 {
				route.Timelinks = append(
					route.Timelinks,
					scenarios.Timelink{From: to - 1, To: to, Limit: transport + seconds(60, 600)},
				)
			}
			route.Steps = append(route.Steps, step)
		}
		inner := s.StepTime(&route.Steps[1], route.Steps[1].Options[0], lot.Wafers)
		route.Timelinks = append(
			route.Timelinks,
			scenarios.Timelink{From: 0, To: 2, Limit: 2*transport + inner + seconds(60, 600)},
		)
		s.Routes, s.Lots = append(s.Routes, route), append(s.Lots, lot)
	}
	return s
}
