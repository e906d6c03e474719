package horizon

import (
	"container/heap"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
)

// reviews is a heap of the groups that want another look, the soonest first. An
// entry is void once its group has asked for another time.
type reviews struct {
	entries []review
	entered []Time // by group: its latest entry
}

type review struct {
	at    Time
	group *floor.Group
}

func (r *reviews) Len() int           { return len(r.entries) }
func (r *reviews) Less(i, j int) bool { return r.entries[i].at < r.entries[j].at }
func (r *reviews) Swap(i, j int)      { r.entries[i], r.entries[j] = r.entries[j], r.entries[i] }

// Push completes heap.Interface. The entry is appended beforehand, to spare an allocation.
func (r *reviews) Push(any) {}

// Pop completes heap.Interface.
func (r *reviews) Pop() any {
	r.entries = r.entries[:len(r.entries)-1]
	return nil
}

func (r *reviews) add(g *floor.Group) {
	for len(r.entered) <= int(g.ID) {
		r.entered = append(r.entered, never)
	}
	if g.Review != r.entered[g.ID] && g.Review < never {
		r.entries = append(r.entries, review{g.Review, g})
		heap.Push(r, nil)
	}
	r.entered[g.ID] = g.Review
}

// next is the time of the first review, or never.
func (r *reviews) next() Time {
	for len(r.entries) > 0 {
		if first := r.entries[0]; first.at == r.entered[first.group.ID] {
			return first.at
		}
		heap.Pop(r)
	}
	return never
}

func (r *reviews) touchDue(f *floor.Floor) {
	for r.next() <= f.Now {
		g := r.entries[0].group
		r.entered[g.ID] = never
		f.Touch(g)
	}
}
