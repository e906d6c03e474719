package onetool

import "math/bits"

// Index chains together the states of one search layer that share a key, so
// that each is compared for dominance only with its like. States are numbered
// from 0 in the order they are added. Keys must be well mixed.
type Index struct {
	heads []int32
	links []int32
	keys  []uint64
}

// None ends a chain.
const None = -1

// Reset empties the index, and makes room for so many states.
func (x *Index) Reset(states int) {
	x.heads = Resize(x.heads, 2<<bits.Len(uint(states)))
	for i := range x.heads {
		x.heads[i] = None
	}
	x.links, x.keys = x.links[:0], x.keys[:0]
}

func (x *Index) slot(key uint64) *int32 {
	mask := uint64(len(x.heads) - 1)
	for i := key & mask; ; i = (i + 1) & mask {
		if head := &x.heads[i]; *head == None || x.keys[*head] == key {
			return head
		}
	}
}

// First is the latest state with the key, or None.
func (x *Index) First(key uint64) int32 { return *x.slot(key) }

// Next is the state before this one with the same key, or None.
func (x *Index) Next(state int32) int32 { return x.links[state] }

// Add files the next state under a key.
func (x *Index) Add(key uint64) {
	head := x.slot(key)
	x.links, x.keys = append(x.links, *head), append(x.keys, key)
	*head = int32(len(x.keys) - 1)
}

// Resize returns a slice of length n, in the same memory if that is large
// enough. Its contents are arbitrary.
func Resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, n+n/4)
	}
	return s[:n]
}
