package anneal

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

const (
	triesPerStep  = 12   // places that one insertion may time, for each step
	overlook      = 0.05 // the chance to overlook a place, which varies the result
	placesPerTool = 12
)

// inserter is the state of a depth-first search over the places of one lot's
// steps. Added work never lowers the cost, so the best so far prunes it.
type inserter struct {
	path     []place // by operation
	stack    []place // the candidates of every level
	tries    int
	bestCost float64
	found    bool
}

// insert adds a lot at the cheapest places it finds within the limit.
func (b *builder) insert(id shop.LotID, limit float64) bool {
	lot := &b.g.Lots[id]
	b.tries, b.bestCost, b.found = triesPerStep*int(lot.Last-lot.First+1), limit, false
	b.descend(lot, lot.First)
	if !b.found {
		return b.tries <= 0 && b.fit(lot, false, limit)
	}
	// Undoing restores the free list too, so the same batch ids come again.
	for op := lot.First; op <= lot.Last; op++ {
		if !b.occupy(op, &b.places[op], limit) {
			return false
		}
	}
	return true
}

func (b *builder) descend(lot *shop.Lot, op shop.OpID) {
	g := b.g
	if op > lot.Last {
		b.bestCost, b.found = g.Cost()-1e-6*b.meanTime*g.MeanWeight-1, true
		copy(b.places[lot.First:op], b.path[lot.First:op])
		return
	}
	base := len(b.stack)
	b.listPlaces(op)
	mark := g.Mark()
	for i, top := base, len(b.stack); i < top && b.tries > 0; i++ {
		b.path[op] = b.stack[i]
		if g.CostIfEnds(g.Ops[op].Lot, b.path[op].end+g.Ops[op].Tail) > b.bestCost || b.rng.Float64() < overlook {
			continue
		}
		b.tries--
		g.Visits += 4
		if b.occupy(op, &b.path[op], b.bestCost) {
			b.descend(lot, op+1)
		}
		g.Undo(&mark)
	}
	b.stack = b.stack[:base]
}

// listPlaces stacks an operation's places, the most promising first.
func (b *builder) listPlaces(op shop.OpID) {
	g, base := b.g, len(b.stack)
	arrival, closes := g.Arrival(op), b.closes(op)
	opensLink := slices.ContainsFunc(g.Ops[op].Links, func(id shop.LinkID) bool { return g.Links[id].To > op })
	pushWeight := 0.5 + 2*b.rng.Float64()
	add := func(at place, push shop.Time) {
		at.rank = float64(at.end) + pushWeight*float64(push+max(0, at.start-closes))
		b.stack = append(b.stack, at)
	}
	for i := range g.Ops[op].Choices {
		choice := &g.Ops[op].Choices[i]
		id := g.Before(choice.Tool, max(arrival, b.from[op]))
		if running := g.Batch(id); running.Size > 0 && running.End() > arrival-g.Transport {
			id = running.Prev
		}
		for range placesPerTool {
			at, push := b.after(id, choice, arrival)
			add(at, push)
			id = g.Batch(id).Next
			next := g.Batch(id)
			if g.HasRoom(id, choice) {
				start := max(arrival, next.Start)
				end := start + max(choice.Time, next.Time)
				add(place{choice: choice, batch: id, join: true, start: start, end: end}, end-next.End())
			}
			// Past a gap that fits, later places only help a link to be met.
			if next.Size == 0 || at.start > closes || push == 0 && !opensLink {
				break
			}
		}
	}
	g.Visits += 2 * int64(len(b.stack)-base)
	slices.SortFunc(b.stack[base:], func(x, y place) int { return cmp.Compare(x.rank, y.rank) })
}

// closes is the latest start of an operation that holds no earlier step back.
func (b *builder) closes(op shop.OpID) shop.Time {
	g, latest := b.g, scenarios.Never
	for _, id := range g.Ops[op].Links {
		if link := &g.Links[id]; link.To == op && link.From != shop.NoOp && !g.Waived(id) {
			latest = min(latest, g.Batch(g.BatchOf(link.From)).End()+link.Limit)
		}
	}
	return latest
}
