package check

import (
	"fmt"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// dip is a lot's stay in a bath, with the transfers around it.
type dip struct {
	in, stay *schedule.Activity
	out      *schedule.Activity // nil when the lot got no further
}

func (c *checker) checkBench(t *tool) error {
	slices.SortStableFunc(t.visits, inOrderOfEntry)
	robots := make([][]*schedule.Activity, t.group.Robots)
	robotNamed := map[string]int{}
	for r := range robots {
		robotNamed[fmt.Sprintf("robot-%d", r+1)] = r
	}
	ahead := make([]dip, len(t.group.Baths))
	for _, v := range t.visits {
		transfers, baths := v.all(schedule.Transfer), v.all(schedule.Bath)
		if err := c.checkPassage(v, transfers, baths); err != nil {
			return err
		}
		for _, row := range transfers {
			r, known := robotNamed[row.Resource]
			if !known {
				return c.broken(Record, "%s: the bench has no robot %q", row, row.Resource)
			}
			robots[r] = append(robots[r], row)
		}
		for m, stay := range baths {
			next := dip{in: transfers[m], stay: stay}
			if m+1 < len(transfers) {
				next.out = transfers[m+1]
			}
			if err := c.checkHandover(ahead[m], next, m+1); err != nil {
				return err
			}
			ahead[m] = next
		}
	}
	for r, rows := range robots {
		if err := c.oneAtATime(rows, fmt.Sprintf("robot-%d", r+1)); err != nil {
			return err
		}
	}
	return nil
}

// checkPassage checks one lot's way through the baths.
func (c *checker) checkPassage(v *visit, transfers, baths []*schedule.Activity) error {
	t, bench := v.tool, v.tool.group
	whole := len(transfers) == len(bench.Transfers) && len(baths) == len(bench.Baths)
	lead := len(transfers) - len(baths)
	if !whole && (!v.cut || lead < 0 || lead > 1 || len(baths) > len(bench.Baths)) {
		return c.broken(Sequence, "%s: it has %d transfers and %d baths, and the bench has %d and %d",
			v, len(transfers), len(baths), len(bench.Transfers), len(bench.Baths))
	}
	for m, row := range transfers {
		if isPast(row) {
			continue
		}
		if m > 0 && !isPast(baths[m-1]) && !c.same(baths[m-1].End, row.Start) {
			return c.broken(Sequence, "%s: the lot leaves bath %d at %s", row, m, baths[m-1].End)
		}
		if err := c.checkRow(v, row, m > 0, exactly(bench.Transfers[m])); err != nil {
			return err
		}
	}
	for m, row := range baths {
		if isPast(row) {
			continue
		}
		if !isPast(transfers[m]) && !c.same(transfers[m].End, row.Start) {
			return c.broken(Sequence, "%s: the robot reaches bath %d at %s, and never waits with a lot", row, m+1,
				transfers[m].End)
		}
		if name := fmt.Sprintf("bath-%d", m+1); row.Resource != "" && row.Resource != name {
			return c.broken(Sequence, "%s: it is in %q, and %s comes next", row, row.Resource, name)
		}
		want := exactly(v.step.Baths[m])
		if bench.Baths[m] == scenarios.Water {
			want.most = scenarios.Never
		}
		done, _ := v.underWay(row)
		if err := c.checkDuration(t, row, want.less(done)); err != nil {
			return err
		}
	}
	throwsOut := bench.OnFailure == scenarios.Restart || bench.OnFailure == scenarios.ScrapWork
	if throwsOut && (c.source != plan || v.left == nil) {
		if failures := during(t.downs, v.start+c.slack, v.end-c.slack); len(failures) > 0 {
			return c.broken(Downtime, "%s: the failure at %s should have thrown it out", v, failures[0].Start)
		}
	}
	return nil
}

// checkHandover checks that a lot lands in a bath only once the lot ahead has
// left, and that one robot does not swap the two.
func (c *checker) checkHandover(ahead, next dip, bath int) error {
	switch {
	case ahead.stay == nil || isPast(next.in):
		return nil
	case c.before(next.stay.Start, ahead.stay.End):
		return c.broken(Capacity, "%s: lot %q does not leave bath %d until %s", next.stay, ahead.stay.Lot, bath,
			ahead.stay.End)
	case ahead.out != nil && ahead.out.Resource == next.in.Resource && c.before(next.in.Start, ahead.out.End):
		return c.broken(Capacity, "%s: %s cannot bring it to bath %d before it has carried lot %q away, at %s",
			next.in, next.in.Resource, bath, ahead.stay.Lot, ahead.out.End)
	}
	return nil
}
