package study

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Flow is [sim.Flow] over replications: where the lots' time went.
type Flow struct {
	// Parts splits the cycle time. Their means add up to its mean.
	Parts map[sim.Part]Estimate
	// Queues has the order of PolicyResult.Groups.
	Queues []Queue
	// Spreads has the order of PolicyResult.LotTypes. Each percentile is a mean
	// over the replications that completed such a lot.
	Spreads []sim.Spread
}

// Queue is [sim.Queue] over replications. Time has values only from those in
// which the group had a visit, and BatchFill from those in which it had a batch.
type Queue struct {
	Visits                                float64
	Time, Length, PerLot, BatchFill, Load Estimate
	// Causes splits the mean of Time.
	Causes map[schedule.Cause]float64
}

// flowOf is nil if any run was stored before flows were measured.
func flowOf(runs []*sim.Result) *Flow {
	if slices.ContainsFunc(runs, func(r *sim.Result) bool { return r.Flow == nil }) {
		return nil
	}
	flow := &Flow{Parts: map[sim.Part]Estimate{}}
	for _, part := range sim.Parts() {
		flow.Parts[part] = estimateOf(runs, func(r *sim.Result) float64 { return r.Flow.Parts[part] })
	}
	for g := range runs[0].Flow.Queues {
		flow.Queues = append(flow.Queues, queueOf(runs, g))
	}
	for i := range runs[0].Flow.Spreads {
		flow.Spreads = append(flow.Spreads, spreadOf(runs, i))
	}
	return flow
}

func queueOf(runs []*sim.Result, group int) Queue {
	var all, visited, batched []sim.Queue
	for _, run := range runs {
		q := run.Flow.Queues[group]
		all = append(all, q)
		if q.Visits > 0 {
			visited = append(visited, q)
		}
		if q.BatchFill > 0 {
			batched = append(batched, q)
		}
	}
	queue := Queue{
		Visits:    estimateOf(all, func(q sim.Queue) float64 { return float64(q.Visits) }).Mean,
		Time:      estimateOf(visited, func(q sim.Queue) float64 { return q.Time }),
		Length:    estimateOf(all, func(q sim.Queue) float64 { return q.Length }),
		PerLot:    estimateOf(all, func(q sim.Queue) float64 { return q.PerLot }),
		BatchFill: estimateOf(batched, func(q sim.Queue) float64 { return q.BatchFill }),
		Load:      estimateOf(all, func(q sim.Queue) float64 { return q.Load }),
		Causes:    map[schedule.Cause]float64{},
	}
	for _, q := range visited {
		for cause, time := range q.Causes {
			queue.Causes[cause] += time / float64(len(visited))
		}
	}
	return queue
}

func spreadOf(runs []*sim.Result, lotType int) sim.Spread {
	var spreads []sim.Spread
	for _, run := range runs {
		if run.LotTypes[lotType].Completed > 0 {
			spreads = append(spreads, run.Flow.Spreads[lotType])
		}
	}
	var mean sim.Spread
	n := float64(len(spreads))
	for _, s := range spreads {
		mean.P5 += s.P5 / n
		mean.P25 += s.P25 / n
		mean.P50 += s.P50 / n
		mean.P75 += s.P75 / n
		mean.P95 += s.P95 / n
	}
	return mean
}
