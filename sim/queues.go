package sim

import (
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim/internal/quantile"
)

// queueTally holds the running sums behind a group's Queue, in ticks.
type queueTally struct {
	visits int
	area   float64 // the waiting that fell between the warm-up and the horizon
	waited [causes]float64
	// The tool time that the work needed: whole is of jobs that fill their tool
	// while they last, and shared of those that leave room in it.
	whole, shared float64

	ofCompleted float64
	batches     int
	fill        float64
}

// countWait books a wait that ends now, at the group that ends it.
func (f *Fab) countWait(l *lot, g GroupID, length Time, wait *causeTimes) {
	books, q := &l.books, &f.tally.queues[g]
	f.tally.post(&books.byGroup[l.step.on(g).account], length)
	if wait[causeQueue] != length {
		for c := range books.byCause {
			books.byCause[c] += wait[c]
			if f.tally.measuring {
				q.waited[c] += float64(wait[c])
			}
		}
	}
	if !f.tally.measuring {
		return
	}
	q.waited[causeQueue] += float64(wait[causeQueue])
	if !f.tally.stopped {
		q.area += f.measuredWait(l)
	}
}

// measuredWait is how long a waiting lot has waited since the warm-up.
func (f *Fab) measuredWait(l *lot) float64 {
	return float64(max(0, f.now-max(l.since, f.scenario.Start, f.scenario.Study.Warmup)))
}

// stopQueues books the waits that are still going on as the time averages end.
func (f *Fab) stopQueues() {
	for _, l := range f.lots {
		if l.place == Waiting {
			f.tally.queues[l.step.options[0].group].area += f.measuredWait(l)
		}
	}
}

func (f *Fab) countNeed(t *tool, time float64) {
	if !f.tally.stopped {
		f.tally.queues[t.group.id].shared += time
	}
}

// countBatch returns how full the batch is.
func (f *Fab) countBatch(t *tool, lots []*lot) float64 {
	wafers := 0
	for _, l := range lots {
		wafers += l.wafers
	}
	full := t.group.FullBatch(lots[0].step.Step, max(1, wafers/len(lots)))
	fill := min(1, float64(len(lots))/float64(full))
	q := &f.tally.queues[t.group.id]
	q.batches++
	q.fill += fill
	return fill
}

// load is Queue.Load, for a group whose tools had so much time between them.
func (q *queueTally) load(g GroupResult, time float64) float64 {
	work := g.Process + g.Purge
	if q.shared > 0 {
		// Work is booked as it starts, so near the horizon it can exceed the time spent on it.
		work = min(work, ratio(q.whole+q.shared, time))
	}
	return min(1, ratio(work+g.Setup+g.QualRun, g.Availability()))
}

func (f *Fab) flow() *Flow {
	t := &f.tally
	completed := 0
	for i := range t.types {
		completed += t.types[i].completed
	}
	mean := func(ticks float64, count int) float64 {
		return ratio(ticks, float64(count)*float64(f.scenario.Unit.Length()))
	}
	flow := &Flow{Parts: map[Part]float64{}, Spreads: []Spread{}}
	for p, name := range partNames {
		flow.Parts[name] = mean(t.spent[p], completed)
	}
	for c := range causes {
		flow.Parts[Waited(c.name())] = mean(t.waited[c], completed)
	}
	for g, shares := range t.shares {
		q := &t.queues[g]
		queue := Queue{
			Visits: q.visits, Causes: map[schedule.Cause]float64{}, Length: ratio(q.area, t.span),
			PerLot: mean(q.ofCompleted, completed), BatchFill: ratio(q.fill, float64(q.batches)),
			Load: q.load(shares, t.span*float64(shares.Count)),
		}
		for c := range causes {
			if time := mean(q.waited[c], q.visits); time > 0 {
				queue.Causes[c.name()] = time
				queue.Time += time
			}
		}
		flow.Queues = append(flow.Queues, queue)
	}
	for i := range t.types {
		at := func(percent int) float64 { return f.percentile(&t.types[i].cycles, percent) }
		flow.Spreads = append(flow.Spreads, Spread{P5: at(5), P25: at(25), P50: at(50), P75: at(75), P95: at(95)})
	}
	return flow
}

func (f *Fab) percentile(cycles *quantile.Sketch, percent int) float64 {
	return f.scenario.Unit.Number(Time(cycles.Percentile(percent)))
}
