package station

import "slices"

// benchMemory is what is kept of a bench from one event to the next.
type benchMemory struct {
	riders  []rider // by Tool.Passes, once recalled
	entries []pastEntry
	exit    Time // of the last lot to enter, as it was planned
	pressed bool // the next lot has had to wait for the bench
	// searches counts those since the bench's problem last changed.
	searches int
}

// rider is a lot inside a bench, with the prices that it entered with.
type rider struct {
	first Transfer // which no failure and no retiming changes
	job   Job      // has no Step if the window did not start it
}

// pastEntry is an entry of the last plan.
type pastEntry struct {
	visit
	pass    []Transfer
	release Time
	job     int // in the present request, or -1
}

// enter starts a job.
func (b *benches) enter(tool, job int, pass []Transfer) {
	b.start(&b.sites[tool], pass, job)
	m, j := &b.memories[tool], b.Jobs[job]
	j.MissCost = 0
	m.riders = append(m.riders, rider{pass[0], j})
}

// recallRiders matches the lots that were started with those that are inside now.
func (b *benches) recallRiders() {
	tools := len(b.sites)
	b.memories, b.lineup, b.other = resize(b.memories, tools), resize(b.lineup, tools), resize(b.other, tools)
	for t := range b.sites {
		m, passes := &b.memories[t], b.sites[t].Passes
		// Lots leave from the front, so the last to start are those inside.
		if gone := len(m.riders) - len(passes); gone > 0 {
			m.riders = slices.Delete(m.riders, 0, gone)
		}
		for len(m.riders) < len(passes) {
			m.riders = slices.Insert(m.riders, 0, rider{})
		}
		for i, pass := range passes {
			if m.riders[i].first != pass[0] {
				m.riders[i] = rider{first: pass[0]}
			}
		}
	}
}

// remember keeps the entries that are still to come on a bench.
func (b *benches) remember(tool int, entries []entry) {
	m, c := &b.memories[tool], &b.lineup[tool]
	m.entries = resize(m.entries, len(entries))
	for i, e := range entries {
		m.entries[i] = pastEntry{b.Jobs[e.job].visit(), append(m.entries[i].pass[:0], e.pass...), e.release, -1}
	}
	if started := len(c.entries) - len(entries); started > 0 {
		m.exit = c.track.exit(c.entries[started-1].pass)
	} else if len(c.inside) > 0 {
		m.exit = c.track.exit(c.inside[len(c.inside)-1])
	}
}

// recallPlan finds the jobs of the last plan, and marks them.
func (b *benches) recallPlan() {
	b.marked = resize(b.marked, len(b.Jobs))
	clear(b.marked)
	for t := range b.memories {
		for i := range b.memories[t].entries {
			e := &b.memories[t].entries[i]
			e.job = b.find(e.visit)
			if e.job >= 0 {
				b.marked[e.job] = true
			}
		}
	}
}

// resume lines the chosen jobs up as the last plan had them, with the new ones
// behind. A job keeps its pass if that still fits, if need be as much later as a
// failure has made the lots inside. It reports whether the last plan had any of them.
func (b *benches) resume(lineup []course) (resumed bool) {
	if !slices.ContainsFunc(b.chosen, func(job int) bool { return b.marked[job] }) {
		return false
	}
	b.begin(lineup)
	clear(b.marked)
	for t := range b.sites {
		c, m := &lineup[t], &b.memories[t]
		var stood Time
		if len(c.inside) > 0 {
			stood = max(0, c.track.exit(c.track.last)-m.exit)
		}
		for _, e := range m.entries {
			if e.job >= 0 && slices.Contains(b.chosen, e.job) {
				b.marked[e.job] = b.keep(c, t, e, 0) || stood > 0 && b.keep(c, t, e, stood) || b.place(lineup, e.job, t)
			}
		}
	}
	for _, job := range b.chosen {
		if !b.marked[job] {
			b.place(lineup, job, anyBench)
		}
	}
	return true
}

// keep adds a job with its old pass, put off by some time, if that fits.
func (b *benches) keep(c *course, tool int, e pastEntry, later Time) bool {
	j, t := &b.Jobs[e.job], &b.sites[tool]
	b.pass = append(b.pass[:0], e.pass...)
	for m := range b.pass {
		b.pass[m].Start += later
	}
	start, release := b.pass[0].Start, b.release(j, b.searching)
	if j.option(t) == nil || start < max(release, t.admits(b.Now)) || !c.track.allows(b.pass) ||
		t.clearOf(start, c.track.exit(b.pass)) != start {
		return false
	}
	if t.reopensAt(e.release) {
		release = max(release, e.release)
	}
	b.add(c, e.job, b.pass, release)
	return true
}

// noteChanges has the benches searched afresh whose plan is not the one that was left.
func (b *benches) noteChanges() {
	for t := range b.sites {
		m := &b.memories[t]
		if !slices.EqualFunc(b.lineup[t].entries, m.entries, func(e entry, past pastEntry) bool {
			// The estimate of an arrival drifts at every event, so only the arrival itself counts.
			sooner := b.Jobs[e.job].Waiting && e.release < past.release
			return e.job == past.job && !sooner && slices.Equal(e.pass, past.pass)
		}) {
			m.searches = 0
		}
	}
}
