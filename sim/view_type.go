package sim

// Type is the lot's type, as results group lots.
func (l Lot) Type() string { return l.l.fab.tally.typeNames.names[l.l.lotType] }
