package tabu

import "github.com/fabhorizon/fabhorizon/optimizer/internal/shop"

// offerExchanges weighs swapping an operation with each one on its other tools. Where all tools
// of a group are full, that evens out their loads by less than a whole step, as no single move can.
func (w *walker) offerExchanges(op shop.OpID) {
	u := &w.nodes[op]
	arrival, onward := w.arrival(u), w.onward(u)
	free, rest := w.end(u.prev), w.nodes[u.next].tail
	for i := range w.Ops[op].Choices {
		choice := &w.Ops[op].Choices[i]
		if choice.Tool == u.tool || w.best.estimate < arrival+choice.Time+onward {
			continue
		}
		for mate := w.first[choice.Tool]; mate != w.blank; mate = w.nodes[mate].next {
			w.work++
			v := &w.nodes[mate]
			end := max(arrival, w.end(v.prev)) + choice.Time
			if end+onward > w.best.estimate {
				break // later places only start later
			}
			estimate := end + max(onward, w.nodes[v.next].tail)
			if estimate > w.best.estimate {
				continue
			}
			w.work += 2
			back := w.Ops[mate].On(u.tool)
			if back == nil {
				continue
			}
			estimate = max(estimate, max(w.arrival(v), free)+back.Time+max(w.onward(v), rest))
			if estimate <= w.best.estimate && w.mayExchange(op, mate) {
				tabu := *w.toolSlot(op, choice.Tool) > w.step || *w.toolSlot(mate, u.tool) > w.step
				w.offer(candidate{op: op, after: v.prev, choice: choice, back: back, estimate: estimate}, tabu)
			}
		}
	}
}

// mayExchange is true only if two operations on different tools can swap places without a cycle.
func (w *walker) mayExchange(a, b shop.OpID) bool {
	u, v := &w.nodes[a], &w.nodes[b]
	return !w.mayReach(u.lotNext, b) && !w.mayReach(b, u.lotPrev) &&
		!w.mayReach(v.lotNext, a) && !w.mayReach(a, v.lotPrev)
}
