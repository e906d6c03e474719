package check

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// job is a batch, a setup or a qual-run on a single, batch or delay tool.
type job struct {
	row   *schedule.Activity
	batch []*visit // nil for a setup or a qual-run
}

func (j job) entered() scenarios.Time {
	if j.batch != nil {
		return j.batch[0].entered()
	}
	return j.row.Start
}

func (c *checker) checkPlainTool(t *tool) error {
	for _, v := range t.visits {
		if len(v.rows) > 1 {
			return c.broken(Route, "%s: the step is done twice", v.rows[1])
		}
	}
	batches, err := c.batches(t, func(v *visit) bool { return c.same(v.start, v.end) || v.step.Cascade > 0 })
	if err != nil {
		return err
	}
	jobs := make([]job, 0, len(batches)+len(t.preparations))
	for _, row := range t.preparations {
		jobs = append(jobs, job{row: row})
	}
	for i, batch := range batches {
		// In a plan nothing follows on by itself, and a start on a tool that is down is the plainer fault.
		if c.source == plan && batch[0].left == nil && batch[0].lot.Running == nil {
			if err := c.checkStart(t, batch[0].rows[0], false); err != nil {
				return err
			}
		}
		want := c.processTime(batch)
		if i > 0 && cascades(batches[i-1]) {
			want.most += max(0, batches[i-1][0].end-batch[0].start) // the lot ahead may hold it up
			if done, begun := batch[0].underWay(batch[0].rows[0]); begun {
				want.most += done
			}
		}
		if err := c.checkProcessing(batch[0], batch[0].rows[0], want); err != nil {
			return err
		}
		jobs = append(jobs, job{batch[0].rows[0], batch})
	}
	slices.SortStableFunc(jobs, func(a, b job) int {
		return cmp.Or(cmp.Compare(a.entered(), b.entered()), cmp.Compare(a.row.End, b.row.End))
	})
	if err := c.checkTurns(t, jobs); err != nil {
		return err
	}
	if c.source == plan {
		return c.checkSetupGaps(t, batches)
	}
	return c.checkSetupRows(t, jobs, batches)
}

// checkTurns checks that jobs take turns. Only a cascading lot lets the next
// job begin before it has left, and then just that one.
func (c *checker) checkTurns(t *tool, jobs []job) error {
	var inside []job
	prepared := -scenarios.Never // when the last setup or qual-run ended
	for _, j := range jobs {
		inside = slices.DeleteFunc(inside, func(ahead job) bool { return !c.before(j.row.Start, ahead.row.End) })
		if len(inside) > 0 && c.before(inside[0].row.Start, j.row.End) {
			if ahead := inside[0]; len(inside) > 1 || !cascades(ahead.batch) {
				return c.broken(Capacity, "%s: the tool is still busy with %s", j.row, inside[len(inside)-1].row)
			}
		}
		underWay := j.batch != nil && j.batch[0].left != nil || j.batch == nil && c.setupUnderWay(t, j.row)
		if err := c.checkStart(t, j.row, c.same(prepared, j.row.Start)); err != nil && !underWay {
			return err
		}
		if stops := during(t.maintenance, j.row.Start+c.slack, j.row.End-c.slack); len(stops) > 0 {
			return c.broken(Downtime, "%s: it overlaps %s", j.row, stops[0])
		}
		if j.batch == nil {
			prepared = j.row.End
		}
		inside = append(inside, j)
	}
	return nil
}

func cascades(batch []*visit) bool { return len(batch) > 0 && batch[0].step.Cascade > 0 }
