package timetable

import "math"

// linkWait is the time that a lot spends in a link, and how far that is over its limit.
type linkWait struct{ wait, over Time }

// Over is by how much a link is missed, or 0.
func (t *Table) Over(id LinkID) Time { return t.waits.items[id].over }

// TotalOver is the sum of Over for all links.
func (t *Table) TotalOver() Time { return t.totals.over }

// WasMissed reports whether a link was missed at the last Commit.
func (t *Table) WasMissed(id LinkID) bool { return t.wasMissed[id] }

// review brings a link's wait, and the totals, up to date.
func (t *Table) review(id LinkID) {
	link := &t.Links[id]
	opened := link.Opened
	if link.From != NoOp {
		opened = t.Job(t.JobOf(link.From)).End
	}
	now := linkWait{wait: t.Job(t.JobOf(link.To)).Start - opened}
	now.over = max(0, now.wait-t.limit(link))
	old := t.waits.items[id]
	if now == old {
		return
	}
	*t.waits.edit(int32(id)) = now
	t.totals.sum += t.Goal.Terms[t.Ops[link.To].Lot].LinkWeight * float64(now.wait-old.wait)
	t.totals.over += now.over - old.over
	if old.over > 0 {
		t.totals.misses--
	}
	if now.over > 0 {
		t.totals.misses++
	}
}

// limit is a link's limit at the present times.
func (t *Table) limit(link *Link) Time {
	if !link.dynamic {
		return link.Limit
	}
	survival := 1.0
	for op := max(link.From+1, t.Lots[t.Ops[link.To].Lot].First); op <= link.To; op++ {
		job := t.Job(t.JobOf(op))
		survival *= t.GroupOf(job.Tool).StaysUp(job.End - t.Scenario.Start)
	}
	t.Work++
	return Time(math.Floor(float64(link.Limit) * survival))
}

// LoosenLinks releases the first step of each link whose steps have moved since the
// last Commit, as what held it back may be gone. It settles as [Table.Settle] does.
func (t *Table) LoosenLinks(mostWork int64) bool {
	for _, id := range t.moved.members {
		link := &t.Links[id]
		if link.From == NoOp || t.Over(id) > 0 {
			continue
		}
		job, spare := t.JobOf(link.From), t.limit(link)-t.waits.items[id].wait
		if t.Job(job).Hold != NoHold && spare > 0 {
			t.Hold(job, NoHold)
		}
	}
	return t.Settle(mostWork)
}

// MendLinks holds back the first step of each link that has moved since the last
// Commit, is missed, and is wanted. That moves other work in turn, so it takes
// some rounds; an order that cannot meet the links would take them for ever, and
// is left with its misses. It settles as [Table.Settle] does.
func (t *Table) MendLinks(wanted func(LinkID) bool, mostWork int64) bool {
	const rounds = 10
	limit := t.Work + mostWork
	for range rounds {
		for _, id := range t.moved.members {
			from := t.Links[id].From
			if over := t.Over(id); over > 0 && from != NoOp && wanted(id) {
				job := t.JobOf(from)
				t.Hold(job, max(t.Job(job).Hold, t.Job(job).Start+over))
			}
		}
		if t.pending.empty() {
			break
		}
		if !t.Settle(limit - t.Work) {
			return false
		}
	}
	return true
}

// Touch has LoosenLinks and MendLinks look at a link, though its steps have not moved.
func (t *Table) Touch(id LinkID) { t.moved.add(id) }
