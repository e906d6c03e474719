package check

import (
	"sort"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// bounds are the least and the most time that something can take.
type bounds struct{ least, most scenarios.Time }

func exactly(t scenarios.Time) bounds { return bounds{t, t} }

func atLeast(t scenarios.Time) bounds { return bounds{t, scenarios.Never} }

// boundsOf gives a distribution's mean in a plan, and its support in a run.
func (c *checker) boundsOf(d scenarios.Dist) bounds {
	switch {
	case c.source == plan || d.Kind == scenarios.Fixed:
		return exactly(meanOf(d))
	case d.Kind == scenarios.Uniform || d.Kind == scenarios.Triangular || d.Kind == scenarios.Empirical:
		return bounds{d.Min, d.Max}
	default:
		return atLeast(0)
	}
}

func meanOf(d scenarios.Dist) scenarios.Time {
	switch d.Kind {
	case scenarios.Uniform:
		return (d.Min + d.Max) / 2
	case scenarios.Triangular:
		return (d.Min + d.Mode + d.Max) / 3
	default:
		return d.Mean
	}
}

// processTime bounds a batch's process or deposition: its longest member's.
func (c *checker) processTime(batch []*visit) bounds {
	var longest bounds
	for _, v := range batch {
		b := c.boundsOf(v.time)
		if c.source != plan && c.s.Variability > 0 && v.time.Kind == scenarios.Fixed && v.time.Mean > 0 {
			b = atLeast(0)
		}
		longest = bounds{max(longest.least, v.forLot(b.least)), max(longest.most, v.forLot(b.most))}
	}
	return longest
}

// forLot turns the step's time into the whole lot's, load and unload included.
func (v *visit) forLot(t scenarios.Time) scenarios.Time {
	wafers := scenarios.Time(v.lot.Wafers)
	switch {
	case t >= scenarios.Never:
		return t
	case v.step.PerWafer && v.step.Cascade > 0:
		t += (wafers - 1) * v.step.Cascade
	case v.step.PerWafer:
		t *= wafers
	}
	if v.tool.group.Kind == scenarios.Furnace {
		return t
	}
	return v.tool.group.Load + t + v.tool.group.Unload
}

// during gives those rows of an ordered, disjoint list that overlap a span.
func during(rows []*schedule.Activity, from, to scenarios.Time) []*schedule.Activity {
	rows = rows[sort.Search(len(rows), func(i int) bool { return rows[i].End > from }):]
	return rows[:sort.Search(len(rows), func(i int) bool { return rows[i].Start >= to })]
}

// covered is the part of a span that the rows of an ordered, disjoint list take up.
func covered(rows []*schedule.Activity, from, to scenarios.Time) scenarios.Time {
	var total scenarios.Time
	for _, row := range during(rows, from, to) {
		total += max(0, min(to, row.End)-max(from, row.Start))
	}
	return total
}

// worked is the part of a span in which the tool's work went on.
func (t *tool) worked(from, to scenarios.Time) scenarios.Time {
	if t.group.OnFailure == scenarios.Finish {
		return to - from
	}
	return to - from - covered(t.downs, from, to)
}

// checkDuration checks the length of a row whose work pauses while the tool is down.
func (c *checker) checkDuration(t *tool, row *schedule.Activity, want bounds) error {
	return c.checkWork(row, t.worked(row.Start, row.End), want)
}

func (c *checker) checkWork(row *schedule.Activity, work scenarios.Time, want bounds) error {
	if c.before(want.most, work) || !row.Cut && c.before(work, want.least) {
		return c.broken(Duration, "%s: it works for %s and should take %s", row, work, want)
	}
	return nil
}

// checkProcessing checks the length of work that a failure may undo or scrap.
func (c *checker) checkProcessing(v *visit, row *schedule.Activity, want bounds) error {
	t := v.tool
	done, _ := v.underWay(row)
	failures := during(t.downs, row.Start+c.slack, row.End-c.slack)
	switch {
	case len(failures) > 0 && t.group.OnFailure == scenarios.ScrapWork && (c.source != plan || v.left == nil):
		return c.broken(Downtime, "%s: the failure at %s should have scrapped it", row, failures[0].Start)
	case len(failures) > 0 && t.group.OnFailure == scenarios.Restart:
		from := row.Start - min(done, want.most)
		for _, failure := range failures {
			if c.before(want.most, failure.Start-from) {
				return c.broken(Duration, "%s: it should take %s, and so was done before the failure at %s", row, want,
					failure.Start)
			}
			want.least, from = max(want.least, failure.Start-from), min(failure.End, row.End)
		}
		return c.checkWork(row, row.End-from, want)
	}
	return c.checkDuration(t, row, want.less(done))
}

// checkStart checks that the tool is up when a row starts. Work that follows
// on by itself from the row ahead may start as the tool fails, or later if the
// tool finishes its work. Work of no length may be the last before it goes out.
func (c *checker) checkStart(t *tool, row *schedule.Activity, follows bool) error {
	if follows && t.group.OnFailure == scenarios.Finish {
		return nil
	}
	for _, stops := range [][]*schedule.Activity{t.downs, t.maintenance} {
		for _, stop := range during(stops, row.Start+c.slack, row.Start+1) {
			if !follows && !c.same(row.Start, row.End) || c.before(stop.Start, row.Start) {
				return c.broken(Downtime, "%s: it starts during %s", row, stop)
			}
		}
	}
	return nil
}
