package window

import (
	"cmp"
	"math"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// mark is a step of a job as the window sees it: an operation, or a fixed time after one.
type mark struct {
	op         opID // the last at or before the step; noOp if there is none yet
	inside     bool
	start, end Time    // outside the window: after that operation's end, or with noOp the times themselves
	variance   float64 // of the waits outside the window so far
}

// describe lists the jobs' operations and links. Jobs that have no step in the window are dropped.
func (w *Window) describe() {
	w.ops, w.ways, w.links = w.ops[:0], w.ways[:0], w.links[:0]
	w.whole = !w.floor.Arriving
	jobs := w.jobs
	w.jobs = w.jobs[:0]
	for _, j := range jobs {
		w.jobOf[j.Key] = jobID(len(w.jobs))
		w.addOperations(&j)
		if j.first <= j.last {
			w.addLinks(&j)
			w.jobs = append(w.jobs, j)
		}
	}
	w.whole = w.whole && len(w.jobs) == w.floor.Lots-w.floor.Leaving
	for id := range w.jobs {
		w.priceJob(&w.jobs[id])
	}
}

func (w *Window) addOperations(j *job) {
	f, l := w.floor, j.Lot
	j.first, j.last = opID(len(w.ops)), opID(len(w.ops))-1
	w.marks = w.marks[:0]
	last, at, variance := w.lastStep(l), f.Ready(l), 0.0
	if batch := l.Step.NextBatch; batch != nil && w.sites[batch.Ways[0].Group.ID].inside && l.Nears(batch) {
		last = max(last, batch.At)
	}
	previous := noOp
	for step := l.Step; step != nil && step.At <= last; step = step.Next {
		ways := w.addWays(l, step)
		if len(ways) == 0 {
			wait := w.waitOutside(l, step)
			variance += outsideDoubt * outsideDoubt * float64(wait) * float64(wait)
			share := 1 - step.Skip
			if l.Waiting && step == l.Step {
				share = 1
			}
			m := mark{op: previous, start: at + Time(share*float64(wait)), variance: variance}
			m.end = m.start + Time(share*float64(step.Fastest.For(l.Wafers)))
			w.marks, at = append(w.marks, m), m.end+Time(share*float64(step.Transport))
			continue
		}
		if previous == noOp {
			j.ready = at
		} else {
			w.ops[previous].lag = at
		}
		previous, at = opID(len(w.ops)), step.Transport
		w.ops = append(w.ops,
			op{job: jobID(len(w.jobs)), step: step, ways: ways, only: l.BoundAt(step), tolerated: never})
		w.marks = append(w.marks, mark{op: previous, inside: true, variance: variance})
		j.last = previous
	}
	if previous == noOp {
		return
	}
	if after := w.ops[previous].step; after.Next != nil {
		j.tail = after.Transport + after.Next.Left.For(l.Wafers)
		w.whole = w.whole && int(last) == len(l.Route.Steps)-1
	}
}

// addWays lists the groups in the window that can do a lot's step. There are none if the step is mostly done elsewhere.
func (w *Window) addWays(l *floor.Lot, step *floor.Step) []way {
	const likely = 0.5
	if step.Skip >= likely && (step != l.Step || l.Tool != nil) {
		return nil
	}
	first, share, only := len(w.ways), 0.0, l.BoundAt(step)
	for i := range step.Ways {
		o := &step.Ways[i]
		if site := &w.sites[o.Group.ID]; site.inside && (only == nil || only.Group == o.Group) {
			w.ways = append(w.ways, way{Option: o, site: site, time: o.Time.For(l.Wafers), pace: o.Pace.For(l.Wafers)})
			share += o.Share
		}
	}
	if share < likely && only == nil && (step != l.Step || !l.Waiting || step.On(w.focus) == nil) {
		w.ways = w.ways[:first]
	}
	return w.ways[first:len(w.ways):len(w.ways)]
}

// waitOutside is how long a lot should wait for a step outside the window. Inside a link it is hurried.
func (w *Window) waitOutside(l *floor.Lot, step *floor.Step) Time {
	g := step.Ways[0].Group
	if g.Kind == scenarios.Delay {
		return 0
	}
	queue := outsideQueue * g.Backlog()
	if len(l.Links) > 0 || step.At > 0 && l.Route.Steps[step.At-1].ChainEnd >= step.At {
		queue = min(queue, outsideQueue*max(g.Committed, 0)/float64(max(g.Up, 1)))
	}
	return Time(queue + min(g.Load, 1)*g.Pace/float64(2*max(step.Up(), 1)))
}

// addLinks lists the links that a job is inside or enters in the window.
func (w *Window) addLinks(j *job) {
	f, l, first := w.floor, j.Lot, len(w.links)
	for _, open := range l.Links {
		if deadline := f.Deadline(l, open); deadline >= f.Now && open.To.At >= l.Step.At {
			w.addLink(j, open.Link, mark{op: noOp, end: deadline - open.Limit})
		}
	}
	for n, from := range w.marks {
		for _, def := range l.Route.Steps[int(l.Step.At)+n].Opens {
			w.addLink(j, def, from)
		}
	}
	links := w.links[first:len(w.links):len(w.links)]
	for o := j.first; o <= j.last; o++ {
		w.ops[o].links = links
	}
}

func (w *Window) addLink(j *job, def *floor.Link, from mark) {
	f, l := w.floor, j.Lot
	reached := min(int(def.To.At-l.Step.At), len(w.marks)-1)
	to := w.marks[reached]
	if to.op == noOp || to.op == from.op {
		return // nothing in the window bears on it
	}
	k := link{
		Link: def, table: f.Risk(def), from: from.op, opens: from.end, to: to.op, waitCost: l.PerWait,
		closes: l.Route.Steps[int(l.Step.At)+reached].Until(def.To, l.Wafers),
		doubt:  math.Sqrt(to.variance - from.variance),
	}
	if !to.inside {
		k.closes += w.ops[to.op].ways[0].time + to.start
	}
	// The lots outside the window, and those that have not come yet, may take a tool first.
	g := def.To.Ways[0].Group
	if f.Arriving {
		k.doubt += unseenDoubt * g.Residual(def.To.Up())
	}
	if def.From.At >= l.Step.At {
		k.scaling = def.Limit - f.Usable(def, j.ready-f.Now+l.Step.Until(def.To, l.Wafers))
	}
	w.links = append(w.links, k)

	tolerated := max(f.Tolerated(def)-def.Least, 0)
	for o := max(from.op, j.first); o <= to.op; o++ {
		op := &w.ops[o]
		op.covered = op.covered || o > from.op
		if o == from.op && from.inside && o < to.op {
			if op.tolerated == never {
				op.room = never
			}
			op.tolerated, op.room = min(op.tolerated, tolerated), min(op.room, def.Limit-k.scaling-def.Least)
		}
	}
}

// priceJob says what the ends of a job's operations cost.
func (w *Window) priceJob(j *job) {
	f, l, last := w.floor, j.Lot, &w.ops[j.last]
	j.price = l.PerTick
	if !w.whole {
		// What follows the window is in the lot's worth to the rule.
		j.price = f.Price(l)
		if last.step.Next != nil {
			v := floor.Visit{Lot: l, Option: last.ways[0].Option}
			even := (float64(last.ways[0].pace) + 1) / w.rule.ToolTime(v) * (1 + w.rule.Evening(v))
			j.price *= math.Pow(w.rule.WorthAt(l, last.step)/j.price, followWorth) * math.Pow(even, followEven)
		}
	}
	for o := j.first; o < j.last; o++ {
		w.ops[o].price = progress * j.price
	}
	last.price = j.price
	first := &w.ops[j.first]
	v := floor.Visit{Lot: l, Option: first.ways[0].Option}
	if len(l.Links) > 0 {
		first.urgency = w.rule.Urgency(v, j.ready-f.Now)
	}
	// Where the window cannot see a link through, the rule's gate decides.
	if l.Waiting && first.step == l.Step && len(l.Step.Opens) > 0 && !w.seesChain(l) {
		until, _ := w.rule.Held(v)
		if until == 0 && !w.chosen(l) && l.Step.On(w.focus) != nil {
			until, _ = w.rule.Admit(v, 0, 1)
		}
		j.ready = max(j.ready, until)
	}
}

// seesChain reports whether the window can tell how a lot would fare in the links that its step opens. It cannot if
// a step is outside, may have to wait for lots out of sight, or waits for a repair.
func (w *Window) seesChain(l *floor.Lot) bool {
	for step := l.Step.Next; step != nil && step.At <= l.Step.ChainEnd; step = step.Next {
		g, only := step.Ways[0].Group, l.BoundAt(step)
		if !w.sites[g.ID].inside && g.Kind != scenarios.Delay || step.MinWafers > 0 ||
			step.At > l.Step.At+floor.Reach && !w.whole {
			return false
		}
		if t := cmp.Or(only, &g.Tools[0]); t.Down && t.Back == 0 && (only != nil || step.Up() == 0) &&
			len(l.Links) == 0 {
			return false
		}
	}
	return true
}

func (w *Window) chosen(l *floor.Lot) bool {
	for _, other := range w.choice.Lots {
		if other == l {
			return true
		}
	}
	return false
}
