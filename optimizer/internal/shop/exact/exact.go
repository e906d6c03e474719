// Package exact searches every order of a small shop by branch and bound.
//
// A schedule is built by adding one operation at a time at the end of a tool's
// sequence, or to its last batch. Additions on different tools commute, and
// sleep sets make the search visit only one of their orders.
package exact

import (
	"math"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop/graph"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// StepsPerUnit is the number of batch visits in a unit of effort.
const StepsPerUnit = 80_000

// MaxOps is the size beyond which the search has no hope of ending.
const MaxOps = 40

// Result is what a search found and proved.
type Result struct {
	// Plan meets every link and beats the score given, or is nil.
	Plan shop.Plan
	// Complete is set when no plan that meets every link was overlooked. Time in
	// links is not priced, so under bnws this says only whether there is one.
	Complete bool
}

// addition is a branch: an operation on a tool, alone or in the last batch.
type addition struct {
	op   shop.OpID
	tool shop.ToolID
	join bool
}

type search struct {
	g      *graph.Graph
	budget *solver.Budget
	next   []shop.OpID // by lot
	// asleep holds the additions that an earlier branch has covered, each with
	// the stamp of its tool then. It wakes once the tool changes.
	asleep []int64
	stamps []int64 // by tool
	clock  int64
	limit  float64
	found  shop.Plan
}

// Search looks for a plan that meets every link and beats a score.
func Search(p *shop.Problem, toBeat solver.Score, budget *solver.Budget) Result {
	// The timing is not exact under these, so nothing could be proven.
	if p.Dynamic && len(p.Links) > 0 || p.Instant {
		return Result{}
	}
	s := &search{
		g: graph.New(p), budget: budget, next: make([]shop.OpID, len(p.Lots)),
		asleep: make([]int64, 2*len(p.Ops)*len(p.Tools)), stamps: make([]int64, len(p.Tools)),
		limit: math.MaxFloat64,
	}
	for i, lot := range p.Lots {
		s.next[i] = lot.First
	}
	for tool := range s.stamps {
		s.stamps[tool] = -1
	}
	if toBeat.Misses == 0 {
		s.limit = below(toBeat.Value * float64(p.Goal.Unit.Length()))
	}
	s.branch(len(p.Ops))
	return Result{Plan: s.found, Complete: !budget.Done()}
}

// below is the highest cost that counts as better.
func below(cost float64) float64 { return cost - 1e-3 - 1e-12*cost }

func (s *search) branch(left int) {
	g := s.g
	work := g.Visits + 4
	g.Visits = 0
	if !s.budget.Spend(work) || g.Misses() > 0 || s.bound() > s.limit {
		return
	}
	if left == 0 {
		s.limit, s.found = below(g.Cost()), make(shop.Plan, len(g.Ops))
		g.Plan(s.found)
		return
	}
	type sleeper struct {
		slot *int64
		old  int64
	}
	var buffer [32]sleeper
	slept := buffer[:0]
	for _, op := range s.next {
		if op == shop.NoOp {
			continue
		}
		for i := range g.Ops[op].Choices {
			choice := &g.Ops[op].Choices[i]
			for _, join := range []bool{true, false} {
				slot := s.slot(addition{op, choice.Tool, join})
				if *slot != s.stamps[choice.Tool] && s.allowed(choice, join) && !s.budget.Done() {
					s.add(op, choice, join, left)
					slept = append(slept, sleeper{slot, *slot})
					*slot = s.stamps[choice.Tool]
				}
			}
		}
	}
	for _, z := range slept {
		*z.slot = z.old
	}
}

func (s *search) slot(a addition) *int64 {
	index := 2 * (int(a.op)*len(s.stamps) + int(a.tool))
	if a.join {
		index++
	}
	return &s.asleep[index]
}

// allowed drops mirror images: a batch's longest member comes first, and
// identical tools are first used in order.
func (s *search) allowed(choice *shop.Choice, join bool) bool {
	g, tool := s.g, choice.Tool
	if join {
		return g.HasRoom(g.Last(tool), choice) && choice.Time <= g.Batch(g.Last(tool)).Time
	}
	return tool == 0 || g.Tools[tool-1].Group != g.Tools[tool].Group || g.Last(tool-1) != graph.Anchor(tool-1)
}

func (s *search) add(op shop.OpID, choice *shop.Choice, join bool, left int) {
	g, lot := s.g, s.g.Ops[op].Lot
	mark, stamp := g.Mark(), s.stamps[choice.Tool]
	g.Visits += 4
	if join {
		g.Join(op, choice, g.Last(choice.Tool))
	} else {
		g.Insert(op, choice, g.Last(choice.Tool))
	}
	if g.Raise(s.limit) {
		s.clock++
		s.next[lot], s.stamps[choice.Tool] = g.Ops[op].Next, s.clock
		s.branch(left - 1)
		s.next[lot], s.stamps[choice.Tool] = op, stamp
	}
	g.Undo(&mark)
}

// bound is the cost if each lot had the tools to itself once they are free.
func (s *search) bound() float64 {
	g := s.g
	cost, peak := g.Cost(), shop.Time(0)
	for lot, op := range s.next {
		if op == shop.NoOp {
			continue
		}
		end := g.Arrival(op) - g.Transport
		for ; op != shop.NoOp; op = g.Ops[op].Next {
			var start shop.Time
			start, end = s.soonest(op, end+g.Transport)
			for _, id := range g.Ops[op].Links {
				if link := &g.Links[id]; link.From == shop.NoOp && start-link.Opened > link.Limit {
					return math.Inf(1)
				}
			}
		}
		sum, over := g.Delay(shop.LotID(lot), end)
		cost, peak = cost+sum, max(peak, over)
	}
	return cost + float64(peak)
}

func (s *search) soonest(op shop.OpID, arrival shop.Time) (start, end shop.Time) {
	g := s.g
	start, end = scenarios.Never, scenarios.Never
	for i := range g.Ops[op].Choices {
		choice := &g.Ops[op].Choices[i]
		last := g.Last(choice.Tool)
		free := g.Batch(last).End()
		if g.HasRoom(last, choice) {
			free = g.Batch(last).Start
		}
		start, end = min(start, max(free, arrival)), min(end, max(free, arrival)+choice.Time)
	}
	g.Visits += 1 + int64(len(g.Ops[op].Choices))/4
	return start, end
}
