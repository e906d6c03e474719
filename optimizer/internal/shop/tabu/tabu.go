// Package tabu minimizes the makespan, or the longest cycle time, of a plain
// flexible job shop. Tabu search on the critical path improves each member of a
// small population, and new members start between two old ones. Loose timelinks
// are left to a repair after each walk.
//
// Every schedule is an order on each tool with no cycle, timed as early as it can go. A
// move is offered only if the present heads and tails prove that it makes no cycle.
package tabu

import (
	"math/rand/v2"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// StepsPerUnit is the number of operations timed in a unit of effort.
const StepsPerUnit = 220_000

const (
	populationSize = 12
	// A walk ends after this many steps without a new best, for each operation.
	patiencePerOp = 50
	// A population starts anew after this many walks without a new best.
	populationPatience = 150
	// The shares of the budget after which no member is added, and no population started anew.
	fillUntil, restartUntil = 0.2, 0.7
)

// Fits reports whether the problem has none of what this search leaves out.
func Fits(p *shop.Problem) bool { return len(p.Links) == 0 && FitsButForLinks(p) }

// FitsButForLinks reports whether [ImproveLinked] applies.
func FitsButForLinks(p *shop.Problem) bool {
	return p.Goal.Peak && p.MeanWeight == 0 && !p.Batches && !p.Changeover
}

type member struct {
	plan   shop.Plan
	length shop.Time
}

type search struct {
	*walker
	budget *solver.Budget
	bound  float64
	best   member

	repair Repair // nil in a shop without links
}

// Improve searches until the budget ends or the bound is met. It returns a plan
// no worse than start.
func Improve(p *shop.Problem, start shop.Plan, bound float64, rng *rand.Rand, budget *solver.Budget) shop.Plan {
	return begin(p, start, bound, rng, budget).evolve(start)
}

func begin(p *shop.Problem, start shop.Plan, bound float64, rng *rand.Rand, budget *solver.Budget) *search {
	w := &walker{orders: newOrders(p), rng: rng}
	return &search{walker: w, budget: budget, bound: bound, best: member{start, w.lengthOf(start)}}
}

func (s *search) evolve(start shop.Plan) shop.Plan {
	population := []member{s.walk(start)}
	// A budget too short for a full population goes to the members there are.
	for len(population) < populationSize && s.goesOn() && s.budget.Progress() < fillUntil {
		population = append(population, s.walk(s.randomPlan()))
	}
	for stale := 0; s.goesOn(); stale++ {
		if stale > populationPatience && s.budget.Progress() < restartUntil {
			for i := range population {
				population[i] = s.walk(s.randomPlan())
			}
			stale = 0
		}
		child := s.walk(s.breed(population))
		if !slices.ContainsFunc(population, func(m member) bool { return m.length <= child.length }) {
			stale = 0
		}
		s.admit(population, child)
	}
	return s.best.plan
}

func (s *search) goesOn() bool {
	work := s.work
	s.work = 0
	return s.budget.Spend(work) && !solver.Meets(s.Goal.Unit.Number(s.best.length-s.offset), s.bound)
}

// walk runs tabu search from a plan, and returns the best plan of the walk.
func (s *search) walk(from shop.Plan) member {
	s.load(from)
	s.step += tabuSlots // every ban has run out
	s.tenure = 2 + len(s.Lots)/len(s.Tools) + s.rng.IntN(5)
	best, began := member{make(shop.Plan, len(from)), scenarios.Never}, s.budget.Used()
	for idle := 0; idle < patiencePerOp*len(from); idle++ {
		if s.length < best.length {
			s.save(best.plan)
			best.length, s.aim, idle = s.length, s.length, 0
			if best.length <= s.best.length && s.repair == nil {
				s.best = best
			}
		}
		if !s.goesOn() || !s.advance() {
			break
		}
	}
	if s.repair != nil {
		return s.repaired(best.plan, s.budget.Used()-began)
	}
	return best
}

// randomPlan draws an order, and for each operation the faster of two tools.
func (s *search) randomPlan() shop.Plan {
	plan := make(shop.Plan, len(s.Ops))
	for id, op := range s.Ops {
		a, b := op.Choices[s.rng.IntN(len(op.Choices))], op.Choices[s.rng.IntN(len(op.Choices))]
		if b.Time < a.Time {
			a = b
		}
		plan[id] = shop.Slot{Tool: a.Tool, Start: 1 + shop.Time(s.rng.Int64N(int64(max(1, 4*a.Time))))}
		if op.Prev == shop.NoOp {
			plan[id].Start += s.Lots[op.Lot].Ready
		} else {
			plan[id].Start += plan[op.Prev].Start
		}
	}
	return plan
}

// breed blends two members' starts, which keeps every precedence that they
// share, and takes each tool from either. A little noise parts equal parents.
func (s *search) breed(population []member) shop.Plan {
	i := s.rng.IntN(len(population))
	j := (i + 1 + s.rng.IntN(max(1, len(population)-1))) % len(population)
	a, b := population[i].plan, population[j].plan
	noise := 0.0
	if s.distance(a, b) < s.near() {
		noise = 2 * s.MeanTime()
	}
	child := make(shop.Plan, len(a))
	for _, lot := range s.Lots {
		share, shift := 0.2+0.6*s.rng.Float64(), noise*s.rng.Float64()
		for id := lot.First; id <= lot.Last; id++ {
			child[id] = a[id]
			if s.rng.Float64() < share {
				child[id] = b[id]
			}
			child[id].Start = a[id].Start + shop.Time(share*float64(b[id].Start-a[id].Start)+shift)
			if id > lot.First {
				child[id].Start = max(child[id].Start, child[id-1].Start)
			}
		}
	}
	return child
}

// admit lets a child replace a member that it resembles, or else the worst, if
// it is no worse. That keeps the population from collapsing onto one plan.
func (s *search) admit(population []member, child member) {
	rival, nearest := 0, s.near()
	for i := range population {
		if population[i].length > population[rival].length {
			rival = i
		}
	}
	for i := range population {
		if d := s.distance(population[i].plan, child.plan); d < nearest {
			rival, nearest = i, d
		}
	}
	if child.length <= population[rival].length {
		population[rival] = child
	}
}

// near is the distance under which two plans count as alike. It falls to
// nothing as the budget runs out.
func (s *search) near() float64 {
	return 0.05 + 0.6*(1-s.budget.Progress())
}

// distance is the mean shift of an operation between two plans, in mean steps.
func (s *search) distance(a, b shop.Plan) float64 {
	sum := 0.0
	for id := range a {
		sum += float64(max(a[id].Start-b[id].Start, b[id].Start-a[id].Start))
	}
	s.work += int64(len(a))
	return sum / float64(len(a)) / s.MeanTime()
}
