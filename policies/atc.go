package policies

import (
	"cmp"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/policies/internal/dispatch"
	"github.com/fabhorizon/fabhorizon/policies/internal/spec"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

var atcBATC = builtin{
	Info{
		Name: "atc-batc", Summary: "apparent tardiness cost, for lots and for batches, with a time window",
		Params: []Param{
			{
				Name: "k", Default: "0.5",
				Help: "how far ahead a due date counts, in mean process times",
				Tune: []string{"0.5", "1", "2", "5", "20"},
			},
			{
				Name: "dt", Default: "0.25",
				Help: "how long a batch may wait for lots on their way, in mean process times",
				Tune: []string{"0", "0.25", "0.5", "1"},
			},
		},
	},
	func(v *spec.Values, _ *scenarios.Scenario) maker {
		k, dt := v.Number("k", 0.5, 0.001, 1e6), v.Number("dt", 0.25, 0, 100)
		return func() sim.Policy {
			r := &tardinessCost{k: k, dt: dt}
			r.d = dispatch.New(r)
			return r.d
		}
	},
}

// tardinessCost ranks a lot by (w/p) exp(-slack/(k p̄)), and a batch by the sum
// over its lots times its fill. Indices are kept as logarithms, since with
// distant due dates they would all round to 0.
type tardinessCost struct {
	d        *dispatch.Dispatcher
	k, dt    float64
	underway underway
	mean     float64 // p̄, of the queue last prepared
	coming   []prospect
	pool     []prospect
	waits    []bid
}

// prospect is a lot that is waiting for a batch, or will be soon.
type prospect struct {
	recipe string
	ready  sim.Time
	time   sim.Time
	wafers int
	index  float64
}

// bid is the best that one recipe can offer: its index, and when it could start.
type bid struct {
	batch  int // -1 while none of its lots is here
	index  float64
	starts sim.Time
}

// undated stands for slack/(k p̄) of a lot with no due date: after all others,
// and among themselves by w/p.
const undated = 1e6

func (r *tardinessCost) Prepare(f *sim.Fab, g sim.GroupID) {
	r.mean = max(float64(r.d.QueueTime(g))/float64(len(f.Queue(g))), 1)
}

// costTraits are when a lot's slack runs out, and its rank from then on.
func costTraits(weight float64, time, due, work sim.Time) (latest, base float64) {
	const leastWeight = 1e-300 // has a logarithm
	base = -math.Log(max(weight, leastWeight) / float64(max(time, 1)))
	if due == scenarios.Never {
		return math.Inf(-1), base + undated
	}
	return float64(due - work), base
}

func (*tardinessCost) Traits(g sim.GroupID, l sim.Lot) (latest, base float64) {
	return costTraits(l.Weight(), l.TimeOn(g), l.Due(), l.WorkLeft())
}

func (r *tardinessCost) RankOf(f *sim.Fab, latest, base float64) float64 {
	return base + min(undated, max(latest-float64(f.Now()), 0)/(r.k*r.mean))
}

func (r *tardinessCost) Rank(f *sim.Fab, g sim.GroupID, l sim.Lot) float64 {
	latest, base := r.Traits(g, l)
	return r.RankOf(f, latest, base)
}

// Choose gives the idle tools to the best bids in turn. A bid that starts
// later keeps a tool free for itself.
func (r *tardinessCost) Choose(d *dispatch.Dispatcher, g sim.GroupID, batches [][]sim.Lot) int {
	f := d.Fab
	r.lookAhead(f, g)
	r.waits = r.waits[:0]
	for i, batch := range batches {
		r.pool = r.pool[:0]
		for _, l := range batch {
			r.pool = append(r.pool, prospect{l.Step().Recipe, f.Now(), l.TimeOn(g), l.Wafers(), -r.Rank(f, g, l)})
		}
		r.waits = append(r.waits, r.bestBid(f, g, i, batch[0].Step().Recipe, batch[0].Step().MaxWafers))
	}
	for len(r.coming) > 0 {
		r.pool = r.pool[:0]
		r.waits = append(r.waits, r.bestBid(f, g, -1, r.coming[0].recipe, 0))
	}
	slices.SortStableFunc(r.waits, func(a, b bid) int { return cmp.Compare(b.index, a.index) })
	for _, b := range r.waits[:min(len(r.waits), len(f.Idle(g)))] {
		if b.batch >= 0 && b.starts == f.Now() {
			return b.batch
		}
	}
	// A failure upstream can keep the awaited lot away without touching this group.
	d.Reconsider(g)
	return -1
}

// bestBid tries starting now and as each coming lot of the recipe arrives, and
// takes those lots off the list. The wait counts against a batch as slack does.
func (r *tardinessCost) bestBid(f *sim.Fab, g sim.GroupID, batch int, recipe string, maxWafers int) bid {
	best := bid{batch: batch, index: math.Inf(-1), starts: f.Now()}
	capacity := f.Scenario().Groups[g].Capacity
	try := func(starts sim.Time) {
		slices.SortStableFunc(r.pool, func(a, b prospect) int { return cmp.Compare(b.index, a.index) })
		room := capacity
		if maxWafers > 0 {
			room = max(1, min(room, maxWafers/r.pool[0].wafers))
		}
		members, sum := r.pool[:min(len(r.pool), room)], 0.0
		for _, p := range members {
			sum += math.Exp(p.index - members[0].index)
		}
		fill, wait := float64(len(members))/float64(room), float64(starts-f.Now())
		if index := members[0].index + math.Log(sum*fill) - wait/(r.k*r.mean); index > best.index {
			best.index, best.starts = index, starts
		}
	}
	if len(r.pool) > 0 {
		try(f.Now())
	}
	r.coming = slices.DeleteFunc(r.coming, func(p prospect) bool {
		if p.recipe == recipe {
			r.pool = append(r.pool, p)
			try(p.ready)
		}
		return p.recipe == recipe
	})
	return best
}

// lookAhead lists, by arrival, the lots expected at a group within the window:
// those in transport, at the step before, or announced.
func (r *tardinessCost) lookAhead(f *sim.Fab, g sim.GroupID) {
	s, now := f.Scenario(), f.Now()
	r.coming = r.coming[:0]
	if r.dt == 0 || s.Groups[g].FixedOrder {
		return
	}
	window := now + sim.Time(r.dt*r.mean)
	expect := func(step *scenarios.Step, ready sim.Time, wafers int, weight float64, due, work sim.Time) {
		for _, option := range step.Options {
			if option.Group == g {
				time := s.StepTime(step, option, wafers)
				latest, base := costTraits(weight, time, due, work)
				index := -r.RankOf(f, latest, base)
				r.coming = append(r.coming, prospect{step.Recipe, max(ready, now+1), time, wafers, index})
			}
		}
	}
	for l := range r.underway.lots(f) {
		if at, ready := nextQueue(s, l); ready <= window {
			expect(&s.Routes[l.Route()].Steps[at], ready, l.Wafers(), l.Weight(), l.Due(), l.WorkFrom(at))
		}
	}
	for _, i := range r.underway.announced(f, window) {
		l := &s.Lots[i]
		steps := s.Routes[l.Route].Steps[l.AtStep:]
		var work sim.Time
		for n := range steps {
			work += s.StepTime(&steps[n], steps[n].Options[0], l.Wafers)
		}
		expect(&steps[0], l.Release, l.Wafers, l.Weight, l.Due, work)
	}
	slices.SortStableFunc(r.coming, func(a, b prospect) int { return cmp.Compare(a.ready, b.ready) })
}

// nextQueue is the step whose queue a lot will join next, and when it should.
// The time is scenarios.Never if that cannot be told.
func nextQueue(s *scenarios.Scenario, l sim.Lot) (scenarios.StepID, sim.Time) {
	if l.Place() == sim.Travelling {
		return l.At(), l.Expected()
	}
	tool, has := l.Tool()
	if !has || int(l.At())+1 == len(s.Routes[l.Route()].Steps) {
		return 0, scenarios.Never
	}
	if _, down := tool.Down(); down {
		return 0, scenarios.Never
	}
	return l.At() + 1, l.Expected() + s.Transport.Expected()
}
