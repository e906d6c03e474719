package sim

import "github.com/fabhorizon/fabhorizon/scenarios"

// InTurn reports whether a batch with this lot may enter a furnace of the
// group. With order: fixed that is so for the first listed lot that still has
// to go there. Lots from arrival streams have no place in the order.
func (f *Fab) InTurn(id GroupID, l Lot) bool {
	g := &f.groups[id]
	if !g.FixedOrder || l.l.listed < 0 {
		return true
	}
	for g.turn < l.l.listed && f.listed[g.turn].released && f.listed[g.turn].lot == nil {
		g.turn++
	}
	for i := g.turn; i < l.l.listed; i++ {
		if f.stillToVisit(i, id) {
			return false
		}
	}
	return true
}

func (f *Fab) stillToVisit(listed int, g GroupID) bool {
	def := &f.scenario.Lots[listed]
	from := def.AtStep
	if entry := f.listed[listed]; entry.lot != nil {
		if from = entry.lot.at; entry.lot.place == InProcess {
			from++
		}
	} else if entry.released {
		return false
	}
	steps := f.routes[def.Route].steps
	for at := from; at < scenarios.StepID(len(steps)); at++ {
		if steps[at].on(g) != nil {
			return true
		}
	}
	return false
}

// passTurn tells the groups with a fixed order that a lot has moved on.
func (f *Fab) passTurn() {
	for _, g := range f.ordered {
		f.touch(g)
	}
}
