package scenariotest

import (
	"math/rand/v2"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// RandomList makes a small list of lots to solve. Over the seeds it has every key
// but arrivals, every objective and every survival scaling.
func RandomList(seed uint64) *scenarios.Scenario {
	shapes := []Shape{
		{Failures: true, Noise: true},
		{Kinds: []scenarios.Kind{scenarios.Single, scenarios.Batch}, Lots: 12, Noise: true},
		{Kinds: []scenarios.Kind{scenarios.Single}, Lots: 8, Steps: 3, Failures: true},
	}
	shape := shapes[seed%uint64(len(shapes))]
	shape.Timelinks, shape.WholeFab, shape.State = true, seed%7 != 0, seed%4 != 0
	s := Random(seed, shape)
	m := maker{Rand: rand.New(rand.NewPCG(seed, 1)), shape: shape, s: s}
	objectives := scenarios.Objectives()
	s.Optimizer.Objective = objectives[seed%uint64(len(objectives))]
	s.Optimizer.Survival = pick(m, scenarios.SurvivalOff, "", scenarios.SurvivalStatic, scenarios.SurvivalDynamic)
	for g := range s.Groups {
		s.Groups[g].FixedOrder = s.Groups[g].Kind == scenarios.Furnace && m.oneIn(5)
	}
	for r := range s.Routes {
		for i := range s.Routes[r].Steps {
			if step := &s.Routes[r].Steps[i]; step.Skip > 0 {
				step.Skip = pick(m, 0.2, 0.5, 0.8)
			}
		}
	}
	if m.oneIn(4) {
		tool := scenarios.ToolID(m.IntN(len(s.Tools())))
		s.Outages = append(s.Outages, scenarios.Outage{Tool: tool, At: s.Start, Duration: m.minutes(5, 60)})
	}
	return s
}
