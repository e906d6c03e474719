package station

import "github.com/fabhorizon/fabhorizon/scenarios"

type span struct{ start, end Time }

// track is a bench with some passes booked: all that the next lot has to fit in with.
type track struct {
	group    *scenarios.ToolGroup
	shortest Time // of the transfers
	// busy has, for each robot, its work in order of time. Spans are joined
	// where no transfer fits between them, and dropped once no lot can enter before their end.
	busy [][]span
	last []Transfer // of the lot that entered last; empty if there is none
	ends []Time     // of those transfers
}

// reset books the lots that are inside a bench, with these passes.
func (k *track) reset(t *site, passes [][]Transfer, now Time, spare *track) {
	k.group, k.shortest = t.group, never
	for _, length := range t.group.Transfers {
		k.shortest = min(k.shortest, length)
	}
	k.busy = resize(k.busy, t.group.Robots)
	for r := range k.busy {
		k.busy[r] = k.busy[r][:0]
	}
	k.last, k.ends = k.last[:0], k.ends[:0]
	resumes := t.group.OnFailure == scenarios.Resume
	for _, pass := range passes {
		spare.last, spare.ends = append(spare.last[:0], pass...), spare.ends[:0]
		for m, move := range pass {
			if resumes && t.Down {
				move.Start += t.opens(now) - now
				spare.last[m] = move
			}
			spare.ends = append(spare.ends, t.landed(pass, m)+move.Start-pass[m].Start)
		}
		spare.merge(k, now)
		*k, *spare = *spare, *k
	}
}

// landed is when transfer m of a lot inside ends, at the latest. The last one
// to begin before a repair may have stood still until it.
func (t *site) landed(pass []Transfer, m int) Time {
	start := pass[m].Start
	last := start < t.Repaired && (m+1 == len(pass) || pass[m+1].Start >= t.Repaired)
	if last && t.group.OnFailure == scenarios.Resume {
		start = t.Repaired
	}
	return start + t.group.Transfers[m]
}

// book adds a pass.
func (k *track) book(pass []Transfer, spare *track) {
	spare.follow(k, pass)
	*k, *spare = *spare, *k
}

// follow makes the track that of another, with one more pass.
func (k *track) follow(before *track, pass []Transfer) {
	k.last, k.ends = append(k.last[:0], pass...), resize(k.ends, len(pass))
	for m, move := range pass {
		k.ends[m] = move.Start + before.group.Transfers[m]
	}
	k.merge(before, pass[0].Start)
}

// merge sets the robots' work to that of another track and of the own last pass, as far as it lasts to a time.
func (k *track) merge(before *track, from Time) {
	k.group, k.shortest = before.group, before.shortest
	k.busy = resize(k.busy, len(before.busy))
	for r, old := range before.busy {
		busy, m := k.busy[r][:0], 0
		for {
			for m < len(k.last) && k.last[m].Robot != r {
				m++
			}
			if m == len(k.last) && len(old) == 0 {
				break
			}
			var next span
			if m < len(k.last) && (len(old) == 0 || k.last[m].Start < old[0].start ||
				k.last[m].Start == old[0].start && k.ends[m] < old[0].end) {
				next = span{k.last[m].Start, k.ends[m]}
				m++
			} else {
				next, old = old[0], old[1:]
			}
			if n := len(busy) - 1; n >= 0 && next.start-busy[n].end < k.shortest {
				busy[n].end = max(busy[n].end, next.end)
			} else if next.end >= from {
				busy = append(busy, next)
			}
		}
		k.busy[r] = busy
	}
}

// freeFrom is the first start, from a time on, of a new lot's transfer m by a robot.
func (k *track) freeFrom(m, robot int, at Time) Time {
	length := k.group.Transfers[m]
	if m+1 < len(k.last) {
		// The lot ahead must have left the bath. Another robot may set down as it is lifted.
		if out := k.last[m+1]; out.Robot == robot {
			at = max(at, k.ends[m+1])
		} else {
			at = max(at, out.Start-length)
		}
	}
	for _, work := range k.busy[robot] {
		if work.start >= at+length {
			break
		}
		at = max(at, work.end)
	}
	return at
}

// first is the earliest transfer m of a new lot from a time on, by any robot.
func (k *track) first(m int, from Time) Transfer {
	best := Transfer{Start: k.freeFrom(m, 0, from)}
	for robot := 1; robot < len(k.busy) && best.Start > from; robot++ {
		if at := k.freeFrom(m, robot, from); at < best.Start {
			best = Transfer{Start: at, Robot: robot}
		}
	}
	return best
}

// fit writes a lot's earliest pass, from transfer m on, which starts no sooner
// than a time. A chemical bath's time is exact, so a transfer that has to wait
// drags along those before it, back to the last water bath.
func (k *track) fit(pass []Transfer, baths []Time, m int, from Time) {
	for block := m; ; {
		pass[m] = k.first(m, from)
		if delay := pass[m].Start - from; delay > 0 && m > block {
			m, from = block, pass[block].Start+delay
			continue
		}
		if m == len(baths) {
			return
		}
		from = pass[m].Start + k.group.Transfers[m] + baths[m]
		if k.group.Baths[m] != scenarios.Chemical {
			block = m + 1
		}
		m++
	}
}

// allows reports whether a pass, whose stays are the recipe's, disturbs no lot that is booked.
func (k *track) allows(pass []Transfer) bool {
	for m, move := range pass {
		if k.freeFrom(m, move.Robot, move.Start) != move.Start {
			return false
		}
	}
	return true
}

// exit is the end of a pass.
func (k *track) exit(pass []Transfer) Time {
	m := len(pass) - 1
	return pass[m].Start + k.group.Transfers[m]
}

// entry is when the first bath is free for another lot.
func (k *track) entry(now Time) Time { return k.first(0, now).Start }
