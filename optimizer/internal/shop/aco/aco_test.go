package aco

import (
	"fmt"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// The arrivals are the paper's Table 1, and the batches its Table 2.
func TestWorkedExampleGivesEightBatchesAndSixteenNodes(t *testing.T) {
	s, err := scenarios.Parse("example.yaml", []byte(`
tools: [{name: m, kind: batch, count: 2, capacity: 2}]
routes:
  - {name: one, steps: [{name: strip, tool: m, recipe: one, time: 10}]}
  - {name: two, steps: [{name: strip, tool: m, recipe: two, time: 15}]}
lots:
  - {id: l11, route: one, release: 0}
  - {id: l12, route: one, release: 5}
  - {id: l13, route: one, release: 15}
  - {id: l21, route: two, release: 8}
  - {id: l22, route: two, release: 13}
  - {id: l23, route: two, release: 18}`))
	if err != nil {
		t.Fatal(err)
	}
	space := newSpace(shop.New(s), 1)
	var got []string
	for _, b := range space.batches {
		var lots []string
		for _, op := range b.ops {
			lots = append(lots, s.Lots[op].ID)
		}
		got = append(got, fmt.Sprint(lots, s.Unit.Number(b.ready)))
	}
	want := []string{"[l11] 0", "[l12] 5", "[l11 l12] 5", "[l21] 8", "[l13] 15", "[l22] 13", "[l23] 18", "[l22 l23] 18"}
	if !slices.Equal(got, want) {
		t.Errorf("batches %q, want %q", got, want)
	}
	if nodes := len(slices.Concat(space.nodes...)); nodes != 16 {
		t.Errorf("%d nodes, want 16", nodes)
	}
}
