package tabu

import (
	"math/rand/v2"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Repair spends some effort on a plan that misses links, and returns one that misses as few as it can.
type Repair func(plan shop.Plan, effort int64) shop.Plan

// ImproveLinked is Improve for a shop that fits but for its links, from a start that meets them. A walk
// takes no notice of those between two steps. Its best plan is repaired, and joins the population at the
// value it then has. That pays where links are loose, so that a walk misses few and they cost little to meet.
func ImproveLinked(
	p *shop.Problem,
	start shop.Plan,
	bound float64,
	repair Repair,
	rng *rand.Rand,
	budget *solver.Budget,
) shop.Plan {
	s := begin(p, start, bound, rng, budget)
	s.repair = repair
	s.keepDeadlines(start)
	return s.evolve(start)
}

// repaired makes a member of a walk's best plan, for as much effort as the walk took.
func (s *search) repaired(plan shop.Plan, effort int64) member {
	m := member{plan, scenarios.Never}
	if s.goesOn() {
		effort = max(1, effort)
		m.plan = s.repair(plan, effort)
		s.work += effort * StepsPerUnit
	}
	if s.Score(m.plan).Misses == 0 {
		m.length = s.lengthOf(m.plan)
	}
	if m.length < s.best.length {
		s.best, s.target = m, m.length-1
	}
	return m
}

func (o *orders) lengthOf(plan shop.Plan) (length shop.Time) {
	for _, lot := range o.Lots {
		length = max(length, plan[lot.Last].End+o.lotFinish(lot.Last))
	}
	return length
}

// keepDeadlines has walks heed the links that lots are in from the start. Such a link is a deadline,
// which no hold can mend afterwards. Its operation gets a path to the end that is longer than the
// target if it starts late, so a walk shortens it like any other. The first target is to beat a plan.
func (o *orders) keepDeadlines(plan shop.Plan) {
	o.target = o.lengthOf(plan) - 1
	o.deadlines = slices.Repeat([]shop.Time{scenarios.Never}, len(o.Ops))
	for _, link := range o.Links {
		if link.From == shop.NoOp {
			o.deadlines[link.To] = min(o.deadlines[link.To], link.Opened+link.Limit)
		}
	}
}
