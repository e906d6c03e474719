package sim

import "github.com/fabhorizon/fabhorizon/scenarios"

// wipSpans is the most points that a WIP series has.
const wipSpans = 200

// wipClock integrates the WIP over time, in all and for each span of a series.
type wipClock struct {
	area  float64
	since Time
	step  Time
	spans [wipSpans]float64
}

func newWIPClock(horizon Time) wipClock {
	if horizon == 0 {
		return wipClock{step: scenarios.Second}
	}
	return wipClock{step: (horizon + wipSpans - 1) / wipSpans}
}

// advance books a WIP that has held since the last call.
func (c *wipClock) advance(now Time, wip int) {
	for now > c.step*wipSpans {
		c.widen()
	}
	c.area += float64(wip) * float64(now-c.since)
	for c.since < now {
		span := c.since / c.step
		until := min(now, (span+1)*c.step)
		c.spans[span] += float64(wip) * float64(until-c.since)
		c.since = until
	}
}

func (c *wipClock) widen() {
	for i := range wipSpans / 2 {
		c.spans[i] = c.spans[2*i] + c.spans[2*i+1]
	}
	clear(c.spans[wipSpans/2:])
	c.step *= 2
}

func (c *wipClock) series(unit scenarios.Unit) Series {
	s := Series{Step: unit.Number(c.step), Values: []float64{}}
	for span := Time(0); span*c.step < c.since; span++ {
		s.Values = append(s.Values, c.spans[span]/float64(min(c.step, c.since-span*c.step)))
	}
	return s
}
