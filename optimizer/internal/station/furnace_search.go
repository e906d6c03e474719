package station

import "slices"

// furnaceSearch anneals the programs. A move changes one or two of them, which
// are then timed again. The turns of the present programs are always fixed, so
// a move keeps the order of the operations that it does not touch.
type furnaceSearch struct {
	present []program // by tool
	// A move works on copies of the programs of these tools, which may be one and the same.
	tools  [2]int
	copies [2]program
	focus  []int // the furnaces that have something to decide now
}

const (
	// furnaceHeat is the loss that annealing accepts at first, as a share of the
	// cost of putting the plan off by a purge, a door operation and a wafer move.
	furnaceHeat = 0.03
	// movesPerChoice bounds the moves in a small plan, for each pair of an operation and a lot.
	movesPerChoice = 2
	copySteps      = 25  // for each batch of a program
	moveSteps      = 150 // besides copying and timing
)

// improve searches, if any furnace has something to decide now.
func (f *furnaces) improve(steps int) {
	s := &f.search
	s.focus, s.present = s.focus[:0], resize(s.present, len(f.sites))
	var ops, lots int
	for t := range f.sites {
		p := &f.programs[t]
		if f.decides(t) {
			s.focus = append(s.focus, t)
		}
		p.fixTurns()
		s.present[t].copyTimed(p)
		ops += len(p.operations)
		for i := range p.charges {
			lots += len(p.charges[i].jobs)
		}
	}
	if len(s.focus) == 0 || lots < 2 {
		return
	}
	cost, heat := f.total(s.present), f.heat()
	least, moves := cost, movesPerChoice*ops*(lots-1)
	for move := 0; move < moves && f.timer.steps < steps; move++ {
		progress := max(float64(move)/float64(moves), float64(f.timer.steps)/float64(steps))
		if !f.propose() {
			continue
		}
		f.exchange()
		next := f.total(s.present)
		if next > cost+heat*(1-progress)*f.random.ExpFloat64() {
			f.exchange()
			continue
		}
		cost = next
		for _, t := range s.tools {
			s.present[t].fixTurns()
		}
		if cost < least {
			least = cost
			for t := range f.programs {
				f.programs[t].copyTimed(&s.present[t])
			}
		}
	}
}

// decides reports whether a furnace could start an operation now.
func (f *furnaces) decides(tool int) bool {
	t, p := &f.sites[tool], &f.programs[tool]
	if t.Down || t.Free > f.Now {
		return false
	}
	for i := range p.inside {
		c := &p.charges[i]
		if c.stage == Unloaded || t.PurgeEnd <= f.Now && (c.stage == Staged || c.cooled <= f.Now) {
			return true
		}
	}
	return t.Idle && slices.ContainsFunc(f.drafts, func(d draft) bool {
		return slices.ContainsFunc(d.jobs, func(job int) bool { return f.Jobs[job].from(f.Now) == f.Now })
	})
}

func (f *furnaces) heat() float64 {
	slope := 0.0
	for t := range f.programs {
		for _, c := range f.programs[t].charges {
			for _, job := range c.jobs {
				slope += f.Jobs[job].slope(c.left) + f.timer.surcharge
			}
		}
	}
	g := f.sites[f.search.focus[0]].group
	return furnaceHeat * (slope/float64(len(f.sites)) + f.PeakPrice) * float64(g.Purge+g.Door+g.WaferMove)
}

// exchange swaps a move's programs with the present ones, or back.
func (f *furnaces) exchange() {
	s := &f.search
	s.present[s.tools[0]], s.copies[0] = s.copies[0], s.present[s.tools[0]]
	if s.tools[1] != s.tools[0] {
		s.present[s.tools[1]], s.copies[1] = s.copies[1], s.present[s.tools[1]]
	}
}

// propose makes a move in the copies and times them, or reports that it was not possible.
func (f *furnaces) propose() bool {
	s := &f.search
	f.timer.steps += moveSteps
	first := s.focus[f.random.IntN(len(s.focus))]
	s.tools = [2]int{first, first}
	if f.random.IntN(2) == 0 {
		s.copies[0].copy(&s.present[first])
		if !f.reorder(&s.copies[0], s.present[first].operations) {
			return false
		}
	} else {
		s.tools[f.random.IntN(2)] = f.random.IntN(len(f.sites))
		if !f.regroup() {
			return false
		}
	}
	for i, t := range s.tools {
		if i == 0 || t != s.tools[0] {
			if f.sites[t].group.FixedOrder && !s.copies[i].inListedOrder() {
				return false
			}
			f.time(t, &s.copies[i])
			f.timer.steps += copySteps * len(s.copies[i].charges)
		}
	}
	return true
}

// early draws a place in a list, the first ones more often: they are the ones that are carried out.
func (f *furnaces) early(length int) int { return f.random.IntN(1+f.random.IntN(2*length)) % length }

// reorder moves an operation before an earlier one or behind a later one, or
// picks another reactor for a batch. Half the time the rule then orders all that follows.
func (f *furnaces) reorder(p *program, ops []operation) bool {
	const reach = 5 // operations; about as many as can be possible at once
	if len(ops) < 2 {
		return false
	}
	at := f.early(len(ops) - 1)
	other := at + 1 + f.random.IntN(min(reach, len(ops)-1-at))
	turn := func(op operation) *Time { return &p.charges[op.charge].turn[op.stage] }
	reactors := f.sites[f.search.tools[0]].group.Reactors
	c, kept := &p.charges[ops[at].charge], *turn(ops[at])
	switch kind := f.random.IntN(3); {
	case kind == 0 && ops[at].stage == Staged && c.reactor < 0 && reactors > 1:
		c.prefer = (ops[at].reactor + 1 + f.random.IntN(reactors-1)) % reactors
	case ops[at].charge == ops[other].charge:
		return false
	case kind == 1:
		kept = *turn(ops[other]) + 1
		*turn(ops[at]) = kept
	default:
		*turn(ops[other]) = kept - 1
	}
	if f.random.IntN(2) == 0 {
		p.freeTurns(kept)
	}
	return true
}

// freeTurns leaves the operations after a turn to the rule.
func (p *program) freeTurns(after Time) {
	for i := range p.charges {
		c := &p.charges[i]
		for stage, turn := range c.turn {
			if turn > after {
				c.turn[stage] = unplanned
			}
		}
		if c.turn[Staged] == unplanned {
			c.prefer = -1
		}
	}
}

// regroup takes a batch or one of its lots to another batch or place, or swaps it with one there.
func (f *furnaces) regroup() bool {
	s := &f.search
	from, to := &s.copies[0], &s.copies[0]
	if source := &s.present[s.tools[0]]; len(source.charges) == source.inside {
		return false
	}
	from.copy(&s.present[s.tools[0]])
	if s.tools[1] != s.tools[0] {
		to = &s.copies[1]
		to.copy(&s.present[s.tools[1]])
	}
	at := from.inside + f.early(len(from.charges)-from.inside)
	place := to.inside + f.random.IntN(len(to.charges)-to.inside+1)
	since := from.charges[at].turn[outside]
	if place < len(to.charges) {
		since = min(since, to.charges[place].turn[outside])
	}
	whole := len(from.charges[at].jobs) == 1 || f.random.IntN(2) == 0
	taken := f.take(&from.charges[at], whole)
	switch kind := f.random.IntN(3); {
	case kind == 0 || place == len(to.charges):
		to.insert(place, taken)
	case from == to && at == place:
		return false
	case kind == 1 && f.sites[s.tools[1]].group.Capacity > 1:
		to.charges[place].jobs = append(to.charges[place].jobs, taken...)
	default:
		source, target := &from.charges[at], &to.charges[place]
		given := len(target.jobs)
		if !whole {
			given = 1
			other := f.random.IntN(len(target.jobs))
			target.jobs[0], target.jobs[other] = target.jobs[other], target.jobs[0]
		}
		source.jobs = append(source.jobs, target.jobs[:given]...)
		target.jobs = append(slices.Delete(target.jobs, 0, given), taken...)
	}
	// The old order seldom suits other batches, so the rule mostly takes over.
	if f.random.IntN(3) > 0 {
		from.freeTurns(since - 1)
		to.freeTurns(since - 1)
	}
	return f.redescribe(from, s.tools[0]) && (from == to || f.redescribe(to, s.tools[1]))
}

// take removes a batch's lots, or one of them. They hold until the next use of f.rest.
func (f *furnaces) take(c *charge, all bool) []int {
	first, end := 0, len(c.jobs)
	if !all {
		first = f.random.IntN(len(c.jobs))
		end = first + 1
	}
	f.rest = append(f.rest[:0], c.jobs[first:end]...)
	c.jobs = slices.Delete(c.jobs, first, end)
	return f.rest
}

// redescribe drops a program's empty batches and describes the others. It reports whether all are possible.
func (f *furnaces) redescribe(p *program, tool int) bool {
	const jobSteps = 30
	for i := len(p.charges) - 1; i >= p.inside; i-- {
		c := &p.charges[i]
		if len(c.jobs) == 0 {
			p.remove(i)
			continue
		}
		f.timer.steps += jobSteps * len(c.jobs)
		for n, job := range c.jobs {
			if !f.joins(job, c.jobs[:n]) {
				return false
			}
		}
		if !f.describe(c, &f.sites[tool]) {
			return false
		}
	}
	return true
}

// remove takes out a batch. Its buffer goes behind the others, so that no two share one.
func (p *program) remove(at int) {
	last, removed := len(p.charges)-1, p.charges[at]
	copy(p.charges[at:], p.charges[at+1:])
	p.charges[last] = removed
	p.charges = p.charges[:last]
}

// copyTimed takes over another program with its timing.
func (p *program) copyTimed(from *program) {
	p.copy(from)
	p.operations, p.cost, p.peak = append(p.operations[:0], from.operations...), from.cost, from.peak
}
