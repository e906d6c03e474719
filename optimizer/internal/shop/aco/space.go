package aco

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
)

// A window with more lots of a recipe than this has too many subsets, and gives
// only its runs in order of arrival and of urgency.
const maxSubsetLots = 6

// batch is a set of lots that ants may choose. Each lot has one operation.
type batch struct {
	ops   []shop.OpID
	ready shop.Time
}

// node is a batch on a tool that can run it.
type node struct {
	batch  int32
	recipe shop.Recipe
	time   shop.Time
}

// space is what the ants choose from.
type space struct {
	batches []batch
	nodes   [][]node // by tool
}

// newSpace forms batches by time windows. A window opens at the first arrival
// that no window holds yet and lasts dt mean process times. Within it, any lots
// of one recipe that fit a tool are a batch.
func newSpace(p *shop.Problem, dt float64) *space {
	s := &space{nodes: make([][]node, len(p.Tools))}
	ready := func(op shop.OpID) shop.Time { return p.Lots[p.Ops[op].Lot].Ready }
	ops := make([]shop.OpID, len(p.Ops))
	for i := range ops {
		ops[i] = shop.OpID(i)
	}
	slices.SortStableFunc(ops, func(a, b shop.OpID) int { return cmp.Compare(ready(a), ready(b)) })
	width := shop.Time(dt * p.MeanTime())
	for len(ops) > 0 {
		n := 1
		for n < len(ops) && ready(ops[n]) <= ready(ops[0])+width {
			n++
		}
		window := ops[:n]
		ops = ops[n:]
		slices.SortStableFunc(
			window,
			func(a, b shop.OpID) int { return cmp.Compare(p.Ops[a].Step.Recipe, p.Ops[b].Step.Recipe) },
		)
		for len(window) > 0 {
			n = 1
			for n < len(window) && p.Ops[window[n]].Step.Recipe == p.Ops[window[0]].Step.Recipe {
				n++
			}
			s.addFamily(p, window[:n])
			window = window[n:]
		}
	}
	return s
}

func (s *space) addFamily(p *shop.Problem, family []shop.OpID) {
	capacity := 1
	for _, op := range family {
		for _, choice := range p.Ops[op].Choices {
			capacity = max(capacity, int(p.Tools[choice.Tool].Capacity))
		}
	}
	if len(family) <= maxSubsetLots {
		for subset := uint(1); subset < 1<<len(family); subset++ {
			if bits.OnesCount(subset) > capacity {
				continue
			}
			var ops []shop.OpID
			for rest := subset; rest != 0; rest &= rest - 1 {
				ops = append(ops, family[bits.TrailingZeros(rest)])
			}
			s.add(p, ops)
		}
		return
	}
	urgent := slices.Clone(family)
	slices.SortStableFunc(urgent, func(a, b shop.OpID) int {
		x, y := p.Goal.Terms[p.Ops[a].Lot], p.Goal.Terms[p.Ops[b].Lot]
		return cmp.Or(cmp.Compare(y.Weight, x.Weight), cmp.Compare(x.From, y.From))
	})
	for from := range family {
		for to := from + 1; to <= min(len(family), from+capacity); to++ {
			if s.add(p, family[from:to]); to > from+1 {
				s.add(p, urgent[from:to])
			}
		}
	}
}

func (s *space) add(p *shop.Problem, ops []shop.OpID) {
	b := batch{ops: ops}
	for _, op := range ops {
		b.ready = max(b.ready, p.Lots[p.Ops[op].Lot].Ready)
	}
	for _, choice := range p.Ops[ops[0]].Choices {
		n, fits := node{
			batch:  int32(len(s.batches)),
			recipe: choice.Recipe,
		}, len(
			ops,
		) <= int(
			p.Tools[choice.Tool].Capacity,
		)
		for _, op := range ops {
			own := p.Ops[op].On(choice.Tool)
			fits = fits && own != nil && (own.Time > 0 || len(ops) == 1)
			if fits {
				n.time = max(n.time, own.Time)
			}
		}
		if fits {
			s.nodes[choice.Tool] = append(s.nodes[choice.Tool], n)
		}
	}
	s.batches = append(s.batches, b)
}
