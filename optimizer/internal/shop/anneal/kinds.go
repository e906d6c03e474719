package anneal

// moveKind is a kind of move, with its recent record.
type moveKind struct {
	move       func(limit float64) bool
	work, gain float64 // both fade
}

const (
	turnLength = 2000  // visits
	fade       = 0.998 // for each turn
	evenShare  = 0.25  // of the work goes to all kinds alike, whatever they gain
)

func (a *annealer) newMoveKinds() []moveKind {
	kinds := []moveKind{{move: a.relocate}, {move: a.exchange}}
	for _, rebuild := range []func(float64, bool) bool{a.refit, a.reinsert} {
		kinds = append(kinds, moveKind{move: func(limit float64) bool { return rebuild(limit, false) }})
		if len(a.g.Links) > 0 {
			kinds = append(kinds, moveKind{move: func(limit float64) bool { return rebuild(limit, true) }})
		}
	}
	if len(a.g.Ops) > len(a.g.Lots) {
		kinds = append(kinds, moveKind{move: a.slide})
	}
	if a.g.Batches {
		kinds = append(kinds, moveKind{move: a.rebatch}, moveKind{move: a.relocateBatch})
	}
	return kinds
}

// nextKind picks the kind that is furthest behind its share of the work.
func (a *annealer) nextKind() *moveKind {
	total := 0.0
	for i := range a.kinds {
		total += a.kinds[i].rate()
	}
	var next *moveKind
	least := 0.0
	for i := range a.kinds {
		kind := &a.kinds[i]
		kind.work *= fade
		kind.gain *= fade
		share := evenShare / float64(len(a.kinds))
		if total > 0 {
			share += (1 - evenShare) * kind.rate() / total
		}
		if served := kind.work / share; next == nil || served < least {
			next, least = kind, served
		}
	}
	return next
}

func (m *moveKind) rate() float64 { return m.gain / (m.work + turnLength) }

func (a *annealer) play(m *moveKind) {
	began := a.g.Visits
	for a.g.Visits-began < turnLength {
		// Saving a link gains so much that it would silence the other kinds.
		m.gain += min(max(0, a.try(m.move)), bigGain*a.scale)
	}
	m.work += float64(a.g.Visits - began)
}
