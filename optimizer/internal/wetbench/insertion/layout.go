package insertion

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// node is a transfer of the lot at a position in the order of entry:
// position*transfers + transfer. After those comes one node for each robot,
// which heads the ring of its transfers.
type node = int32

// layout is what all partial plans of a problem share.
type layout struct {
	*Problem
	transfers int // of one lot
	robots    int
	inside    int  // lots
	heads     node // the first robot's

	// By transfer.
	length []Time
	// handover is the least time from the start of the transfer that empties a
	// bath to the start of the one that fills it. One robot has to finish the
	// first; with two, one lot may land as the other is lifted.
	handover         []Time
	legStart, legEnd []int // the first transfer of its leg, and of the next

	// By lot and transfer: the least time from its start to that of the next.
	lag []Time
	// By node.
	positionOf, transferOf []int32

	// By position.
	settled []int  // the transfers before this one stay as they are
	ready   []Time // of a lot inside: the earliest start of that transfer
	booked  []int  // the transfers before this one are in the present layer's plans
}

func (l *layout) reset(p *Problem) {
	l.Problem, l.length = p, p.Bench.Transfers
	l.transfers, l.robots = len(l.length), p.Bench.Robots
	l.heads = node(len(p.Lots) * l.transfers)
	l.readBench()
	l.lag = resize(l.lag, int(l.heads))
	l.positionOf, l.transferOf = l.positionOf[:0], l.transferOf[:0]
	l.inside = 0
	for i, lot := range p.Lots {
		for k := range l.transfers {
			l.positionOf, l.transferOf = append(l.positionOf, int32(i)), append(l.transferOf, int32(k))
		}
		for k, stay := range lot.Baths {
			l.lag[i*l.transfers+k] = l.length[k] + stay
		}
		if lot.Pass != nil {
			l.inside++
		}
	}
	l.settle()
	l.booked = append(l.booked[:0], l.settled...)
}

func (l *layout) readBench() {
	n, baths := l.transfers, l.Bench.Baths
	l.handover, l.legStart, l.legEnd = resize(l.handover, n), resize(l.legStart, n), resize(l.legEnd, n)
	for k := range n {
		l.legStart[k] = k
		if k > 0 && baths[k-1] == scenarios.Chemical {
			l.legStart[k] = l.legStart[k-1]
		}
	}
	l.legEnd[n-1] = n
	for k := n - 2; k >= 0; k-- {
		l.legEnd[k], l.handover[k] = k+1, -l.length[k]
		if baths[k] == scenarios.Chemical {
			l.legEnd[k] = l.legEnd[k+1]
		}
		if l.robots == 1 {
			l.handover[k] = l.length[k+1]
		}
	}
}

// settle finds the transfers that stay: the legs that have begun, and the legs
// that make room for those. What is left can then wait as long as it has to.
func (l *layout) settle() {
	l.settled, l.ready = resize(l.settled, len(l.Lots)), resize(l.ready, len(l.Lots))
	clear(l.settled)
	needed := 0 // by the lot behind
	for i := l.inside - 1; i >= 0; i-- {
		lot := &l.Lots[i]
		begun := l.begun(lot)
		if lot.Baths == nil {
			needed = l.transfers
		}
		next := l.legEnd[min(max(begun, needed), l.transfers)-1]
		l.settled[i], needed = next, next+1
		if next == l.transfers {
			continue
		}
		landed := lot.Pass[next-1].Start + l.length[next-1]
		if next == begun {
			landed = lot.Landed
		}
		l.ready[i] = max(l.Now, min(landed+lot.Baths[next-1], lot.Pass[next].Start))
	}
}

// begun counts the transfers that a lot inside has begun.
func (l *layout) begun(lot *Lot) int {
	count := 1
	for count < l.transfers && lot.Pass[count].Start <= l.Now {
		count++
	}
	return count
}

// root makes g the plan that holds only the settled transfers.
func (l *layout) root(g *graph, buffer []node) []node {
	g.resize(l)
	for i := range g.order {
		g.order[i] = int32(i)
	}
	for robot := range node(l.robots) {
		head := l.heads + robot
		g.start[head], g.link[head] = l.Now, link{head, head, robot}
	}
	due := buffer[:0]
	for i := range l.inside {
		lot := &l.Lots[i]
		begun := l.begun(lot)
		for k, move := range lot.Pass[:l.settled[i]] {
			n := node(i*l.transfers + k)
			g.start[n], g.link[n] = move.Start, link{unlinked, unlinked, node(move.Robot)}
			if k >= begun {
				due = append(due, n)
			}
		}
		head := l.heads + node(lot.Pass[begun-1].Robot)
		g.start[head] = max(g.start[head], lot.Landed)
	}
	slices.SortStableFunc(due, func(a, b node) int {
		return cmp.Or(cmp.Compare(g.start[a], g.start[b]), cmp.Compare(l.end(g, a), l.end(g, b)))
	})
	for _, n := range due {
		g.linkAfter(g.link[l.heads+g.link[n].robot].prev, n)
	}
	return due
}

// end is when a transfer ends, or when a robot ends those that have begun.
func (l *layout) end(g *graph, n node) Time {
	if n >= l.heads {
		return g.start[n]
	}
	return g.start[n] + l.length[l.transferOf[n]]
}

// lags are those of the lot at a position.
func (l *layout) lags(g *graph, position int) []Time {
	return l.lag[int(g.order[position])*l.transfers:][:l.transfers]
}

// readyAt is when the lot at a position could begin the leg that starts with transfer k, by itself.
func (l *layout) readyAt(g *graph, position, k int) Time {
	switch k {
	case 0:
		return max(l.Now, l.Opens, l.Lots[g.order[position]].Release)
	case l.settled[position]:
		return l.ready[position]
	}
	return g.start[position*l.transfers+k-1] + l.lags(g, position)[k-1]
}
