package furnace

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
)

// search runs beams in rounds of doubling work, in two lanes that pool what
// they found after each round.
type search struct {
	model   *model
	lanes   *[onetool.Lanes]lane
	workers int
	findings
}

// findings is what a search knows.
type findings struct {
	best    *solution
	weights weights // of the beam that found it
	bound   float64
	settled bool // a beam has tried every plan, misses included
}

// lane is one of a search's two workers, with its own memory and share of the effort.
type lane struct {
	findings
	*model
	meter    *onetool.Meter
	random   *rand.Rand
	beam     beam
	widest   int   // of its beams so far
	perWidth int64 // the work of a beam, for each unit of its width
}

func newSearch(ctx context.Context, m *model, lanes *[onetool.Lanes]lane, o onetool.Options) *search {
	for i := range lanes {
		l := &lanes[i]
		l.widest = 0
		l.model, l.meter = m, onetool.NewMeter(ctx, o.Effort, onetool.Lanes)
		l.random = rand.New(rand.NewPCG(o.Seed, uint64(i)))
	}
	return &search{model: m, lanes: lanes, workers: o.Workers}
}

// usualWeights rank the first beams. Slots are what runs short most often.
var usualWeights = weights{bySlots: 0.5, byReactors: 0.3, byRobot: 0.1, byBound: 0.1, stretch: 1.2}

// stepsPerLot is a first guess at the work of a beam of one state, until one has been counted.
const stepsPerLot = 4000

// begin finds the first plan and the first bound.
func (s *search) begin(last Plan) {
	m, l := s.model, &s.lanes[0]
	l.findings = findings{weights: usualWeights}
	guides := m.guides()
	first := beamTask{guide: m.guideOf(last, guides[0]), opening: last, beat: onetool.Worst(), width: 1, finish: true}
	l.best = l.beam.run(m, l.weights, first, l.meter)

	root := m.start(l.beam.queues.reset(m, m.guideOf(nil, m.lotsBy(byRelease)), 0))
	bound, _ := l.beam.appraise(&root)
	if m.summed {
		bound.Value = max(bound.Value, m.value(m.queueBound(), root.rest.peak))
	}
	l.bound = bound.Limit()

	l.perWidth = int64(stepsPerLot * len(m.lots))
	for _, guide := range guides {
		if !l.meter.Done() && !l.proven() {
			began := l.meter.Spent()
			l.run(l.weights, beamTask{guide: m.guideOf(nil, guide), width: 2})
			l.perWidth = max(l.perWidth/2, (l.meter.Spent()-began)/2)
		}
	}
	s.findings, s.lanes[1].perWidth = l.findings, l.perWidth
}

func byRelease(l *Lot) float64 { return float64(l.Release) }

// guides lists the orders that rules of thumb suggest for the objective.
func (m *model) guides() [][]int {
	orders := [][]int{m.lotsBy(byRelease)}
	if m.FixedOrder {
		return orders
	}
	ready := func(l *Lot) float64 { return float64(max(l.Release, m.problem.Free)) }
	orders = append(orders, m.lotsBy(func(l *Lot) float64 { return ready(l) - float64(l.Time) }))
	if m.deadlines {
		orders = append(orders, m.lotsBy(func(l *Lot) float64 { return float64(l.Deadline) }))
	}
	if m.summed {
		orders = append(orders,
			m.lotsBy(func(l *Lot) float64 { return max(float64(l.Due), ready(l)+float64(l.Time)) }),
			m.lotsBy(func(l *Lot) float64 { return -l.Weight / float64(l.Time+m.handling+1) }))
	}
	return orders
}

// proven reports whether no plan without a miss is better than the best.
func (f *findings) proven() bool { return !onetool.Below(f.bound, f.best.cost.Limit()) }

func (s *search) run() {
	onetool.Rounds{
		Workers: s.workers,
		Meters:  [...]*onetool.Meter{s.lanes[0].meter, s.lanes[1].meter},
		Over: func(quota int64) bool {
			return s.settled || s.proven() && (s.best.cost.Missed == 0 || quota > onetool.LostCauseQuota)
		},
		Work: func(i int, quota int64) {
			s.lanes[i].findings = s.findings
			s.lanes[i].round(i, quota)
		},
		Pool: func(i int) {
			found := &s.lanes[i].findings
			if found.best.cost.Less(s.best.cost) {
				s.best, s.weights = found.best, found.weights
			}
			s.bound, s.settled = max(s.bound, found.bound), s.settled || found.settled
		},
	}.Run()
}

// round does about so much work. The first lane runs one wide beam, which can
// give a proof. The second runs several narrow ones with other weights, some from
// the middle of the best plan.
func (l *lane) round(index int, quota int64) {
	widest := int(min(quota/l.perWidth, int64(l.maxWidth())))
	if widest < 1 {
		return
	}
	began := l.meter.Spent()
	// The same beam again would find nothing new.
	if index == 0 && widest > l.widest {
		l.widest = widest
		l.run(l.weights, beamTask{guide: l.guideOf(l.best.plan, nil), width: widest, hold: l.overtaking})
		l.perWidth = max(l.perWidth/2, (l.meter.Spent()-began)/int64(widest))
		return
	}
	const (
		mostTries = 12
		narrower  = 6     // than the widest
		usable    = 0.875 // of the quota; a beam begun later would overrun it
	)
	for try := range mostTries {
		if float64(l.meter.Spent()-began) >= usable*float64(quota) || l.meter.Done() || l.settled {
			break
		}
		task := beamTask{guide: l.guideOf(l.best.plan, nil), width: max(1, widest/narrower)}
		if try%2 == 1 {
			task.opening = l.best.plan[:l.random.IntN(len(l.best.plan))]
			task.width *= 2
			task.hold = l.overtaking && l.random.IntN(2) == 0
		} else if !l.FixedOrder {
			l.perturb(task.guide)
		}
		l.run(l.drawWeights(), task)
	}
}

// perturb moves a few lots of a guide elsewhere.
func (l *lane) perturb(guide []int) {
	const lotsPerMove, reach = 8, 4 * leaders
	for range l.random.IntN(1 + len(guide)/lotsPerMove) {
		from := l.random.IntN(len(guide))
		lot := guide[from]
		guide = slices.Delete(guide, from, from+1)
		guide = slices.Insert(guide, min(len(guide), max(0, from+int(l.random.NormFloat64()*reach))), lot)
	}
}

// drawWeights draws weights whose means are near the usual ones.
func (l *lane) drawWeights() weights {
	const mostStretch = 0.5
	slots, reactors := 2*l.random.ExpFloat64(), l.random.ExpFloat64()
	robot, bound := l.random.ExpFloat64()/2, l.random.ExpFloat64()/2
	all := slots + reactors + robot + bound
	return weights{slots / all, reactors / all, robot / all, bound / all, 1 + mostStretch*l.random.Float64()}
}

// run runs a beam, and takes in what it found.
func (l *lane) run(t weights, task beamTask) {
	task.beat = l.best.cost
	if found := l.beam.run(l.model, t, task, l.meter); found != nil {
		l.best, l.weights = found, t
	}
	if len(task.opening) == 0 && task.hold == l.overtaking {
		l.bound = max(l.bound, min(l.beam.dropped, l.best.cost.Limit()))
		l.settled = l.settled || !l.beam.cut
	}
}
