// Package spool sorts more items than memory should hold, through a temporary file.
package spool

import (
	"bufio"
	"cmp"
	"container/heap"
	"encoding/gob"
	"fmt"
	"io"
	"os"
	"slices"
)

const (
	runItems   = 1 << 15 // sorted at a time: some 4 MB of activities
	blockItems = 256     // read back at a time
)

// Sorter takes items in any order and gives them back sorted, equal ones in the
// order in which they came. It makes no file until it has more than one run of them.
type Sorter[T any] struct {
	compare func(a, b T) int
	limit   int
	pending []T
	count   int

	file *os.File
	size int64
	runs []run[T]
	err  error
}

// run is a sorted stretch of the file.
type run[T any] struct {
	first          T
	offset, length int64
	items          int
}

// New makes a sorter. The items' fields must be exported.
func New[T any](compare func(a, b T) int) *Sorter[T] {
	return &Sorter[T]{compare: compare, limit: runItems}
}

// Add takes an item. A failure to store it shows in [Sorter.Err].
func (s *Sorter[T]) Add(item T) {
	if s.err != nil {
		return
	}
	s.count++
	s.pending = append(s.pending, item)
	if len(s.pending) == s.limit {
		s.fail(s.spill())
	}
}

// Len is the number of items added.
func (s *Sorter[T]) Len() int { return s.count }

// Err is the first failure to write or to read, after which [Sorter.All] is incomplete.
func (s *Sorter[T]) Err() error { return s.err }

func (s *Sorter[T]) fail(err error) {
	if err != nil && s.err == nil {
		s.err = fmt.Errorf("a long run keeps its rows in the temporary folder %s: %w", os.TempDir(), err)
	}
}

// Close frees the file.
func (s *Sorter[T]) Close() {
	if s.file != nil {
		s.file.Close()
		os.Remove(s.file.Name())
	}
}

// order sorts indices, as that is much faster than a stable sort of large items.
func (s *Sorter[T]) order() []int32 {
	order := make([]int32, len(s.pending))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(i, j int32) int { return cmp.Or(s.compare(s.pending[i], s.pending[j]), int(i-j)) })
	return order
}

func (s *Sorter[T]) pick(into []T, indices []int32) []T {
	for _, i := range indices {
		into = append(into, s.pending[i])
	}
	return into
}

func (s *Sorter[T]) spill() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "fabhorizon-*"); err != nil {
			return err
		}
		// Where an open file can lose its name, not even a killed process leaves it behind.
		os.Remove(s.file.Name())
	}
	out := bufio.NewWriter(s.file)
	encoder := gob.NewEncoder(out)
	order := s.order()
	var block []T
	for indices := range slices.Chunk(order, blockItems) {
		block = s.pick(block[:0], indices)
		if err := encoder.Encode(block); err != nil {
			return err
		}
	}
	if err := out.Flush(); err != nil {
		return err
	}
	end, err := s.file.Seek(0, io.SeekCurrent)
	s.runs = append(s.runs, run[T]{s.pending[order[0]], s.size, end - s.size, len(order)})
	s.size = end
	s.pending = s.pending[:0]
	return err
}

// All yields the items in order. A run is read only from when its first item is
// due until its last, so items that came nearly sorted keep few runs in memory.
func (s *Sorter[T]) All(yield func(T) bool) {
	waiting := &cursors[T]{compare: s.compare}
	for i, r := range s.runs {
		waiting.all = append(waiting.all, &cursor[T]{rank: i, block: []T{r.first}, unread: r.items})
	}
	if len(s.pending) > 0 {
		waiting.all = append(waiting.all, &cursor[T]{rank: len(s.runs), block: s.pick(nil, s.order())})
	}
	heap.Init(waiting)
	for waiting.Len() > 0 && s.err == nil {
		c := waiting.all[0]
		if c.decoder == nil && c.unread > 0 {
			r := s.runs[c.rank]
			c.decoder = gob.NewDecoder(io.NewSectionReader(s.file, r.offset, r.length))
			s.fail(c.refill())
			continue
		}
		if !yield(c.block[0]) {
			return
		}
		c.block = c.block[1:]
		if len(c.block) == 0 && c.unread > 0 {
			s.fail(c.refill())
		}
		if len(c.block) == 0 {
			heap.Pop(waiting)
		} else {
			heap.Fix(waiting, 0)
		}
	}
}

// cursor is a place in a run. Until it has a decoder, its block is only a copy of the first item.
type cursor[T any] struct {
	rank    int
	block   []T
	unread  int
	decoder *gob.Decoder
}

func (c *cursor[T]) refill() error {
	c.block = nil // gob leaves out zero fields, so it must not decode over old items
	err := c.decoder.Decode(&c.block)
	c.unread -= len(c.block)
	return err
}

// cursors is a heap with the least item on top, and of equal ones that of the earliest run.
type cursors[T any] struct {
	all     []*cursor[T]
	compare func(a, b T) int
}

func (h *cursors[T]) Len() int      { return len(h.all) }
func (h *cursors[T]) Swap(i, j int) { h.all[i], h.all[j] = h.all[j], h.all[i] }
func (h *cursors[T]) Push(c any)    { h.all = append(h.all, c.(*cursor[T])) }

func (h *cursors[T]) Less(i, j int) bool {
	a, b := h.all[i], h.all[j]
	return cmp.Or(h.compare(a.block[0], b.block[0]), a.rank-b.rank) < 0
}

func (h *cursors[T]) Pop() any {
	last := h.all[len(h.all)-1]
	h.all = slices.Delete(h.all, len(h.all)-1, len(h.all))
	return last
}
