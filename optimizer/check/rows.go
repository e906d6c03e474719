package check

import (
	"cmp"
	"maps"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Rows checks a run of which only the activities and the metrics are known,
// with no list of lots or misses and no mark on work that was cut short. It
// works those out from the rules, and checks the metrics that they settle.
func Rows(s *scenarios.Scenario, activities []schedule.Activity, metrics map[string]float64) error {
	c := newChecker(s, rowsOnly)
	// The horizon may have been set apart from the scenario, so the metrics know better.
	if left, stated := metrics["wip_end"]; stated {
		_, drained := metrics["makespan"]
		c.endsEmpty = drained && left == 0
	}
	c.end = s.Start
	for _, a := range activities {
		c.end = max(c.end, a.End)
	}
	for position, l := range s.Lots {
		c.addLot(l, position)
	}
	c.enrolArrivals(activities)
	if err := c.file(activities); err != nil {
		return err
	}
	for _, t := range c.tools {
		for _, row := range slices.Concat(t.preparations, t.downs) {
			row.Cut = c.same(row.End, c.end)
		}
	}
	if err := c.checkRunOfTools(); err != nil {
		return err
	}
	trace := &schedule.Trace{}
	for _, l := range c.lots {
		j := c.setOut(l, nil)
		if err := j.follow(); err != nil {
			return err
		}
		record := j.inferFate()
		left := record.Fate == schedule.InProcess && c.endsEmpty
		// Chance rework leaves no row, so it is open which of the lot's links still held.
		if left && j.redo != scenarios.NoStep && slices.ContainsFunc(j.open, openLink.scraps) {
			c.unsure = true
		} else if left {
			return c.broken(Accounting, "lot %q never finishes step %q, and nothing scraps it", l.ID,
				l.route.Steps[l.firstRequired(j.next)].Name)
		}
		trace.Lots, trace.End = append(trace.Lots, record), max(trace.End, record.End)
	}
	return compareMetrics(metrics, c.settled(trace, metrics))
}

// enrolArrivals gives each lot that the scenario does not list the route of an
// arrival stream: one of its own type if there is one, that has all its steps.
func (c *checker) enrolArrivals(activities []schedule.Activity) {
	steps := map[string][]string{}
	for _, a := range activities {
		if a.Lot != "" && c.byID[a.Lot] == nil {
			steps[a.Lot] = append(steps[a.Lot], a.Step)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(steps)) {
		streams := c.streamsOf(id)
		if len(streams) == 0 {
			streams = c.s.Arrivals
		}
		i := slices.IndexFunc(streams, func(a scenarios.Arrival) bool {
			known := c.steps[&c.s.Routes[a.Route]]
			return !slices.ContainsFunc(steps[id], func(step string) bool { _, has := known[step]; return !has })
		})
		if len(streams) > 0 {
			a := streams[max(i, 0)]
			c.addLot(scenarios.Lot{ID: id, Route: a.Route, Release: c.s.Start, Due: scenarios.Never, Weight: a.Weight,
				Wafers: a.Wafers}, unlisted)
		}
	}
}

// inferCut marks a visit's newest row as cut when it stops at a failure that
// empties the tool, or at the end of the run, and the lot does not go on from it.
func (c *checker) inferCut(v *visit, later []*schedule.Activity) {
	row, group := v.last(), v.tool.group
	thrownBack := group.Kind == scenarios.WetBench && group.OnFailure == scenarios.Restart
	switch {
	case len(later) > 0 && (!thrownBack || later[0].Tool == row.Tool && c.same(later[0].Start, row.End)):
		return
	case !c.thrownOut(v) && (c.endsEmpty || !c.same(row.End, c.end)):
		return
	}
	row.Cut = true
	// Work that had its full time is done, even if it ended at that very moment.
	work := v.tool.worked(row.Start, row.End)
	switch {
	case row.Kind == schedule.Process:
		v.cut = c.before(work, c.processTime([]*visit{v}).most) || group.Capacity > 1 ||
			group.OnFailure == scenarios.Restart
		c.unsure = c.unsure || group.Capacity > 1
	case row.Kind == schedule.DoorOut:
		v.cut = c.before(work, group.Door)
	case row.Kind == schedule.Transfer && len(v.rows) == 2*len(group.Baths)+1:
		v.cut = c.before(work, group.Transfers[len(group.Baths)])
	default:
		v.cut = true
	}
}

// inferMisses applies the links that run out before a visit starts or, with
// none, before the run ends.
func (j *journey) inferMisses(v *visit) {
	for j.scrapped == scenarios.Never {
		overdue := slices.DeleteFunc(slices.Clone(j.open), func(link openLink) bool {
			if v == nil {
				return !j.binds(link) || !j.endsEmpty
			}
			sentBack := link.OnMiss == scenarios.ReworkLot && v.at < j.next && j.same(link.deadline, v.start)
			return !j.binds(link) || !j.before(link.deadline, v.start) && !sentBack
		})
		if len(overdue) == 0 {
			return
		}
		// At one moment, scrap goes before rework, and the rework that goes furthest back before others.
		first := slices.MinFunc(overdue, func(a, b openLink) int {
			return cmp.Or(cmp.Compare(j.due(a), j.due(b)), cmp.Compare(b.OnMiss, a.OnMiss), cmp.Compare(a.From, b.From))
		})
		j.suffer(first, j.due(first))
	}
}

func (j *journey) inferFate() schedule.Lot {
	l := j.lot
	record := schedule.Lot{ID: l.ID, Weight: l.Weight, Release: l.Release, Due: l.Due, Fate: schedule.InProcess,
		End: j.end}
	if j.scrapped != scenarios.Never {
		record.Fate, record.End = schedule.Scrapped, j.scrapped
	} else if int(l.firstRequired(j.next)) == len(l.route.Steps) {
		record.Fate, record.End = schedule.Completed, j.free
	}
	return record
}

// settled gives the metrics that follow from the rows and from each other.
func (c *checker) settled(trace *schedule.Trace, stated map[string]float64) map[string]float64 {
	found := map[string]float64{}
	if c.endsEmpty && !c.unsure {
		all := c.measure(trace)
		found["lot_steps"], found["makespan"] = all["lot_steps"], all["makespan"]
		// Only listed lots have known releases, and only if all were counted is the warm-up no matter.
		if len(c.s.Arrivals) == 0 && stated["released"] == float64(len(c.lots)) &&
			all["released"] == stated["released"] {
			for _, name := range []string{"completed", "scrapped", "cycle_time", "weighted_cycle_time",
				"weighted_tardiness", "on_time_rate"} {
				found[name] = all[name]
			}
		}
	}
	has := func(names ...string) bool {
		return !slices.ContainsFunc(names, func(name string) bool { _, given := stated[name]; return !given })
	}
	if has("completed", "scrapped") {
		found["scrap_rate"] = ratio(stated["scrapped"], stated["scrapped"]+stated["completed"])
	}
	if has("wip_start", "released", "completed", "scrapped") {
		found["wip_end"] = stated["wip_start"] + stated["released"] - stated["completed"] - stated["scrapped"]
	}
	return found
}
