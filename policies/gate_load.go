package policies

import (
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// committed is the work in process on a step's tools and pledged to them, and
// how many of them are up.
func (r *linkGate) committed(f *sim.Fab, step *scenarios.Step) (work float64, up int) {
	for _, option := range step.Options {
		g := option.Group
		if f.Up(g) == 0 {
			continue
		}
		up += f.Up(g)
		for _, t := range f.Tools(g) {
			if _, down := t.Down(); !down {
				work += float64(workInside(f, t))
			}
		}
		r.pledges[g] = r.prune(r.pledges[g])
		for _, p := range r.pledges[g] {
			work += shareOf(f, g, &r.s.Routes[p.lot.Route()].Steps[p.step], p.lot.Wafers())
		}
	}
	return work, up
}

// shareOf is a group's part of one lot's step, which spreads over all the
// qualified tools that are up. A batch's time is split over a full load.
func shareOf(f *sim.Fab, g sim.GroupID, step *scenarios.Step, wafers int) float64 {
	s := f.Scenario()
	var time sim.Time
	up := 0
	for _, option := range step.Options {
		if up += f.Up(option.Group); option.Group == g {
			time = s.StepPace(step, option, wafers)
		}
	}
	load := s.Groups[g].FullBatch(step, wafers)
	return float64(time) / float64(load) * float64(f.Up(g)) / float64(up)
}

// workInside is how long the work already on a tool will keep a new lot out.
func workInside(f *sim.Fab, t sim.Tool) sim.Time {
	g := &f.Scenario().Groups[t.Group()]
	switch g.Kind {
	case scenarios.Single, scenarios.Batch, scenarios.Delay:
	case scenarios.WetBench:
		if t.Visits() == 0 {
			return 0
		}
		_, moves := t.Visit(t.Visits() - 1)
		return max(0, moves[1].Start-f.Now())
	case scenarios.Furnace:
		// Its batches leave as the pledged ones come, and a lot is safe in the WIP
		// station. Counting them too would starve the furnace.
		return 0
	}
	return max(0, t.Expected()-f.Now())
}
