package station

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/wetbench/insertion"
)

// benchSearch is the working memory of the search.
type benchSearch struct {
	arranger insertion.Arranger
	planner  insertion.Planner
	problems [searchedTogether]insertion.Problem
	focus    []int // the benches that this event searches
	pointers []*insertion.Problem
}

const (
	// searchedTogether is the most benches that one event searches.
	searchedTogether = 3
	// mostSearches is how often a problem that does not change is searched; more seldom find anything.
	// Each but the first is made only with stepsPerSearch more work.
	mostSearches   = 3
	stepsPerSearch = 500 * stepsPerWork
	// arrangeShare is the part of the work that goes to the order and the choice of bench.
	arrangeShare = 8
	// entryChoices is from how many lots of that order the beam picks each entry.
	entryChoices = 3
)

// priceBacklog prices the benches' time. The lots beyond the plan that will be
// there when it is through each end a tick later for each tick that it takes.
// All the planned lots share that price. On the last alone it would be exact, but
// would trade gains that are soon made for gains in a tail that is planned again.
func (b *benches) priceBacklog() {
	through := b.Now
	for t := range b.sites {
		through = max(through, b.lineup[t].track.entry(b.Now))
	}
	backlog, waiting := 0.0, 0
	for job := range b.Jobs {
		if j := &b.Jobs[job]; !j.Inside && j.from(b.Now) <= through {
			backlog += j.slope(through)
			waiting++
		}
	}
	for _, job := range b.chosen {
		if j := &b.Jobs[job]; j.from(b.Now) <= through {
			backlog -= j.slope(through)
		}
	}
	lots := len(b.chosen)
	for t := range b.sites {
		lots += len(b.sites[t].Passes)
	}
	if waiting > len(b.chosen) {
		backlog += b.PeakPrice
	}
	b.surcharge = (b.ToolPrice*float64(len(b.sites)) + max(0, backlog)) / float64(max(1, lots))
}

// total is the cost of a lineup. A job that it leaves out outweighs all else.
func (b *benches) total(lineup []course) float64 {
	cost, peak, left := 0.0, Time(0), len(b.chosen)
	for t := range lineup {
		own, ownPeak := b.price(t, &lineup[t])
		cost, peak, left = cost+own, max(peak, ownPeak), left-len(lineup[t].entries)
	}
	return cost + b.PeakPrice*float64(peak) + forbidden*float64(left)
}

// forbidden is the cost of what must not be, so far above any real cost that adding to it changes nothing.
const forbidden = 1e60

// price is the cost of a course as the arranger reckons it, and its peak from now.
func (b *benches) price(tool int, c *course) (cost float64, peak Time) {
	count := func(j *Job, pass []Transfer) {
		end := c.track.exit(pass)
		cost += b.lotCost(j, pass[0].Start, end)
		peak = max(peak, end+j.Tail-b.Now)
	}
	for i, pass := range c.inside {
		count(&b.memories[tool].riders[i].job, pass)
	}
	for _, e := range c.entries {
		count(&b.Jobs[e.job], e.pass)
	}
	return cost + insertion.PeakTieShare*b.PeakPrice*float64(peak), peak
}

func (b *benches) lotCost(j *Job, start, end Time) float64 {
	return j.cost(b.Now, start, end) + b.surcharge*float64(end-b.Now)
}

// improve searches a few benches: it shares out and orders their jobs, and then
// times each bench's robots. What is no cheaper is dropped.
func (b *benches) improve(steps int) {
	s := &b.search
	b.pickFocus(min(mostSearches, 1+steps/stepsPerSearch))
	if len(s.focus) == 0 {
		return
	}
	s.pointers = s.pointers[:0]
	for i, tool := range s.focus {
		b.state(tool, &s.problems[i])
		s.pointers = append(s.pointers, &s.problems[i])
		b.memories[tool].searches++
	}
	takes := func(problem, job int) bool { return b.Jobs[job].option(&b.sites[s.focus[problem]]) != nil }
	b.steps += s.arranger.Arrange(s.pointers, takes, max(steps-b.steps, steps/2)/arrangeShare, b.random)

	lots, moved := 0, false
	for i, tool := range s.focus {
		coming := s.problems[i].Lots[len(b.sites[tool].Passes):]
		lots += len(s.problems[i].Lots)
		moved = moved || slices.ContainsFunc(coming, func(l insertion.Lot) bool {
			return !slices.ContainsFunc(b.lineup[tool].entries, func(e entry) bool { return e.job == l.ID })
		})
	}
	before, left, valid := b.total(b.lineup), max(0, steps-b.steps), true
	for i, tool := range s.focus {
		p := &s.problems[i]
		found := b.timeRobots(tool, p, left*len(p.Lots)/max(1, lots))
		b.swap(tool)
		// Where no job has changed its bench, each bench's gain counts by itself.
		switch after := b.total(b.lineup); {
		case moved:
			valid = valid && found
		case found && after < before:
			before = after
		default:
			b.swap(tool)
		}
	}
	if moved && (!valid || b.total(b.lineup) >= before) {
		for _, tool := range s.focus {
			b.swap(tool)
		}
	}
}

func (b *benches) swap(tool int) { b.lineup[tool], b.other[tool] = b.other[tool], b.lineup[tool] }

// pickFocus picks the benches that were searched least, and of those the first
// to take a lot. It picks none if none has anything to gain, or all have had enough searches.
func (b *benches) pickFocus(enough int) {
	s, worthwhile := &b.search, false
	s.focus = s.focus[:0]
	for t := range b.sites {
		s.focus = append(s.focus, t)
	}
	b.random.Shuffle(len(s.focus), func(i, k int) { s.focus[i], s.focus[k] = s.focus[k], s.focus[i] })
	urgency := func(tool int) (searches int, next Time) {
		if b.unhindered(tool) {
			return enough, never
		}
		next = never
		if len(b.lineup[tool].entries) > 0 {
			next = b.lineup[tool].entries[0].pass[0].Start
		}
		worthwhile = worthwhile || b.memories[tool].searches < enough
		return b.memories[tool].searches, next
	}
	urgency(s.focus[0])
	slices.SortStableFunc(s.focus, func(x, y int) int {
		searchesX, nextX := urgency(x)
		searchesY, nextY := urgency(y)
		return cmp.Or(cmp.Compare(searchesX, searchesY), cmp.Compare(nextX, nextY))
	})
	s.focus = s.focus[:min(len(s.focus), searchedTogether)]
	if !worthwhile {
		s.focus = s.focus[:0]
	}
}

// unhindered reports whether no lot that a search could move waits on a bench.
func (b *benches) unhindered(tool int) bool {
	c, t := &b.lineup[tool], &b.sites[tool]
	alone := func(j *Job) Time { return b.scenario.StepTime(j.Step, *j.option(t), j.Wafers) }
	for i, pass := range c.inside {
		j := &b.memories[tool].riders[i].job
		if b.Retime && j.Step != nil && c.track.exit(pass) > pass[0].Start+alone(j) {
			return false
		}
	}
	return !slices.ContainsFunc(c.entries, func(e entry) bool {
		j := &b.Jobs[e.job]
		return c.track.exit(e.pass) > b.release(j, b.searching)+alone(j)
	})
}

// state writes a bench's course as a problem. A job's ID is its index, and the n-th lot inside has -1-n.
func (b *benches) state(tool int, p *insertion.Problem) {
	c, t, riders := &b.lineup[tool], &b.sites[tool], b.memories[tool].riders
	*p = insertion.Problem{
		Bench: t.group, Now: b.Now, Opens: t.admits(b.Now), Lots: p.Lots[:0],
		PeakPrice: b.PeakPrice, Slope: b.PeakPrice + b.surcharge*float64(len(c.inside)+len(c.entries)),
	}
	closes := t.Reopens > t.Closes || len(t.stops) > 0
	p.Cost = func(id int, start, end Time) float64 {
		if id < 0 {
			return b.lotCost(&riders[-1-id].job, start, end)
		}
		if !closes {
			return b.lotCost(&b.Jobs[id], start, end)
		}
		// A lot that runs into a closure waits it out, and so do those behind it.
		wait := t.clearOf(start, end) - start
		return b.lotCost(&b.Jobs[id], start+wait, end+wait) + p.Slope*float64(wait)
	}
	for i, pass := range c.inside {
		j, begun := &riders[i].job, 0
		for begun+1 < len(pass) && pass[begun+1].Start <= b.Now {
			begun++
		}
		lot := insertion.Lot{ID: -1 - i, Pass: pass, Landed: t.landed(pass, begun), Tail: j.Tail}
		if b.Retime && j.Step != nil && !t.Down {
			lot.Baths = j.Step.Baths
		}
		p.Lots, p.Slope = append(p.Lots, lot), p.Slope+j.slope(c.track.exit(pass))
	}
	for _, e := range c.entries {
		j := &b.Jobs[e.job]
		p.Lots = append(p.Lots, insertion.Lot{ID: e.job, Baths: j.Step.Baths, Release: e.release, Tail: j.Tail})
		p.Slope += j.slope(c.track.exit(e.pass))
	}
}

// timeRobots makes the other course of a bench from a problem, and reports whether the bench's closures allow it.
func (b *benches) timeRobots(tool int, p *insertion.Problem, steps int) (valid bool) {
	t, old, c := &b.sites[tool], &b.lineup[tool], &b.other[tool]
	inside := len(old.inside)
	c.inside, c.entries, c.retimed = resize(c.inside, inside), c.entries[:0], false
	plan := &insertion.Plan{}
	if len(p.Lots) > 0 {
		options := insertion.Options{Steps: steps, Choices: entryChoices, Haste: insertion.DrawHaste(b.random)}
		plan, steps = b.search.planner.Plan(p, options)
		b.steps += steps
	}
	valid = true
	for i, pass := range plan.Passes[:inside] {
		c.inside[i] = append(c.inside[i][:0], pass...)
		c.retimed = c.retimed || !slices.Equal(pass, t.Passes[i])
		exit := old.track.exit(pass)
		valid = valid && (exit <= old.track.exit(t.Passes[i]) || exit <= t.nextStop(b.Now))
	}
	c.track.reset(t, c.inside, b.Now, &b.spare)
	// The problem knows neither closures nor how long a bench that is down will stand still.
	sure := !t.Down
	for i, pass := range plan.Passes[inside:] {
		lot, start := &p.Lots[plan.Order[inside+i]], pass[0].Start
		if t.clearOf(start, c.track.exit(pass)) == start && (sure || c.track.allows(pass)) {
			b.add(c, lot.ID, pass, lot.Release)
			continue
		}
		sure = false
		valid = b.place(b.other, lot.ID, tool) && valid
	}
	return valid
}
