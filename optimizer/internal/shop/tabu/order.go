package tabu

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
)

// node is an operation in the disjunctive graph. The node after the last
// operation is a blank that stands for every missing neighbor.
type node struct {
	head, tail       shop.Time // longest paths to its start, and from its start to the end
	time             shop.Time // on its tool
	release, finish  shop.Time // what its lot adds to a first head and a last tail
	lotPrev, lotNext shop.OpID
	prev, next       shop.OpID // on its tool
	tool             shop.ToolID
	position         int32 // in order
}

// orders is a sequence on each tool, with a topological order that moves repair
// in place, so that heads and tails are renewed only from where they changed.
type orders struct {
	*shop.Problem
	blank  shop.OpID
	nodes  []node
	first  []shop.OpID // by tool
	order  []shop.OpID
	length shop.Time // of the longest path
	offset shop.Time // added to every path, to keep tails positive

	deadlines []shop.Time // by operation, its latest start; nil in a shop without links
	target    shop.Time   // the length of a path that just meets a deadline

	work     int64
	shifted  []shop.OpID
	isMarked []bool
}

func newOrders(p *shop.Problem) *orders {
	n := len(p.Ops)
	o := &orders{
		Problem: p, blank: shop.OpID(n), nodes: make([]node, n+1), first: make([]shop.OpID, len(p.Tools)),
		order: make([]shop.OpID, n), isMarked: make([]bool, n+1),
	}
	for _, term := range p.Goal.Terms {
		o.offset = max(o.offset, term.PeakFrom)
	}
	for id, op := range p.Ops {
		v := &o.nodes[id]
		v.lotPrev, v.lotNext = op.Prev, op.Next
		if op.Prev == shop.NoOp {
			v.lotPrev, v.release = o.blank, p.Lots[op.Lot].Ready
		}
		if op.Next == shop.NoOp {
			v.lotNext, v.finish = o.blank, o.lotFinish(shop.OpID(id))
		}
	}
	// Transport from or to the blank must add nothing.
	o.nodes[n] = node{head: -p.Transport, tail: -p.Transport}
	return o
}

// lotFinish is what an operation's lot adds to its tail.
func (o *orders) lotFinish(id shop.OpID) shop.Time {
	if op := &o.Ops[id]; op.Next == shop.NoOp {
		return o.offset - o.Goal.Terms[op.Lot].PeakFrom
	}
	return 0
}

// load takes its tools and its order of starts from a plan, whose times need
// only agree with the routes.
func (o *orders) load(plan shop.Plan) {
	for i := range o.order {
		o.order[i] = shop.OpID(i)
	}
	slices.SortStableFunc(o.order, func(a, b shop.OpID) int { return cmp.Compare(plan[a].Start, plan[b].Start) })
	for tool := range o.first {
		o.first[tool] = o.blank
	}
	for i, id := range slices.Backward(o.order) {
		o.nodes[id].position = int32(i)
		o.link(id, o.Ops[id].On(plan[id].Tool), o.blank)
	}
	o.retime(0, int32(len(o.order)-1))
	o.work += 8 * int64(len(o.order))
}

func (o *orders) save(plan shop.Plan) {
	for id := range plan {
		v := &o.nodes[id]
		plan[id] = shop.Slot{Tool: v.tool, Start: v.head, End: v.head + v.time}
	}
}

// arrival is the head that a node's lot allows, and onward the tail after its end.
func (o *orders) arrival(v *node) shop.Time {
	before := &o.nodes[v.lotPrev]
	return max(v.release, before.head+before.time+o.Transport)
}

func (o *orders) onward(v *node) shop.Time {
	return max(v.finish, o.nodes[v.lotNext].tail+o.Transport)
}

func (o *orders) end(id shop.OpID) shop.Time { return o.nodes[id].head + o.nodes[id].time }

// retime renews the heads from one position on, and the tails up to another.
func (o *orders) retime(from, to int32) {
	for _, id := range o.order[from:] {
		v := &o.nodes[id]
		v.head = max(o.arrival(v), o.end(v.prev))
	}
	for i := to; i >= 0; i-- {
		v := &o.nodes[o.order[i]]
		v.tail = v.time + max(o.onward(v), o.nodes[v.next].tail)
	}
	o.length = 0
	for i := range o.Lots {
		v := &o.nodes[o.Lots[i].First]
		o.length = max(o.length, v.release+v.tail)
	}
	o.work += int64(len(o.order)) - int64(from) + int64(to)
}

func (o *orders) link(id shop.OpID, choice *shop.Choice, after shop.OpID) {
	v := &o.nodes[id]
	v.tool, v.time, v.prev = choice.Tool, choice.Time, after
	if o.deadlines != nil {
		v.finish = max(o.lotFinish(id), o.target-o.deadlines[id]-v.time)
	}
	if after == o.blank {
		v.next, o.first[v.tool] = o.first[v.tool], id
	} else {
		v.next, o.nodes[after].next = o.nodes[after].next, id
	}
	o.nodes[v.next].prev = id
}

// move puts an operation after another on a tool, which must close no cycle.
func (o *orders) move(id shop.OpID, choice *shop.Choice, after shop.OpID) {
	v := &o.nodes[id]
	if v.prev == o.blank {
		o.first[v.tool] = v.next
	} else {
		o.nodes[v.prev].next = v.next
	}
	o.nodes[v.next].prev = v.prev
	o.link(id, choice, after)

	from, to := v.position, v.position
	if v.prev != o.blank && o.nodes[v.prev].position > v.position {
		to = o.nodes[v.prev].position
		o.repair(from, to)
	} else if v.next != o.blank && o.nodes[v.next].position < v.position {
		from = o.nodes[v.next].position
		o.repair(from, to)
	}
	o.retime(from, to)
}

// repair mends the order for a new arc from position to back to position from,
// by moving the latter and all that follows from it behind the rest.
func (o *orders) repair(from, to int32) {
	o.shifted = o.shifted[:0]
	free := from
	for i, id := range o.order[from : to+1] {
		v := &o.nodes[id]
		if i == 0 || o.isMarked[v.prev] || o.isMarked[v.lotPrev] {
			o.isMarked[id] = true
			o.shifted = append(o.shifted, id)
			continue
		}
		o.order[free], v.position = id, free
		free++
	}
	for _, id := range o.shifted {
		o.order[free], o.nodes[id].position, o.isMarked[id] = id, free, false
		free++
	}
	o.work += int64(to - from)
}
