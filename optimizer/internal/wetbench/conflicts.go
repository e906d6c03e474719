package wetbench

import (
	"cmp"
	"math"
	"slices"
)

// conflicts is the part of a tree that gives the robots their due.
//
// Two transfers clash if one robot cannot make both at their present times:
// they overlap, or one lands a lot in a bath at the instant that the other
// lifts a lot out of it. The robots suffice unless more transfers than robots
// all clash with each other. Two of such a group must then share a robot, and
// the search branches on which two, and in what order.
type conflicts struct {
	length []Time  // by node
	byTime []int32 // the nodes, by earliest start and then end
	active []int32
	group  []int32
	pairs  []pair // a stack: the branches of each level of the search
	robot  []int  // by node
	free   []Time // by robot
	// lastTimes has, by length of the order, times that served it. Choices that
	// agree with them are tried first when one more lot is added.
	lastTimes [][]Time
	// deadEnds counts, by node, the recent dead ends in which it had a part.
	// Turning to those transfers first keeps a search from failing over and
	// over for one reason, beneath choices that have nothing to do with it.
	deadEnds   []float64
	nextWeight float64 // the weight of the next dead end; it grows, so that old ones fade
}

const (
	weightGrowth  = 1.02 // an old one counts half after about 35 more
	largestWeight = 1e50 // all are scaled down at this, far from overflow
	priorDeadEnds = 5    // so many new dead ends count as much as half the room
)

// pair says that the first transfer ends before the second starts.
type pair struct {
	first, second int32
	slack         Time
}

// resolve searches the ways to remove every conflict. For a partial order it
// reports whether there is one. For a whole order it records ever better
// plans, and reports false. It leaves the network as it was.
func (t *tree) resolve() bool {
	if !t.proceed() {
		return false
	}
	before, base := t.mark(), len(t.pairs)
	defer func() {
		t.rollback(before)
		t.pairs = t.pairs[:base]
	}()
	if !t.viable() || t.single && !t.forceOrders() {
		return false
	}
	if !t.pickConflict() {
		if len(t.order) < len(t.jobs) {
			t.lastTimes[len(t.order)] = append(t.lastTimes[len(t.order)][:0], t.early[:len(t.byTime)]...)
			return true
		}
		t.record()
		return false
	}
	for i, end := base, len(t.pairs); i < end && t.proceed(); i++ {
		p, level := t.pairs[i], t.mark()
		if !t.require(p.first, p.second, t.length[p.first]) {
			t.noteDeadEnd(p.first, p.second)
		} else if t.resolve() {
			return true
		}
		t.rollback(level)
		// The other branches need not find again what this one has.
		if i+1 == end || !t.require(p.second, p.first, t.tick-t.length[p.first]) {
			break
		}
	}
	return false
}

// forceOrders orders every two transfers of a single robot that fit their
// windows only one way round, until no window shrinks any more.
func (t *tree) forceOrders() bool {
	for changes := -1; changes != len(t.windows); {
		changes = len(t.windows)
		t.sortByTime()
		for i, a := range t.byTime {
			t.network.steps += 8
			for _, b := range t.byTime[i+1:] {
				if t.late[a] == never || t.early[b] >= t.late[a]+t.length[a] {
					break
				}
				t.network.steps += 4
				first, second := a, b
				if t.end(a) > t.late[b] {
					first, second = b, a
				} else if t.end(b) <= t.late[a] {
					continue
				}
				length := t.length[first]
				narrows := t.end(first) > t.early[second] || t.late[first]+length > t.late[second]
				if narrows && !t.require(first, second, length) {
					t.noteDeadEnd(a, b)
					return false
				}
			}
		}
	}
	return t.viable()
}

func (t *tree) noteDeadEnd(nodes ...int32) {
	for _, node := range nodes {
		t.deadEnds[node] += t.nextWeight
	}
	t.nextWeight *= weightGrowth
	if t.nextWeight > largestWeight {
		for node := range t.deadEnds {
			t.deadEnds[node] /= t.nextWeight
		}
		t.nextWeight = 1
	}
}

func (t *tree) end(node int32) Time { return t.early[node] + t.length[node] }

// sortByTime is an insertion sort, since few transfers move between calls.
func (t *tree) sortByTime() {
	for i, node := range t.byTime {
		start := t.early[node]
		for ; i > 0; i-- {
			other := t.byTime[i-1]
			if t.early[other] < start || t.early[other] == start && t.length[other] <= t.length[node] {
				break
			}
			t.byTime[i] = other
			t.network.steps += 3
		}
		t.byTime[i] = node
	}
}

// follower is the transfer that fills the bath which this one empties, or noNode.
func (t *tree) follower(node int32) int32 {
	next := node + int32(t.baths)
	if node%int32(t.baths+1) == 0 || int(next) >= len(t.byTime) {
		return noNode
	}
	return next
}

// pickConflict stacks the branches of the group with the least room to move
// for its dead ends, best branch first. It reports whether there is any group.
func (t *tree) pickConflict() bool {
	t.sortByTime()
	t.network.steps += 100 + 14*len(t.byTime)
	base, least := len(t.pairs), math.Inf(1)
	t.active = t.active[:0]
	for _, node := range t.byTime {
		kept := t.active[:0]
		for _, other := range t.active {
			if t.end(other) > t.early[node] {
				kept = append(kept, other)
			}
		}
		t.active = kept
		if len(kept) >= t.robots-1 && t.gather(node) {
			top := len(t.pairs)
			room := t.stackPairs()
			if room == 0 {
				t.noteDeadEnd(t.group...)
			}
			deadEnds := 0.0
			for _, member := range t.group {
				deadEnds += t.deadEnds[member]
			}
			room /= priorDeadEnds*t.nextWeight + deadEnds
			if room < least {
				least, top = room, base+copy(t.pairs[base:], t.pairs[top:])
			}
			t.pairs = t.pairs[:top]
			if least == 0 {
				break
			}
		}
		t.active = append(t.active, node)
	}
	slices.SortStableFunc(t.pairs[base:], func(a, b pair) int { return cmp.Compare(b.slack, a.slack) })
	if pairs, times := t.pairs[base:], t.lastTimes[len(t.order)-1]; len(pairs) > 1 {
		for i, p := range pairs {
			if int(max(p.first, p.second)) < len(times) && times[p.first]+t.length[p.first] <= times[p.second] {
				pairs[0], pairs[i] = p, pairs[0]
				break
			}
		}
	}
	return !math.IsInf(least, 1)
}

// gather reports whether a transfer that starts now completes a group with the active ones.
func (t *tree) gather(node int32) bool {
	if len(t.active) >= t.robots {
		t.group = append(append(t.group[:0], t.active[:t.robots]...), node)
		return true
	}
	if t.single {
		return false
	}
	in := t.follower(node)
	if in == noNode || t.end(in) != t.early[node] || t.early[in] == t.end(node) {
		return false
	}
	t.group = append(append(t.group[:0], t.active...), in, node)
	return t.early[t.active[len(t.active)-1]] < t.early[node]
}

// stackPairs stacks the orders of two of the group that fit their windows, and
// returns their slack in all.
func (t *tree) stackPairs() (room float64) {
	for _, first := range t.group {
		for _, second := range t.group {
			t.network.steps += 6
			if first == second || t.follower(second) == first {
				continue
			}
			// With no window, the least delay counts as the most slack.
			slack := t.late[second] - t.end(first)
			if t.late[second] == never {
				slack = 2*never + t.early[second] - t.end(first)
			}
			if slack >= 0 {
				t.pairs = append(t.pairs, pair{first, second, slack})
				room += float64(slack + 1)
			}
		}
	}
	return room
}

// record makes the earliest times, which have no conflict, the best plan.
func (t *tree) record() {
	t.robot, t.free = t.robot[:0], t.free[:0]
	for range t.byTime {
		t.robot = append(t.robot, -1)
	}
	for range t.robots {
		t.free = append(t.free, ago)
	}
	for nodes := t.byTime; len(nodes) > 0; {
		same := 1
		for same < len(nodes) && t.early[nodes[same]] == t.early[nodes[0]] {
			same++
		}
		if !t.assign(nodes[:same]) {
			t.gaveUp = true // only transfers that take no time can bring this about
			return
		}
		nodes = nodes[same:]
	}
	transfers := make([]Transfer, len(t.byTime))
	for node := range transfers {
		transfers[node] = Transfer{Start: t.early[node], Robot: t.robot[node]}
	}
	t.best = &timing{slices.Clone(t.order), transfers, t.cost(t.order, transfers)}
	t.limit = t.best.cost.Value
	t.network.steps += 30 * len(transfers)
}

// assign finds robots for transfers that start at one instant. Robots are
// alike, so the choices for earlier instants never have to be revised.
func (t *tree) assign(nodes []int32) bool {
	if len(nodes) == 0 {
		return true
	}
	node := nodes[0]
	in := t.follower(node)
	for r, free := range t.free {
		if free > t.early[node] || in != noNode && t.robot[in] == r && t.early[in] < t.end(node) {
			continue
		}
		t.robot[node], t.free[r] = r, t.end(node)
		if t.assign(nodes[1:]) {
			return true
		}
		t.robot[node], t.free[r] = -1, free
	}
	return false
}
