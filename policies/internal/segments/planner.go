// Package segments is the rolling horizon for a whole fab. It plans only the
// timelink segments, and leaves the rest to each tool group's own ranking.
//
// A lot that enters a segment is booked on the tools of all its steps. Before
// another may enter, the tools of that segment alone are projected, with and
// without it, from their present state: work in process, repairs, maintenance,
// setups and the batches that the booked lots will form. It enters if that adds
// little to the expected misses, and otherwise waits outside, where it is safe.
package segments

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/policies/internal/wholefab"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Settings are the planner's parameters.
type Settings struct {
	Risk       float64  // the expected misses that one entering lot may add
	Spread     float64  // the uncertainty of a projected start, as a share of its link's slack
	Patience   sim.Time // after this long at an entry, a lot goes in if tools would otherwise lack work
	Starved    float64  // they would if it should queue for less than this share of its slack
	Reserve    sim.Time // the longest that a batch tool is kept free
	Worth      float64  // the expected misses that this must save
	Tick       sim.Time // how often a refusal is reconsidered
	SaveSetups bool     // of lots equally urgent, the one with the least setup goes first
}

// Defaults are settings that suit a scenario. Their times go by its median timelink.
func Defaults(s *scenarios.Scenario) Settings {
	var limits []sim.Time
	for r := range s.Routes {
		for _, link := range s.Routes[r].Timelinks {
			limits = append(limits, link.Limit)
		}
	}
	usual := scenarios.Minute
	if slices.Sort(limits); len(limits) > 0 {
		usual = max(usual, limits[len(limits)/2])
	}
	return Settings{
		Risk: 0.25, Spread: 0.2, Patience: usual, Starved: 0.5, Reserve: usual / 2, Worth: 1,
		Tick: usual / 8, SaveSetups: true,
	}
}

// Suits reports whether [New] can run a scenario.
func Suits(s *scenarios.Scenario) bool { return wholefab.Fits(s) }

// New makes the policy for one run of a scenario that it [Suits].
func New(s *scenarios.Scenario, settings Settings) sim.Policy {
	pl := &Planner{Settings: settings, usual: usualPriority(s)}
	pl.routes, pl.stations = survey(s)
	return wholefab.Planned(s, pl)
}

// Planner is a wholefab.Planner.
type Planner struct {
	Settings
	routes   [][]leg
	stations []station
	passages []*passage // by lot id
	usual    int        // lots of a higher priority are hot, and never held

	fab                    *sim.Fab
	now                    sim.Time
	admissions, appraisals int
	blocked                sim.Time // in the projection at hand, an idle tool is taken for this long

	machines []machine
	byRecipe []booking
	loads    []load
	party    []sim.Lot
}

// usualPriority is the priority that most lots have.
func usualPriority(s *scenarios.Scenario) int {
	lots, usual := map[int]float64{}, 0
	count := func(priority int, n float64) {
		if lots[priority] += n; lots[priority] > lots[usual] {
			usual = priority
		}
	}
	for i := range s.Lots {
		count(s.Lots[i].Priority, 1)
	}
	for _, a := range s.Arrivals {
		releases := math.Inf(1)
		if s.Study.Horizon > 0 {
			releases = float64(s.Study.Horizon) / float64(max(a.Every.Expected(), 1))
		}
		if a.Count > 0 {
			releases = min(releases, float64(a.Count))
		}
		count(a.Priority, releases*float64(a.Lots))
	}
	return usual
}

// Plans reports whether any segment uses a group.
func (pl *Planner) Plans(g sim.GroupID) bool { return pl.stations[g].planned }

// AvoidsSetups wins back tool time that holding lots costs.
func (pl *Planner) AvoidsSetups() bool { return pl.SaveSetups }

// Standing puts lots inside a segment first, by their latest start.
func (pl *Planner) Standing(f *sim.Fab, l sim.Lot) (urgency float64, held bool) {
	if len(l.Links()) == 0 && !l.Opens() {
		return wholefab.Ordinary, false
	}
	pl.fab, pl.now = f, f.Now()
	leg := &pl.routes[l.Route()][l.At()]
	if len(l.Links()) > 0 {
		if !pl.passageOf(l).current() {
			pl.book(l) // it was released inside the link
		}
		if by := pl.startBy(l); by != scenarios.Never {
			return float64(by), false
		}
	}
	switch {
	case pl.entering(l):
		return wholefab.Ordinary, pl.now < leg.shutUntil && l.Priority() <= pl.usual
	case leg.opens, leg.batch != scenarios.NoStep:
		return float64(pl.now), false // the lots of its batch count on it
	default:
		// Giving up on a late lot would lower the count of misses, and make each one worse.
		return float64(l.Deadline()), false
	}
}

// entering reports whether a lot's step opens a link for which it has no
// admission. One that has missed the link before needs a new one.
func (pl *Planner) entering(l sim.Lot) bool {
	if !l.Opens() {
		return false
	}
	p := pl.passageOf(l)
	return pl.startBy(l) == scenarios.Never && (!p.current() || p.first != l.At())
}

// Starting books a lot that enters without being asked about.
func (pl *Planner) Starting(f *sim.Fab, l sim.Lot) {
	if pl.fab, pl.now = f, f.Now(); pl.entering(l) {
		pl.book(l)
	}
}

// wake has a group looked at again at the next tick, which it returns. All
// entries share the ticks, so that rank decides who gets room that has opened.
func (pl *Planner) wake(g sim.GroupID) sim.Time {
	next := (pl.now/pl.Tick + 1) * pl.Tick
	pl.fab.WakeAt(next, g)
	return next
}
