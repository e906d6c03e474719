package check

import (
	"maps"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// measure works out a checked run's metrics from its record.
func (c *checker) measure(trace *schedule.Trace) map[string]float64 {
	unit, warmup, stop := c.s.Unit, c.s.Study.Warmup, c.s.Study.Horizon
	if stop == 0 {
		stop = trace.End
	}
	var released, atStart, atEnd, completed, scrapped, onTime, byHorizon float64
	var cycle, weight, weightedCycle, tardiness, presence, last float64
	for _, l := range trace.Lots {
		left := l.End
		if l.Fate == schedule.InProcess {
			left = scenarios.Never
			atEnd++
		} else {
			last = max(last, unit.Number(left))
		}
		presence += unit.Number(max(0, min(left, stop)-max(l.Release, warmup)))
		switch {
		case left < warmup:
			continue
		case l.Release < warmup:
			atStart++
		default:
			released++
		}
		if l.Fate == schedule.Scrapped {
			scrapped++
		}
		if l.Fate != schedule.Completed {
			continue
		}
		completed, weight = completed+1, weight+l.Weight
		cycle += unit.Number(left - l.Release)
		weightedCycle += l.Weight * unit.Number(left-l.Release)
		tardiness += l.Weight * unit.Number(max(0, left-l.Due))
		if left <= l.Due {
			onTime++
		}
		if left <= stop {
			byHorizon++
		}
	}
	missed := 0.0
	for _, m := range trace.Misses {
		if m.From != "" && m.At >= warmup {
			missed++
		}
	}
	span := max(0, stop-warmup)
	metrics := map[string]float64{
		"released": released, "completed": completed, "scrapped": scrapped, "wip_start": atStart, "wip_end": atEnd,
		"scrap_rate": ratio(scrapped, scrapped+completed), "on_time_rate": ratio(onTime, scrapped+completed),
		"timelink_miss_rate": ratio(missed, missed+float64(c.linksMet)),
		"cycle_time":         ratio(cycle, completed), "weighted_cycle_time": ratio(weightedCycle, weight),
		"weighted_tardiness": tardiness,
		"throughput":         ratio(byHorizon, scenarios.Days.Number(span)), "wip": ratio(presence, unit.Number(span)),
		"lot_steps": float64(c.stepsDone()),
	}
	if c.endsEmpty {
		metrics["makespan"] = last
	}
	return metrics
}

func (c *checker) stepsDone() int {
	done := 0
	for _, l := range c.lots {
		for _, v := range l.visits {
			if !v.cut {
				done++
			}
		}
	}
	return done
}

func ratio(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}

func compareMetrics(stated, found map[string]float64) error {
	for _, name := range slices.Sorted(maps.Keys(stated)) {
		if value, known := found[name]; known && math.Abs(stated[name]-value) > figureSlack(value) {
			return falseClaim("%s is given as %.10g, but the record makes it %.10g", name, stated[name], value)
		}
	}
	return nil
}
