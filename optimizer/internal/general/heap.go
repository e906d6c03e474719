package general

import "cmp"

// minHeap is a binary heap of values by a key. Unlike container/heap it boxes nothing,
// which matters in the dispatcher's inner loop.
type minHeap[K cmp.Ordered, V any] []keyed[K, V]

type keyed[K cmp.Ordered, V any] struct {
	key   K
	value V
}

func (h *minHeap[K, V]) push(key K, value V) {
	i := len(*h)
	*h = append(*h, keyed[K, V]{})
	items := *h
	for ; i > 0 && items[(i-1)/2].key > key; i = (i - 1) / 2 {
		items[i] = items[(i-1)/2]
	}
	items[i] = keyed[K, V]{key, value}
}

func (h *minHeap[K, V]) pop() V {
	items := *h
	top, size := items[0].value, len(items)-1
	last, i := items[size], 0
	for child := 1; child < size; child = 2*i + 1 {
		if child+1 < size && items[child+1].key < items[child].key {
			child++
		}
		if last.key <= items[child].key {
			break
		}
		items[i] = items[child]
		i = child
	}
	items[i] = last
	*h = items[:size]
	return top
}
