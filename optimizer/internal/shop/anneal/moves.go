package anneal

import (
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/graph"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// A move edits and times the schedule. It reports false if it found nothing to
// do or its cost passed the limit; the caller then takes it back.

// window is the span of time in which a batch must overlap, for an operation to
// be put there without closing a cycle through its own lot.
type window struct{ from, to shop.Time }

func (a *annealer) window(id shop.OpID) window {
	g, op := a.g, &a.g.Ops[id]
	w := window{from: g.Arrival(id) - g.Transport, to: scenarios.Never}
	if op.Next != shop.NoOp {
		w.to = g.Batch(g.BatchOf(op.Next)).Start
	}
	return w
}

func (a *annealer) batchWindow(id graph.BatchID) window {
	w := window{from: -scenarios.Never, to: scenarios.Never}
	for op := a.g.Batch(id).First; op != shop.NoOp; op = a.g.Mate(op) {
		own := a.window(op)
		w = window{max(w.from, own.from), min(w.to, own.to)}
	}
	return w
}

func (w window) admits(b *graph.Batch) bool { return b.End() > w.from && b.Start < w.to }

// offset draws a shift in time: mostly a step or two, at times many.
func (a *annealer) offset(length shop.Time) shop.Time {
	reach := (a.meanTime + float64(length)) * float64(int(1)<<a.rng.IntN(4)) / 2
	return shop.Time((2*a.rng.Float64() - 1) * reach)
}

// near draws a time in a window, around a batch's start.
func (a *annealer) near(b *graph.Batch, w window) shop.Time {
	return min(max(b.Start+a.offset(b.Time), w.from), w.to)
}

// pick draws an operation and one of its tools.
func (a *annealer) pick() (shop.OpID, *shop.Choice) {
	op := shop.OpID(a.rng.IntN(len(a.g.Ops)))
	choices := a.g.Ops[op].Choices
	return op, &choices[a.rng.IntN(len(choices))]
}

// relocate runs an operation alone, elsewhere.
func (a *annealer) relocate(limit float64) bool {
	g := a.g
	op, choice := a.pick()
	id := g.BatchOf(op)
	b := g.Batch(id)
	after := g.Before(choice.Tool, a.near(b, a.window(op)))
	if b.Size == 1 && (after == id || after == b.Prev) {
		return false
	}
	g.Remove(op)
	g.Insert(op, choice, after)
	return g.Settle(limit)
}

// relocateBatch moves a whole batch.
func (a *annealer) relocateBatch(limit float64) bool {
	g := a.g
	op, choice := a.pick()
	id := g.BatchOf(op)
	b := g.Batch(id)
	if b.Size == 1 {
		return false
	}
	after := g.Before(choice.Tool, a.near(b, a.batchWindow(id)))
	if after == id || after == b.Prev {
		return false
	}
	return a.put(a.lift(id, 0), after) && g.Settle(limit)
}

// exchange swaps the places of two batches.
func (a *annealer) exchange(limit float64) bool {
	g := a.g
	op, choice := a.pick()
	first := g.BatchOf(op)
	w := a.batchWindow(first)
	second := g.Before(choice.Tool, a.near(g.Batch(first), w)+1)
	x, y := g.Batch(first), g.Batch(second)
	if y.Size == 0 || first == second || g.Ops[y.First].On(x.Tool) == nil || !w.admits(y) ||
		!a.batchWindow(second).admits(x) {
		return false
	}
	afterX, afterY := x.Prev, y.Prev
	switch {
	case afterY == first:
		return a.put(a.lift(first, 0), second) && g.Settle(limit)
	case afterX == second:
		return a.put(a.lift(second, 0), first) && g.Settle(limit)
	}
	xs, ys := a.lift(first, 0), a.lift(second, 1)
	return a.put(xs, afterY) && a.put(ys, afterX) && g.Settle(limit)
}

// lift removes a batch, and lists its operations in one of two buffers.
func (a *annealer) lift(id graph.BatchID, buffer int) []shop.OpID {
	ops := a.members[buffer][:0]
	for op := a.g.Batch(id).First; op != shop.NoOp; op = a.g.Mate(op) {
		ops = append(ops, op)
	}
	for _, op := range ops {
		a.g.Remove(op)
	}
	a.members[buffer] = ops
	return ops
}

// put runs operations of one recipe after a batch, together as far as the
// tool's capacity allows. It fails if the tool is not qualified for one.
func (a *annealer) put(ops []shop.OpID, after graph.BatchID) bool {
	tool := a.g.Batch(after).Tool
	for i, op := range ops {
		choice := a.g.Ops[op].On(tool)
		switch {
		case choice == nil:
			return false
		case i > 0 && a.g.HasRoom(after, choice):
			a.g.Join(op, choice, after)
		default:
			after = a.g.Insert(op, choice, after)
		}
	}
	return true
}

// rebatch moves an operation to another batch of its recipe: into a free place,
// in exchange for a member, or with as many of its mates as fit.
func (a *annealer) rebatch(limit float64) bool {
	g := a.g
	op, choice := a.pick()
	if g.Tools[choice.Tool].Capacity == 1 {
		return false
	}
	from, w := g.BatchOf(op), a.window(op)
	to := a.sameRecipe(choice, a.near(g.Batch(from), w), from)
	if to == graph.None || !w.admits(g.Batch(to)) {
		return false
	}
	if !g.HasRoom(to, choice) || a.rng.IntN(4) == 0 {
		return a.trade(op, choice, to) && g.Settle(limit)
	}
	merge := a.rng.IntN(3) == 0
	g.Remove(op)
	g.Join(op, choice, to)
	for merge && g.Batch(from).Size > 0 {
		mate := g.Batch(from).First
		choice = g.Ops[mate].On(choice.Tool)
		if choice == nil || !g.HasRoom(to, choice) {
			break
		}
		g.Remove(mate)
		g.Join(mate, choice, to)
	}
	return g.Settle(limit)
}

// sameRecipe finds a batch of the choice's recipe near a time.
func (a *annealer) sameRecipe(choice *shop.Choice, t shop.Time, except graph.BatchID) graph.BatchID {
	const reach = 8
	g := a.g
	back := g.Before(choice.Tool, t)
	ahead := g.Batch(back).Next
	for range reach {
		x, y := g.Batch(back), g.Batch(ahead)
		id := ahead
		switch {
		case x.Size > 0 && (y.Size == 0 || t-x.Start < y.Start-t):
			id, back = back, x.Prev
		case y.Size > 0:
			ahead = y.Next
		default:
			return graph.None
		}
		if id != except && g.Batch(id).Recipe == choice.Recipe {
			return id
		}
	}
	return graph.None
}

// trade swaps an operation with a random member of another batch.
func (a *annealer) trade(op shop.OpID, choice *shop.Choice, to graph.BatchID) bool {
	g := a.g
	other := g.Batch(to).First
	for range a.rng.Int32N(g.Batch(to).Size) {
		other = g.Mate(other)
	}
	from := g.BatchOf(op)
	x, y := *g.Batch(from), *g.Batch(to)
	back := g.Ops[other].On(x.Tool)
	if back == nil || back.Time == 0 || choice.Time == 0 || x.Size == 1 && y.Size == 1 || !a.window(other).admits(&x) {
		return false
	}
	if x.Size == 1 { // the batch that would vanish goes last
		op, other, choice, back, from, to, x, y = other, op, back, choice, to, from, y, x
	}
	g.Remove(op)
	g.Remove(other)
	g.Join(other, back, from)
	if y.Size == 1 {
		g.Insert(op, choice, y.Prev)
	} else {
		g.Join(op, choice, to)
	}
	return true
}

// slide moves the first, the last or all steps of a lot by about the same time.
func (a *annealer) slide(limit float64) bool {
	g := a.g
	pivot, _ := a.pick()
	lot := &g.Lots[g.Ops[pivot].Lot]
	first, last, by := lot.First, lot.Last, a.offset(0)
	if a.rng.IntN(2) == 0 {
		if by < 0 {
			last = pivot
		} else {
			first = pivot
		}
	}
	if first == last {
		return false
	}
	earliest := a.window(first).from
	for op := first; op <= last; op++ {
		b := g.Batch(g.BatchOf(op))
		t, choice := max(b.Start+by, earliest), g.Ops[op].On(b.Tool)
		if choices := g.Ops[op].Choices; a.rng.IntN(4) == 0 {
			choice = &choices[a.rng.IntN(len(choices))]
		}
		g.Remove(op)
		after := g.Before(choice.Tool, t)
		if next := g.Batch(after).Next; g.HasRoom(next, choice) {
			g.Join(op, choice, next)
			t = g.Batch(next).Start
		} else {
			g.Insert(op, choice, after)
		}
		earliest = t + choice.Time
	}
	return g.Settle(limit)
}
