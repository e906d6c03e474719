package insertion

// inserter adds the leg of the present layer to partial plans, and takes it out again.
type inserter struct {
	layout
	position int
	first    int    // the leg's first transfer
	offsets  []Time // by transfer of the leg: from the leg's start to its own
	earliest Time   // for the leg to start, robots aside
	// cursors has, by transfer of the leg and robot, the last of the robot's transfers to go before it.
	cursors []node
	pushes  []push // the delays that the leg has caused, in order
	steps   int    // counted work
}

// push is a delay of the leg that starts at a node.
type push struct {
	leg   node
	delay Time
}

// aim prepares to try the leg in a plan, at its earliest start.
func (in *inserter) aim(g *graph) {
	lags, size := in.lags(g, in.position), in.legEnd[in.first]-in.first
	in.offsets, in.cursors = resize(in.offsets, size), resize(in.cursors, size*in.robots)
	in.earliest = in.readyAt(g, in.position, in.first)
	var offset Time
	for i := range in.offsets {
		in.offsets[i] = offset
		offset += lags[in.first+i]
		if out := in.emptier(i); out != unlinked {
			in.earliest = max(in.earliest, g.start[out]+in.handover[in.first+i]-in.offsets[i])
		}
	}
	for i, offset := range in.offsets {
		out := in.emptier(i)
		for robot := range in.robots {
			at := g.link[in.heads+node(robot)].prev
			for at < in.heads && at != out && in.end(g, at) > in.earliest+offset {
				at = g.link[at].prev
				in.steps += walkSteps
			}
			in.cursors[i*in.robots+robot] = at
		}
	}
}

// emptier is the transfer that takes the lot ahead out of the bath which the leg's i-th transfer fills.
func (in *inserter) emptier(i int) node {
	if k := in.first + i; in.position > 0 && k+1 < in.transfers {
		return node((in.position-1)*in.transfers + k + 1)
	}
	return unlinked
}

// choose writes, for each transfer of the leg, the one that it is to follow: the
// cursor of the robot on which it would least delay and be delayed, from a start on.
func (in *inserter) choose(g *graph, start Time, after []node) {
	for i, offset := range in.offsets {
		cursors := in.cursors[i*in.robots:][:in.robots]
		after[i] = cursors[0]
		if in.robots == 1 {
			continue
		}
		from, least := start+offset, never
		for _, at := range cursors {
			clash := max(0, in.end(g, at)-from)
			if next := g.link[at].next; next < in.heads {
				clash += max(0, from+clash+in.length[in.first+i]-g.start[next])
			}
			if clash < least {
				after[i], least = at, clash
			}
		}
	}
}

// advance moves on the cursor that a later start passes first, and gives that
// start. A transfer passes another where their middles meet.
func (in *inserter) advance(g *graph) (start Time, moved bool) {
	chosen, start := -1, never
	for i, offset := range in.offsets {
		for c := i * in.robots; c < (i+1)*in.robots; c++ {
			next := g.link[in.cursors[c]].next
			if next >= in.heads {
				continue
			}
			// On a tie the later transfer goes on first, so that the leg's own stay in order.
			if meet := (g.start[next]+in.end(g, next)-in.length[in.first+i])/2 - offset; meet <= start {
				chosen, start = c, meet
			}
		}
	}
	if chosen < 0 {
		return 0, false
	}
	in.cursors[chosen] = g.link[in.cursors[chosen]].next
	return max(start, in.earliest), true
}

// insert adds the leg behind the given transfers, and delays what must then
// follow it. It fails if that would move a settled transfer, or the leg itself,
// which would have no end. Either way remove undoes it.
func (in *inserter) insert(g *graph, after []node) bool {
	leg, start := node(in.position*in.transfers+in.first), in.earliest
	for i, prev := range after {
		start = max(start, in.end(g, prev)-in.offsets[i])
	}
	// Backwards, so that transfers that share a gap come out in order.
	for i := len(after) - 1; i >= 0; i-- {
		g.start[leg+node(i)] = start + in.offsets[i]
		g.linkAfter(after[i], leg+node(i))
	}
	in.pushes = append(in.pushes[:0], push{leg: leg})
	// The list grows as it is worked off.
	for done := 0; done < len(in.pushes); {
		if !in.pushOn(g, in.pushes[done].leg) {
			return false
		}
		done++
	}
	return true
}

// pushOn delays all that has to follow a leg.
func (in *inserter) pushOn(g *graph, leg node) bool {
	position, first := int(in.positionOf[leg]), int(in.transferOf[leg])
	end, behind := in.legEnd[first], 0
	if position+1 < len(in.booked) {
		behind = in.booked[position+1]
	}
	in.steps += pushSteps * (end - first)
	n := leg
	for k := first; k < end; k, n = k+1, n+1 {
		if next := g.link[n].next; next < in.heads && !in.raise(g, next, g.start[n]+in.length[k]) {
			return false
		}
		if 0 < k && k <= behind && !in.raise(g, n+node(in.transfers)-1, g.start[n]+in.handover[k-1]) {
			return false
		}
	}
	return end >= in.booked[position] || in.raise(g, n, g.start[n-1]+in.lags(g, position)[end-1])
}

// raise has a transfer start no sooner than a time.
func (in *inserter) raise(g *graph, n node, to Time) bool {
	return g.start[n] >= to || in.delay(g, n, to-g.start[n])
}

func (in *inserter) delay(g *graph, n node, delay Time) bool {
	k := int(in.transferOf[n])
	leg := n - node(k-in.legStart[k])
	if k < in.settled[in.positionOf[n]] || leg == in.pushes[0].leg {
		return false
	}
	in.shift(g, leg, delay)
	in.pushes = append(in.pushes, push{leg, delay})
	return true
}

func (in *inserter) shift(g *graph, leg node, by Time) {
	first := int(in.transferOf[leg])
	times := g.start[leg:][:in.legEnd[first]-first]
	for i := range times {
		times[i] += by
	}
}

// remove undoes the last insert.
func (in *inserter) remove(g *graph) {
	for _, p := range in.pushes[1:] {
		in.shift(g, p.leg, -p.delay)
	}
	for i := range in.offsets {
		g.unlink(in.pushes[0].leg + node(i))
	}
}
