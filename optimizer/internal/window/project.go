package window

import "github.com/fabhorizon/fabhorizon/optimizer/internal/floor"

// slot is the first start that a job's next operation could get.
type slot struct {
	op         opID // noOp when the job has none left
	server     serverID
	way        int16
	start      Time
	begin      Time // of its setup
	changeover Time
}

// project plays the rule forward with mean times: its present choice, and then, whenever a server is free, the
// ready operation with the most worth for its time, with all that can share its batch.
func (w *Window) project(plan []item) []item {
	w.servers = append(w.servers[:0], w.opening...)
	w.slots = resize(w.slots, len(w.jobs))
	plan = w.startChoice(plan[:0])
	for id := range w.jobs {
		w.slots[id].op = w.jobs[id].first
	}
	for i := range plan {
		w.slots[w.ops[plan[i].op].job].op++
	}
	for id := range w.slots {
		w.findSlot(jobID(id))
	}
	for len(plan) < len(w.ops) {
		head := w.nextSlot()
		first := len(plan)
		plan = w.fillBatch(plan, head)
		w.take(plan[first:], head.start)
		for k := first; k < len(plan); k++ {
			id := w.ops[plan[k].op].job
			w.slots[id].op++
			w.findSlot(id)
		}
		for id := range w.slots {
			if s := &w.slots[id]; s.op != noOp && s.server == head.server {
				w.findSlot(jobID(id))
			}
		}
	}
	w.work += projectionWork * len(plan)
	return plan
}

// projectionWork is about how many times as long as timing a projection takes.
const projectionWork = 2

// startChoice begins a plan with the lots that the rule would start now.
func (w *Window) startChoice(plan []item) []item {
	if len(w.choice.Lots) == 0 {
		return plan
	}
	server := w.serverOf(w.choice.Tool)
	w.batches++
	for _, l := range w.choice.Lots {
		o := w.jobs[w.find(l)].first
		plan = append(plan, item{op: o, server: server, batch: w.batches, way: w.ops[o].wayOn(w.focus)})
	}
	w.take(plan, w.floor.Now+w.servers[server].Changeover(w.wayOf(&plan[0]).Option))
	return plan
}

// serverOf is the first server of a tool in the window, or anyServer.
func (w *Window) serverOf(t *floor.Tool) serverID {
	site := &w.sites[t.Group.ID]
	for s := site.first; site.inside && s < site.last; s++ {
		if w.opening[s].Tool == t {
			return s
		}
	}
	return anyServer
}

// wayOn is the operation's way on a group, or -1.
func (o *op) wayOn(g *floor.Group) int16 {
	for i := range o.ways {
		if o.ways[i].Group == g {
			return int16(i)
		}
	}
	return -1
}

// take gives a batch to its server.
func (w *Window) take(batch []item, start Time) {
	var time, pace Time
	for k := range batch {
		way := w.wayOf(&batch[k])
		time, pace = max(time, way.time), max(pace, way.pace)
	}
	w.servers[batch[0].server].Take(w.wayOf(&batch[0]).Option, start, pace)
	w.place(batch, start, time)
}

// findSlot gives a job's next operation the server that ends it first.
func (w *Window) findSlot(id jobID) {
	s := &w.slots[id]
	if s.op == noOp || s.op > w.jobs[id].last {
		s.op = noOp
		return
	}
	op, ready, least := &w.ops[s.op], w.ready(s.op), never
	for n := range op.ways {
		way := &op.ways[n]
		for id := way.site.first; id < way.site.last; id++ {
			server := &w.servers[id]
			if op.only != nil && op.only != server.Tool {
				continue
			}
			changeover := server.Changeover(way.Option)
			begin := server.Tool.Clear(max(server.Free, ready-changeover), changeover+way.time)
			if end := begin + 2*changeover + way.time; end < least || least == never {
				least = end
				*s = slot{op: s.op, server: id, way: int16(n), start: begin + changeover, begin: max(begin, ready),
					changeover: changeover}
			}
		}
	}
}

// nextSlot is the best of the operations that could begin first on their server.
func (w *Window) nextSlot() slot {
	var first *slot
	for id := range w.slots {
		if s := &w.slots[id]; s.op != noOp && (first == nil || s.begin < first.begin) {
			first = s
		}
	}
	best, most := first, -1.0
	for id := range w.slots {
		s := &w.slots[id]
		if s.op == noOp || s.server != first.server || s.begin > first.begin {
			continue
		}
		op := &w.ops[s.op]
		way := &op.ways[s.way]
		worth := w.jobs[id].price + op.urgency
		if by, limit := w.startBy(s.op); by < never {
			// Time inside a link counts the more, the more of it is gone.
			gone := max(0, 1-float64(by-s.start)/float64(limit+1))
			worth += linkWorth * gone * gone
		}
		if index := worth / (float64(way.pace) + setupWorth*float64(s.changeover) + 1); index > most {
			best, most = s, index
		}
	}
	return *best
}

// fillBatch appends an operation to a plan, with the others of its family that are ready by its start.
func (w *Window) fillBatch(plan []item, head slot) []item {
	w.batches++
	plan = append(plan, item{op: head.op, server: head.server, batch: w.batches, way: head.way})
	first := &w.ops[head.op].ways[head.way]
	g := first.Group
	if !g.Batches {
		return plan
	}
	var load floor.Load
	load.Add(first.Step, w.jobs[w.ops[head.op].job].Wafers)
	for id := range w.slots {
		o := w.slots[id].op
		if o == noOp || o == head.op || load.Lots == g.Capacity {
			continue
		}
		op, wafers := &w.ops[o], w.jobs[id].Wafers
		if n := op.wayOn(g); n >= 0 && op.ways[n].Family == first.Family && w.ready(o) <= head.start &&
			op.mayUse(w.servers[head.server].Tool) && load.Takes(op.step, wafers) {
			load.Add(op.step, wafers)
			plan = append(plan, item{op: o, server: head.server, batch: w.batches, way: n})
		}
	}
	return plan
}

func (o *op) mayUse(t *floor.Tool) bool { return o.only == nil || o.only == t }
