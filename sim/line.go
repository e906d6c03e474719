package sim

import "slices"

// line is a list in order of arrival. Most leave near its front, which then
// costs nothing however long the line is.
type line[T comparable] struct {
	all  []T // those in line: the end of room
	room []T
}

func (q *line[T]) join(x T) {
	if n := len(q.all); n == cap(q.all) {
		if 2*n >= len(q.room) {
			q.room = make([]T, 2*n+4)
		}
		q.all = q.room[:copy(q.room, q.all)]
	}
	q.all = append(q.all, x)
}

func (q *line[T]) leave(x T) {
	if q.all[0] == x && len(q.all) > 1 {
		q.all = q.all[1:]
		return
	}
	q.leaveAt(slices.Index(q.all, x))
}

func (q *line[T]) leaveAt(at int) {
	switch {
	case len(q.all) == 1:
		q.all = q.room[:0]
	case at == 0:
		q.all = q.all[1:]
	case 2*at < len(q.all):
		copy(q.all[1:], q.all[:at])
		q.all = q.all[1:]
	default:
		q.all = append(q.all[:at], q.all[at+1:]...)
	}
}
