package sim

import "github.com/fabhorizon/fabhorizon/internal/seek"

// Turn numbers the times that lots join queues, through a whole run. Every queue is in the order of its lots' turns.
type Turn int64

// Turn is when a waiting lot joined its queues. Unlike Since, no two lots share it.
func (l Lot) Turn() Turn { return l.l.turn }

// leaveQueue takes a lot out of a line that is in the order of turns.
func leaveQueue(q *line[Lot], l *lot) {
	// Reading a lot's turn costs a cache miss, where comparing handles does not.
	const worthSeeking = 2048
	if len(q.all) < worthSeeking || q.all[0].l == l {
		q.leave(Lot{l})
		return
	}
	q.leaveAt(seek.Index(len(q.all), func(i int) Turn { return q.all[i].l.turn }, l.turn))
}
