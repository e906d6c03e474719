package floor

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Goal is any objective in one form: what a tick is worth to each lot.
type Goal struct {
	Objective scenarios.Objective // empty for cycle time plus tardiness
	Peak      bool                // it includes a maximum over the lots
	// SetupPrice is what a tick of setup costs in itself.
	SetupPrice float64

	scenario *scenarios.Scenario
	typical  float64         // the weight of a typical lot
	urgency  map[int]float64 // by priority
	latest   float64         // the greatest end less PeakFrom that is foreseen; it fades
	fadedAt  Time
}

// Prices are a lot's part in the goal, for each tick.
type Prices struct {
	PerTick  float64 // until its end
	PerLate  float64 // from its due date to its end
	PerWait  float64 // inside a link
	PeakFrom Time    // the peak is the greatest end less this
}

// tieBreak is the price of time under an objective that does not care for it:
// time in hand absorbs the slips to come.
const tieBreak = 0.02

func newGoal(s *scenarios.Scenario, objective scenarios.Objective) Goal {
	if objective == "" && len(s.Arrivals) == 0 {
		objective = cmp.Or(s.Optimizer.Objective, scenarios.Makespan)
	}
	g := Goal{Objective: objective, scenario: s, typical: 1, latest: math.Inf(-1)}
	switch objective {
	case scenarios.Makespan:
		// With arrivals the last lot is yet to come, and it ends soonest if the others are out of its way.
		g.Peak = len(s.Arrivals) == 0
	case scenarios.MaxCycleTime, scenarios.MaxLateness, scenarios.TardinessAndMakespan:
		g.Peak = true
	case scenarios.SetupTime:
		g.SetupPrice = 1 / tieBreak
	default:
	}

	classes := map[int]*class{}
	note := func(priority int, lots, weight float64) {
		if classes[priority] == nil {
			classes[priority] = &class{}
		}
		classes[priority].lots += lots
		classes[priority].weight += lots * weight
	}
	for _, a := range s.Arrivals {
		rate := float64(a.Lots) / float64(max(a.Every.Expected(), 1))
		note(a.Priority, rate, g.weight(a.Weight, a.Wafers, &s.Routes[a.Route]))
	}
	// Beside arrivals, a listed lot counts as one more in the time that they take to bring a hundred.
	each := 1.0
	if len(classes) > 0 {
		each = total(classes).lots / 100 / float64(max(1, len(s.Lots)/100))
	}
	for i := range s.Lots {
		l := &s.Lots[i]
		note(l.Priority, each, g.weight(l.Weight, l.Wafers, &s.Routes[l.Route]))
	}
	if all := total(classes); all.weight > 0 {
		g.typical = all.weight / all.lots
	}
	g.rankPriorities(classes)
	return g
}

// class is the lots of one priority.
type class struct{ lots, weight float64 }

func total(classes map[int]*class) (all class) {
	for _, priority := range slices.Sorted(maps.Keys(classes)) {
		all.lots += classes[priority].lots
		all.weight += classes[priority].weight
	}
	return all
}

// rankPriorities gives a price to priority, so that it can be weighed against a
// setup or a link at risk. A class that is heavier than the one below has had
// its price set by the user. Any other gets a multiple that makes it go first.
func (g *Goal) rankPriorities(classes map[int]*class) {
	// Past this, prices would outbid any scrap cost.
	const most = 400
	// Mean weights within this ratio say nothing of priority.
	const alike = 1.05
	g.urgency = map[int]float64{}
	urgency, below := 1.0, 0.0
	for rank, priority := range slices.Sorted(maps.Keys(classes)) {
		weight := classes[priority].weight / classes[priority].lots
		if rank > 0 && weight <= below*alike {
			urgency *= hotPrice * min(max(1, below/max(weight, 1e-9)), most)
		}
		g.urgency[priority], below = min(urgency, most), weight
	}
}

// weight is a lot's weight in the objective.
func (g *Goal) weight(weight float64, wafers int, route *scenarios.Route) float64 {
	switch g.Objective {
	case scenarios.NWS, scenarios.BNWS:
		return weight / float64(max(wafers, 1)*len(route.Steps))
	case scenarios.Makespan, scenarios.MaxCycleTime, scenarios.MaxLateness, scenarios.SetupTime:
		return 1
	default:
		return weight
	}
}

func (g *Goal) prices(l *Lot) Prices {
	route := &g.scenario.Routes[l.Route.ID]
	weight := max(g.weight(l.Weight, l.Wafers, route)/g.typical, tieBreak*tieBreak)
	p := Prices{PerTick: weight}
	switch g.Objective {
	case "":
		p.PerLate = weight
	case scenarios.WeightedTardiness, scenarios.TardinessAndMakespan:
		p.PerTick, p.PerLate = tardyTie*weight, weight
	case scenarios.BNWS:
		p.PerWait = weight * float64(len(route.Steps)) / float64(max(len(route.Timelinks), 1))
	case scenarios.MaxCycleTime:
		p.PeakFrom = l.Release
	case scenarios.MaxLateness:
		p.PeakFrom = l.Due
	default:
	}
	if g.Peak && p.PerLate == 0 {
		p.PerTick = tieBreak
	}
	if l.Due == never {
		p.PerLate = 0
	}
	p.PerTick *= max(g.urgency[l.Priority], 1)
	return p
}

// Price is what a tick's delay to a lot is expected to cost, links aside.
func (f *Floor) Price(l *Lot) float64 {
	price := f.SumPrice(l)
	if g := &f.Goal; g.Peak && l.PeakFrom < never && l.Step != nil {
		end := float64(f.Now-l.PeakFrom+l.Step.Left.For(l.Wafers)) + l.Step.Waits
		// The lot that set the peak may be gone, so the memory of it fades as time passes.
		g.latest, g.fadedAt = max(g.latest-float64(f.Now-g.fadedAt), end), f.Now
		price += math.Exp(max((end-g.latest)/(peakDoubt*float64(f.StepTime)), -farOut))
	}
	return price
}

// SumPrice is the part of the Price that is summed over the lots: for time, and for the chance of being late.
func (f *Floor) SumPrice(l *Lot) float64 {
	if l.PerLate == 0 {
		return l.PerTick
	}
	var left, waits float64
	if l.Step != nil {
		left, waits = float64(l.Step.Left.For(l.Wafers)), l.Step.Waits
	}
	slack := float64(l.Due-f.Now) - left - leadWaits*waits
	doubt := doubtWork*left + doubtWaits*waits + doubtStep*float64(f.StepTime)
	return l.PerTick + latePrice*l.PerLate/(1+math.Exp(min(slack/doubt, farOut)))
}

// farOut is the exponent past which a chance counts as none.
const farOut = 30

// ToolPrice is what a tick of one tool's time costs the lots that are not in sight yet. In a queue of load ρ,
// each tick of work delays ρ/(1-ρ) later lots by a tick; a backlog keeps the tool busy for longer still.
func (f *Floor) ToolPrice(g *Group) float64 {
	if !f.Arriving {
		return 0
	}
	load := min(g.Load+busyShare*max(0, g.Busy-g.Load), mostLoad)
	return load / (1 - load) * (1 + backlogPrice*g.Backlog()/g.Pace) / float64(g.Count)
}
