package check

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// A run's maintenance and cascading are on record. A plan may leave the rows out, so
// these checks ask only that it leaves the time.

// upkeep follows the maintenance of one tool through a plan.
type upkeep struct {
	*checker
	tool   *tool
	next   []scenarios.Time // by plan, when it is next due by the calendar
	wornAt []int            // and by use
	wafers int
	queue  []int          // the plans that are due by use
	empty  scenarios.Time // when all the work and maintenance so far has ended
}

// checkPlannedTool checks that a plan leaves time for a tool's maintenance and its cascade intervals.
func (c *checker) checkPlannedTool(t *tool, number int) error {
	if len(t.group.Maintenance) == 0 &&
		!slices.ContainsFunc(t.visits, func(v *visit) bool { return v.step.Cascade > 0 }) {
		return nil
	}
	batches, err := c.batches(t, func(*visit) bool { return true })
	if err != nil {
		return err
	}
	u, h := c.newUpkeep(t, number), c.newHistory(t)
	opens := c.s.Start
	for _, batch := range batches {
		v := batch[0]
		if v.left == nil {
			setup, qual := h.needs(batch)
			h.run(v.step)
			if c.before(v.start, opens) {
				return c.broken(Capacity, "%s: the lot ahead keeps the first chamber until %s", v, opens)
			}
			opens = v.cascadeEnd(setup)
			if err := u.admit(batch, setup+qual); err != nil {
				return err
			}
		}
		u.empty = max(u.empty, v.end)
	}
	return nil
}

// cascadeEnd is the earliest that the next lot can follow a visit, whose setup counts towards its interval.
func (v *visit) cascadeEnd(setup scenarios.Time) scenarios.Time {
	interval := v.step.Cascade
	if v.step.PerWafer {
		interval *= scenarios.Time(v.lot.Wafers)
	}
	if v.lot.Running != nil && v.at == v.lot.AtStep {
		setup = interval // it began before the start
	}
	return min(v.end, v.start+interval-setup)
}

func (c *checker) newUpkeep(t *tool, number int) *upkeep {
	u := &upkeep{checker: c, tool: t, queue: slices.Clone(t.start.MaintenanceDue), empty: t.start.Up}
	if t.start.MaintenanceSince != nil {
		u.queue = u.queue[1:]
	}
	for i, plan := range t.group.Maintenance {
		next, wornAt := scenarios.Never, math.MaxInt
		if plan.Every > 0 {
			next = c.s.Start + plan.First/scenarios.Time(t.group.Count)*scenarios.Time(number)
		}
		if plan.Wafers > 0 {
			wornAt = plan.FirstWafers * number / t.group.Count
		}
		if stated, ok := t.start.NextMaintenance[i]; ok {
			next = max(stated, c.s.Start)
		}
		if stated, ok := t.start.WafersToMaintenance[i]; ok {
			wornAt = stated
		}
		u.next, u.wornAt = append(u.next, next), append(u.wornAt, wornAt)
	}
	return u
}

// admit does the maintenance that comes before a batch, and counts the batch's wafers.
func (u *upkeep) admit(batch []*visit, changeover scenarios.Time) error {
	v := batch[0]
	if v.lot.Running == nil || v.at != v.lot.AtStep {
		for plan := u.nextBefore(v, changeover); plan >= 0; plan = u.nextBefore(v, changeover) {
			if err := u.serve(plan, v); err != nil {
				return err
			}
		}
	}
	for _, member := range batch {
		u.wafers += member.lot.Wafers
	}
	for plan, wornAt := range u.wornAt {
		if wornAt <= u.wafers {
			u.wornAt[plan] = max(wornAt+u.tool.group.Maintenance[plan].Wafers, u.wafers+1)
			if !slices.Contains(u.queue, plan) {
				u.queue = append(u.queue, plan)
			}
		}
	}
	return nil
}

// nextBefore is the next maintenance plan that comes before a visit, or -1. One that falls
// due during the visit's changeover may come before or after it, as the rows say.
func (u *upkeep) nextBefore(v *visit, changeover scenarios.Time) int {
	if len(u.queue) > 0 {
		return u.queue[0]
	}
	if len(u.next) == 0 {
		return -1
	}
	due := slices.Min(u.next)
	listed := func(row *schedule.Activity) bool { return !u.before(row.Start, max(due, u.empty)) }
	if u.before(due, v.start-changeover) ||
		due <= v.start && slices.ContainsFunc(during(u.tool.maintenance, due-1, v.start), listed) {
		return slices.Index(u.next, due)
	}
	return -1
}

func (u *upkeep) serve(index int, v *visit) error {
	plan, due := &u.tool.group.Maintenance[index], u.next[index]
	if len(u.queue) > 0 {
		due, u.queue = u.empty, u.queue[1:]
	}
	began := max(due, u.empty)
	u.empty = began + u.boundsOf(plan.Time).least
	if u.before(v.start, u.empty) {
		return u.broken(Downtime, "%s: maintenance is due first, from %s to %s", v, began, u.empty)
	}
	// It is done once, however often it came round meanwhile.
	if late := max(u.empty-1, began) - u.next[index]; late >= 0 {
		u.next[index] += (late/plan.Every + 1) * plan.Every
	}
	return nil
}

// checkPlannedTools runs checkPlannedTool on every tool, which it counts from 1 in each group.
func (c *checker) checkPlannedTools() error {
	number := 0
	for id, t := range c.tools {
		if id == 0 || c.tools[id-1].id != t.id {
			number = 0
		}
		number++
		if err := c.checkPlannedTool(t, number); err != nil {
			return err
		}
	}
	return nil
}
