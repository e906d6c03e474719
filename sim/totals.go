package sim

// Totals are what a run has come to so far, counted from the end of its warm-up.
type Totals struct {
	Completed, Scrapped int
	Missed              int     // timelinks
	WeightedTardiness   float64 // of the completed lots, in the scenario's unit
	LotTime             float64 // that all lots have spent in the fab, likewise; it grows past the horizon too
}

// Totals sums up the run so far. At its end they agree with the [Result].
func (f *Fab) Totals() Totals {
	totals := Totals{WeightedTardiness: f.tally.weightedTardiness}
	totals.LotTime = f.lotTime() / float64(f.scenario.Unit.Length())
	for i := range f.tally.types {
		totals.Completed += f.tally.types[i].completed
		totals.Scrapped += f.tally.types[i].scrapped
	}
	for i := range f.tally.links {
		totals.Missed += f.tally.links[i].Missed
	}
	return totals
}

// lotClock sums the WIP over time, up to its last change.
type lotClock struct {
	ticks float64
	since Time
}

// lotTime is the WIP summed over the ticks since the warm-up.
func (f *Fab) lotTime() float64 {
	clock := f.tally.lotClock
	return clock.ticks + float64(f.wip)*float64(max(0, f.now-max(clock.since, f.scenario.Study.Warmup)))
}

// WIP is the number of lots in the fab.
func (f *Fab) WIP() int { return f.wip }
