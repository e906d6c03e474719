package area

// backward works out, from the end of a timed plan, how long each step before
// a wait inside a timelink should be put off. Nothing else moves for it, so no
// lot finishes later. It reports whether there is any hold.
func (t *timer) backward(pl plan) (found bool) {
	lotNext, toolNext := t.next[:len(t.lots)], t.next[len(t.lots):]
	for tool := range toolNext {
		toolNext[tool], t.behind[tool] = never, nil
	}
	for j, i := len(pl), 0; j > 0; j = i {
		i = pl.batchBegin(j - 1)
		first := &pl[i]
		g := t.tools[first.tool]
		length, want, edge := first.end-first.start, first.start, Time(0)
		if g.physics != furnace || first.task == exit {
			want, edge = t.wanted(pl[i:j], length)
		}
		next := toolNext[first.tool]
		switch g.physics {
		case plain:
			want = max(first.start, min(want, next-length))
			next = want - t.changeovers[i]
		case bench:
			offsets := t.ops[first.op].benchOffsets(g)
			if behind := t.behind[first.tool]; behind != nil {
				want = min(want, next-benchLag(g, offsets, behind))
			}
			want = max(want, first.start)
			next, t.behind[first.tool] = want, offsets
		case furnace:
			// Lots wait in the WIP station only while no door_in needs their slot.
			want = max(first.start, min(want, next-length))
			if first.task == begin {
				next = want
			} else if want > first.start {
				t.exitFrom[t.charges[t.chargeOf[first.op]].op] = want
			}
		}
		toolNext[first.tool], t.holds[i], t.edges[i] = next, 0, edge
		if want > first.start {
			found, t.holds[i] = true, want
		}
		for k := i; k < j && first.task == begin; k++ {
			lotNext[pl[k].lot] = want
		}
	}
	return found
}

// wanted is the start at which a batch's lots would wait no longer afterwards
// than their links tolerate, and the start before which they would miss one.
func (t *timer) wanted(batch plan, length Time) (want, edge Time) {
	latest, edge := never, -never
	for k := range batch {
		it := &batch[k]
		o := &t.ops[it.op]
		if o.tolerated == never {
			return it.start, 0
		}
		just, tolerated, room := t.next[it.lot]-t.transport-length, o.tolerated, o.room
		if t.anyDown && t.repaired[t.toolOf[it.op+1]] > 0 {
			// A repair may run on and on, so all slack is worth keeping.
			tolerated, room = 0, -never/2
		}
		latest, want, edge = min(latest, just), max(want, just-tolerated), max(edge, just-room)
	}
	return min(want, latest), edge
}

// held is the start of a batch that could start at a given time.
func (t *timer) held(batch plan, i int, ready Time, mode holding) Time {
	if mode == noHolds || t.holds[i] <= ready {
		return ready
	}
	start := t.holds[i]
	if mode == firmHolds {
		return start
	}
	// Inside a link, the hold stops where the slack before and after are equal.
	for k := range batch {
		if !t.ops[batch[k].op].covered {
			continue
		}
		for _, l := range t.lots[batch[k].lot].links {
			if l.from >= batch[k].op || l.to < batch[k].op {
				continue
			}
			deadline := l.deadline
			if l.from != none {
				deadline = t.ends[l.from] + l.scaled
			}
			to, here := &t.ops[l.to], &t.ops[batch[k].op]
			deadline -= here.time + here.tail - to.time - to.tail
			start = min(start, (deadline+t.edges[i])/2, deadline-l.Limit/16)
		}
	}
	return max(start, ready)
}

// tightenRounds bounds the work spent on one order of the plan.
const tightenRounds = 8

// tighten puts off the first step of each link that is missed by just as much,
// even if that delays other work, until all are met or the rounds run out.
func (t *timer) tighten(pl plan) {
	for range tightenRounds {
		missed := false
		for i := range t.links {
			l := &t.links[i]
			if l.from == none {
				continue
			}
			if over := t.starts[l.to] - t.ends[l.from] - t.limit(l); over > 0 {
				if !missed {
					missed = true
					for k := range pl {
						t.holds[k] = pl[k].start
					}
				}
				at := t.lastItem[l.from]
				if t.holds[at] = max(t.holds[at], pl[at].start+over); pl[at].task == exit {
					t.exitFrom[t.charges[t.chargeOf[l.from]].op] = t.holds[at]
				}
			}
		}
		if !missed {
			return
		}
		t.forward(pl, firmHolds)
	}
}
