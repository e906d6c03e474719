package wholefab

import (
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// supply knows whether more lots can still come for a batch.
type supply struct {
	lastRelease sim.Time
	// lastVisit is, for each route, its last batch step with each recipe.
	lastVisit []map[string]scenarios.StepID
	// witnesses has a lot for each recipe that was upstream when last asked, which saves a search.
	witnesses map[string]sim.Lot
}

func newSupply(s *scenarios.Scenario) supply {
	u := supply{witnesses: map[string]sim.Lot{}, lastVisit: make([]map[string]scenarios.StepID, len(s.Routes))}
	for i := range s.Lots {
		u.lastRelease = max(u.lastRelease, s.Lots[i].Release)
	}
	for r := range s.Routes {
		u.lastVisit[r] = map[string]scenarios.StepID{}
		for i, step := range s.Routes[r].Steps {
			if s.Groups[step.Options[0].Group].Kind == scenarios.Batch {
				u.lastVisit[r][step.Recipe] = scenarios.StepID(i)
			}
		}
	}
	return u
}

// releasing reports whether new lots may still enter the fab.
func (u *supply) releasing(f *sim.Fab) bool { return f.Now() < u.lastRelease || f.Arriving() }

// upstream reports whether some lot in the fab has yet to reach the batch that a lot waits for.
func (u *supply) upstream(f *sim.Fab, l sim.Lot) bool {
	recipe := l.Step().Recipe
	comes := func(other sim.Lot) bool {
		last, visits := u.lastVisit[other.Route()][recipe]
		switch other.Place() {
		case sim.Gone:
			return false
		case sim.Travelling:
			return visits && other.At() <= last
		default:
			return visits && other.At() < last && (other.Place() != sim.Waiting || other.Recipe() != l.Recipe())
		}
	}
	if witness, known := u.witnesses[recipe]; known && comes(witness) {
		return true
	}
	for other := range f.Lots() {
		if comes(other) {
			u.witnesses[recipe] = other
			return true
		}
	}
	return false
}
