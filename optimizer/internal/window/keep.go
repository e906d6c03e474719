package window

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
)

// keep notes a plan in its lots, for the next window that has them.
func (w *Window) keep(plan []item) {
	w.toolOf = resize(w.toolOf, len(w.ops))
	for i := range plan {
		w.toolOf[plan[i].op] = w.opening[plan[i].server].Tool
	}
	for i := range w.jobs {
		j := &w.jobs[i]
		// What another window planned for the lot's other steps stays.
		j.Plan = slices.DeleteFunc(j.Plan, func(p floor.Planned) bool {
			return p.Step.At < j.Step.At || p.Step.At >= w.ops[j.first].step.At && p.Step.At <= w.ops[j.last].step.At
		})
		for o := j.first; o <= j.last; o++ {
			j.Plan = append(j.Plan, floor.Planned{Step: w.ops[o].step, Tool: w.toolOf[o], Start: w.starts[o]})
		}
	}
}

// restore makes a plan of what the lots' last plans have for the window, and inserts the rest. It reports false if
// they have too little.
func (w *Window) restore(plan []item) ([]item, bool) {
	plan, w.missing = plan[:0], w.missing[:0]
	for i := range w.jobs {
		j := &w.jobs[i]
		previous := -never
		for o := j.first; o <= j.last; o++ {
			it, found := w.planned(o)
			if !found || it.start <= previous {
				w.missing = append(w.missing, o)
				break
			}
			plan, previous = append(plan, it), it.start
		}
	}
	if 2*len(plan) < len(w.ops) {
		return plan, false
	}
	slices.SortFunc(plan, func(a, b item) int {
		if a.start != b.start {
			return cmp.Compare(a.start, b.start)
		}
		return cmp.Or(cmp.Compare(a.server, b.server), cmp.Compare(a.op, b.op))
	})
	w.regroup(plan)
	if len(w.missing) > 0 {
		w.work += len(plan)
		w.forward(plan)
		sortByStart(plan)
	}
	for _, o := range w.missing {
		plan = w.reinsert(plan, o, 0)
	}
	return plan, true
}

// planned is an operation's place in its lot's last plan.
func (w *Window) planned(o opID) (item, bool) {
	op := &w.ops[o]
	for _, p := range w.jobs[op.job].Plan {
		if p.Step != op.step {
			continue
		}
		if way := op.wayOn(p.Tool.Group); way >= 0 && op.mayUse(p.Tool) {
			return item{start: p.Start, op: o, server: w.serverOf(p.Tool), way: way}, true
		}
	}
	return item{}, false
}

// regroup numbers the batches of a sorted plan: items that start together on one tool. A furnace's batches take its
// slots in turn.
func (w *Window) regroup(plan []item) {
	w.servers = append(w.servers[:0], w.opening...)
	for i, j := 0, 0; i < len(plan); i = j {
		head := w.wayOf(&plan[i])
		for j = i + 1; j < len(plan) && j-i < head.Group.Capacity; j++ {
			if plan[j].start != plan[i].start || plan[j].server != plan[i].server ||
				w.wayOf(&plan[j]).Family != head.Family || !w.joins(&w.ops[plan[j].op], plan[i:j]) {
				break
			}
		}
		first := plan[i].server
		server := first
		for s := first + 1; int(s) < len(w.servers) && w.servers[s].Tool == w.servers[first].Tool; s++ {
			if w.servers[s].Free < w.servers[server].Free {
				server = s
			}
		}
		w.servers[server].Take(head.Option, max(plan[i].start, w.servers[server].Free), head.pace)
		w.batches++
		for k := i; k < j; k++ {
			plan[k].batch, plan[k].server = w.batches, server
		}
	}
}

// sortByStart puts a timed plan in order of start, which changes no lot's and no server's order. Little is out of
// place, so insertion is fastest.
func sortByStart(plan []item) {
	for i := 1; i < len(plan); i++ {
		moved, j := plan[i], i
		for ; j > 0 && plan[j-1].start > moved.start; j-- {
			plan[j] = plan[j-1]
		}
		plan[j] = moved
	}
}
