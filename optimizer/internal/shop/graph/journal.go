package graph

// journal is a slice whose edits can be taken back.
type journal[T any] struct {
	items []T
	log   []entry[T]
}

type entry[T any] struct {
	index int32
	old   T
}

func (j *journal[T]) edit(index int32) *T {
	item := &j.items[index]
	j.log = append(j.log, entry[T]{index, *item})
	return item
}

func (j *journal[T]) undo(length int) {
	for i := len(j.log) - 1; i >= length; i-- {
		j.items[j.log[i].index] = j.log[i].old
	}
	j.log = j.log[:length]
}

// Mark is a timed state to return to. It is good until the next Commit.
type Mark struct {
	batches, ops, links, ends int
	totals
}

// Mark notes the present state.
func (g *Graph) Mark() Mark {
	return Mark{len(g.batches.log), len(g.ops.log), len(g.links.log), len(g.ends.log), g.totals}
}

// Undo takes back everything since the mark.
func (g *Graph) Undo(m *Mark) {
	g.batches.undo(m.batches)
	g.ops.undo(m.ops)
	g.links.undo(m.links)
	g.ends.undo(m.ends)
	g.totals = m.totals
	g.edited = g.edited[:0]
}

// Commit makes all edits final.
func (g *Graph) Commit() {
	for i := range g.batches.log {
		b := &g.batches.items[g.batches.log[i].index]
		b.turn = g.queue.turn(b.Start)
	}
	g.batches.log, g.ops.log = g.batches.log[:0], g.ops.log[:0]
	g.links.log, g.ends.log = g.links.log[:0], g.ends.log[:0]
}
