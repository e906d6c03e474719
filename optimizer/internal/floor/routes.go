package floor

import (
	"fmt"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/risk"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Route is a route, compiled.
type Route struct {
	ID     scenarios.RouteID
	Steps  []Step
	Links  []Link
	Wafers int // of its largest lot
}

// Step is a step of a route, compiled.
type Step struct {
	*scenarios.Step
	Route *Route
	At    scenarios.StepID
	Next  *Step // nil after the last
	Ways  []Option
	Opens []*Link // the links that begin when it ends
	// ChainEnd is the last step that links tie to this one, directly or through
	// others; At if there is none.
	ChainEnd  scenarios.StepID
	NextBatch *Step // the first batch step from this one on, if it is near
	Gathers   *Step // the first later step of its chain that needs several lots for a batch, if it is near
	Binds     bool  // a later step must use the same tool
	// LastReturn marks the last step that is dedicated to the tool of an earlier one.
	LastReturn bool

	Fastest   scenarios.WaferTime // the time on its best option
	Transport Time                // from its end to the next step
	Spread    Time                // the standard deviation of its time
	// Offset is the least time from the start of the route to its start.
	Offset scenarios.WaferTime
	// Left is the expected time from its start to the end of the route, and Waits
	// the waiting that lots have lately met at the steps after it.
	Left  scenarios.WaferTime
	Waits float64

	gate string // equal for steps whose links hold lots alike
}

// Option is a step on one of its groups.
type Option struct {
	Step   *Step
	Group  *Group
	Time   scenarios.WaferTime // from the start to the end
	Pace   scenarios.WaferTime // from the start until the tool can take the next lot or batch
	Need   scenarios.SetupNeed
	Lane   int32
	Family int32
	Full   int     // the lots in a full batch
	Share  float64 // of the step's lots that go here
}

// Reach is how many steps ahead a lot is followed. Times further off are too
// uncertain to act on, and the bound keeps an event's cost apart from the route's length.
const Reach = 8

// On is the step's option on a group, or nil.
func (s *Step) On(g *Group) *Option {
	for i := range s.Ways {
		if s.Ways[i].Group == g {
			return &s.Ways[i]
		}
	}
	return nil
}

// Until is the least time from the start of the step to the start of a later one.
func (s *Step) Until(later *Step, wafers int) Time {
	return later.Offset.For(wafers) - s.Offset.For(wafers)
}

// Work is the tool time that one lot uses up, as its share of a full batch.
func (o *Option) Work(wafers int) float64 { return float64(o.Pace.For(wafers)) / float64(o.Full) }

func (f *Floor) compileRoutes() {
	f.Routes = make([]Route, len(f.Scenario.Routes))
	for id, wafers := range largestLots(f.Scenario) {
		r := &f.Routes[id]
		r.ID, r.Wafers = scenarios.RouteID(id), max(wafers, 1)
		f.compileSteps(r)
		f.compileLinks(r)
		for i := range r.Steps {
			step := &r.Steps[i]
			for w := range step.Ways {
				o := &step.Ways[w]
				o.noteFeeders()
				known := len(o.Group.Lanes)
				o.Lane = o.Group.laneFor(step, o.Need)
				o.Family = o.Group.Lanes[o.Lane].Family
				if len(step.Opens) > 0 && int(o.Lane) >= known {
					o.announceGate()
				}
			}
		}
		f.steps += len(r.Steps)
	}
	f.measureFlows()
}

// largestLots is the wafers of the largest lot on each route, or 0 for a route not in use.
func largestLots(s *scenarios.Scenario) []int {
	wafers := make([]int, len(s.Routes))
	for _, a := range s.Arrivals {
		wafers[a.Route] = max(wafers[a.Route], a.Wafers)
	}
	for i := range s.Lots {
		wafers[s.Lots[i].Route] = max(wafers[s.Lots[i].Route], s.Lots[i].Wafers)
	}
	return wafers
}

func (f *Floor) compileSteps(r *Route) {
	s, defs := f.Scenario, f.Scenario.Routes[r.ID].Steps
	r.Steps = make([]Step, len(defs))
	var offset scenarios.WaferTime
	for i := range defs {
		step := &r.Steps[i]
		*step = Step{Step: &defs[i], Route: r, At: scenarios.StepID(i), ChainEnd: scenarios.StepID(i), Offset: offset}
		f.compileOptions(step)
		if i+1 < len(defs) {
			step.Next = &r.Steps[i+1]
			if s.Travels(&defs[i]) && s.Travels(&defs[i+1]) {
				step.Transport = s.Transport.Expected()
			}
		}
		offset.Fixed += step.Fastest.Fixed + step.Transport
		offset.PerWafer += step.Fastest.PerWafer
	}
	var left scenarios.WaferTime
	var batch *Step
	for i := len(defs) - 1; i >= 0; i-- {
		step := &r.Steps[i]
		left.Fixed += Time((1 - step.Skip) * float64(step.Fastest.Fixed+step.Transport))
		left.PerWafer += Time((1 - step.Skip) * float64(step.Fastest.PerWafer))
		step.Left = left
		if step.SameToolAs != nil {
			first := &r.Steps[*step.SameToolAs]
			step.LastReturn, first.Binds = !first.Binds, true
		}
		if step.Ways[0].Group.Batches {
			batch = step
		}
		if batch != nil && batch.At-step.At <= Reach {
			step.NextBatch = batch
		}
	}
}

func (f *Floor) compileOptions(step *Step) {
	s, wafers := f.Scenario, step.Route.Wafers
	step.Ways = make([]Option, len(step.Options))
	capacity := 0.0
	for i, def := range step.Options {
		g, o := &f.Groups[def.Group], &step.Ways[i]
		*o = Option{
			Step: step, Group: g, Time: s.StepTimeByWafers(step.Step, def), Need: g.Setups.Need(step.Step),
			Full: g.FullBatch(step.Step, wafers),
		}
		switch {
		case g.Station:
			o.Pace.Fixed = s.StepPace(step.Step, def, wafers)
		case step.Cascade > 0:
			o.Pace.PerWafer = step.CascadeTime(2) - step.CascadeTime(1)
			o.Pace.Fixed = step.CascadeTime(1) - o.Pace.PerWafer
		default:
			o.Pace = o.Time
		}
		g.Shares = g.Shares || len(step.Options) > 1
		o.Share = float64(g.Count) / max(o.Work(wafers), 1)
		capacity += o.Share
		if i == 0 || o.Time.For(wafers) < step.Fastest.For(wafers) {
			step.Fastest = o.Time
			step.Spread = risk.Spread(s, step.Step, def, wafers)
		}
	}
	for i := range step.Ways {
		step.Ways[i].Share /= capacity
	}
}

// nameGate sums up what the gate at a step depends on, so that lots with steps of their own share lanes.
func (s *Step) nameGate() {
	for _, link := range s.Opens {
		s.gate += fmt.Sprint(link.Limit, link.To.At-s.At)
	}
	for step := s.Next; step != nil && step.At <= min(s.ChainEnd, s.At+Reach); step = step.Next {
		s.gate += " " + step.Recipe
		for _, option := range step.Options {
			s.gate += fmt.Sprint(",", option.Group)
		}
	}
}

func (o *Option) noteFeeders() {
	if o.Step.At == 0 {
		return
	}
	for _, before := range o.Step.Route.Steps[o.Step.At-1].Ways {
		if !slices.Contains(o.Group.Feeders, before.Group) {
			o.Group.Feeders = append(o.Group.Feeders, before.Group)
		}
	}
}

// announceGate tells the groups along a chain of links of the lane that waits to enter it.
func (o *Option) announceGate() {
	for step := o.Step.Next; step != nil && step.At <= min(o.Step.ChainEnd, o.Step.At+Reach); step = step.Next {
		for _, way := range step.Ways {
			way.Group.gates = append(way.Group.gates, gate{o.Group, o.Lane})
		}
	}
}

// measureFlows works out the fab's depth, each group's mean pace and the rate of each of its lanes.
func (f *Floor) measureFlows() {
	s := f.Scenario
	rates, lots := make([]float64, len(f.Routes)), make([]float64, len(f.Routes))
	all := 0.0
	for _, a := range s.Arrivals {
		rate := float64(a.Lots) / float64(max(a.Every.Expected(), 1))
		rates[a.Route] += rate
		all += rate
	}
	for i := range s.Lots {
		lots[s.Lots[i].Route]++
	}
	visits := make([]float64, len(f.Groups))
	for id := range f.Routes {
		r, weight := &f.Routes[id], rates[id]
		if len(s.Arrivals) == 0 {
			weight = lots[id]
		} else if all > 0 {
			f.Depth += rates[id] / all * float64(len(r.Steps))
		}
		for i := range r.Steps {
			for _, o := range r.Steps[i].Ways {
				share := o.Share * (1 - r.Steps[i].Skip)
				o.Group.Lanes[o.Family].Rate += rates[id] * share
				o.Group.Pace += weight * share * float64(o.Pace.For(r.Wafers))
				visits[o.Group.ID] += weight * share
				if o.Lane != o.Family {
					o.Group.Lanes[o.Lane].Rate += rates[id] * share
					o.Group.Gated += weight * share * float64(o.Pace.For(r.Wafers))
				}
			}
		}
	}
	for id := range f.Groups {
		if g := &f.Groups[id]; visits[id] > 0 {
			g.Gated /= max(g.Pace, 1)
			g.Pace = max(g.Pace/visits[id], 1)
		} else {
			g.Pace = float64(f.StepTime)
		}
	}
}

// StepTime is the mean time of a step, over the routes that lots take. It is the scale of the planner's defaults.
func StepTime(s *scenarios.Scenario) Time {
	var sum, steps float64
	for id, wafers := range largestLots(s) {
		for i := range s.Routes[id].Steps {
			if wafers == 0 {
				break
			}
			step := &s.Routes[id].Steps[i]
			var time, tools float64
			for _, option := range step.Options {
				count := float64(s.Groups[option.Group].Count)
				time += count * float64(s.StepTime(step, option, wafers))
				tools += count
			}
			sum += time / tools
			steps++
		}
	}
	return max(Time(sum/max(steps, 1)), 1)
}
