package study

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

const (
	trendParts = 6     // the measured time is cut into this many parts
	trendAlpha = 0.002 // two-sided, so a steady fab is accused once in 1,000 studies
	trendRise  = 0.1   // a smaller rise, as a share of the mean WIP, is not worth a warning
)

// climbing reports whether WIP still rises between the warm-up and the horizon,
// and its mean in the first and last part of that time.
func climbing(s *scenarios.Scenario, runs []*sim.Result) (from, to float64, found bool) {
	if len(s.Arrivals) == 0 || s.Study.Horizon == 0 {
		return 0, 0, false
	}
	var order, mean [trendParts]float64
	for i := range order {
		order[i] = float64(i)
	}
	rises := make([]float64, len(runs))
	for k, run := range runs {
		parts, ok := measuredParts(s, run.WIP)
		if !ok {
			return 0, 0, false
		}
		_, slope := stat.LinearRegression(order[:], parts[:], nil, false)
		rises[k] = slope * trendParts
		for i, lots := range parts {
			mean[i] += lots / float64(len(runs))
		}
	}
	from, to = mean[0], mean[trendParts-1]
	rise := estimate(rises)
	tested := rise.pValue() < trendAlpha && rise.Mean > trendRise*stat.Mean(mean[:], nil) && to > from

	// Too few replications pass no test, but an overload shows in any one of them.
	runaway := to > 2*from && to > from+10
	for i := 1; i < trendParts; i++ {
		runaway = runaway && mean[i] > mean[i-1]
	}
	return from, to, tested || runaway
}

// measuredParts averages the spans that lie between the warm-up and the horizon.
func measuredParts(s *scenarios.Scenario, wip sim.Series) (parts [trendParts]float64, ok bool) {
	if wip.Step <= 0 {
		return parts, false
	}
	first := int(math.Ceil(s.Unit.Number(max(s.Study.Warmup, s.Start)) / wip.Step))
	end := min(len(wip.Values), int(s.Unit.Number(s.Study.Horizon)/wip.Step+1e-6))
	spans := end - first
	if spans < trendParts {
		return parts, false
	}
	for i := range parts {
		parts[i] = stat.Mean(wip.Values[first+i*spans/trendParts:first+(i+1)*spans/trendParts], nil)
	}
	return parts, true
}
