package furnace

import "slices"

// triesPerEntry bounds the work of listing batches where most are passed over.
const triesPerEntry = 50

// entriesOf lists the batches that may come in next from a queue.
func (q *queues) entriesOf(list *queue) []entry {
	if list.entries != nil || list.count == 0 {
		return list.entries
	}
	var loads [][]int
	add := func() bool {
		loads = append(loads, slices.Clone(q.chosen))
		return len(loads) <= q.maxEntries
	}
	q.chosen, q.tries = q.chosen[:0], 0
	oneWay := q.FixedOrder && q.capacity == 1
	list.partial = list.count > maxListedLots && !oneWay || !q.everyBatch(list, list, q.emptyLoad(), add)
	if list.partial {
		loads = loads[:0]
		q.likelyBatches(list, add)
	}
	list.entries = make([]entry, len(loads))
	for i, lots := range loads {
		list.entries[i] = entry{q.newLoad(lots), q.without(list, lots)}
		q.steps += 200
	}
	return list.entries
}

// everyBatch adds each way to extend the chosen lots with lots from a tail of
// the list, until add has had enough. Of lots that are alike it takes the first.
func (q *queues) everyBatch(list, tail *queue, so load, add func() bool) bool {
	for at := tail; at.count > 0 && len(q.chosen) < q.capacity; at = at.next {
		if len(q.chosen) == 0 && q.FixedOrder && at != list {
			break
		}
		q.steps += 40
		if q.tries++; q.tries > triesPerEntry*q.maxEntries {
			return false
		}
		if len(q.chosen) > 0 && !q.admits(&so, at.lot) || q.hasTwinBefore(tail, at) {
			continue
		}
		more := q.with(so, at.lot)
		q.chosen = append(q.chosen, at.lot)
		going := (q.leavesRider(list, &more) || add()) && q.everyBatch(list, at.next, more, add)
		q.chosen = q.chosen[:len(q.chosen)-1]
		if !going {
			return false
		}
	}
	return true
}

func (q *queues) hasTwinBefore(list, at *queue) bool {
	for ; list != at; list = list.next {
		if q.kind[list.lot] == q.kind[at.lot] {
			return true
		}
	}
	return false
}

// rides reports whether a lot can join a load and change nothing about it.
func (m *model) rides(l *load, lot int) bool {
	j := &m.lots[lot]
	return m.admits(l, lot) && j.Time <= l.time && j.Release <= max(l.release, m.problem.Free) &&
		j.PinReactor <= l.reactor && j.PinBoat <= l.boat
}

// leavesRider reports whether the chosen lots leave room for one that could
// ride along. For the makespan, taking it is never worse.
func (q *queues) leavesRider(list *queue, l *load) bool {
	if q.summed || !q.onePeak || q.FixedOrder || len(q.chosen) == q.capacity {
		return false
	}
	for ; list.count > 0; list = list.next {
		if q.rides(l, list.lot) && !slices.Contains(q.chosen, list.lot) {
			return true
		}
	}
	return false
}

// likelyBatches lets each of a few lots near the head lead a batch, and fills
// it in the order of the list. It offers the batch full, and also as it stands
// wherever one more lot would hold it up.
func (q *queues) likelyBatches(list *queue, add func() bool) {
	found := 0
	for at := list; at.count > 0 && found < leaders && list.count-at.count < 4*leaders*q.capacity; at = at.next {
		if at != list && q.FixedOrder {
			return
		}
		if q.hasLeaderBefore(list, at) {
			continue
		}
		found++
		so := q.with(q.emptyLoad(), at.lot)
		q.chosen = append(q.chosen[:0], at.lot)
		for other := at.next; other.count > 0 && len(q.chosen) < q.capacity; other = other.next {
			q.steps += 5
			if !q.admits(&so, other.lot) {
				continue
			}
			if !q.rides(&so, other.lot) {
				add()
			}
			so, q.chosen = q.with(so, other.lot), append(q.chosen, other.lot)
		}
		add()
	}
}

// hasLeaderBefore reports whether an earlier lot leads much the same batch.
func (q *queues) hasLeaderBefore(list, at *queue) bool {
	for ; list != at; list = list.next {
		q.steps += 5
		a, b := &q.lots[list.lot], &q.lots[at.lot]
		if q.kind[list.lot] == q.kind[at.lot] || q.capacity > 1 && q.recipe[list.lot] == q.recipe[at.lot] &&
			a.Time == b.Time && a.Release <= b.Release && a.PinReactor == b.PinReactor && a.PinBoat == b.PinBoat {
			return true
		}
	}
	return false
}
