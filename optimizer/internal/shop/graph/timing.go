package graph

import "github.com/fabhorizon/fabhorizon/optimizer/internal/shop"

// An order with a cycle has no timing, and its batches come up for ever. A
// batch that comes up this often is taken as the sign of one. A rare false
// alarm only costs the search a move.
const (
	maxFlowVisits  = 10
	maxRaiseVisits = 24
)

// Up to this many operations, every Settle finds all holds anew. Beyond it that
// would retime the whole schedule for each move, so it takes only the holds
// within holdReach of an edit, and later batches may keep some slack.
const (
	localFrom = 200
	holdReach = 5 // mean steps
)

// Settle gives batches their earliest starts after any edits. It reports false,
// and the caller must Undo, if the order cannot be timed or once its Cost is
// sure to pass limit.
func (g *Graph) Settle(limit float64) bool {
	g.edited, g.vacated = append(g.edited, g.vacated...), g.vacated[:0]
	if len(g.Ops) <= localFrom {
		return g.SettleAll(limit)
	}
	if len(g.edited) > 0 && g.held > 0 {
		g.near = 0
		for _, id := range g.edited {
			if b := &g.batches.items[id]; b.Size > 0 {
				g.near |= g.queue.zonesAround(b.turn, g.reach)
			}
		}
	}
	return g.settle(g.near, limit)
}

// SettleAll is Settle, and leaves no slack anywhere.
func (g *Graph) SettleAll(limit float64) bool { return g.settle(allZones, limit) }

func (g *Graph) settle(near zones, limit float64) bool {
	since := len(g.batches.log)
	for _, id := range g.edited {
		if b := &g.batches.items[id]; b.Size > 0 {
			g.queue.push(id, b.turn, changed|mayDrop)
		}
	}
	// What held a batch back may be gone, so it is let go and held anew.
	if g.held > 0 {
		for i := range g.batches.items {
			if b := &g.batches.items[i]; b.held && near.has(b.turn) {
				g.queue.push(BatchID(i), b.turn, mayDrop)
			}
		}
		g.Visits += int64(len(g.Ops)) / 16
	}
	g.edited = g.edited[:0]
	if !g.flow(limit) {
		return false
	}
	g.findPeak()
	if len(g.Links) > 0 {
		for i, moved := since, len(g.batches.log); i < moved; i++ {
			g.reviewLinks(BatchID(g.batches.log[i].index))
		}
	}
	return g.raise(None, limit)
}

// flow passes changes of either sign forward, with no regard to links.
func (g *Graph) flow(limit float64) bool {
	q := &g.queue
	q.round++
	for q.top != 0 {
		id, why, visits := q.pop()
		g.Visits++
		b := &g.batches.items[id]
		start := g.ready(b)
		if start == b.Start && why&changed == 0 && !b.held {
			continue
		}
		if visits > maxFlowVisits || q.drops == 0 && why&mayDrop == 0 && g.floor() > limit {
			return q.abandon()
		}
		g.batches.edit(int32(id))
		g.setHeld(b, false)
		oldEnd := b.End()
		b.Start = start
		if why&changed != 0 {
			oldEnd = unknownEnd
		}
		g.passOn(b, oldEnd)
	}
	return true
}

// KeepGaps times removals without closing the gaps that they leave, so that
// other work can be tried there. The next Settle closes them.
func (g *Graph) KeepGaps(limit float64) bool {
	for _, id := range g.edited {
		if b := &g.batches.items[id]; b.Size > 0 {
			g.queue.push(id, b.turn, changed)
		}
	}
	g.vacated, g.edited = append(g.vacated[:0], g.edited...), g.edited[:0]
	g.findPeak()
	return g.raise(None, limit)
}

// Raise times an Insert or Join by moving batches later only, which is all
// that added work can need. It reports false as Settle does. Here the test for
// a cycle is exact: a new one runs through the edited batch, and moves it again.
func (g *Graph) Raise(limit float64) bool {
	added := g.edited[0]
	b := g.batches.edit(int32(added))
	b.Start = max(b.Start, g.ready(b))
	for _, id := range g.edited {
		g.queue.push(id, g.batches.items[id].turn, changed)
	}
	if g.edited[len(g.edited)-1] != added && g.Tools[b.Tool].Qual.After > 0 {
		added = None // a new qual-run further on may rightly push it
	}
	g.edited = g.edited[:0]
	return g.raise(added, limit)
}

func (g *Graph) raise(fixed BatchID, limit float64) bool {
	q := &g.queue
	q.round++
	var fixedAt Time
	if fixed != None {
		fixedAt = g.batches.items[fixed].Start
	}
	for q.top != 0 {
		id, why, visits := q.pop()
		g.Visits += 2
		b := &g.batches.items[id]
		ready := g.ready(b)
		if ready <= b.Start && why&changed == 0 {
			continue
		}
		g.batches.edit(int32(id))
		g.setHeld(b, ready < b.Start)
		b.Start = max(b.Start, ready)
		if id == fixed && b.Start > fixedAt || visits > maxRaiseVisits && (fixed == None || g.Dynamic) {
			return q.abandon()
		}
		g.passOn(b, b.End())
		g.reviewLinks(id)
		if g.Cost() > limit {
			return q.abandon()
		}
	}
	return g.Cost() <= limit
}

// ready is when a batch's tool and all its lots are.
func (g *Graph) ready(b *Batch) Time {
	start := g.batches.items[b.Prev].End() + b.Gap
	for op := b.First; op != shop.NoOp; op = g.ops.items[op].mate {
		start = max(start, g.Arrival(op))
	}
	return start
}

// unknownEnd makes passOn tell every successor.
const unknownEnd Time = 1 << 61

// passOn queues the successors that a batch now pushes, and those that were
// waiting for its old end.
func (g *Graph) passOn(b *Batch, oldEnd Time) {
	batches, end := g.batches.items, b.End()
	if next := &batches[b.Next]; next.Size > 0 {
		if due := next.Start - next.Gap; end > due {
			g.queue.push(b.Next, next.turn, mayRise)
		} else if end < oldEnd && oldEnd >= due {
			g.queue.push(b.Next, next.turn, mayDrop)
		}
	}
	for id := b.First; id != shop.NoOp; id = g.ops.items[id].mate {
		op := &g.Ops[id]
		if op.Next == shop.NoOp || g.BatchOf(op.Next) == None {
			g.setEnd(op.Lot, end+op.Tail)
			continue
		}
		to := g.BatchOf(op.Next)
		if due := batches[to].Start - g.Transport; end > due {
			g.queue.push(to, batches[to].turn, mayRise)
		} else if end < oldEnd && oldEnd >= due {
			g.queue.push(to, batches[to].turn, mayDrop)
		}
	}
}

func (g *Graph) reviewLinks(id BatchID) {
	for op := g.batches.items[id].First; op != shop.NoOp; op = g.Mate(op) {
		for _, link := range g.Ops[op].Links {
			g.review(link)
		}
	}
}

// review holds a link's first step back until the link is met. A link that the
// lot has entered cannot be helped so, and its lateness is priced.
func (g *Graph) review(id shop.LinkID) {
	link := &g.Links[id]
	to := g.BatchOf(link.To)
	if to == None || g.Waived(id) {
		return
	}
	closes := g.batches.items[to].Start
	if link.From == shop.NoOp {
		g.setLate(id, max(0, closes-link.Opened-link.Limit))
		return
	}
	limit := link.Limit
	if g.Dynamic {
		exposure := 0.0
		for op := link.From + 1; op <= link.To; op++ {
			b := &g.batches.items[g.BatchOf(op)]
			exposure += g.Exposure(b.Tool, b.End())
		}
		limit = shop.Shrink(limit, exposure)
		g.Visits++
	}
	from := g.BatchOf(link.From)
	if over := closes - g.batches.items[from].End() - limit; over > 0 {
		b := g.batches.edit(int32(from))
		b.Start += over
		g.queue.push(from, b.turn, changed)
	}
}
