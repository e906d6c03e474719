package station

import (
	"cmp"
	"slices"
)

// benches plans a window of wet benches. At each event it lines the jobs up by
// the rule and by the last plan, takes the cheaper, and searches on from there.
type benches struct {
	*desk
	searching bool
	steps     int     // counted work
	chosen    []int   // the jobs to plan, in the rule's order
	marked    []bool  // by job; scratch
	surcharge float64 // on the price of each planned lot, for the lots that are not planned

	lineup, other []course // by tool: the best plan so far, and one to work on
	memories      []benchMemory
	spare         track
	pass, best    []Transfer

	search benchSearch
	script benchScript
}

// course is the plan of one bench.
type course struct {
	inside  [][]Transfer // the passes of the lots inside
	retimed bool         // they are not those of the request
	entries []entry
	track   track // behind all of them
}

// entry is a job's planned pass.
type entry struct {
	job     int
	pass    []Transfer
	release Time // its earliest start, or the end of a closure that it has to wait out
}

func newBenches(d *desk) *benches { return &benches{desk: d} }

func (b *benches) plan(steps int) (due int) {
	b.searching, b.steps = steps > 0, 0
	b.recallRiders()
	b.choose(steps)
	b.begin(b.lineup)
	for t := range b.sites {
		b.answer.Tools[t].Next = b.lineup[t].track.entry(b.sites[t].opens(b.Now))
	}
	for _, job := range b.chosen {
		b.place(b.lineup, job, anyBench)
	}
	due = -1
	for t := range b.lineup {
		entries := b.lineup[t].entries
		if len(entries) > 0 && entries[0].pass[0].Start == b.Now && b.Jobs[entries[0].job].Go {
			due = entries[0].job
		}
	}
	if b.searching {
		b.priceBacklog()
		if b.resume(b.other) && b.total(b.other) <= b.total(b.lineup) {
			b.lineup, b.other = b.other, b.lineup
		}
		b.noteChanges()
		b.improve(steps)
	}
	for t := range b.sites {
		b.commit(t)
	}
	return due
}

// How many lots are planned for one bench. Beyond the most, a plan is replaced before it is reached.
const (
	fewestPlanned = 4
	mostPlanned   = 8
	stepsPerLot   = 100 * stepsPerWork // the work that it takes to make use of one more
	ruleLots      = 8                  // without search
	sharedLots    = 4                  // what each bench adds to a large window
)

// choose picks the jobs to plan, whose number does not grow with the backlog:
// those that the rule would start, then the earliest. Those of the last plan
// stay, unless that would crowd out the first half.
func (b *benches) choose(steps int) {
	tools := len(b.sites)
	most := ruleLots + tools
	if b.searching {
		each := min(mostPlanned, fewestPlanned+steps/stepsPerLot)
		most = min(each*tools, each+sharedLots*tools)
	}
	b.chosen = b.chosen[:0]
	for job := range b.Jobs {
		if len(b.chosen) == most && b.compare(job, b.chosen[most-1]) > 0 || !b.mayEnter(job) {
			continue
		}
		at, _ := slices.BinarySearchFunc(b.chosen, job, b.compare)
		b.chosen = slices.Insert(b.chosen, at, job)
		b.chosen = b.chosen[:min(len(b.chosen), most)]
	}
	if !b.searching {
		return
	}
	b.recallPlan()
	for t := range b.memories {
		for _, e := range b.memories[t].entries {
			if e.job < 0 || slices.Contains(b.chosen, e.job) {
				continue
			}
			for at := len(b.chosen) - 1; at >= most/2; at-- {
				if !b.marked[b.chosen[at]] {
					b.chosen[at] = e.job
					break
				}
			}
		}
	}
	slices.SortFunc(b.chosen, b.compare)
}

func (b *benches) mayEnter(job int) bool {
	j := &b.Jobs[job]
	return !j.Inside && j.from(b.Now) < never &&
		slices.ContainsFunc(b.sites, func(t site) bool { return j.option(&t) != nil })
}

// compare orders jobs as the rule takes them.
func (d *desk) compare(x, y int) int {
	key := func(j *Job) Time {
		if j.going(d.Now) {
			return d.Now - 1
		}
		return j.from(d.Now)
	}
	return cmp.Or(cmp.Compare(key(&d.Jobs[x]), key(&d.Jobs[y])), cmp.Compare(x, y))
}

// begin empties a lineup but for the lots inside.
func (b *benches) begin(lineup []course) {
	for t := range b.sites {
		c, site := &lineup[t], &b.sites[t]
		c.inside = resize(c.inside, len(site.Passes))
		for i, pass := range site.Passes {
			c.inside[i] = append(c.inside[i][:0], pass...)
		}
		c.retimed, c.entries = false, c.entries[:0]
		c.track.reset(site, c.inside, b.Now, &b.spare)
		b.steps += bookSteps * len(site.Passes) * len(site.group.Transfers)
	}
}

// The counted work for each transfer of a pass.
const (
	bookSteps = 15
	fitSteps  = 40
)

const anyBench = -1

// place puts a job behind the others on one bench, or on the one that it leaves first.
func (b *benches) place(lineup []course, job, only int) (placed bool) {
	j, chosen, end, release := &b.Jobs[job], -1, never, never
	for t := range b.sites {
		if only != anyBench && t != only || j.option(&b.sites[t]) == nil {
			continue
		}
		k := &lineup[t].track
		if from := b.fit(k, j, &b.sites[t]); from < never && k.exit(b.pass) < end {
			chosen, end, release = t, k.exit(b.pass), from
			b.pass, b.best = b.best, b.pass
		}
	}
	if chosen >= 0 {
		b.add(&lineup[chosen], job, b.best, release)
	}
	return chosen >= 0
}

// fit writes a job's earliest pass that is clear of closures to b.pass. It
// gives the job's release, which is never if the stops leave no room.
func (b *benches) fit(k *track, j *Job, t *site) (release Time) {
	release = b.release(j, b.searching)
	b.pass = resize(b.pass, len(t.group.Transfers))
	for from := max(release, t.admits(b.Now)); from < never; release = from {
		k.fit(b.pass, j.Step.Baths, 0, from)
		b.steps += fitSteps * len(b.pass)
		from = t.clearOf(b.pass[0].Start, k.exit(b.pass))
		if from == b.pass[0].Start {
			return release
		}
		// A pass that waits for others may be too long for a gap that it would fit alone.
		if alone := b.scenario.StepTime(j.Step, *j.option(t), j.Wafers); k.exit(b.pass) > b.pass[0].Start+alone {
			from = min(from, t.clearOf(k.exit(b.pass)-alone, k.exit(b.pass)))
		}
	}
	return never
}

func (b *benches) add(c *course, job int, pass []Transfer, release Time) {
	c.entries = resize(c.entries, len(c.entries)+1)
	e := &c.entries[len(c.entries)-1]
	e.job, e.pass, e.release = job, append(e.pass[:0], pass...), release
	c.track.book(pass, &b.spare)
	b.steps += bookSteps * len(pass)
}

// commit issues what is due on a bench, and reports the rest of its course.
func (b *benches) commit(tool int) {
	c, t := &b.lineup[tool], &b.sites[tool]
	if c.retimed {
		b.answer.Commands = append(b.answer.Commands, Command{Action: Retime, Tool: t.ID, Passes: c.inside})
	}
	for _, e := range c.entries {
		b.answer.Start[e.job], b.answer.End[e.job] = e.pass[0].Start, c.track.exit(e.pass)
	}
	t.tail = c.track.entry(t.opens(b.Now))
	rest := c.entries
	if len(rest) > 0 && rest[0].pass[0].Start == b.Now {
		b.enter(tool, rest[0].job, rest[0].pass)
		b.measure(tool, rest[0])
		rest = rest[1:]
	}
	if len(rest) > 0 && t.Idle && b.Jobs[rest[0].job].from(b.Now) == b.Now {
		b.memories[tool].pressed = true
	}
	// A lot's arrival and a bench's opening are events of their own.
	if t.Idle && slices.ContainsFunc(rest, func(e entry) bool {
		return b.Jobs[e.job].Waiting && (b.searching || b.Jobs[e.job].Go)
	}) {
		b.review(max(rest[0].pass[0].Start, b.Now+1))
	}
	b.remember(tool, rest)
}

// measure takes the bench's pace from a lot that enters and the one ahead of it, if it had to wait for that one.
func (b *benches) measure(tool int, e entry) {
	t, m, inside := &b.sites[tool], &b.memories[tool], b.lineup[tool].inside
	if m.pressed && len(inside) > 0 && inside[len(inside)-1][0].Start >= t.Repaired {
		var took Time
		for k, ahead := range inside[len(inside)-1] {
			took += e.pass[k].Start - ahead.Start
		}
		j := &b.Jobs[e.job]
		t.measure(took/Time(len(e.pass)), b.scenario.StepPace(j.Step, *j.option(t), j.Wafers))
	}
	m.pressed = false
}
