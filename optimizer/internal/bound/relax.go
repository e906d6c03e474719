// Package bound gives lower bounds for any scenario with a list of lots.
//
// All of them start from one relaxation. Each tool group is a pool that holds
// so many lots at once, and setups, qual-runs, recipes and timelinks are
// dropped. A wet bench is reduced to its busiest bath, and a furnace to its
// reactors.
package bound

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

type tick = scenarios.Time

// Relaxation is a scenario with all but its capacities dropped.
type Relaxation struct {
	goal      solver.Goal
	start     tick
	transport tick
	capacity  []int // by group
	lots      []lot
	// grain divides every time of the scenario, so that some best schedule
	// starts everything at a multiple of it.
	grain tick
}

type lot struct {
	ready  tick
	steps  []step
	inside tick // spent in links by the time it is ready, summed over them
}

type step struct {
	options    []option
	shortest   tick
	head, tail tick // its earliest start, and the least time after its end
	// The number of links that are open while the lot waits for this step, and
	// while it is in it.
	linksBefore, linksDuring int
	linksOpened              int // by its end
}

// option holds a place in a pool for busy, from lead after the step's start.
type option struct {
	group             scenarios.GroupID
	lead, busy, total tick
}

// Relax builds the relaxation.
func Relax(s *scenarios.Scenario) *Relaxation {
	r := &Relaxation{goal: solver.NewGoal(s), start: s.Start, transport: s.Transport.Expected(), grain: grain(s)}
	for _, g := range s.Groups {
		places := g.Count * max(1, g.Capacity)
		if g.Kind == scenarios.Furnace {
			places *= min(g.Reactors, g.WIPSlots)
		}
		r.capacity = append(r.capacity, places)
	}
	baths := busiestBaths(s)
	for i := range s.Lots {
		r.lots = append(r.lots, r.relaxLot(s, &s.Lots[i], baths))
	}
	return r
}

func (r *Relaxation) relaxLot(s *scenarios.Scenario, source *scenarios.Lot, baths []int) lot {
	route := &s.Routes[source.Route]
	l := lot{ready: max(s.Start, source.Release)}
	head := l.ready
	for i := int(source.AtStep); i < len(route.Steps); i++ {
		st := step{head: head, shortest: scenarios.Never}
		for _, o := range route.Steps[i].Options {
			relaxed := relaxOption(s, &route.Steps[i], o, source.Wafers, baths[o.Group])
			st.options, st.shortest = append(st.options, relaxed), min(st.shortest, relaxed.total)
		}
		head += st.shortest + r.transport
		l.steps = append(l.steps, st)
	}
	for i := range l.steps {
		l.steps[i].tail = head - r.transport - l.steps[i].head - l.steps[i].shortest
	}
	for _, link := range route.Timelinks {
		if link.To < source.AtStep {
			continue
		}
		if link.From < source.AtStep {
			l.inside += l.ready - source.Finished[link.From]
		} else {
			l.steps[link.From-source.AtStep].linksOpened++
		}
		for i := max(link.From+1, source.AtStep); i <= link.To; i++ {
			l.steps[i-source.AtStep].linksBefore++
			if i < link.To {
				l.steps[i-source.AtStep].linksDuring++
			}
		}
	}
	return l
}

func relaxOption(s *scenarios.Scenario, st *scenarios.Step, source scenarios.Option, wafers, bath int) option {
	o := option{group: source.Group, total: s.StepTime(st, source, wafers)}
	switch g := &s.Groups[source.Group]; g.Kind {
	case scenarios.WetBench:
		o.lead, o.busy = g.Transfers[bath], st.Baths[bath]
		for i := range bath {
			o.lead += g.Transfers[i] + st.Baths[i]
		}
	case scenarios.Furnace:
		o.lead, o.busy = g.Door+g.Purge+g.WaferMove, st.LotTime(source.Time.Expected(), wafers)
	default:
		o.busy = o.total
	}
	return o
}

// busiestBaths gives, for each wet bench, the bath with the most work.
func busiestBaths(s *scenarios.Scenario) []int {
	loads := make([][]tick, len(s.Groups))
	for g := range loads {
		loads[g] = make([]tick, max(1, len(s.Groups[g].Baths)))
	}
	for _, l := range s.Lots {
		for _, st := range s.Routes[l.Route].Steps[l.AtStep:] {
			for _, o := range st.Options {
				for bath := range s.Groups[o.Group].Baths {
					loads[o.Group][bath] += st.Baths[bath]
				}
			}
		}
	}
	busiest := make([]int, len(loads))
	for g, load := range loads {
		busiest[g] = slices.Index(load, slices.Max(load))
	}
	return busiest
}

// grain is the greatest common divisor of the times that shape a schedule. It
// is one tick wherever the relaxation does not see all of them.
func grain(s *scenarios.Scenario) tick {
	var divisor tick
	include := func(times ...tick) {
		for _, t := range times {
			divisor = gcd(divisor, t)
		}
	}
	include(s.Start, s.Transport.Expected())
	for _, g := range s.Groups {
		if g.Kind == scenarios.WetBench || g.Kind == scenarios.Furnace {
			return 1
		}
		include(g.QualRun.Time)
		for _, setup := range g.Setups {
			include(setup.Time)
		}
	}
	scaled := s.Optimizer.Survival == scenarios.SurvivalStatic || s.Optimizer.Survival == scenarios.SurvivalDynamic
	for _, l := range s.Lots {
		route := &s.Routes[l.Route]
		include(l.Release)
		for _, link := range route.Timelinks {
			if scaled {
				return 1
			}
			include(link.Limit, l.Finished[link.From])
		}
		for i := range route.Steps {
			for _, o := range route.Steps[i].Options {
				include(s.StepTime(&route.Steps[i], o, l.Wafers))
			}
		}
	}
	return max(1, divisor)
}

// end is when the lot ends if it never waits.
func (l *lot) end() tick { return l.steps[0].head + l.steps[0].shortest + l.steps[0].tail }

// aloneSum is the summed part of the objective if no lot ever waits, in ticks.
func (r *Relaxation) aloneSum() float64 {
	sum := 0.0
	for i, l := range r.lots {
		inLinks := l.inside
		for k, st := range l.steps {
			inLinks += tick(st.linksDuring) * st.shortest
			if k > 0 {
				inLinks += tick(st.linksBefore) * r.transport
			}
		}
		sum += r.goal.Terms[i].Sum(l.end(), inLinks)
	}
	return sum
}

// Quick is a bound that takes about as long as reading the scenario.
func (r *Relaxation) Quick() float64 {
	return (r.aloneSum() + float64(r.peak(0))) / float64(r.goal.Unit.Length())
}
