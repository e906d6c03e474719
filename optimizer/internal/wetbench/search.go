package wetbench

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
)

// search is the default method. It runs in rounds of doubling work. In each,
// two lanes start from the same findings and work apart, and then pool what
// they found. So the result does not depend on whether they ran side by side.
type search struct {
	model   *model
	mirror  *model
	lanes   *[onetool.Lanes]lane
	workers int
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

// The work of a lane in one round, in steps.
const (
	firstQuota = onetool.StepsPerUnit / 20
	lastQuota  = 4000 * onetool.StepsPerUnit
)

func newSearch(ctx context.Context, m *model, lanes *[onetool.Lanes]lane, o onetool.Options) *search {
	s := &search{model: m, mirror: m.mirror(), lanes: lanes, workers: o.Workers}
	for i := range lanes {
		lanes[i].reset(s, onetool.NewMeter(ctx, o.Effort, onetool.Lanes), rand.New(rand.NewPCG(o.Seed, uint64(i))))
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
	s.bound = m.value(l.load.whole())
	if len(m.jobs) == 1 && len(last) == 0 {
		s.bound = s.best.cost.Limit() // a lone lot is placed as early as can be
		return
	}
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
		s.bound = s.best.cost.Limit()
	}
}

func (m *model) arrivalOrder() []int {
	return m.lotsBy(func(j int) float64 { return float64(m.jobs[j].Release) })
}

// proven reports whether no plan without a miss is better than the best.
func (f *findings) proven() bool { return !onetool.Below(f.bound, f.best.cost.Limit()) }

func (s *search) run() {
	for quota := int64(firstQuota); !s.over(quota); quota = min(2*quota, lastQuota) {
		onetool.Together(s.workers, func(i int) {
			l := &s.lanes[i]
			l.findings = s.findings
			if !l.meter.Done() {
				l.round(i, min(quota, max(firstQuota, l.meter.Left()/10*9)))
			}
		})
		for i := range s.lanes {
			found := &s.lanes[i].findings
			s.best, s.bound = better(s.best, found.best), max(s.bound, found.bound)
			s.settled = s.settled || found.settled
		}
		s.tables = s.lanes[tableLane].tables
	}
}

func (s *search) over(quota int64) bool {
	switch {
	case s.lanes[0].meter.Done() && s.lanes[1].meter.Done():
		return true
	case s.proven() && s.best.cost.Missed > 0:
		// Some lot must miss; look a while longer for a plan where fewer do.
		return len(s.model.jobs) == 1 || s.settled || quota > 200*onetool.StepsPerUnit
	default:
		// With lots inside, only the beam can prove anything.
		return s.proven() || s.settled && s.model.busy
	}
}

// roundUp lifts a bound on a pure peak to the next value that a peak can take.
func (m *model) roundUp(bound float64) float64 {
	if !m.peakOnly() || m.busy {
		return bound
	}
	grid := float64(m.grid())
	return math.Ceil(bound/grid) * grid
}
