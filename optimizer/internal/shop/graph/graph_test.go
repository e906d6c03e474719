package graph

import (
	"math"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/shoptest"
)

// The annealer's tests hold every kind of edit to the naive timing. This one holds the bare graph to it.
func TestAnOrderGetsItsEarliestTimesAndUndoRestoresThem(t *testing.T) {
	for seed := range uint64(60) {
		p := shop.New(shoptest.Random(seed, 6, 3))
		g, order := New(p), make(shoptest.Order, len(p.Tools))
		for link := range shop.LinkID(len(p.Links)) {
			g.Waive(link, true)
		}
		for op := range shop.OpID(len(p.Ops)) {
			choice := &p.Ops[op].Choices[0]
			g.Insert(op, choice, g.Last(choice.Tool))
			order[choice.Tool] = append(order[choice.Tool], []shop.OpID{op})
		}
		if !g.SettleAll(math.Inf(1)) {
			t.Fatalf("seed %d: the order cannot be timed", seed)
		}
		g.Commit()
		mark, cost := g.Mark(), g.Cost()
		g.RemoveLot(0)
		g.SettleAll(math.Inf(1))
		g.Undo(&mark)

		got := make(shop.Plan, len(p.Ops))
		g.earliest(got)
		want := shoptest.Earliest(p, order, func(shop.LinkID) bool { return false })
		if !slices.Equal(got, want) || g.Cost() != cost {
			t.Errorf("seed %d:\n got %v\nwant %v", seed, got, want)
		}
	}
}
