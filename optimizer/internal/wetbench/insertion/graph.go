package insertion

// graph is a partial plan. The times of the transfers that are not booked yet are scratch.
type graph struct {
	start []Time  // by node; a robot's head has the time from which it is free
	link  []link  // by node
	order []int32 // by position: the lot
}

// link is a transfer's place among those of its robot.
type link struct{ prev, next, robot node }

// unlinked stands for the neighbours of a transfer that has begun.
const unlinked node = -1

func (g *graph) resize(l *layout) {
	nodes := int(l.heads) + l.robots
	g.start, g.link, g.order = resize(g.start, nodes), resize(g.link, nodes), resize(g.order, len(l.Lots))
}

func (g *graph) copy(from *graph) {
	g.start = append(g.start[:0], from.start...)
	g.link = append(g.link[:0], from.link...)
	g.order = append(g.order[:0], from.order...)
}

func (g *graph) linkAfter(prev, n node) {
	next := g.link[prev].next
	g.link[n] = link{prev, next, g.link[prev].robot}
	g.link[prev].next, g.link[next].prev = n, n
}

func (g *graph) unlink(n node) {
	at := g.link[n]
	g.link[at.prev].next, g.link[at.next].prev = at.next, at.prev
}

// promote moves the lot at one position forward to another; demote undoes it.
func (g *graph) promote(from, to int) {
	lot := g.order[from]
	copy(g.order[to+1:from+1], g.order[to:from])
	g.order[to] = lot
}

func (g *graph) demote(from, to int) {
	lot := g.order[to]
	copy(g.order[to:from], g.order[to+1:from+1])
	g.order[from] = lot
}
