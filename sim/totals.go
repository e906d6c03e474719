package sim

// Totals are what a run has come to so far, counted from the end of its warm-up.
type Totals struct {
	Completed, Scrapped int
	Missed              int     // timelinks
	WeightedTardiness   float64 // of the completed lots, in the scenario's unit
}

// Totals sums up the run so far. At its end they agree with the [Result].
func (f *Fab) Totals() Totals {
	totals := Totals{WeightedTardiness: f.tally.weightedTardiness}
	for i := range f.tally.types {
		totals.Completed += f.tally.types[i].completed
		totals.Scrapped += f.tally.types[i].scrapped
	}
	for i := range f.tally.links {
		totals.Missed += f.tally.links[i].Missed
	}
	return totals
}

// WIP is the number of lots in the fab.
func (f *Fab) WIP() int { return f.wip }
