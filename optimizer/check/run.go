package check

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Run checks a simulated run, and gives a [*Violation] for the first broken
// rule. Fixed times must be exact and random ones possible, once the pauses
// for failures are taken out. Every lot must be accounted for, every missed
// timelink must have its consequence at the right moment, and no lot may be
// scrapped without cause.
func Run(s *scenarios.Scenario, trace *schedule.Trace) error { return RunWithMetrics(s, trace, nil) }

// RunWithMetrics checks a run as [Run] does, and then the metrics stated for
// it, which go by their names in JSON. Names it does not know are passed over.
func RunWithMetrics(s *scenarios.Scenario, trace *schedule.Trace, metrics map[string]float64) error {
	c := newChecker(s, fullRun)
	c.end = trace.End
	if horizon := s.Study.Horizon; !c.endsEmpty && !c.same(c.end, horizon) {
		return c.broken(Accounting, "the run ends at %s, and the horizon is %s", c.end, horizon)
	}
	if err := c.enrol(trace.Lots); err != nil {
		return err
	}
	if err := c.file(trace.Activities); err != nil {
		return err
	}
	if err := c.checkRunOfTools(); err != nil {
		return err
	}
	misses := map[string][]schedule.Miss{}
	for _, miss := range trace.Misses {
		if c.byID[miss.Lot] == nil {
			return c.broken(Record, "the miss at %s names lot %q, which was never released", miss.At, miss.Lot)
		}
		misses[miss.Lot] = append(misses[miss.Lot], miss)
	}
	for i, l := range c.lots {
		j := c.setOut(l, misses[l.ID])
		if err := j.follow(); err != nil {
			return err
		}
		if err := j.checkFate(trace.Lots[i]); err != nil {
			return err
		}
	}
	return compareMetrics(metrics, c.measure(trace))
}

// checkRunOfTools checks a run from the tools' side, once its rows are filed.
func (c *checker) checkRunOfTools() error {
	if err := c.checkDowntime(); err != nil {
		return err
	}
	for _, l := range c.lots {
		if err := c.gatherVisits(l); err != nil {
			return err
		}
		for _, v := range l.visits {
			v.cut = v.cut || c.waitsInFurnace(v)
		}
	}
	return c.checkTools()
}

// waitsInFurnace reports whether a visit may be one that the end of the run
// found between two furnace operations, where it has no row to be cut.
func (c *checker) waitsInFurnace(v *visit) bool {
	return !c.endsEmpty && v.tool.group.Kind == scenarios.Furnace &&
		len(v.rows) < len(furnaceCycle) && v == v.lot.visits[len(v.lot.visits)-1]
}

// enrol checks the run's list of lots against the scenario.
func (c *checker) enrol(lots []schedule.Lot) error {
	positions := make(map[string]int, len(c.s.Lots))
	for position, l := range c.s.Lots {
		positions[l.ID] = position
	}
	for _, l := range lots {
		position, listed := positions[l.ID]
		switch {
		case c.byID[l.ID] != nil:
			return c.broken(Accounting, "lot %q is released twice", l.ID)
		case c.before(c.end, l.Release):
			return c.broken(Accounting, "lot %q is released at %s, after the run ends at %s", l.ID, l.Release, c.end)
		case listed && c.s.Lots[position].Hold:
			return c.broken(Accounting, "lot %q is released, though it is on hold with no end", l.ID)
		case listed:
			known := c.s.Lots[position]
			if l.Route != known.Route || l.Wafers != known.Wafers || l.Weight != known.Weight ||
				!c.same(l.Release, known.Release) || !c.same(l.Due, known.Due) {
				return c.broken(Accounting,
					"lot %q has another route, size, weight, release or due date than in the scenario", l.ID)
			}
			c.addLot(known, position)
		case slices.ContainsFunc(c.streamsOf(l.ID),
			func(a scenarios.Arrival) bool { return a.Route == l.Route && a.Wafers == l.Wafers }):
			c.addLot(scenarios.Lot{ID: l.ID, Route: l.Route, Release: l.Release, Due: l.Due, Weight: l.Weight,
				Wafers: l.Wafers}, unlisted)
		default:
			return c.broken(Accounting, "lot %q is neither listed in the scenario nor from one of its arrival streams",
				l.ID)
		}
	}
	for _, l := range c.s.Lots {
		if c.byID[l.ID] == nil && !l.Hold && (c.endsEmpty || c.before(l.Release, c.end)) {
			return c.broken(Accounting, "lot %q is never released", l.ID)
		}
	}
	return nil
}

// streamsOf lists the arrival streams whose lots are named like this one.
func (c *checker) streamsOf(id string) []scenarios.Arrival {
	var streams []scenarios.Arrival
	for _, a := range c.s.Arrivals {
		if strings.HasPrefix(id, a.Type+"#") {
			streams = append(streams, a)
		}
	}
	return streams
}

// checkDowntime checks that every scripted outage shows, and that a tool with
// no failures of its own is down at no other time.
func (c *checker) checkDowntime() error {
	outages := c.knownOutages()
	for i, t := range c.tools {
		if err := cmp.Or(c.oneAtATime(t.downs, "the tool"), c.oneAtATime(t.maintenance, "the tool")); err != nil {
			return err
		}
		if len(t.maintenance) > 0 && len(t.group.Maintenance) == 0 {
			return c.broken(Downtime, "%s: the scenario plans none for the tool", t.maintenance[0])
		}
		for _, outage := range outages[i] {
			from, to := max(outage.At, c.s.Start), min(outage.At+outage.Duration, c.end)
			if c.before(covered(t.downs, from, to), to-from) {
				return c.broken(Downtime, "%q is not down all through its outage from %s to %s", t.name, from, to)
			}
		}
		downs := t.downs
		if down := t.start.Down; down != nil && down.Back == scenarios.Never && c.before(c.s.Start, c.end) {
			first := slices.IndexFunc(downs, func(row *schedule.Activity) bool { return !c.before(row.End, c.s.Start) })
			if first < 0 || c.before(c.s.Start, downs[first].Start) {
				return c.broken(Downtime, "%q is down at the start, and has no row for that", t.name)
			}
			downs = downs[first+1:] // its repair began earlier, and may be of any length
		}
		for _, down := range downs {
			if err := c.checkDown(t, down, outages[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *checker) checkDown(t *tool, down *schedule.Activity, outages []scenarios.Outage) error {
	slices.SortFunc(outages, func(a, b scenarios.Outage) int { return cmp.Compare(a.At, b.At) })
	scripted, touched := down.Start, false // how far outages alone explain the row
	for _, outage := range outages {
		end := outage.At + outage.Duration
		touched = touched || !c.before(down.End, outage.At) && !c.before(end, down.Start)
		if !c.before(scripted, outage.At) {
			scripted = max(scripted, end)
		}
	}
	switch {
	case t.group.Failures.MTBF == 0 && c.before(scripted, down.End):
		return c.broken(Downtime, "%s: the tool never fails, and has no outage at %s", down, scripted)
	case touched || t.group.Failures.MTBF == 0:
		return nil
	default:
		return c.checkWork(down, down.End-down.Start, c.boundsOf(t.group.Failures.MTTR))
	}
}
