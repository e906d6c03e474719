package general

import (
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/timetable"
)

// mend aims moves at the links that the best schedule misses, in rounds, for as long as a round
// meets one. A sweep of a large problem would seldom come by them; one of a single window soon does.
func (s *search) mend(budget *solver.Budget) {
	if len(s.Ops) <= windowOps || !s.hasBest() || s.bestScore.Misses == 0 {
		return
	}
	s.table.Restore(&s.best)
	a := newAnnealer(s)
	a.reprice()
	for before := len(s.Links) + 1; s.bestScore.Misses < before && !budget.Done(); {
		before = s.bestScore.Misses
		for id := range timetable.LinkID(len(s.Links)) {
			a.mendLink(id, budget)
		}
		s.record()
	}
}

// mendLink passes over a link that its lot is in from the start. There is no first
// step to hold back, and the dispatcher has hurried the lot already.
func (a *annealer) mendLink(id timetable.LinkID, budget *solver.Budget) {
	const tries = 16
	link := &a.Links[id]
	if link.From == timetable.NoOp || link.Hopeless {
		return
	}
	for try := 0; try < tries && a.table.Over(id) > 0 && a.spend(budget); try++ {
		a.try(link.From + timetable.OpID(a.rng.IntN(int(link.To-link.From)+1)))
	}
}
