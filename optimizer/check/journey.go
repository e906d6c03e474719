package check

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// journey follows one lot of a run along its route, and holds the misses on
// record against the timelinks that are open.
type journey struct {
	*checker
	lot      *lot
	next     scenarios.StepID // the first step it may do
	redo     scenarios.StepID // where chance rework may send it instead, or NoStep
	previous *visit
	free     scenarios.Time // when its last step ended, or its release
	open     []openLink
	misses   []schedule.Miss // those on record and not yet explained
	scrapped scenarios.Time  // Never while it is good
}

type openLink struct {
	scenarios.Timelink
	deadline scenarios.Time
}

func (l openLink) scraps() bool { return l.OnMiss == scenarios.ScrapLot }

func (c *checker) setOut(l *lot, misses []schedule.Miss) *journey {
	j := &journey{
		checker: c, lot: l, next: l.AtStep, redo: scenarios.NoStep,
		free: l.Release, misses: misses, scrapped: scenarios.Never,
	}
	if l.Running != nil {
		j.free = c.s.Start
	}
	for i, link := range l.route.Timelinks {
		if c.inLink(l, i) {
			j.open = append(j.open, openLink{link, l.Finished[link.From] + link.Limit})
		}
	}
	return j
}

// follow checks the lot's visits, and the waits between them.
func (j *journey) follow() error {
	for _, v := range j.lot.visits {
		if err := j.waitFor(v); err != nil {
			return err
		}
		if err := j.do(v); err != nil {
			return err
		}
	}
	return j.waitFor(nil)
}

// waitFor applies the misses on record up to the start of a visit or, with
// none, to the end of the run.
func (j *journey) waitFor(v *visit) error {
	if v != nil && v.left != nil {
		return nil
	}
	if j.source == rowsOnly {
		j.inferMisses(v)
		return nil
	}
	for {
		i := slices.IndexFunc(j.misses, func(m schedule.Miss) bool { return m.Outcome != scenarios.CountMiss })
		if i < 0 || j.misses[i].From == "" {
			return nil
		}
		miss := j.misses[i]
		at := j.openAs(miss)
		if v != nil && (at < 0 || j.before(v.start, miss.At) || v.at >= j.next && !j.before(miss.At, v.end) ||
			v.at == j.open[at].To && !j.before(j.open[at].deadline, v.start)) {
			return nil // it belongs to a later wait
		}
		if at < 0 {
			return j.unfounded(miss)
		}
		link := j.open[at]
		if due := j.due(link); !j.same(miss.At, due) || miss.Outcome != link.OnMiss {
			return j.broken(Timelink,
				"lot %q misses the link from %q to %q with %s at %s, but that link calls for %s at %s",
				j.lot.ID, miss.From, miss.To, miss.Outcome, miss.At, link.OnMiss, due)
		}
		if err := j.checkDeadlines(miss.At); err != nil {
			return err
		}
		j.misses = slices.Delete(j.misses, i, i+1)
		j.suffer(link, miss.At)
	}
}

// suffer applies the consequence of a missed link.
func (j *journey) suffer(link openLink, at scenarios.Time) {
	j.free = at
	if link.OnMiss == scenarios.ScrapLot {
		j.scrapped = at
		return
	}
	j.next, j.redo, j.previous = link.From, scenarios.NoStep, nil
	j.open = slices.DeleteFunc(j.open, func(o openLink) bool { return o.From >= link.From })
}

// openAs finds the open link that a miss names, or gives -1.
func (j *journey) openAs(miss schedule.Miss) int {
	steps := j.lot.route.Steps
	return slices.IndexFunc(j.open, func(o openLink) bool {
		return steps[o.From].Name == miss.From && steps[o.To].Name == miss.To && j.same(o.Limit, miss.Limit)
	})
}

func (j *journey) unfounded(miss schedule.Miss) error {
	if miss.From == "" {
		return j.broken(Downtime, "lot %q is scrapped by a failure at %s, but no failure cut its work then", j.lot.ID,
			miss.At)
	}
	return j.broken(Timelink, "lot %q misses the link from %q to %q at %s, but was not over its limit then", j.lot.ID,
		miss.From, miss.To, miss.At)
}

// checkDeadlines checks that no open link should have stopped the lot before
// a moment.
func (j *journey) checkDeadlines(now scenarios.Time) error {
	for _, link := range j.open {
		if j.binds(link) && j.before(j.due(link), now) {
			steps := j.lot.route.Steps
			return j.broken(Timelink, "lot %q goes on at %s, but its link from %q to %q ran out at %s and calls for %s",
				j.lot.ID, now, steps[link.From].Name, steps[link.To].Name, link.deadline, link.OnMiss)
		}
	}
	return nil
}

// due is when a miss takes effect: at the deadline, or at the end of the step
// that the lot is in by then.
func (j *journey) due(link openLink) scenarios.Time { return max(link.deadline, j.free) }

// binds reports whether missing a link is sure to stop the lot. It is not when
// chance rework, which leaves no row, may have voided the link.
func (j *journey) binds(link openLink) bool {
	return link.OnMiss != scenarios.CountMiss && (j.redo == scenarios.NoStep || link.From < j.redo)
}

// do checks that a visit is the lot's next step and in time, and moves on.
func (j *journey) do(v *visit) error {
	if j.scrapped != scenarios.Never {
		return j.broken(Accounting, "%s: the lot was scrapped at %s", v, j.scrapped)
	}
	if v.at < j.next && j.redo != scenarios.NoStep && v.at >= j.redo {
		j.next = j.redo
		j.open = slices.DeleteFunc(j.open, func(o openLink) bool { return o.From >= j.redo })
	}
	if required := j.lot.firstRequired(j.next); v.at < j.next || v.at > required {
		if int(required) == len(j.lot.route.Steps) {
			return j.broken(Route, "%s: the lot is past that step", v)
		}
		return j.broken(Route, "%s: step %q comes next", v, j.lot.route.Steps[required].Name)
	}
	if j.before(v.start, j.free) {
		return j.broken(Route, "%s: the lot cannot be there before %s", v, j.free)
	}
	if err := j.checkArrival(v, j.previous); err != nil {
		return err
	}
	j.next = v.at
	if err := j.closeLinks(v); err != nil {
		return err
	}
	j.previous, j.free, j.redo = v, v.end, scenarios.NoStep
	if v.cut {
		return j.interrupt(v)
	}
	j.next++
	if v.step.Rework != nil {
		j.redo = v.step.Rework.To
	}
	for _, link := range j.lot.route.Timelinks {
		if link.From == v.at {
			j.open = append(j.open, openLink{link, v.end + link.Limit})
		}
	}
	return nil
}

// closeLinks closes the links that end at a visit.
func (j *journey) closeLinks(v *visit) error {
	if v.left != nil {
		return nil
	}
	for _, link := range j.open {
		if link.OnMiss != scenarios.CountMiss && j.before(link.deadline, v.start) {
			steps := j.lot.route.Steps
			return j.broken(Timelink, "%s: its link from %q to %q ran out at %s and calls for %s",
				v, steps[link.From].Name, steps[link.To].Name, link.deadline, link.OnMiss)
		}
		switch {
		case link.To != v.at || j.takeCounted(link, v.start):
		case j.source == fullRun && j.before(link.deadline, v.start):
			return j.broken(Timelink, "%s: its link from %q ran out at %s, and no miss is counted", v,
				j.lot.route.Steps[link.From].Name, link.deadline)
		case v.start >= j.s.Study.Warmup:
			j.linksMet++
		}
	}
	j.open = slices.DeleteFunc(j.open, func(o openLink) bool { return o.To == v.at })
	return nil
}

// takeCounted explains the counted miss, if one is on record, of a link that closes now.
func (j *journey) takeCounted(link openLink, now scenarios.Time) bool {
	steps := j.lot.route.Steps
	i := slices.IndexFunc(j.misses, func(m schedule.Miss) bool {
		return m.Outcome == scenarios.CountMiss && link.OnMiss == scenarios.CountMiss &&
			m.From == steps[link.From].Name && m.To == steps[link.To].Name && j.same(m.At, now) &&
			!j.before(now, link.deadline)
	})
	if i >= 0 {
		j.misses = slices.Delete(j.misses, i, i+1)
	}
	return i >= 0
}

// interrupt checks that a failure, or the end of the run, cut a visit short.
func (j *journey) interrupt(v *visit) error {
	i := slices.IndexFunc(j.misses, func(m schedule.Miss) bool { return m.From == "" && j.same(m.At, v.end) })
	switch {
	case j.thrownOut(v) && v.tool.group.OnFailure == scenarios.Restart:
		return nil
	case j.thrownOut(v) && j.source == rowsOnly:
		j.scrapped = v.end
		return nil
	case j.thrownOut(v) && i >= 0:
		j.misses, j.scrapped = slices.Delete(j.misses, i, i+1), v.end
		return nil
	case j.same(v.end, j.end) || !v.last().Cut:
		j.free = scenarios.Never // it is still in the tool
		return nil
	default:
		return j.broken(Downtime, "%s: it is cut short, but no failure scraps it or throws it back then", v)
	}
}

// thrownOut reports whether a visit ends at a failure that empties its tool.
func (c *checker) thrownOut(v *visit) bool {
	t := v.tool
	switch {
	case t.group.OnFailure != scenarios.ScrapWork &&
		(t.group.OnFailure != scenarios.Restart || t.group.Kind != scenarios.WetBench):
		return false
	case t.group.Kind == scenarios.Furnace && v.last().Kind != schedule.Deposition:
		return false
	}
	return slices.ContainsFunc(during(t.downs, v.end-c.slack-1, v.end+c.slack+1), func(down *schedule.Activity) bool {
		return c.same(down.Start, v.end)
	})
}

// checkFate holds the fate on record against what the rows and misses show.
func (j *journey) checkFate(record schedule.Lot) error {
	if len(j.misses) > 0 {
		return j.unfounded(j.misses[0])
	}
	id, last := j.lot.ID, scenarios.StepID(len(j.lot.route.Steps))
	switch {
	case j.scrapped != scenarios.Never:
		if record.Fate != schedule.Scrapped || !j.same(record.End, j.scrapped) {
			return j.broken(Accounting, "lot %q is scrapped at %s, but is listed as %s at %s", id, j.scrapped,
				record.Fate, record.End)
		}
	case record.Fate == schedule.Completed:
		if required := j.lot.firstRequired(j.next); required < last {
			return j.broken(Accounting, "lot %q is listed as completed, but never finishes step %q", id,
				j.lot.route.Steps[required].Name)
		}
		if !j.same(record.End, j.free) {
			return j.broken(Accounting, "lot %q is listed as completed at %s, but its last step ends at %s", id,
				record.End, j.free)
		}
	case record.Fate != schedule.InProcess:
		return j.broken(Accounting, "lot %q is listed as %s at %s, with no missed link or failure to cause it", id,
			record.Fate, record.End)
	case j.next == last && j.redo == scenarios.NoStep:
		return j.broken(Accounting, "lot %q finishes its last step at %s, but is listed as still in process", id,
			j.free)
	case j.endsEmpty:
		return j.broken(Accounting, "lot %q is left in the fab, but the run should end empty", id)
	default:
		return j.checkDeadlines(j.end)
	}
	return nil
}
