package calendar

// heap keeps its first event in front.
type heap []Event

// Four children to a node halve the depth, and share one cache line.
const arity = 4

func (h *heap) push(e Event) {
	*h = append(*h, e)
	events, i := *h, len(*h)-1
	for i > 0 {
		parent := (i - 1) / arity
		if !e.before(events[parent]) {
			break
		}
		events[i], i = events[parent], parent
	}
	events[i] = e
}

func (h *heap) pop() Event {
	first, n := (*h)[0], len(*h)-1
	last, events := (*h)[n], (*h)[:n]
	*h = events
	i := 0
	for child := 1; child < n; child = arity*i + 1 {
		least := child
		for j := child + 1; j < min(child+arity, n); j++ {
			if events[j].before(events[least]) {
				least = j
			}
		}
		if !events[least].before(last) {
			break
		}
		events[i], i = events[least], least
	}
	if n > 0 {
		events[i] = last
	}
	return first
}
