package wetbench

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
)

// search is the default method. It runs in rounds of doubling work, in two lanes
// that pool what they found after each round.
type search struct {
	model   *model
	mirror  *model
	lanes   [onetool.Lanes]lane
	workers int
	// searched is read by both lanes, and written only between rounds.
	searched searchedOrders
	findings
}

// findings is what a search knows.
type findings struct {
	best   *timing
	bound  float64
	tables [2]*table
	// settled is set once the heuristics have tried all that they can.
	settled bool
}

func newSearch(ctx context.Context, m *model, o onetool.Options) *search {
	s := &search{model: m, mirror: m.mirror(), workers: o.Workers, searched: searchedOrders{}}
	for i := range s.lanes {
		s.lanes[i].reset(s, onetool.NewMeter(ctx, o.Effort, onetool.Lanes), rand.New(rand.NewPCG(o.Seed, uint64(i))))
	}
	return s
}

// begin finds the first plan and the first bound.
func (s *search) begin(last Plan) {
	m, l := s.model, &s.lanes[0]
	arrival := m.arrivalOrder()
	l.placer.reset(m)
	l.placer.resume(last, arrival)
	s.best = l.placer.timing()
	s.bound = m.roundUp(m.value(l.load.whole()))
	orders := [][]int{s.best.order, arrival}
	if m.deadlines {
		orders = append(orders, m.lotsBy(func(j int) float64 { return float64(m.jobs[j].Deadline) }))
	}
	if m.summed {
		orders = append(orders,
			m.lotsBy(func(j int) float64 { return float64(max(m.jobs[j].Due, m.jobs[j].Release+m.total[j])) }),
			m.lotsBy(func(j int) float64 { return -m.jobs[j].Weight / float64(m.total[j]+1) }))
	}
	for _, order := range orders {
		s.best = better(s.best, l.place(order))
	}
	if len(m.jobs) == 1 {
		s.bound = s.best.cost.Limit() // a lone lot is placed as early as can be
	}
}

func (m *model) arrivalOrder() []int {
	return m.lotsBy(func(j int) float64 { return float64(m.jobs[j].Release) })
}

// proven reports whether no plan without a miss is better than the best.
func (f *findings) proven() bool { return !onetool.Below(f.bound, f.best.cost.Limit()) }

func (s *search) run() {
	onetool.Rounds{
		Workers: s.workers,
		Meters:  [...]*onetool.Meter{s.lanes[0].meter, s.lanes[1].meter},
		Over:    s.over,
		Work: func(i int, quota int64) {
			s.lanes[i].findings = s.findings
			s.lanes[i].round(i, quota)
		},
		Pool: func(i int) {
			found := &s.lanes[i].findings
			s.best = better(s.best, found.best)
			s.bound = max(s.bound, found.bound)
			s.settled = s.settled || found.settled
			for _, through := range s.lanes[i].through {
				for key, least := range through {
					if old, known := s.searched[key]; !known || least > old {
						s.searched[key] = least
					}
				}
			}
			if i == tableLane {
				s.tables = found.tables
			}
		},
	}.Run()
}

func (s *search) over(quota int64) bool {
	if s.proven() && s.best.cost.Missed > 0 {
		return len(s.model.jobs) == 1 || s.settled || quota > onetool.LostCauseQuota
	}
	return s.proven()
}

// roundUp lifts a bound on a pure peak to the next value that a peak can take.
func (m *model) roundUp(bound float64) float64 {
	if !m.peakOnly() {
		return bound
	}
	return math.Ceil(bound/float64(m.tick)) * float64(m.tick)
}
