package window

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// gap is a place in a plan for an operation, with a guess at what it costs there.
type gap struct {
	item
	at   int // its index in the plan
	end  Time
	cost float64
}

// reinsert puts a job's operations from a given one on into a plan that lacks them. Each goes where it seems to
// cost least, by the times that the plan last had; noise blurs those guesses, in mean jobs' time.
func (w *Window) reinsert(plan []item, from opID, noise float64) []item {
	j := &w.jobs[w.ops[from].job]
	after, ready := -1, j.ready
	if from > j.first {
		after = slices.IndexFunc(plan, func(it item) bool { return it.op == from-1 })
		ready = plan[after].start + w.wayOf(&plan[after]).time + w.ops[from-1].lag
		after = batchEnd(plan, after) - 1
	}
	for o := from; o <= j.last; o++ {
		best := gap{cost: math.Inf(1)}
		op := &w.ops[o]
		for n := range op.ways {
			for s := op.ways[n].site.first; s < op.ways[n].site.last; s++ {
				if op.mayUse(w.opening[s].Tool) {
					w.scan(plan, item{op: o, server: s, way: int16(n)}, after, ready, noise, &best)
				}
			}
		}
		if best.batch == 0 {
			w.batches++
			best.batch = w.batches
		}
		plan = slices.Insert(plan, best.at, best.item)
		after, ready = batchEnd(plan, best.at)-1, best.end+op.lag
		w.work += scanWork
	}
	return plan
}

// scanWork is about how many operations can be timed while one is inserted.
const scanWork = 8

// scan tries an operation before, in and after each batch of a server, behind a given index of the plan.
func (w *Window) scan(plan []item, it item, after int, ready Time, noise float64, best *gap) {
	op, way := &w.ops[it.op], w.wayOf(&it)
	j, g, server := &w.jobs[op.job], way.Group, w.opening[it.server]
	price := j.price + op.urgency
	if op.covered {
		price += coveredPrice
	}
	if price*float64(max(server.Free-ready, 0)+way.time) > best.cost {
		return
	}
	queue := w.queue[:0] // the first items of the server's batches
	behind := way.site.tailPrice
	for i := range plan {
		if plan[i].server == it.server {
			if len(queue) == 0 || plan[queue[len(queue)-1]].batch != plan[i].batch {
				queue = append(queue, i)
			}
			behind += w.delayPrice(plan[i].op)
		}
	}
	w.queue = queue
	try := func(at int, end Time, cost float64) {
		cost += price*float64(end-ready) + noise*g.Pace*j.price*w.random.fraction()
		if cost < best.cost {
			best.item, best.at, best.end, best.cost = it, at, end, cost
		}
	}
	from := after + 1 // the first index at which it could stand
	for n := 0; ; n++ {
		next := len(plan)
		if n < len(queue) {
			next = queue[n]
		}
		if price*float64(server.Free+way.time-ready) > best.cost {
			return // no later place can cost less
		}
		if next > after {
			changeover := server.Changeover(way.Option)
			it.start, it.batch = server.Start(way.Option, ready, way.time), 0
			at := from
			for at < next && plan[at].start <= it.start {
				at++
			}
			trial := server
			trial.Take(way.Option, it.start, way.pace)
			cost := way.site.usePrice * float64(trial.Free-it.start+changeover)
			if n < len(queue) {
				cost += behind * float64(
					max(0, trial.Free+trial.Changeover(w.wayOf(&plan[next]).Option)-plan[next].start))
			} else {
				cost += behind * float64(trial.Free-server.Free)
			}
			try(at, it.start+way.time, cost)
		}
		if n == len(queue) {
			return
		}
		head, end := w.wayOf(&plan[next]), batchEnd(plan, next)
		if g.Batches && next > after && head.Family == way.Family && end-next < g.Capacity &&
			w.joins(op, plan[next:end]) {
			it.start, it.batch = max(plan[next].start, ready), plan[next].batch
			delay := it.start - plan[next].start + max(0, way.time-head.time)
			try(end, it.start+max(way.time, head.time), behind*float64(delay)*joinDelay)
		}
		for k := next; k < end; k++ {
			behind -= w.delayPrice(plan[k].op)
		}
		// The server may have less to do before this batch than when the plan was timed.
		server.Take(head.Option, plan[next].start, head.pace)
		from = max(from, end)
	}
}

// delayPrice is a guess at what it costs to start an operation a tick later.
func (w *Window) delayPrice(o opID) float64 {
	op := &w.ops[o]
	price := w.jobs[op.job].price + op.urgency
	if op.covered {
		price += coveredPrice
	}
	return displaced * price
}

func (w *Window) joins(op *op, batch []item) bool {
	if op.step.MaxWafers == 0 && op.step.Reactor == 0 && op.step.Boat == 0 && op.ways[0].Group.Kind != scenarios.Batch {
		return true
	}
	var load floor.Load
	for k := range batch {
		member := &w.ops[batch[k].op]
		load.Add(member.step, w.jobs[member.job].Wafers)
	}
	return load.Takes(op.step, w.jobs[op.job].Wafers)
}
