package anneal

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
)

// refit takes a few lots out and puts each back in the first gaps it fits.
func (a *annealer) refit(limit float64, keepGaps bool) bool {
	if !a.ruin(2+a.rng.IntN(5), keepGaps) {
		return false
	}
	for _, lot := range a.lots {
		if !a.fitOrWaive(lot, limit) {
			return false
		}
	}
	return a.tighten(limit)
}

// reinsert takes a few lots out and searches for each one's cheapest place,
// pushing other work aside.
func (a *annealer) reinsert(limit float64, keepGaps bool) bool {
	if !a.ruin(1+a.rng.IntN(4), keepGaps) {
		return false
	}
	for _, lot := range a.lots {
		if !a.insert(lot, limit) {
			return false
		}
	}
	return a.tighten(limit)
}

// tighten takes up any slack that is left: gaps that were kept, or a changeover
// that a batch in between has shortened.
func (a *annealer) tighten(limit float64) bool {
	return !a.g.Changeover && !a.keptGaps || a.g.Settle(limit)
}

// ruin removes up to count lots that meet on a tool, or now and then any, and
// leaves them in a.lots in random order.
func (a *annealer) ruin(count int, keepGaps bool) bool {
	g := a.g
	a.lots = a.lots[:0]
	op, _ := a.pick()
	for range count {
		lot := g.Ops[op].Lot
		if !slices.Contains(a.lots, lot) {
			a.lots = append(a.lots, lot)
		}
		op = a.neighbor(&g.Lots[lot])
	}
	a.rng.Shuffle(len(a.lots), func(i, j int) { a.lots[i], a.lots[j] = a.lots[j], a.lots[i] })
	// In a long schedule, the search for new places starts near the old ones.
	reach := shop.Time(a.meanTime) << (1 + a.rng.IntN(5))
	for _, lot := range a.lots {
		for op := g.Lots[lot].First; op <= g.Lots[lot].Last; op++ {
			a.from[op] = g.Batch(g.BatchOf(op)).Start - reach
		}
		g.RemoveLot(lot)
	}
	a.keptGaps = keepGaps
	if keepGaps {
		return g.KeepGaps(math.Inf(1))
	}
	return g.Settle(math.Inf(1))
}

// neighbor draws an operation that runs near one of a lot's, on a tool it could use.
func (a *annealer) neighbor(lot *shop.Lot) shop.OpID {
	g := a.g
	op := lot.First + a.rngOp(lot.Last-lot.First+1)
	choices := g.Ops[op].Choices
	tool := choices[a.rng.IntN(len(choices))].Tool
	b := g.Batch(g.Before(tool, g.Batch(g.BatchOf(op)).Start+a.offset(0)))
	if b.Size == 0 || a.rng.IntN(8) == 0 {
		return a.rngOp(shop.OpID(len(g.Ops)))
	}
	op = b.First
	for range a.rng.Int32N(b.Size) {
		op = g.Mate(op)
	}
	return op
}

func (a *annealer) rngOp(n shop.OpID) shop.OpID { return shop.OpID(a.rng.Int32N(int32(n))) }
