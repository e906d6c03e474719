package graph

import (
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// shifter shortens the time in links. With the order fixed the objective is
// linear in the starts, so each batch whose delay costs nothing or less starts
// as late as its successors allow. No lot ends later for it.
type shifter struct {
	active       bool
	slope        []float64 // by operation: the cost of starting a tick later
	latest, caps []Time    // by batch
	plan         shop.Plan
}

const unvisited = -scenarios.Never

func (s *shifter) init(p *shop.Problem, batches int) {
	s.active = p.PricesLinks()
	if !s.active {
		return
	}
	s.slope, s.latest, s.plan = make([]float64, len(p.Ops)), make([]Time, batches), make(shop.Plan, len(p.Ops))
	s.caps = make([]Time, batches)
	for i, lot := range p.Lots {
		for _, id := range lot.Links {
			s.slope[p.Links[id].To]++
			if from := p.Links[id].From; from != shop.NoOp {
				s.slope[from]--
			}
		}
		for op := lot.First; op <= lot.Last; op++ {
			s.slope[op] *= p.Goal.Terms[i].LinkWeight
		}
	}
}

// LinkCost is the weighted time in links of a complete schedule, after the
// right shift. It is 0 unless the objective counts that time.
func (g *Graph) LinkCost() float64 {
	if !g.shift.active {
		return 0
	}
	g.shiftRight()
	cost, plan := 0.0, g.shift.plan
	for i := range g.Links {
		link := &g.Links[i]
		opened := link.Opened
		if link.From != shop.NoOp {
			opened = plan[link.From].End
		}
		cost += g.Goal.Terms[g.Ops[link.To].Lot].LinkWeight * float64(plan[link.To].Start-opened)
	}
	return cost
}

// shiftRight leaves the shifted schedule in g.shift.plan. A step that the shift
// takes past a limit is capped, and the shift done again. If a few passes do not
// settle that, the earliest times stand.
func (g *Graph) shiftRight() {
	const passes = 6
	s := &g.shift
	for i := range s.caps {
		s.caps[i] = scenarios.Never
	}
	for range passes {
		for i := range s.latest {
			s.latest[i] = unvisited
		}
		for op := len(s.plan) - 1; op >= 0; op-- {
			id := g.BatchOf(shop.OpID(op))
			b, start := g.Batch(id), g.latest(id)
			s.plan[op] = shop.Slot{Tool: b.Tool, Start: start, End: start + b.Time}
		}
		g.Visits += int64(len(s.plan)) / 2
		met := true
		for i := range g.Links {
			link := &g.Links[i]
			if wait, limit := g.Wait(s.plan, link); wait > limit && g.links.items[i] == (linkState{}) {
				to := g.BatchOf(link.To)
				s.caps[to], met = min(s.caps[to], s.latest[to]-(wait-limit)), false
			}
		}
		if met {
			return
		}
	}
	g.earliest(s.plan)
}

func (g *Graph) latest(id BatchID) Time {
	s, b := &g.shift, g.Batch(id)
	if s.latest[id] != unvisited {
		return s.latest[id]
	}
	s.latest[id] = b.Start
	slope := 0.0
	for op := b.First; op != shop.NoOp; op = g.Mate(op) {
		if g.Ops[op].Next == shop.NoOp {
			return b.Start
		}
		slope += s.slope[op]
	}
	if slope > 0 {
		return b.Start
	}
	start := s.caps[id]
	if next := g.Batch(b.Next); next.Size > 0 {
		start = min(start, g.latest(b.Next)-next.Gap-b.Time)
	}
	for op := b.First; op != shop.NoOp; op = g.Mate(op) {
		start = min(start, g.latest(g.BatchOf(op+1))-g.Transport-b.Time)
	}
	s.latest[id] = max(b.Start, start)
	return s.latest[id]
}
