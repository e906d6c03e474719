package timetable

import "github.com/fabhorizon/fabhorizon/optimizer/internal/solver"

// totals is the state that is saved whole at a Mark. Sums are in weighted ticks.
type totals struct {
	sum       float64 // the objective's summed part
	guide     float64
	peak      Time
	peakStale bool // the lot that set it has moved earlier
	setups    Time
	misses    int
	over      Time // by how much the missed links are missed

	unused JobID // the first id that no job has had
	spare  JobID // the list of ids that are free again
}

// Prices turn a table into one number for a search, in weighted ticks.
type Prices struct {
	Miss float64 // for each missed link
	Over float64 // for each tick by which one is missed
	// A maximum, or the time in setups, is flat for most moves. To give a search a
	// slope, each lot pays Guide for each tick by which it passes the peak GuideFrom.
	Guide     float64
	GuideFrom Time
}

// SetPrices changes the prices, from the next [Table.Complete] on.
func (t *Table) SetPrices(prices Prices) { t.prices = prices }

// Complete works out the costs of a table that has every operation, and commits.
// It also clears the rounding that running sums gather.
func (t *Table) Complete() {
	t.totals = totals{unused: t.totals.unused, spare: t.totals.spare, peakStale: true}
	for id := range t.Lots {
		lot, term := &t.Lots[id], &t.Goal.Terms[id]
		end := lot.Ready
		if lot.End > lot.First {
			end = t.Job(t.JobOf(lot.End - 1)).End
		}
		t.ends.items[id] = end
		t.totals.sum += term.Sum(end, 0)
		t.totals.guide += t.guide(end - term.PeakFrom)
	}
	clear(t.waits.items)
	clear(t.wasMissed)
	for id := range t.Links {
		t.review(LinkID(id))
	}
	if t.Goal.Setups {
		for id := range t.totals.unused {
			if job := t.Job(id); job.Size > 0 {
				t.totals.setups += job.Setup
			}
		}
	}
	t.renewPeak()
	t.Work += int64(len(t.Lots)+len(t.Links)) / 2
	t.Commit()
}

// Score ranks the table.
func (t *Table) Score() solver.Score {
	return solver.Score{Misses: t.totals.misses, Value: t.value() / float64(t.Goal.Unit.Length())}
}

// Cost is what a search minimizes: the objective, the guide and the missed links.
func (t *Table) Cost() float64 {
	return t.CostOfTimes() + t.prices.Miss*float64(t.totals.misses) + t.prices.Over*float64(t.totals.over)
}

// CostOfTimes is Cost without the missed links.
func (t *Table) CostOfTimes() float64 { return t.value() + t.totals.guide }

func (t *Table) value() float64 {
	if t.Goal.Setups {
		return float64(t.totals.setups)
	}
	return t.totals.sum + float64(t.totals.peak)
}

// Peak is the objective's maximum over the lots, or 0 if it has none.
func (t *Table) Peak() Time { return t.totals.peak }

// End is when a lot ends.
func (t *Table) End(lot LotID) Time { return t.ends.items[lot] }

func (t *Table) guide(peak Time) float64 {
	return t.prices.Guide * float64(max(0, peak-t.prices.GuideFrom))
}

func (t *Table) setEnd(lot LotID, end Time) {
	old := t.End(lot)
	if end == old {
		return
	}
	*t.ends.edit(int32(lot)) = end
	term := &t.Goal.Terms[lot]
	t.totals.sum += term.Sum(end, 0) - term.Sum(old, 0)
	t.totals.guide += t.guide(end-term.PeakFrom) - t.guide(old-term.PeakFrom)
	if t.Goal.Peak {
		t.totals.peakStale = t.totals.peakStale || end < old && old-term.PeakFrom == t.totals.peak
		t.totals.peak = max(t.totals.peak, end-term.PeakFrom)
	}
}

func (t *Table) renewPeak() {
	const lotsPerWork = 32
	if !t.Goal.Peak || !t.totals.peakStale {
		return
	}
	t.totals.peak, t.totals.peakStale = 0, false
	for lot, end := range t.ends.items {
		t.totals.peak = max(t.totals.peak, end-t.Goal.Terms[lot].PeakFrom)
	}
	t.Work += int64(len(t.Lots)) / lotsPerWork
}
