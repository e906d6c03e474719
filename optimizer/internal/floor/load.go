package floor

// Load is a batch as it is being filled from one family. The zero Load is empty.
type Load struct {
	Lots, Wafers  int
	limit         int // on its wafers; 0 for none
	reactor, boat int
}

// Takes reports whether a lot may join, the tool's capacity in lots aside.
func (b *Load) Takes(step *Step, wafers int) bool {
	if b.Lots == 0 {
		return true
	}
	limit := tighter(b.limit, step.MaxWafers)
	return (limit == 0 || b.Wafers+wafers <= limit) && !clash(b.reactor, step.Reactor) && !clash(b.boat, step.Boat)
}

// Add puts a lot in.
func (b *Load) Add(step *Step, wafers int) {
	b.Lots++
	b.Wafers += wafers
	b.limit = tighter(b.limit, step.MaxWafers)
	b.reactor, b.boat = max(b.reactor, step.Reactor), max(b.boat, step.Boat)
}

func tighter(limit, other int) int {
	if limit == 0 || other > 0 && other < limit {
		return other
	}
	return limit
}

func clash(pin, other int) bool { return pin != 0 && other != 0 && pin != other }
