package check

import (
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// stopIn finds the first of the tool's planned stops that work from one time to
// another would run into, by more than rounding. It gives nil if there is none.
func (c *checker) stopIn(t *tool, from, to scenarios.Time) *schedule.Activity {
	var first *schedule.Activity
	for _, stop := range t.stops {
		begins := stop.At
		if stop.Every > 0 && from > begins {
			begins += (from - begins) / stop.Every * stop.Every
		}
		if stop.Every > 0 && !c.before(from, begins+stop.Duration) {
			begins += stop.Every
		}
		if c.before(from, begins+stop.Duration) && c.before(begins, to) && (first == nil || begins < first.Start) {
			first = &schedule.Activity{Tool: t.name, Kind: schedule.Stop, Start: begins, End: begins + stop.Duration}
		}
	}
	return first
}

// checkStops holds a tool's work to its planned stops. A plan keeps clear of them.
// In a run, work may overrun into one, but not work that was expected to.
func (c *checker) checkStops(t *tool) error {
	for _, row := range t.stopRows {
		for at := row.Start; c.before(at, row.End); {
			stop := c.stopIn(t, at, row.End)
			if stop == nil || c.before(at, stop.Start) {
				return c.broken(Downtime, "%s: the scenario plans no stop at %s", row, at)
			}
			at = stop.End
		}
	}
	if len(t.stops) == 0 {
		return nil
	}
	// A changeover and the work after it were begun as one, and may have been put off by a failure.
	excused := map[scenarios.Time]bool{}
	for _, row := range t.preparations {
		late := c.excuses(excused, row.Start) || c.setupUnderWay(t, row) ||
			len(during(t.downs, row.Start, row.End+1)) > 0
		if stop := c.stopIn(t, row.Start, row.End); stop != nil && !late {
			return c.broken(Downtime, "%s: it runs into the planned %s", row, stop)
		}
		excused[row.End] = late
	}
	for _, v := range t.visits {
		inSetup := v.lot.Running != nil && v == v.lot.visits[0]
		if v.left != nil || inSetup || c.excuses(excused, v.start) {
			continue
		}
		end := v.end
		// A cascading lot ahead may hold a lot up for longer than was expected, even in a plan.
		if c.source != plan || t.group.Kind == scenarios.Single {
			end = v.start + c.expectedTime(v)
		}
		if stop := c.stopIn(t, v.start, end); stop != nil {
			return c.broken(Downtime, "%s: it is expected to run into the planned %s", v, stop)
		}
	}
	return nil
}

func (c *checker) excuses(excused map[scenarios.Time]bool, at scenarios.Time) bool {
	return c.source != plan && excused[at]
}

// setupUnderWay reports whether a row is the rest of a changeover that began before the start.
func (c *checker) setupUnderWay(t *tool, row *schedule.Activity) bool {
	return t.start.SetupUntil != 0 && row == t.preparations[0] && !c.before(0, t.worked(c.s.Start, row.Start))
}

// expectedTime is the least that a visit takes by mean times.
func (c *checker) expectedTime(v *visit) scenarios.Time {
	g := v.tool.group
	total := v.forLot(meanOf(v.time))
	switch g.Kind {
	case scenarios.Single, scenarios.Batch, scenarios.Delay:
	case scenarios.Furnace:
		total += 2*g.Door + g.Purge + 2*g.WaferMove + g.Cooling
	case scenarios.WetBench:
		total = g.Transfers[0]
		for m, bath := range v.step.Baths {
			total += bath + g.Transfers[m+1]
		}
	}
	return total
}

// roomBetweenStops reports whether a span has time for a changeover, clear of the tool's stops.
func (c *checker) roomBetweenStops(t *tool, from, to, length scenarios.Time) bool {
	for {
		stop := c.stopIn(t, from, to)
		if stop == nil {
			return !c.before(t.worked(from, to), length)
		}
		if stop.Start > from && !c.before(t.worked(from, stop.Start), length) {
			return true
		}
		if from = stop.End; from > to {
			return false
		}
	}
}
