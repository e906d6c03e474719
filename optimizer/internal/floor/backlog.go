package floor

import (
	"container/heap"
	"slices"
)

// The bounds of a front, in lots, but for one that must hold two batches.
const leastFront, mostFront = 24, 192

// frontSize is how many lots of a lane are weighed at each choice. The others wait their turn in order of a
// simpler measure, so that a choice costs the same however long the queue.
//
// That measure favours lots near their end. In a deep fab it would keep early steps waiting for as long as a
// bottleneck's queue is long, and then let them go in a wave. So there the front has room for such a queue.
func (f *Floor) frontSize(g *Group) int {
	return max(min(int(f.Depth), mostFront), leastFront, 2*g.Capacity)
}

// backlog is the lots of a lane, or of a dedicated tool, that are behind the front.
type backlog struct {
	front int // the lane's lots that are in the group's Queue
	lots  []waiter
	taken int // since its order was last renewed
}

// waiter stays in the heap when its lot leaves; the stamp then tells that it is void.
type waiter struct {
	Visit
	stamp uint32
	merit float64
	since Time
}

func (w *waiter) void() bool { return w.stamp != w.Lot.filed.stamp }

func (w *waiter) before(other *waiter) bool {
	return w.merit > other.merit || w.merit == other.merit && w.since < other.since
}

func (b *backlog) Len() int           { return len(b.lots) }
func (b *backlog) Less(i, j int) bool { return b.lots[i].before(&b.lots[j]) }
func (b *backlog) Swap(i, j int)      { b.lots[i], b.lots[j] = b.lots[j], b.lots[i] }

// Push and Pop complete heap.Interface. The waiter is put in and read from the last place, to spare an allocation.
func (b *backlog) Push(any) {}
func (b *backlog) Pop() any { return nil }

func (l *Lot) backlogAt(o *Option) *backlog {
	if only := l.filed.only; only != nil {
		return &only.backlog
	}
	return &o.Group.Lanes[o.Lane].backlog
}

func (f *Floor) waiter(v Visit) waiter {
	l := v.Lot
	merit := f.Price(l) / (v.Work(l.Wafers) + float64(l.Step.Left.For(l.Wafers)) + 1)
	return waiter{Visit: v, stamp: l.filed.stamp, merit: merit, since: l.Since}
}

// enqueue puts a lot in the front of its lane. If that is full, the one of least merit goes to the backlog.
func (f *Floor) enqueue(v Visit) {
	g, b := v.Group, v.Lot.backlogAt(v.Option)
	v.appendTo(&g.Queue)
	b.front++
	if b.front <= f.frontSize(g) || v.Lot.filed.linked {
		return
	}
	worst := f.waiter(v)
	if len(b.lots) == 0 || worst.before(&b.lots[0]) {
		for _, other := range g.Queue {
			if l := other.Lot; !l.filed.linked && l.backlogAt(other.Option) == b {
				if w := f.waiter(other); worst.before(&w) {
					worst = w
				}
			}
		}
	}
	e := &worst.Lot.entries[worst.entry]
	removeAt(&g.Queue, e.at)
	e.at = inBacklog
	b.front--
	b.lots = append(b.lots, worst)
	heap.Push(b, nil)
}

// moveUp fills a place that has come free in the front.
func (f *Floor) moveUp(g *Group, b *backlog) {
	b.front--
	// Merits change as due dates come nearer. Renewing them after a quarter of the lots have gone costs each
	// lot four looks.
	b.taken++
	if len(b.lots) > 0 && b.taken > len(b.lots)/4 {
		b.taken = 0
		b.lots = slices.DeleteFunc(b.lots, func(w waiter) bool { return w.void() })
		for i := range b.lots {
			b.lots[i] = f.waiter(b.lots[i].Visit)
		}
		heap.Init(b)
	}
	for len(b.lots) > 0 && b.front < f.frontSize(g) {
		heap.Pop(b)
		best := b.lots[len(b.lots)-1]
		b.lots = b.lots[:len(b.lots)-1]
		if !best.void() {
			best.appendTo(&g.Queue)
			b.front++
		}
	}
}
