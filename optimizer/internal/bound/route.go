package bound

import (
	"math"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// stage is a step of the lot at hand, in periods.
type stage struct {
	ways     []way
	earliest int
	waiting  float64 // the cost of a period's wait for it
	// Past the last period nothing has a price, and the lot hurries through.
	rest     int
	restCost float64
}

// way is one option of a stage.
type way struct {
	group             scenarios.GroupID
	take, leave, next int     // from its start to taking a place, leaving it, and the next stage
	cost              float64 // of its time in links
}

// route finds a lot's cheapest way at the present prices. It marks in slope where
// the lot takes a place and where it leaves it.
func (p *pricing) route(l *lot, term solver.Term) float64 {
	stages := p.stage(l, term)
	last := len(stages) - 1
	for t := range p.value[last] {
		p.value[last][t] = p.hurry(&stages[last], term, t)
	}
	for k := last - 1; k >= 0; k-- {
		p.fill(stages, k, term)
	}
	t := stages[0].earliest
	// Rounding moves the two ends of a link by different amounts. Averaged over
	// all offsets of the periods, a start does not move, so a linear cost is off
	// only by what was cut from the release here and from the steps below.
	early := tick(l.steps[0].linksBefore) * ((l.ready - p.start) % p.period)
	cost := p.onward(stages, 0, term, t) + term.LinkWeight*float64(l.inside-early)
	for k := 0; k < last && t < p.periods; {
		waits := true
		for _, w := range stages[k].ways {
			if p.cost(stages, k, term, &w, t) <= p.value[k][t] {
				p.slope[w.group][min(t+w.take, p.periods)]++
				p.slope[w.group][min(t+w.leave, p.periods)]--
				t, k, waits = t+w.next, k+1, false
				break
			}
		}
		if waits {
			t++
		}
	}
	return cost
}

// stage restates a lot in periods. A last stage without ways is its end.
func (p *pricing) stage(l *lot, term solver.Term) []stage {
	stages := p.stages[:len(l.steps)+1]
	rate := term.LinkWeight * float64(p.period)
	stages[len(l.steps)] = stage{ways: stages[len(l.steps)].ways[:0]}
	for k := len(l.steps) - 1; k >= 0; k-- {
		st, after := &stages[k], &stages[k+1]
		*st = stage{
			ways:     st.ways[:0],
			waiting:  rate * float64(l.steps[k].linksBefore),
			rest:     math.MaxInt,
			restCost: math.Inf(1),
		}
		for _, o := range l.steps[k].options {
			w := way{group: o.group, take: int(o.lead / p.period)}
			w.leave, w.next = w.take+int(o.busy/p.period), w.take+int((o.total-o.lead)/p.period)
			if rate > 0 && p.problem.Groups[o.group].Station {
				// A lot can wait inside a bench or furnace with its link closed, so
				// its start says nothing of when it holds the place.
				w.leave = w.take
			}
			cut := o.total - tick(w.next)*p.period
			w.cost = rate*float64(
				l.steps[k].linksDuring*w.next,
			) - term.LinkWeight*float64(
				tick(l.steps[k].linksOpened)*cut,
			)
			if k+1 < len(l.steps) {
				transport := int(l.steps[k+1].travel / p.period)
				w.next += transport
				w.cost += after.waiting * float64(transport)
			}
			st.ways = append(st.ways, w)
			st.rest, st.restCost = min(st.rest, w.next+after.rest), min(st.restCost, w.cost+after.restCost)
		}
	}
	ready := int((l.ready - p.start) / p.period)
	for k := range stages {
		stages[k].earliest = ready + stages[0].rest - stages[k].rest
	}
	return stages
}

// fill computes a stage's cost to go, for every period in which it can be ready.
func (p *pricing) fill(stages []stage, k int, term solver.Term) {
	st, value := &stages[k], p.value[k]
	first := min(st.earliest, p.periods)
	for t := first; t < p.periods; t++ {
		value[t] = math.MaxFloat64
	}
	for i := range st.ways {
		w := &st.ways[i]
		inside := max(first, p.periods-w.next)
		if n := inside - first; n > 0 {
			paid := p.paid[w.group]
			take, leave, next := paid[first+w.take:][:n], paid[first+w.leave:][:n], p.value[k+1][first+w.next:][:n]
			own := value[first:][:n]
			for t := range own {
				if cost := leave[t] - take[t] + w.cost + next[t]; cost < own[t] {
					own[t] = cost
				}
			}
		}
		for t := inside; t < p.periods; t++ {
			value[t] = min(value[t], p.cost(stages, k, term, w, t))
		}
	}
	best := p.hurry(st, term, p.periods)
	for t := p.periods - 1; t >= first; t-- {
		best += st.waiting
		if value[t] < best {
			best = value[t]
		}
		value[t] = best
	}
	p.work += int64((len(st.ways) + 3) * (p.periods - first))
}

// cost is that of starting a stage one way in period t, and all that follows.
func (p *pricing) cost(stages []stage, k int, term solver.Term, w *way, t int) float64 {
	paid := p.paid[w.group]
	return paid[min(t+w.leave, p.periods)] - paid[min(t+w.take, p.periods)] + w.cost + p.onward(
		stages,
		k+1,
		term,
		t+w.next,
	)
}

func (p *pricing) onward(stages []stage, k int, term solver.Term, t int) float64 {
	if t < p.periods {
		return p.value[k][t]
	}
	return p.hurry(&stages[k], term, t)
}

func (p *pricing) hurry(st *stage, term solver.Term, t int) float64 {
	end := p.start + tick(t+st.rest)*p.period
	if p.linear {
		return st.restCost + term.Weight*float64(end-term.From)
	}
	return st.restCost + term.Sum(end, 0)
}
