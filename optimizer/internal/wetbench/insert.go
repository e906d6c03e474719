package wetbench

import (
	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/wetbench/insertion"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// usefulPerLot is the most work for one try. More tries then do better than a wider beam.
const usefulPerLot = 2 * onetool.StepsPerUnit

// listOf restates lots for package insertion, which knows them by their indices.
// The caller adds the benches and the lots in their order.
func listOf(lots []Lot, peak bool) (list *insertion.List, byIndex []insertion.Lot) {
	list = &insertion.List{Slope: func(id int) float64 { return lots[id].Weight + lots[id].StartWeight }}
	if peak {
		list.PeakPrice = 1
	}
	latest, weight, work := ago, list.PeakPrice, Time(0)
	for id, lot := range lots {
		latest, weight = max(latest, lot.PeakFrom), weight+list.Slope(id)
		for _, stay := range lot.Baths {
			work += stay
		}
	}
	// A miss costs more than putting every lot off until all others have gone through, one at a time.
	weight = max(weight, 1)
	miss := weight * float64(2*work+1)
	list.Cost = func(id int, start, end Time) float64 {
		job := &lots[id].Job
		if start > job.Deadline {
			return job.Sum(start, end) + miss
		}
		return job.Sum(start, end)
	}
	for id, lot := range lots {
		byIndex = append(byIndex, insertion.Lot{
			ID: id, Baths: lot.Baths, Release: lot.Release, Tail: latest - lot.PeakFrom,
		})
	}
	return list, byIndex
}

// insertShare is the part of a round for insertion. It finds good plans soonest,
// but proves nothing, so where a proof can be had it soon leaves the work to the others.
func (l *lane) insertShare(quota int64) float64 {
	const (
		early              = 200 * onetool.StepsPerUnit
		most, half, little = 0.8, 0.5, 0.15
	)
	switch {
	case len(l.jobs) <= fewLots && quota > onetool.StepsPerUnit:
		return 0
	case len(l.jobs) > maxTableLots && !l.peakOnly():
		return most
	case quota <= early || !l.peakOnly():
		return half
	default:
		return little
	}
}

// insert plans by insertion a few times, from the best order or one near it.
func (l *lane) insert(steps int64) {
	const leastPerPair = 100 // of baths, for one lot in a beam of one plan
	leastPerLot := int64(leastPerPair * l.baths * l.baths)
	if steps < leastPerLot*int64(len(l.jobs)) || l.proven() && l.best.cost.Missed == 0 {
		return
	}
	list, lots := listOf(l.problem.Lots, l.peak)
	list.Benches, list.Opens = []*scenarios.ToolGroup{l.problem.Bench}, []Time{l.problem.Open}
	list.Bench, list.Takes = make([]int, len(lots)), func(int, int) bool { return true }
	tries := 1 + steps/(usefulPerLot*int64(len(lots)))
	l.meter.Unlimited()
	for range tries {
		order := append([]int(nil), l.best.order...)
		// A first plan of a long list has not yet been arranged in any horizon.
		rearrange := !l.arranged || len(order) > maxTableLots && !l.peakOnly() || l.random.IntN(2) == 0
		l.arranged = true
		if !rearrange && len(order) > 1 {
			shuffleOnce(order, l.random)
		}
		list.Lots = list.Lots[:0]
		for _, lot := range order {
			list.Lots = append(list.Lots, lots[lot])
		}
		passes := l.roller.Roll(list, int(steps/tries), rearrange, l.random, l.meter.Spend)
		if passes == nil {
			return
		}
		var transfers []Transfer
		for position, pass := range passes[0] {
			order[position], transfers = pass.ID, append(transfers, pass.Transfers...)
		}
		l.offer(l.newTiming(order, transfers))
	}
}
