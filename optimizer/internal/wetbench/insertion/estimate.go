package insertion

// tally is the price of some lots.
type tally struct {
	sum  float64
	peak Time   // the greatest exit plus tail
	last []Time // the starts of the last lot's transfers; nil if there is no lot
}

// finish times the transfers that are not booked as if robots were never
// short, and prices the plan. That is exact once all are booked.
func (in *inserter) finish(g *graph) float64 {
	t := in.finishFrom(g, 0, tally{peak: in.Now})
	return t.sum + in.PeakPrice*float64(t.peak-in.Now)
}

// finishFrom adds the lots from a position on to the tally of those ahead.
func (in *inserter) finishFrom(g *graph, first int, t tally) tally {
	n := in.transfers
	for position := first; position < len(g.order); position++ {
		row, lot := g.start[position*n:][:n], &in.Lots[g.order[position]]
		if from := in.booked[position]; from < n {
			in.flow(row, t.last, in.lags(g, position), from, in.readyAt(g, position, from))
			in.steps += flowSteps * (n - from)
		}
		end := row[n-1] + in.length[n-1]
		t.sum += in.Cost(lot.ID, row[0], end)
		t.peak, t.last = max(t.peak, end+lot.Tail), row
		in.steps += costSteps
	}
	return t
}

// flow times a lot's transfers from one on, behind those of the lot ahead, if there is one.
func (l *layout) flow(row, ahead, lags []Time, from int, ready Time) {
	last := len(row) - 1
	lags, handover, legStart := lags[:last], l.handover[:last], l.legStart[:last+1]
	for k := from; k < last; k++ {
		if ahead != nil {
			ready = max(ready, ahead[k+1]+handover[k])
		}
		row[k] = ready
		ready += lags[k]
	}
	row[last] = ready
	// A lot cannot wait in a chemical bath, so a late exit delays its entry.
	for k := last; k > from; k-- {
		if legStart[k] < k {
			row[k-1] = row[k] - lags[k-1]
		}
	}
}

// progress is the mean start of the last booked leg of the lots on their way
// through. Finishing misses that robots which lag now will be short later.
func (l *layout) progress(g *graph) float64 {
	var sum Time
	count := 0
	for position, booked := range l.booked {
		if 0 < booked && booked < l.transfers {
			sum += g.start[position*l.transfers+l.legStart[booked-1]] - l.Now
			count++
		}
	}
	return float64(sum) / float64(max(count, 1))
}
