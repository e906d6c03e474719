package wetbench

import "github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"

// network keeps the earliest and latest start of each transfer under
// constraints start(to) >= start(from) + lag, and can take changes back.
// After a call reports failure, the caller must roll back.
type network struct {
	early, late []Time
	out, in     [][]arc
	windows     []oldWindow // the trail of changes
	arcs        [][2]int32
	queue       []int32
	steps       int // work not yet charged
}

type arc struct {
	node int32
	lag  Time
}

type oldWindow struct {
	node        int32
	early, late Time
}

// mark is a place in the trail.
type mark struct{ windows, arcs int }

const noNode = -1

func (n *network) reset(nodes int) {
	n.early, n.late = onetool.Resize(n.early, nodes), onetool.Resize(n.late, nodes)
	n.out, n.in = onetool.Resize(n.out, nodes), onetool.Resize(n.in, nodes)
	for i := range nodes {
		n.early[i], n.late[i], n.out[i], n.in[i] = ago, never, n.out[i][:0], n.in[i][:0]
	}
	n.windows, n.arcs = n.windows[:0], n.arcs[:0]
}

func (n *network) mark() mark { return mark{len(n.windows), len(n.arcs)} }

func (n *network) rollback(to mark) {
	for i := len(n.windows) - 1; i >= to.windows; i-- {
		w := n.windows[i]
		n.early[w.node], n.late[w.node] = w.early, w.late
	}
	for _, ends := range n.arcs[to.arcs:] {
		from, to := ends[0], ends[1]
		n.out[from], n.in[to] = n.out[from][:len(n.out[from])-1], n.in[to][:len(n.in[to])-1]
	}
	n.windows, n.arcs = n.windows[:to.windows], n.arcs[:to.arcs]
}

// charge passes the work so far to a meter, and reports whether to go on.
func (n *network) charge(meter *onetool.Meter) bool {
	steps := n.steps
	n.steps = 0
	return meter.Spend(steps)
}

// require adds start(to) >= start(from) + lag.
func (n *network) require(from, to int32, lag Time) bool {
	n.out[from], n.in[to] = append(n.out[from], arc{to, lag}), append(n.in[to], arc{from, lag})
	n.arcs = append(n.arcs, [2]int32{from, to})
	n.steps += 20
	return n.raise(to, n.early[from]+lag, from) && (n.late[to] == never || n.notAfter(from, n.late[to]-lag))
}

func (n *network) notBefore(node int32, t Time) bool { return n.raise(node, t, noNode) }

// raise delays a node and all that follows. A delay that comes back to its
// cause has gone round a cycle that no times can meet.
func (n *network) raise(node int32, t Time, cause int32) bool {
	n.queue = n.queue[:0]
	if t > n.early[node] && !n.narrow(node, t, n.late[node]) {
		return false
	}
	for next := 0; next < len(n.queue); {
		from := n.queue[next]
		next++
		for _, a := range n.out[from] {
			t := n.early[from] + a.lag
			if t > n.early[a.node] && (a.node == cause || !n.narrow(a.node, t, n.late[a.node])) {
				return false
			}
		}
	}
	return true
}

func (n *network) notAfter(node int32, t Time) bool {
	n.queue = n.queue[:0]
	if t < n.late[node] && !n.narrow(node, n.early[node], t) {
		return false
	}
	for next := 0; next < len(n.queue); {
		to := n.queue[next]
		next++
		for _, a := range n.in[to] {
			if t := n.late[to] - a.lag; t < n.late[a.node] && !n.narrow(a.node, n.early[a.node], t) {
				return false
			}
		}
	}
	return true
}

func (n *network) narrow(node int32, early, late Time) bool {
	n.windows = append(n.windows, oldWindow{node, n.early[node], n.late[node]})
	n.early[node], n.late[node] = early, late
	n.queue = append(n.queue, node)
	n.steps += 20
	return early <= late
}

// addLot ties the transfers from the first node on into a lot's way through
// the baths, and reports whether the lot can meet its deadline.
func (n *network) addLot(m *model, lot int, first int32) bool {
	n.notBefore(first, m.jobs[lot].Release)
	for b, lag := range m.lag[lot] {
		in := first + int32(b)
		n.require(in, in+1, lag)
		if m.chemical[b] {
			n.require(in+1, in, -lag)
		}
	}
	return n.notAfter(first, m.jobs[lot].Deadline)
}
