package station

import (
	"cmp"
	"slices"
)

// joins reports whether a job may share a batch with others, room aside.
func (d *desk) joins(job int, batch []int) bool {
	mine := d.Jobs[job].Step
	return !slices.ContainsFunc(batch, func(member int) bool {
		step := d.Jobs[member].Step
		return step.Recipe != mine.Recipe || clash(step.Reactor, mine.Reactor) || clash(step.Boat, mine.Boat)
	})
}

func clash(pin, other int) bool { return pin != 0 && other != 0 && pin != other }

// capacity is the most lots that a furnace holds which can take a job and a batch; 0 if none can.
func (d *desk) capacity(job int, batch []int) (most int) {
	for t := range d.sites {
		site := &d.sites[t]
		if site.group.Capacity > most && d.Jobs[job].option(site) != nil && d.qualified(site, batch) {
			most = site.group.Capacity
		}
	}
	return most
}

func (d *desk) qualified(t *site, batch []int) bool {
	return !slices.ContainsFunc(batch, func(job int) bool { return d.Jobs[job].option(t) == nil })
}

// describe works out what a batch's jobs mean for it on a furnace, and reports whether the furnace can take it.
func (f *furnaces) describe(c *charge, t *site) bool {
	c.stage, c.reactor, c.boat = outside, -1, -1
	c.deposition, c.ready, c.startBy = 0, f.Now, never
	c.listed = -1
	waiting, inTurn := true, !t.group.FixedOrder
	var longest *Job
	for _, job := range c.jobs {
		j := &f.Jobs[job]
		option := j.option(t)
		if option == nil {
			return false
		}
		if deposition := j.Step.LotTime(option.Time.Expected(), j.Wafers); deposition >= c.deposition {
			c.deposition, longest = deposition, j
		}
		c.reactor, c.boat = max(c.reactor, j.Step.Reactor-1), max(c.boat, j.Step.Boat-1)
		c.ready = max(c.ready, f.release(j, f.searching))
		if j.MissCost > 0 && j.StartBy >= f.Now {
			c.startBy = min(c.startBy, j.StartBy)
		}
		if j.Listed >= 0 && (c.listed < 0 || j.Listed < c.listed) {
			c.listed = j.Listed
		}
		waiting = waiting && j.Waiting
		inTurn = inTurn || j.InTurn || j.Listed < 0
	}
	c.outOfTurn = waiting && !inTurn
	if c.outOfTurn {
		c.ready = max(c.ready, f.Now+1)
	}
	c.pace = f.scenario.StepPace(longest.Step, *longest.option(t), longest.Wafers)
	return len(c.jobs) <= t.group.Capacity
}

// draft is a batch that has no furnace yet.
type draft struct {
	jobs   []int
	number int // the rule's
	going  bool
	ready  Time
	listed int // the first of its lots in Scenario.Lots
}

// draftBatches gathers the first jobs into the rule's batches, those that are to go first.
func (f *furnaces) draftBatches() {
	f.drafts = f.drafts[:0]
	most := f.mostBatches()
	f.drafted = resize(f.drafted, len(f.Jobs))
	for job := range f.Jobs {
		j := &f.Jobs[job]
		f.drafted[job] = j.Inside || j.going(f.Now) && f.mayLead(j) && f.draftJob(job, true, most)
	}
	// A lot that is out of turn can still go along with one that is in turn.
	for job := range f.Jobs {
		f.drafted[job] = f.drafted[job] || f.Jobs[job].going(f.Now) && f.draftJob(job, true, 0)
	}
	f.rest = f.rest[:0]
	for job := range f.Jobs {
		if !f.drafted[job] && f.Jobs[job].from(f.Now) < never {
			f.rest = append(f.rest, job)
		}
	}
	slices.SortFunc(f.rest, f.compareRest)
	for _, job := range f.rest {
		f.drafted[job] = f.draftJob(job, false, most)
	}
	slices.SortStableFunc(f.drafts, func(a, b draft) int {
		switch {
		case a.going && !b.going:
			return -1
		case b.going && !a.going:
			return 1
		case f.fixedOrder && a.listed >= 0 && b.listed >= 0:
			return cmp.Compare(a.listed, b.listed)
		}
		return cmp.Compare(a.ready, b.ready)
	})
}

// compareRest orders the jobs that do not go now: the earliest first, or as they are listed under a fixed order.
func (f *furnaces) compareRest(x, y int) int {
	if f.fixedOrder {
		return cmp.Or(cmp.Compare(f.Jobs[x].Listed, f.Jobs[y].Listed), f.compare(x, y))
	}
	return f.compare(x, y)
}

// mayLead reports whether some furnace's order lets a job in now.
func (f *furnaces) mayLead(j *Job) bool {
	return j.InTurn || j.Listed < 0 || slices.ContainsFunc(f.sites, func(t site) bool {
		return !t.group.FixedOrder && j.option(&t) != nil
	})
}

// mostBatches is how many batches are planned beyond those inside.
func (f *furnaces) mostBatches() int {
	const ahead = 6 // enough to fill a usual furnace, and to have a choice
	return ahead + len(f.sites)
}

// draftJob puts a job in its batch, or in a new one if there are not the most yet.
func (f *furnaces) draftJob(job int, going bool, most int) bool {
	j := &f.Jobs[job]
	at := slices.IndexFunc(f.drafts, func(d draft) bool {
		return d.number == j.Batch && d.going == going && f.joins(job, d.jobs) && len(d.jobs) < f.capacity(job, d.jobs)
	})
	if at < 0 {
		if len(f.drafts) >= most || f.capacity(job, nil) == 0 {
			return false
		}
		at = len(f.drafts)
		f.drafts = resize(f.drafts, at+1)
		f.drafts[at] = draft{jobs: f.drafts[at].jobs[:0], number: j.Batch, going: going, listed: j.Listed}
	}
	d := &f.drafts[at]
	d.jobs = append(d.jobs, job)
	d.ready, d.listed = max(d.ready, j.from(f.Now)), min(d.listed, j.Listed)
	return true
}
