// Package graph keeps a shop schedule as an order of batches on each tool, and
// times it incrementally: after an edit only the batches whose start changes
// are visited. Every edit can be undone, and none allocates once the journals
// have grown.
//
// A batch starts when its tool and all its lots are ready, or later if a
// timelink holds it back. Those are the longest paths of a graph in which a
// link is an arc backwards in time.
package graph

import (
	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
)

// Time is the scenario's tick.
type Time = shop.Time

// BatchID names a batch. The first ids are the tools' anchors: empty batches
// that close each tool's sequence into a ring.
type BatchID int32

// None is the batch of an operation that is not in the schedule.
const None BatchID = -1

// Batch is one run of a tool; on a single tool, one operation.
type Batch struct {
	Start, Time Time
	Gap         Time // the setup and qual-run before it
	Prev, Next  BatchID
	First       shop.OpID // see Graph.Mate for the others
	Size        int32     // 0 for an anchor
	Tool        shop.ToolID
	Recipe      shop.Recipe
	turn        uint16 // its place in the queue, from its start when last committed
	held        bool   // starts later than its tool and lots are ready
}

// End is when the batch's lots leave.
func (b *Batch) End() Time { return b.Start + b.Time }

type opState struct {
	batch BatchID
	mate  shop.OpID
	time  Time
}

type linkState struct {
	late   Time // of a link that the lot had entered
	waived bool // given up, and counted as missed
}

// totals is the state that is saved whole at a Mark.
type totals struct {
	sum, guide float64
	peak, late Time
	misses     int32
	held       int32
	free       BatchID // the list of unused batches
}

// Graph is a schedule that may lack some operations; a lot's are always
// present from its first on.
type Graph struct {
	*shop.Problem
	// Visits counts the work done, for budgets. Callers may add to it.
	Visits int64

	batches journal[Batch]
	ops     journal[opState]
	links   journal[linkState]
	ends    journal[Time] // by lot; a lower bound while it is incomplete
	totals

	prices
	queue   queue
	edited  []BatchID // since the last timing
	vacated []BatchID // next to the gaps that KeepGaps left
	near    zones     // of the last edits
	reach   Time
	shift   shifter
}

// New returns an empty schedule.
func New(p *shop.Problem) *Graph {
	g := &Graph{Problem: p, reach: Time(holdReach * p.MeanTime())}
	size := len(p.Tools) + len(p.Ops)
	g.batches.items = make([]Batch, size)
	g.ops.items = make([]opState, len(p.Ops))
	g.links.items = make([]linkState, len(p.Links))
	g.ends.items = make([]Time, len(p.Lots))
	g.prices = newPrices(p)
	g.queue.init(size)
	g.shift.init(p, size)
	g.Clear()
	return g
}

// Clear empties the schedule.
func (g *Graph) Clear() {
	g.totals = totals{free: BatchID(len(g.Tools))}
	for i := range g.batches.items {
		id := BatchID(i)
		g.batches.items[i] = Batch{Next: id + 1, First: shop.NoOp}
		if i < len(g.Tools) {
			g.batches.items[i] = Batch{
				Start: g.Scenario.Start,
				Prev:  id,
				Next:  id,
				First: shop.NoOp,
				Tool:  shop.ToolID(i),
			}
		}
	}
	for i := range g.ops.items {
		g.ops.items[i] = opState{batch: None}
	}
	for i := range g.Links {
		g.links.items[i] = linkState{waived: g.Links[i].Hopeless}
		if g.Links[i].Hopeless {
			g.misses++
		}
	}
	for i, lot := range g.Lots {
		g.ends.items[i] = lot.Ready + lot.Work
	}
	g.edited = g.edited[:0]
	g.Refresh()
}

// Load replaces the schedule with a valid plan, at the plan's own times.
// Links that the plan misses are waived.
func (g *Graph) Load(plan shop.Plan) {
	g.Clear()
	previous, batch := shop.Slot{Tool: -1}, None
	for _, op := range plan.Order() {
		slot := plan[op]
		choice := g.Ops[op].On(slot.Tool)
		if slot == previous && g.HasRoom(batch, choice) {
			g.Join(op, choice, batch)
		} else {
			batch = g.Insert(op, choice, g.Last(slot.Tool))
		}
		previous = slot
		b := &g.batches.items[batch]
		b.Start = slot.Start
		g.setHeld(b, true)
	}
	for i, lot := range g.Lots {
		g.ends.items[i] = plan[lot.Last].End
	}
	for i := range g.Links {
		link := &g.Links[i]
		if link.From == shop.NoOp {
			g.review(shop.LinkID(i))
		} else if wait, limit := g.Wait(plan, link); wait > limit {
			g.Waive(shop.LinkID(i), true)
		}
	}
	g.edited = g.edited[:0]
	g.Refresh()
}

// Refresh commits, clears the rounding that running sums gather, and fits the
// queue to the schedule's length.
func (g *Graph) Refresh() {
	g.sum, g.guide = 0, 0
	last := g.Scenario.Start
	for lot, end := range g.ends.items {
		term := &g.Goal.Terms[lot]
		g.sum += term.Sum(end, 0)
		g.guide += g.excess(end - term.PeakFrom)
		last = max(last, end)
	}
	g.findPeak()
	g.queue.span(g.Scenario.Start, last)
	for i := range g.batches.items {
		g.batches.items[i].turn = g.queue.turn(g.batches.items[i].Start)
	}
	g.Commit()
}

// Batch gives a batch to read.
func (g *Graph) Batch(id BatchID) *Batch { return &g.batches.items[id] }

// BatchOf is an operation's batch, or None.
func (g *Graph) BatchOf(op shop.OpID) BatchID { return g.ops.items[op].batch }

// Mate is the next operation in the same batch, or NoOp.
func (g *Graph) Mate(op shop.OpID) shop.OpID { return g.ops.items[op].mate }

// Anchor stands before a tool's first batch and after its last.
func Anchor(tool shop.ToolID) BatchID { return BatchID(tool) }

// Last is a tool's last batch, or its anchor.
func (g *Graph) Last(tool shop.ToolID) BatchID { return g.batches.items[tool].Prev }

// Before is the last batch on a tool that starts before t, or the anchor.
func (g *Graph) Before(tool shop.ToolID, t Time) BatchID {
	batches, anchor := g.batches.items, Anchor(tool)
	at, steps := batches[anchor].Prev, int64(0)
	if t-batches[batches[anchor].Next].Start < batches[at].Start-t {
		for at = anchor; batches[at].Next != anchor && batches[batches[at].Next].Start < t; steps++ {
			at = batches[at].Next
		}
	} else {
		for ; at != anchor && batches[at].Start >= t; steps++ {
			at = batches[at].Prev
		}
	}
	g.Visits += steps / 8
	return at
}

// Arrival is when an operation's lot is ready for it.
func (g *Graph) Arrival(id shop.OpID) Time {
	op := &g.Ops[id]
	if op.Prev == shop.NoOp {
		return g.Lots[op.Lot].Ready
	}
	return g.batches.items[g.ops.items[op.Prev].batch].End() + g.Transport
}

// HasRoom reports whether an operation could join a batch on its chosen tool.
// Work that takes no time is never batched.
func (g *Graph) HasRoom(id BatchID, choice *shop.Choice) bool {
	b := &g.batches.items[id]
	return b.Size > 0 && b.Recipe == choice.Recipe && b.Size < g.Tools[b.Tool].Capacity && choice.Time > 0 && b.Time > 0
}

// Waived reports whether a link has been given up.
func (g *Graph) Waived(id shop.LinkID) bool { return g.links.items[id].waived }

// Plan writes the complete schedule into plan, which has a slot for each operation.
func (g *Graph) Plan(plan shop.Plan) {
	if g.shift.active {
		g.shiftRight()
		copy(plan, g.shift.plan)
		return
	}
	g.earliest(plan)
}

func (g *Graph) earliest(plan shop.Plan) {
	for op := range plan {
		b := &g.batches.items[g.ops.items[op].batch]
		plan[op] = shop.Slot{Tool: b.Tool, Start: b.Start, End: b.End()}
	}
	g.Visits += int64(len(plan)) / 8
}
