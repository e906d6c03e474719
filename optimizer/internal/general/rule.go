package general

import (
	"math"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/timetable"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// weight names one of the numbers that steer the dispatcher.
type weight int

const (
	// These make up a lot's score at a tool. The least score goes first.
	byWeight     weight = iota // the lot's weight in the objective, as a logarithm
	byOwnTime                  // the capacity that the step uses, as a logarithm
	byWorkLeft                 // the lot's remaining work, as a logarithm
	byLoadLeft                 // the price of that work, high at bottlenecks, as a logarithm
	byDueDate                  // its slack
	byWait                     // how long it has waited here
	byChangeover               // the setup and qual-run that it needs
	byNextQueue                // the work that waits at its next steps
	byNextBatch                // how nearly it completes a batch at its next step
	byFill                     // how full its batch would be
	byLink                     // how soon it would miss a timelink
	bySlowness                 // how much longer it takes here than on its fastest tool

	// These are thresholds, each the logarithm of a factor.
	linkReach     // the slack, in mean steps, at which a link is half as urgent as at none
	gateLoad      // the work promised to a link's tools, over its slack, that shuts the link to more lots
	batchPatience // the idle time that one more lot in a batch is worth, in batch times
	setupPatience // the wait for a tool that is set up already, in setups
	speedPatience // the wait for a faster tool, in the time that it saves

	weightCount
)

// weights is a dispatch rule.
type weights [weightCount]float64

// steps are the sizes of a typical change to each weight.
var steps = weights{
	byWeight: 0.3, byOwnTime: 0.3, byWorkLeft: 0.5, byLoadLeft: 0.5, byDueDate: 1, byWait: 0.5, byChangeover: 1,
	byNextQueue: 0.7, byNextBatch: 0.5, byFill: 1, byLink: 2, bySlowness: 1,
	linkReach: 0.6, gateLoad: 0.5, batchPatience: 0.8, setupPatience: 0.8, speedPatience: 0.6,
}

// firstRules are where tuning begins, the likeliest first. They are the textbook
// rules for each form of objective, with a regard for setups, batches and links.
func firstRules(p *timetable.Problem) []weights {
	base := weights{
		byChangeover: 1.5, byNextQueue: 1, byNextBatch: 0.5, byFill: 2, byLink: 6, bySlowness: 1, setupPatience: 0.7,
	}
	with := func(changes weights) weights {
		for i := range changes {
			changes[i] += base[i]
		}
		return changes
	}
	firstCome := with(weights{byWait: 3})
	switch {
	case p.Goal.Setups:
		return []weights{with(weights{byChangeover: 20, setupPatience: 8}), with(weights{byChangeover: 20}), firstCome}
	case p.Goal.Peak && !isSummed(p):
		return []weights{
			with(weights{byDueDate: 3}), with(weights{byDueDate: 1, byNextQueue: 2}),
			with(weights{byDueDate: 1, byLoadLeft: -1}), firstCome,
		}
	default:
		return []weights{
			with(weights{byWeight: 1, byOwnTime: 0.8, byLoadLeft: 1.3, byDueDate: 2}),
			with(weights{byWeight: 1, byOwnTime: 1, byDueDate: 4}),
			with(weights{byWeight: 1, byWorkLeft: 1, byDueDate: 1}),
			firstCome,
		}
	}
}

func isSummed(p *timetable.Problem) bool {
	for _, term := range p.Goal.Terms {
		if term.Weight > 0 {
			return true
		}
	}
	return false
}

// traits is what the score needs to know of an operation, whatever the schedule.
type traits struct {
	weight, workLeft, loadLeft float32 // logarithms
	latest                     Time    // its last start that leaves the lot on time
}

// profile is what the searches work out once about a problem.
type profile struct {
	*timetable.Problem
	ops      []traits
	meanUses []float64 // by group: the capacity that an operation uses
	meanTime []float64 // by group: the time that one takes
	lotWork  float64   // the mean of a lot's remaining work
	// meanWeight is the cost of a tick's delay to a typical lot, the peak aside.
	meanWeight float64
	matters    []weight // those that can make a difference here
}

// smallShare keeps a logarithm finite, and stops a tiny time or weight from outweighing all else.
const smallShare = 0.05

func newProfile(p *timetable.Problem) *profile {
	f := &profile{Problem: p, ops: make([]traits, len(p.Ops))}
	loads := f.measureGroups()
	for _, term := range p.Goal.Terms {
		f.meanWeight += (term.Weight + term.LinkWeight/2) / float64(len(p.Lots))
	}
	step := float64(p.MeanStep)
	f.lotWork = step * max(1, float64(len(p.Ops))/float64(max(1, len(p.Lots))))
	for id, lot := range p.Lots {
		term := p.Goal.Terms[id]
		due, weight := term.PeakFrom, float32(0)
		if f.meanWeight > 0 {
			due, weight = term.From, float32(math.Log(smallShare+term.Weight/f.meanWeight))
		}
		for op := lot.First; op < lot.End; op++ {
			left := p.Ops[op].Shortest + p.Ops[op].Tail
			f.ops[op] = traits{
				weight:   weight,
				latest:   due - left,
				workLeft: float32(math.Log(smallShare + float64(left)/step)),
			}
		}
	}
	f.priceWork(loads)
	f.listMatters()
	return f
}

// priceWork gives each operation the price of its lot's remaining work, from a price for each group's capacity.
func (f *profile) priceWork(prices []float64) {
	left := make([]float64, len(f.Ops))
	mean := 0.0
	for op := len(f.Ops) - 1; op >= 0; op-- {
		left[op] = math.Inf(1)
		for _, option := range f.Ops[op].Options {
			left[op] = min(left[op], prices[option.Group]*float64(option.Uses))
		}
		if next := f.Ops[op].Next; next != timetable.NoOp {
			left[op] += left[next]
		}
		mean += left[op] / float64(len(f.Ops))
	}
	for op := range f.ops {
		f.ops[op].loadLeft = float32(math.Log(smallShare + left[op]/max(mean, 1e-9)))
	}
}

// learnPrices prices a group's capacity by the waiting that it caused in a schedule,
// which tells the bottlenecks far better than the loads do.
func (f *profile) learnPrices(t *timetable.Table) {
	waits, used := make([]float64, len(f.Groups)), make([]float64, len(f.Groups))
	for op := range timetable.OpID(len(f.Ops)) {
		job := t.Job(t.JobOf(op))
		group := f.Tools[job.Tool].Group
		waits[group] += float64(job.Start - t.Arrival(op))
		used[group] += float64(f.Ops[op].On(group).Uses)
	}
	for group := range waits {
		waits[group] /= max(1, used[group])
	}
	f.priceWork(waits)
}

// measureGroups gives a first price for each group's capacity: its load, squared, for each tool.
func (f *profile) measureGroups() (loads []float64) {
	groups := len(f.Groups)
	f.meanUses, f.meanTime, loads = make([]float64, groups), make([]float64, groups), make([]float64, groups)
	counts := make([]float64, groups)
	for i := range f.Ops {
		for _, option := range f.Ops[i].Options {
			counts[option.Group]++
			f.meanUses[option.Group] += float64(option.Uses)
			f.meanTime[option.Group] += float64(option.Time)
			loads[option.Group] += float64(option.Uses) / float64(len(f.Ops[i].Options)*f.Groups[option.Group].Count)
		}
	}
	busiest := 1.0
	for g := range groups {
		f.meanUses[g] = max(1, f.meanUses[g]/max(1, counts[g]))
		f.meanTime[g] = max(1, f.meanTime[g]/max(1, counts[g]))
		busiest = max(busiest, loads[g])
	}
	for g, load := range loads {
		loads[g] = load * load / (busiest * busiest) / float64(f.Groups[g].Count)
	}
	return loads
}

func (f *profile) listMatters() {
	var batches, changeovers, choices, dues bool
	for g := range f.Groups {
		batches = batches || f.Groups[g].Capacity > 1
		changeovers = changeovers || f.Groups[g].Changeovers.Possible()
	}
	for i := range f.Ops {
		choices = choices || len(f.Ops[i].Options) > 1
		dues = dues || f.ops[i].latest > f.Lots[f.Ops[i].Lot].Ready
	}
	links, routes := len(f.Links) > 0, len(f.Ops) > len(f.Lots)
	unused := map[weight]bool{
		byWeight: f.meanWeight == 0, byDueDate: !dues && !f.Goal.Peak,
		byChangeover: !changeovers, setupPatience: !changeovers,
		byNextQueue: !routes, byNextBatch: !routes || !batches, byFill: !batches, batchPatience: !batches,
		byLink: !links, linkReach: !links, gateLoad: !links, bySlowness: !choices, speedPatience: !choices,
	}
	for w := range weightCount {
		if !unused[w] {
			f.matters = append(f.matters, w)
		}
	}
}

// Time is the scenario's tick.
type Time = scenarios.Time

const never = scenarios.Never
