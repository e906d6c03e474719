package bound

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/timetable"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

type tick = scenarios.Time

// Relaxation is a scenario with all but its capacities dropped.
type Relaxation struct {
	problem  *timetable.Problem
	goal     solver.Goal // its terms go by lots
	start    tick
	capacity []int    // by group
	opens    [][]tick // by group: when each tool is first free, in order
	lots     []lot    // those that have a step left
	// What the other lots add to the objective's sum and its peak.
	doneSum  float64
	donePeak tick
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
	op         *timetable.Op
	options    []option
	shortest   tick
	travel     tick // from the step before
	head, tail tick // its earliest start, and the least time after its end
	deadline   tick // its last start that meets the links that its lot has entered
	// The number of links that are open while the lot waits for this step, and
	// while it is in it.
	linksBefore, linksDuring int
	linksOpened              int // by its end
}

// option holds a place in a pool for busy, from lead after the step's start.
type option struct {
	group             scenarios.GroupID
	lead, busy, total tick
	places            float64 // more than 1 where a limit in wafers fills a batch first
}

func (o option) work() float64 { return o.places * float64(o.busy) }

// Relax builds the relaxation of a scenario that [scenarios.Scenario.AsPlanned] has returned.
func Relax(s *scenarios.Scenario) *Relaxation { return RelaxProblem(timetable.NewProblem(s)) }

// RelaxProblem is Relax for a caller that has the problem already.
func RelaxProblem(p *timetable.Problem) *Relaxation {
	r := &Relaxation{problem: p, goal: p.Goal, start: p.Scenario.Start, grain: grain(p)}
	r.goal.Terms = nil
	for _, g := range p.Groups {
		places := g.Count * max(1, g.Capacity)
		if g.Kind == scenarios.Furnace {
			places *= min(g.Reactors, g.WIPSlots)
		}
		var opens []tick
		for tool := g.First; tool < g.End; tool++ {
			opens = append(opens, p.Tools[tool].FirstFree())
		}
		slices.Sort(opens)
		r.capacity, r.opens = append(r.capacity, places), append(r.opens, opens)
	}
	pools := measurePools(p)
	steps := make([]step, len(p.Ops))
	for id := range p.Lots {
		source, term := &p.Lots[id], p.Goal.Terms[id]
		if source.First == source.End {
			r.doneSum += term.Sum(source.Ready, 0)
			r.donePeak = max(r.donePeak, source.Ready-term.PeakFrom)
			continue
		}
		r.goal.Terms = append(r.goal.Terms, term)
		r.lots = append(r.lots, r.relaxLot(source, steps[source.First:source.End], pools))
	}
	return r
}

func (r *Relaxation) relaxLot(source *timetable.Lot, steps []step, pools []pool) lot {
	l := lot{ready: source.Ready, steps: steps}
	arrival := l.ready
	for i := range steps {
		op := &r.problem.Ops[source.First+timetable.OpID(i)]
		st := step{op: op, shortest: op.Shortest, tail: op.Tail, head: scenarios.Never, deadline: scenarios.Never}
		if i > 0 {
			st.travel = op.Travel
		}
		st.options = make([]option, len(op.Options))
		for n, o := range op.Options {
			st.options[n] = pools[o.Group].relax(op, o)
			st.head = min(st.head, max(arrival+st.travel, r.opens[o.Group][0]))
		}
		steps[i], arrival = st, st.head+st.shortest
	}
	for _, id := range source.Links {
		link := &r.problem.Links[id]
		from, to := int(link.From-source.First), int(link.To-source.First)
		if link.From == timetable.NoOp {
			from = -1
			l.inside += l.ready - link.Opened
			steps[to].deadline = min(steps[to].deadline, link.Opened+link.Limit)
		} else {
			steps[from].linksOpened++
		}
		for i := from + 1; i <= to; i++ {
			steps[i].linksBefore++
			if i < to {
				steps[i].linksDuring++
			}
		}
	}
	return l
}

// pool is what relaxing an option needs to know of all the work of its group.
type pool struct {
	*timetable.Group
	bathLoads    []tick
	mostWafers   map[int32]int // by recipe: the widest limit of its steps, and 0 if one has none
	longestSetup tick
}

func measurePools(p *timetable.Problem) []pool {
	pools := make([]pool, len(p.Groups))
	for id := range pools {
		g := &p.Groups[id]
		pools[id] = pool{Group: g, bathLoads: make([]tick, len(g.Baths)), mostWafers: map[int32]int{}}
		for _, setup := range g.Setups {
			pools[id].longestSetup = max(pools[id].longestSetup, setup.Time)
		}
	}
	for i := range p.Ops {
		step := p.Ops[i].Step
		for _, o := range p.Ops[i].Options {
			pool := &pools[o.Group]
			pool.longestSetup = max(pool.longestSetup, step.SetupTime)
			for bath := range pool.bathLoads {
				pool.bathLoads[bath] += step.Baths[bath]
			}
			if pool.Capacity == 1 {
				continue
			}
			limit, known := pool.mostWafers[o.Need.Recipe]
			if !known || step.MaxWafers == 0 || limit > 0 && step.MaxWafers > limit {
				pool.mostWafers[o.Need.Recipe] = step.MaxWafers
			}
		}
	}
	return pools
}

func (p *pool) relax(op *timetable.Op, source timetable.Option) option {
	o := option{group: source.Group, total: source.Time, busy: source.Time, places: 1}
	switch p.Kind {
	case scenarios.WetBench:
		bath := slices.Index(p.bathLoads, slices.Max(p.bathLoads))
		o.lead, o.busy = p.Transfers[bath], op.Step.Baths[bath]
		for i := range bath {
			o.lead += p.Transfers[i] + op.Step.Baths[i]
		}
	case scenarios.Furnace:
		o.lead = p.Door + p.Purge + p.WaferMove
		o.busy = o.total - o.lead - p.Cooling - p.WaferMove - p.Door
	case scenarios.Single, scenarios.Batch, scenarios.Delay:
		if interval := op.Step.CascadeTime(int(op.Wafers)); interval > 0 {
			o.busy = min(o.total, max(0, interval-p.longestSetup)) // a setup counts towards the interval
		}
	}
	if p.Capacity > 1 {
		if limit := p.mostWafers[source.Need.Recipe]; limit > 0 {
			// Lots that are counted by their wafers alone fit a batch whenever they really do.
			o.places = float64(p.Capacity) * float64(min(int(op.Wafers), limit)) / float64(limit)
		}
	}
	return o
}

// onGrain are the features all of whose times grain sees.
var onGrain = []scenarios.Feature{
	scenarios.FeatureBatchTools, scenarios.FeatureSetups, scenarios.FeatureQualRuns, scenarios.FeatureWaferLimits,
	scenarios.FeatureDedication,
}

// grain is the greatest common divisor of the times that shape a schedule. It
// is one tick wherever the relaxation does not see all of them.
func grain(p *timetable.Problem) tick {
	s := p.Scenario
	scaled := s.Optimizer.Survival == scenarios.SurvivalStatic || s.Optimizer.Survival == scenarios.SurvivalDynamic
	if _, lacks := solver.Unsupported(s.FeaturesInUse(), onGrain); lacks || scaled && len(p.Links) > 0 {
		return 1
	}
	divisor := gcd(s.Start, s.Transport.Expected())
	for _, g := range s.Groups {
		divisor = gcd(divisor, g.QualRun.Time)
		for _, setup := range g.Setups {
			divisor = gcd(divisor, setup.Time)
		}
	}
	for id, l := range p.Lots {
		divisor = gcd(gcd(divisor, l.Ready), p.Goal.Terms[id].PeakFrom)
	}
	for _, link := range p.Links {
		divisor = gcd(gcd(divisor, link.Limit), link.Opened)
	}
	for i := range p.Ops {
		for _, o := range p.Ops[i].Options {
			divisor = gcd(divisor, o.Time)
		}
	}
	return max(1, divisor)
}

// end is when the lot ends if it never waits for another.
func (l *lot) end() tick {
	last := &l.steps[len(l.steps)-1]
	return last.head + last.shortest
}

// leastInLinks is the lot's time in links if it never waits.
func (l *lot) leastInLinks() tick {
	inLinks := l.inside
	for _, st := range l.steps {
		inLinks += tick(st.linksDuring)*st.shortest + tick(st.linksBefore)*st.travel
	}
	return inLinks
}

// aloneSum is the summed part of the objective if no lot ever waits for another, in ticks.
func (r *Relaxation) aloneSum() float64 {
	sum := 0.0
	for i := range r.lots {
		sum += r.goal.Terms[i].Sum(r.lots[i].end(), r.lots[i].leastInLinks())
	}
	return sum
}

// Quick is a bound that takes about as long as reading the scenario.
func (r *Relaxation) Quick() float64 { return r.total(r.aloneSum(), r.peak(0)) }

// total is the goal in the scenario's unit, given bounds on its sum over r.lots and on its peak.
func (r *Relaxation) total(sum float64, peak tick) float64 {
	if r.goal.Setups {
		return r.goal.Unit.Number(r.leastSetups())
	}
	return (sum + r.doneSum + float64(peak)) / float64(r.goal.Unit.Length())
}
