package anneal

// arm is a kind of move, with its recent record.
type arm struct {
	move       func(limit float64) bool
	work, gain float64 // both fade
}

const (
	turnLength = 2000  // visits
	fade       = 0.998 // for each turn
	evenShare  = 0.25  // of the work goes to all arms alike, whatever they gain
)

func (a *annealer) newArms() []arm {
	arms := []arm{{move: a.relocate}, {move: a.exchange}}
	for _, rebuild := range []func(float64, bool) bool{a.refit, a.reinsert} {
		arms = append(arms, arm{move: func(limit float64) bool { return rebuild(limit, false) }})
		if len(a.g.Links) > 0 {
			arms = append(arms, arm{move: func(limit float64) bool { return rebuild(limit, true) }})
		}
	}
	if len(a.g.Ops) > len(a.g.Lots) {
		arms = append(arms, arm{move: a.slide})
	}
	if a.g.Batches {
		arms = append(arms, arm{move: a.rebatch}, arm{move: a.relocateBatch})
	}
	return arms
}

// nextArm picks the arm that is furthest behind its share of the work.
func (a *annealer) nextArm() *arm {
	total := 0.0
	for i := range a.arms {
		total += a.arms[i].rate()
	}
	var next *arm
	least := 0.0
	for i := range a.arms {
		arm := &a.arms[i]
		arm.work *= fade
		arm.gain *= fade
		share := evenShare / float64(len(a.arms))
		if total > 0 {
			share += (1 - evenShare) * arm.rate() / total
		}
		if served := arm.work / share; next == nil || served < least {
			next, least = arm, served
		}
	}
	return next
}

func (m *arm) rate() float64 { return m.gain / (m.work + turnLength) }

func (a *annealer) play(m *arm) {
	began := a.g.Visits
	for a.g.Visits-began < turnLength {
		// Saving a link gains so much that it would silence the other arms.
		m.gain += min(max(0, a.try(m.move)), 4*a.scale)
	}
	m.work += float64(a.g.Visits - began)
}
