package tabu

import (
	"math/rand/v2"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

const tabuSlots = 1 << 16

// walker takes tabu steps. A step moves one operation of a longest path: to or
// from an end of its block on the same tool (the N7 neighborhood of Zhang et
// al.), to its best place on another tool, or there in exchange for an operation.
// Moves are ranked by the longest path through the operations they touch, from
// the present heads and tails.
type walker struct {
	*orders
	rng    *rand.Rand
	step   int64
	tenure int
	// until holds, by a hash of the pair, the step up to which one operation may
	// not come before another again, or return to a tool.
	until [tabuSlots]int64
	aim   shop.Time // a move that promises less is never tabu

	path, segment []shop.OpID
	heads         []shop.Time
	best, forced  candidate // forced is a random tabu move, for when all are
}

type candidate struct {
	op, after shop.OpID
	choice    *shop.Choice
	back      *shop.Choice // in an exchange, how the operation that it displaces takes its place
	estimate  shop.Time
	ties      int
}

func (w *walker) slot(a, b shop.OpID) *int64 {
	return &w.until[(uint32(a)*uint32(len(w.nodes)+len(w.first))+uint32(b))%tabuSlots]
}

func (w *walker) toolSlot(op shop.OpID, tool shop.ToolID) *int64 {
	return w.slot(op, w.blank+shop.OpID(tool))
}

// advance takes one step, and reports false if the path offers no move.
func (w *walker) advance() bool {
	w.step++
	w.best, w.forced = candidate{estimate: scenarios.Never}, candidate{}
	w.findPath()
	for from := 0; from < len(w.path); {
		to := from + 1
		for to < len(w.path) && w.nodes[w.path[to-1]].next == w.path[to] {
			to++
		}
		w.offerBlock(w.path[from:to])
		from = to
	}
	for _, op := range w.path {
		w.offerTools(op)
	}
	for _, op := range w.path {
		w.offerExchanges(op)
	}
	chosen := w.best
	if chosen.ties == 0 {
		chosen = w.forced
		if chosen.ties == 0 {
			return false
		}
	}
	w.forbidReturn(chosen)
	if chosen.choice == nil {
		chosen.choice = w.Ops[chosen.op].On(w.nodes[chosen.op].tool)
	}
	vacated := w.nodes[chosen.op].prev
	w.move(chosen.op, chosen.choice, chosen.after)
	if chosen.back != nil {
		displaced := candidate{op: w.nodes[chosen.op].next, after: vacated, choice: chosen.back}
		w.forbidReturn(displaced)
		w.move(displaced.op, displaced.choice, displaced.after)
	}
	return true
}

// findPath draws one longest path.
func (w *walker) findPath() {
	at, ties := w.blank, 0
	for i := range w.Lots {
		if v := &w.nodes[w.Lots[i].First]; v.release+v.tail == w.length {
			ties++
			if w.rng.IntN(ties) == 0 {
				at = w.Lots[i].First
			}
		}
	}
	w.path = w.path[:0]
	for at != w.blank {
		w.path = append(w.path, at)
		v := &w.nodes[at]
		byTool := v.next != w.blank && w.nodes[v.next].tail == v.tail-v.time
		at = v.lotNext
		if v.finish > w.nodes[at].tail+w.Transport {
			at = w.blank // the path ends in a deadline
		}
		if byTool && (w.onward(v) != v.tail-v.time || w.rng.IntN(2) == 0) {
			at = v.next
		}
	}
	w.work += 4*int64(len(w.path)) + 16
}

func (w *walker) offerBlock(block []shop.OpID) {
	last := len(block) - 1
	for i := range last {
		w.offerForward(block[i:])
		if i > 0 {
			w.offerForward(block[:i+1])
		}
		if i < last-1 {
			w.offerBackward(block[i:])
		}
		if i > 1 {
			w.offerBackward(block[:i+1])
		}
	}
}

// offerForward weighs moving the first of a run behind its last.
func (w *walker) offerForward(run []shop.OpID) {
	op, last := run[0], run[len(run)-1]
	if w.mayReach(w.nodes[op].lotNext, last) {
		return
	}
	tabu := false
	for _, passed := range run[1:] {
		tabu = tabu || *w.slot(passed, op) > w.step
	}
	w.segment = append(append(w.segment[:0], run[1:]...), op)
	w.offer(candidate{op: op, after: last, estimate: w.estimate(op, last)}, tabu)
}

// offerBackward weighs moving the last of a run ahead of its first.
func (w *walker) offerBackward(run []shop.OpID) {
	first, op := run[0], run[len(run)-1]
	if w.mayReach(first, w.nodes[op].lotPrev) {
		return
	}
	tabu := false
	for _, passed := range run[:len(run)-1] {
		tabu = tabu || *w.slot(op, passed) > w.step
	}
	w.segment = append(append(w.segment[:0], op), run[:len(run)-1]...)
	w.offer(candidate{op: op, after: w.nodes[first].prev, estimate: w.estimate(first, op)}, tabu)
}

// mayReach is false only if no path leads from one operation to another.
func (w *walker) mayReach(from, to shop.OpID) bool {
	if from == w.blank || to == w.blank {
		return false
	}
	a, b := &w.nodes[from], &w.nodes[to]
	return from == to || a.head+a.time <= b.head && a.tail-a.time >= b.tail
}

// estimate is the longest path through w.segment, put where first to last stand.
func (w *walker) estimate(first, last shop.OpID) shop.Time {
	w.heads = w.heads[:0]
	free := w.end(w.nodes[first].prev)
	for _, id := range w.segment {
		v := &w.nodes[id]
		free = max(free, w.arrival(v))
		w.heads = append(w.heads, free)
		free += v.time
	}
	var longest shop.Time
	tail := w.nodes[w.nodes[last].next].tail
	for i := len(w.segment) - 1; i >= 0; i-- {
		v := &w.nodes[w.segment[i]]
		tail = v.time + max(tail, w.onward(v))
		longest = max(longest, w.heads[i]+tail)
	}
	w.work += 2*int64(len(w.segment)) + 4
	return longest
}

// offerTools weighs every safe place on an operation's other tools.
func (w *walker) offerTools(op shop.OpID) {
	v := &w.nodes[op]
	arrival, onward := w.arrival(v), w.onward(v)
	for i := range w.Ops[op].Choices {
		choice := &w.Ops[op].Choices[i]
		if choice.Tool == v.tool || w.best.estimate < arrival+choice.Time+onward {
			continue
		}
		tabu := *w.toolSlot(op, choice.Tool) > w.step
		after, next := w.blank, w.first[choice.Tool]
		for !w.mayReach(v.lotNext, after) {
			w.work += 2
			if !w.mayReach(next, v.lotPrev) {
				estimate := max(arrival, w.end(after)) + choice.Time + max(onward, w.nodes[next].tail)
				w.offer(candidate{op: op, after: after, choice: choice, estimate: estimate}, tabu)
				if w.nodes[next].tail <= onward {
					break // later places only start later
				}
			}
			after, next = next, w.nodes[next].next
		}
	}
}

func (w *walker) offer(c candidate, tabu bool) {
	held := &w.best
	switch {
	case tabu && c.estimate >= w.aim:
		if w.best.ties > 0 {
			return
		}
		held = &w.forced
	case c.estimate > held.estimate:
		return
	case c.estimate < held.estimate:
		held.ties = 0
	}
	held.ties++
	if held.ties == 1 || w.rng.IntN(held.ties) == 0 {
		c.ties = held.ties
		*held = c
	}
}

// forbidReturn makes tabu what a move is about to undo.
func (w *walker) forbidReturn(c candidate) {
	v := &w.nodes[c.op]
	until := w.step + int64(w.tenure+w.rng.IntN(w.tenure+1))
	switch {
	case c.choice != nil:
		*w.toolSlot(c.op, v.tool) = until + int64(w.rng.IntN(len(w.path)))
	case c.after != w.blank && w.nodes[c.after].position > v.position:
		for passed := c.op; passed != c.after; {
			passed = w.nodes[passed].next
			*w.slot(c.op, passed) = until
		}
	default:
		for passed := v.prev; passed != c.after; passed = w.nodes[passed].prev {
			*w.slot(passed, c.op) = until
		}
	}
}
