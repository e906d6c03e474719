package station

import "slices"

// pastCharge is a batch of the last plan.
type pastCharge struct {
	visits []visit
	turn   [operations]Time
	prefer int
}

// remember keeps the programs for the next event.
func (f *furnaces) remember() {
	for t := range f.programs {
		p := &f.programs[t]
		p.fixTurns()
		f.memories[t] = resize(f.memories[t], len(p.charges))
		for i := range p.charges {
			c, past := &p.charges[i], &f.memories[t][i]
			past.visits, past.turn, past.prefer = past.visits[:0], c.turn, c.prefer
			for _, job := range c.jobs {
				past.visits = append(past.visits, f.Jobs[job].visit())
			}
		}
	}
}

// fixTurns gives the operations turns in the order that timing has put them in.
func (p *program) fixTurns() {
	last := unplanned
	for _, op := range p.operations {
		// The gap leaves room for one operation in between.
		last = max(op.start, last+2)
		p.charges[op.charge].turn[op.stage] = last
	}
}

// resume makes programs of the drafted jobs as the last plan had them. A new job
// joins the batch of one that the rule has put it with, or else makes one of its
// own. It reports whether there was a last plan.
func (f *furnaces) resume(programs []program) bool {
	if !slices.ContainsFunc(f.memories, func(past []pastCharge) bool { return len(past) > 0 }) {
		return false
	}
	unplaced := f.drafted // this is its last use in an event
	for t := range f.sites {
		p := &programs[t]
		p.copy(&f.programs[t])
		p.charges = p.charges[:p.inside]
		for i := range f.memories[t] {
			f.resumeCharge(t, p, &f.memories[t][i], unplaced)
		}
	}
	for i := range f.drafts {
		for _, job := range f.drafts[i].jobs {
			unplaced[job] = unplaced[job] && !f.joinMates(programs, job, f.drafts[i].jobs)
		}
	}
	for t := range f.sites {
		f.time(t, &programs[t])
	}
	for i := range f.drafts {
		f.rest = append(f.rest[:0], f.drafts[i].jobs...)
		f.rest = slices.DeleteFunc(f.rest, func(job int) bool { return !unplaced[job] })
		if len(f.rest) > 0 {
			f.assign(programs, f.rest, false)
		}
	}
	return !slices.ContainsFunc(programs, func(p program) bool { return f.fixedOrder && !p.inListedOrder() })
}

// resumeCharge gives a batch of the last plan its old turns if it is inside, and adds it to the program if not.
func (f *furnaces) resumeCharge(tool int, p *program, past *pastCharge, unplaced []bool) {
	f.rest = f.rest[:0]
	for _, v := range past.visits {
		switch job := f.find(v); {
		case job < 0:
		case f.Jobs[job].Inside:
			for i := range p.charges[:p.inside] {
				if c := &p.charges[i]; slices.Contains(c.jobs, job) {
					c.turn, c.prefer = past.turn, past.prefer
				}
			}
		case unplaced[job] && f.Jobs[job].option(&f.sites[tool]) != nil:
			f.rest, unplaced[job] = append(f.rest, job), false
		}
	}
	if len(f.rest) > 0 {
		c := p.insert(len(p.charges), f.rest)
		c.turn, c.prefer = past.turn, past.prefer
		f.describe(c, &f.sites[tool])
	}
}

// joinMates puts a job in a batch that has one of its mates, if there is one that it fits in.
func (f *furnaces) joinMates(programs []program, job int, mates []int) bool {
	for t := range programs {
		p, site := &programs[t], &f.sites[t]
		for i := p.inside; i < len(p.charges); i++ {
			c := &p.charges[i]
			if len(c.jobs) < site.group.Capacity && f.Jobs[job].option(site) != nil && f.joins(job, c.jobs) &&
				slices.ContainsFunc(c.jobs, func(member int) bool { return slices.Contains(mates, member) }) {
				c.jobs = append(c.jobs, job)
				return f.describe(c, site)
			}
		}
	}
	return false
}

// inListedOrder reports whether the batches enter as a fixed order wants them to.
func (p *program) inListedOrder() bool {
	last := -1
	for i := p.inside; i < len(p.charges); i++ {
		if listed := p.charges[i].listed; listed >= 0 && listed < last {
			return false
		}
		last = max(last, p.charges[i].listed)
	}
	return true
}
