package floor

import (
	"github.com/fabhorizon/fabhorizon/optimizer/internal/risk"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Time is an instant or a duration.
type Time = scenarios.Time

const never = scenarios.Never

// Settings say what the fab is run for.
type Settings struct {
	// Objective is empty for the default: with arrivals, weighted cycle time plus weighted tardiness, and for a
	// list of lots the scenario's own.
	Objective scenarios.Objective
	ScrapCost Time // the delay of one typical lot that is as bad as one scrapped lot
	PriceRisk bool // without it, only a link that a plan itself misses has a cost
	Survival  scenarios.Survival
}

// Floor is the picture of one run.
type Floor struct {
	Settings
	Scenario  *scenarios.Scenario
	StepTime  Time // of a typical step
	Transport Time // the mean between two steps
	// Depth is the mean number of steps of the lots that streams bring; 0 for a list of lots.
	Depth  float64
	Groups []Group
	Tools  []Tool
	Routes []Route
	Goal   Goal

	LastStart Time // when a tool last took a lot
	Now       Time
	// Lots counts those in the fab or announced, and Leaving those of them that have started their last step.
	Lots, Leaving int
	Arriving      bool // a stream may still bring lots

	transportSpread Time
	order           order

	lots    []*Lot // by key
	touched []*Group
	repairs []*risk.Repair // by group
	steps   int            // of all routes
	starts  int            // since the steps' waits were last summed
}

// New compiles a scenario. The floor has no lots yet, and no tool is idle.
func New(s *scenarios.Scenario, settings Settings) *Floor {
	f := &Floor{Settings: settings, Scenario: s, StepTime: StepTime(s), Now: s.Start}
	f.Transport, f.transportSpread = s.Transport.Expected(), s.Transport.Spread()
	f.compileGroups()
	for id := range f.Groups {
		f.repairs = append(f.repairs, f.Groups[id].Repair)
	}
	f.compileRoutes()
	f.compileOrder()
	f.Goal = newGoal(s, settings.Objective)
	return f
}

// Touch marks a group whose choice may have changed.
func (f *Floor) Touch(g *Group) {
	if !g.touched {
		g.touched = true
		f.touched = append(f.touched, g)
	}
}

// Touched moves the touched groups to the end of a list.
func (f *Floor) Touched(list []*Group) []*Group {
	for _, g := range f.touched {
		g.touched = false
	}
	list = append(list, f.touched...)
	f.touched = f.touched[:0]
	return list
}

// SetArriving says whether streams may still bring lots. Once none can, nothing is worth waiting for.
func (f *Floor) SetArriving(arriving bool) {
	if arriving == f.Arriving {
		return
	}
	f.Arriving = arriving
	f.TouchAll()
}

// TouchAll has every group and every gate think again.
func (f *Floor) TouchAll() {
	for id := range f.Groups {
		g := &f.Groups[id]
		f.Touch(g)
		for i := range g.Lanes {
			g.Lanes[i].HeldUntil = 0
		}
	}
}

// AnyTouched reports whether some group is touched.
func (f *Floor) AnyTouched() bool { return len(f.touched) > 0 }

// waitMemory is about the number of lots over which a group's wait is averaged.
const waitMemory = 64

// noteWait learns how long lots wait. The sums along the routes are renewed
// once in as many starts as there are steps, which costs each start one step.
func (f *Floor) noteWait(g *Group, waited Time) {
	g.Wait += (float64(waited) - g.Wait) / waitMemory
	f.starts++
	if f.starts < f.steps {
		return
	}
	f.starts = 0
	for id := range f.Routes {
		steps, waits := f.Routes[id].Steps, 0.0
		for i := len(steps) - 1; i >= 0; i-- {
			steps[i].Waits = waits
			waits += (1 - steps[i].Skip) * steps[i].Ways[0].Group.Wait
		}
	}
}

// Deepness is how far the fab's routes make it a whole fab and not an area, from 0 to 1.
func (f *Floor) Deepness() float64 {
	const halfway = 80 // steps
	return f.Depth * f.Depth / (f.Depth*f.Depth + halfway*halfway)
}
