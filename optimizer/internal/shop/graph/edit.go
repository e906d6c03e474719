package graph

import "github.com/fabhorizon/fabhorizon/optimizer/internal/shop"

// Edits change the order only. Settle or Raise must time them, or Undo take
// them back, before times or costs are read again.

// Insert gives an operation a batch of its own, right after another batch of
// the chosen tool.
func (g *Graph) Insert(op shop.OpID, choice *shop.Choice, after BatchID) BatchID {
	id := g.free
	b, prev := g.batches.edit(int32(id)), g.batches.edit(int32(after))
	g.free = b.Next
	*b = Batch{
		Time:   choice.Time,
		Prev:   after,
		Next:   prev.Next,
		First:  op,
		Size:   1,
		Tool:   choice.Tool,
		Recipe: choice.Recipe,
	}
	prev.Next = id
	g.batches.edit(int32(b.Next)).Prev = id
	*g.ops.edit(int32(op)) = opState{batch: id, mate: shop.NoOp, time: choice.Time}

	b.Start, b.turn = prev.End(), prev.turn
	if before := g.Ops[op].Prev; before == shop.NoOp {
		b.turn = max(b.turn, g.queue.turn(g.Arrival(op)))
	} else if source := g.BatchOf(before); source != None {
		b.turn = max(b.turn, g.batches.items[source].turn)
	}
	b.turn = min(b.turn+1, turns-1)
	g.edited = append(g.edited, id)
	g.regap(id)
	return id
}

// Join adds an operation to a batch that has room for it.
func (g *Graph) Join(op shop.OpID, choice *shop.Choice, id BatchID) {
	b := g.batches.edit(int32(id))
	*g.ops.edit(int32(op)) = opState{batch: id, mate: b.First, time: choice.Time}
	b.First, b.Time = op, max(b.Time, choice.Time)
	b.Size++
	g.edited = append(g.edited, id)
}

// Remove takes an operation out, and its batch if that is then empty.
func (g *Graph) Remove(op shop.OpID) {
	state := g.ops.edit(int32(op))
	id, mate := state.batch, state.mate
	state.batch = None
	b := g.batches.edit(int32(id))
	b.Size--
	if b.Size == 0 {
		next := b.Next
		g.batches.edit(int32(b.Prev)).Next = next
		g.batches.edit(int32(next)).Prev = b.Prev
		g.setHeld(b, false)
		b.Next, g.free = g.free, id
		g.edited = append(g.edited, next)
		g.regap(next)
		return
	}
	if b.First == op {
		b.First = mate
	}
	b.Time = 0
	for other := b.First; other != shop.NoOp; other = g.Mate(other) {
		if g.Mate(other) == op {
			g.ops.edit(int32(other)).mate = mate
		}
		b.Time = max(b.Time, g.ops.items[other].time)
	}
	g.edited = append(g.edited, id)
}

// RemoveLot takes a whole lot out, and restores the links it had given up.
func (g *Graph) RemoveLot(id shop.LotID) {
	lot := &g.Lots[id]
	for op := lot.First; op <= lot.Last; op++ {
		g.Remove(op)
	}
	for _, link := range lot.Links {
		g.setLate(link, 0)
		g.Waive(link, g.Links[link].Hopeless)
	}
	g.setEnd(id, lot.Ready+lot.Work)
}

// Waive gives a link up at the price of a miss, or restores it. A lot's links
// may only be restored while it is out of the schedule.
func (g *Graph) Waive(id shop.LinkID, waived bool) {
	if g.Waived(id) == waived {
		return
	}
	g.links.edit(int32(id)).waived = waived
	if waived {
		g.misses++
	} else {
		g.misses--
	}
}

// regap renews the changeovers from a batch on, as far as an edit just before
// or at it can reach.
func (g *Graph) regap(id BatchID) {
	if !g.Changeover {
		return
	}
	tool := &g.Tools[g.batches.items[id].Tool]
	for range max(1, tool.Qual.After) + 1 {
		b := &g.batches.items[id]
		if b.Size == 0 {
			return
		}
		if gap := g.gap(tool, b); gap != b.Gap {
			g.batches.edit(int32(id)).Gap = gap
			g.edited = append(g.edited, id)
		}
		id = b.Next
		g.Visits++
	}
}

func (g *Graph) gap(tool *shop.Tool, b *Batch) Time {
	prev := &g.batches.items[b.Prev]
	if prev.Size == 0 {
		return 0
	}
	gap := tool.Setup(prev.Recipe, b.Recipe)
	if prev.Time == 0 && b.Time == 0 {
		// Two runs of no length at one instant would have no order to read back.
		gap = max(gap, 1)
	}
	for range tool.Qual.After {
		if prev.Size == 0 || prev.Recipe == b.Recipe {
			return gap
		}
		prev = &g.batches.items[prev.Prev]
	}
	if tool.Qual.After > 0 {
		gap += tool.Qual.Time
	}
	return gap
}

func (g *Graph) setHeld(b *Batch, held bool) {
	if b.held == held {
		return
	}
	b.held = held
	if held {
		g.held++
	} else {
		g.held--
	}
}
