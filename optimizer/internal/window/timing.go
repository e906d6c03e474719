package window

import (
	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
)

// timetable is the times of the plan that was timed last.
type timetable struct {
	servers      []floor.Server
	starts, ends []Time // by op
	runs         []run
	next         []Time // by server, in the pass from the end
	toolCost     float64
	risks        []float64 // by link
}

// run is a batch of a timed plan.
type run struct {
	first, last            int32 // its items are first up to last, without that
	changeover, time, pace Time
	hold, edge             Time // the start that its links ask for, and the start before which they would be missed
}

// time gives every item its start. First all start as early as their order allows. Then, from the end backwards,
// each step before a wait inside a link is put off as far as that delays nothing, and the waiting moves out
// of the link.
func (w *Window) time(plan []item) {
	w.work += len(plan)
	w.forward(plan)
	if len(w.links) > 0 && w.backward(plan) {
		w.applyHolds(plan)
	}
}

// ready is when a job could start an operation, once the one before it has been timed.
func (w *Window) ready(o opID) Time {
	if j := &w.jobs[w.ops[o].job]; o == j.first {
		return j.ready
	}
	return w.ends[o-1] + w.ops[o-1].lag
}

func (w *Window) forward(plan []item) {
	w.servers = append(w.servers[:0], w.opening...)
	w.runs, w.toolCost = w.runs[:0], 0
	for i, j := 0, 0; i < len(plan); i = j {
		j = batchEnd(plan, i)
		head, server := w.wayOf(&plan[i]), &w.servers[plan[i].server]
		// It is filled in place, since copying a run that has just been written stalls the processor.
		w.runs = append(w.runs, run{})
		r := &w.runs[len(w.runs)-1]
		r.first, r.last, r.time, r.pace = int32(i), int32(j), head.time, head.pace
		r.changeover = server.Changeover(head.Option)
		ready := w.ready(plan[i].op)
		for k := i + 1; k < j; k++ {
			way := w.wayOf(&plan[k])
			ready, r.time, r.pace = max(ready, w.ready(plan[k].op)), max(r.time, way.time), max(r.pace, way.pace)
		}
		if head.Step.MinWafers > 0 {
			ready += w.awaitMinimum(plan[i:j], head)
		}
		start := server.Tool.Clear(max(server.Free, ready-r.changeover), r.changeover+r.time) + r.changeover
		server.Take(head.Option, start, r.pace)
		r.pace = server.Free - start
		w.place(plan[i:j], start, r.time)
		w.toolCost += head.site.usePrice*w.used(r, head, start) + w.floor.Goal.SetupPrice*float64(r.changeover)
	}
}

// used is the tool time that a run takes from the lots out of sight. They may yet fill a batch that starts later.
func (w *Window) used(r *run, head *way, start Time) float64 {
	used := setupUse*float64(r.changeover) + float64(r.pace)
	if lots := int(r.last - r.first); lots < head.Full {
		joining := joinRate * head.Group.Lanes[head.Family].Rate * float64(start-w.floor.Now)
		empty := float64(head.Full - lots)
		used *= 1 - empty*joining/(empty+joining)/float64(head.Full)
	}
	return used
}

// awaitMinimum is how long a batch should have to wait for lots out of sight to reach its minimum.
func (w *Window) awaitMinimum(batch []item, head *way) Time {
	missing := head.Step.MinWafers
	for k := range batch {
		missing -= w.jobs[w.ops[batch[k].op].job].Wafers
	}
	if missing <= 0 || w.whole {
		return 0
	}
	lots := float64(missing) / float64(head.Step.Route.Wafers)
	return Time(lots/max(head.Group.Lanes[head.Family].Rate, 1/(4*head.Group.Pace))) + 1
}

func (w *Window) place(batch []item, start, time Time) {
	for k := range batch {
		it := &batch[k]
		it.start, w.starts[it.op], w.ends[it.op] = start, start, start+time
	}
}

// backward finds how long each run should be put off, and reports whether any should. It leaves the held starts in
// w.starts, for applyHolds to settle.
func (w *Window) backward(plan []item) (found bool) {
	for s := range w.next {
		w.next[s] = never
	}
	for n := len(w.runs) - 1; n >= 0; n-- {
		r := &w.runs[n]
		head := &plan[r.first]
		latest, want := w.next[head.server]-r.pace, head.start
		r.edge = -never
		for k := r.first; k < r.last; k++ {
			o := plan[k].op
			op := &w.ops[o]
			if op.tolerated == never {
				want = head.start
				break
			}
			just := w.starts[o+1] - op.lag - r.time
			latest, want, r.edge = min(latest, just), max(want, just-op.tolerated), max(r.edge, just-op.room)
		}
		r.hold = max(head.start, min(want, latest))
		if r.hold > head.start {
			if begin := r.hold - r.changeover; w.opening[head.server].Tool.Clear(begin, r.changeover+r.time) > begin {
				r.hold = head.start
			}
		}
		found = found || r.hold > head.start
		w.next[head.server] = r.hold - r.changeover
		for k := r.first; k < r.last; k++ {
			w.starts[plan[k].op] = r.hold
		}
	}
	return found
}

// applyHolds times the plan again with its holds. Inside a link, a hold stops where the slack before it and the
// slack after it are equal.
func (w *Window) applyHolds(plan []item) {
	for s := range w.servers {
		w.servers[s].Free = w.opening[s].Free
	}
	for n := range w.runs {
		r := &w.runs[n]
		batch := plan[r.first:r.last]
		server, start := &w.servers[batch[0].server], batch[0].start
		if r.hold > start {
			hold := r.hold
			start = max(start, server.Free+r.changeover)
			for k := range batch {
				start = max(start, w.ready(batch[k].op))
				if by, limit := w.startBy(batch[k].op); by < never {
					hold = min(hold, (by+r.edge)/2, by-Time(keptShare*float64(limit)))
				}
			}
			start = max(start, hold)
		}
		server.Free = start + r.pace
		w.place(batch, start, r.time)
	}
}

// startBy is the last start of an operation that meets the links that its job is inside by then, and the limit of
// the tightest.
func (w *Window) startBy(o opID) (by, limit Time) {
	op := &w.ops[o]
	by = never
	if !op.covered {
		return by, 0
	}
	for i := range op.links {
		k := &op.links[i]
		if k.from >= o || k.to < o {
			continue
		}
		last := w.opened(k) + k.Limit - k.scaling - op.step.Until(k.To, w.jobs[op.job].Wafers)
		if last < by {
			by, limit = last, k.Limit
		}
	}
	return by, limit
}

func (w *Window) opened(k *link) Time {
	if k.from == noOp {
		return k.opens
	}
	return w.ends[k.from] + k.opens
}
