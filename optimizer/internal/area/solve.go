package area

import (
	"cmp"
	"context"
	"math"

	"golang.org/x/sync/errgroup"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/wetbench"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

const (
	// lanes is fixed, so that a counted effort gives one result for any workers.
	solveLanes = 2
	// itemsPerEffort is about a millisecond's worth of items timed.
	itemsPerEffort = 12_000
	// A search cools from hot to cold, in the delay of a typical lot by a typical step.
	hot, cold = 0.3, 0.002
	// missCost lets a hot search cross plans that miss a link; in typical steps.
	missCost = 4
)

// Solve schedules a scenario's listed lots on any mix of tools. It proves
// nothing, and leaves the bound to its caller.
func Solve(ctx context.Context, request solver.Request) (solver.Outcome, error) {
	planners := make([]*Planner, solveLanes)
	lanes := solveLanes
	if request.Effort == 0 && request.Workers < solveLanes {
		lanes = 1
	}
	var group errgroup.Group
	group.SetLimit(max(request.Workers, 1))
	for lane := range lanes {
		group.Go(func() error {
			p := newSolver(request.Scenario, request.Seed*solveLanes+uint64(lane))
			p.Adopt(request.Start)
			p.anneal(solver.NewBudget(ctx, (request.Effort+solveLanes-1)/solveLanes, itemsPerEffort))
			planners[lane] = p
			return nil
		})
	}
	err := group.Wait()
	best := planners[0]
	for _, p := range planners[1:lanes] {
		if p.better(p.bestScore, best.bestScore) {
			best = p
		}
	}
	return solver.Outcome{Activities: best.activities(best.best)}, err
}

// newSolver makes a planner for the scenario's start, with hard links and no risk.
func newSolver(s *scenarios.Scenario, seed uint64) *Planner {
	settings := Settings{
		ScrapCost: missCost * StepTime(s), Horizon: never, Survival: cmp.Or(s.Optimizer.Survival, scenarios.SurvivalOff),
	}
	m := newModel(s, settings, true)
	p := &Planner{searcher: newSearcher(m, seed), byID: map[int]lotID{}}
	state := &State{Now: s.Start, Tools: make([]Tool, len(m.tools))}
	for i := range s.Lots {
		state.Lots = append(state.Lots, Listed(s, i, nil))
	}
	p.read(state)
	p.open()
	p.layTracks()
	return p
}

// Listed is one of a scenario's lots before its release. Its links are appended to the buffer.
func Listed(s *scenarios.Scenario, i int, links []OpenLink) Lot {
	def := &s.Lots[i]
	for n, link := range s.Routes[def.Route].Timelinks {
		if link.From < def.AtStep && def.AtStep <= link.To {
			links = append(links, OpenLink{Index: n, Deadline: def.Finished[link.From] + link.Limit})
		}
	}
	return Lot{
		ID: i, Listed: i, Route: def.Route, At: def.AtStep, Ready: max(def.Release, s.Start),
		Wafers: def.Wafers, Weight: def.Weight, Release: def.Release, Due: def.Due, Links: links,
	}
}

// layTracks gives each bench a track on which every operation is a lot.
func (t *timer) layTracks() {
	t.tracks, t.passes = make([]*wetbench.Track, len(t.tools)), make([][]wetbench.Transfer, len(t.ops))
	t.onTrack = make([]int, len(t.ops))
	var lots []wetbench.Lot
	for o := range t.ops {
		if t.ops[o].options[0].physics == bench {
			t.onTrack[o], lots = len(lots), append(lots, wetbench.Lot{Baths: t.ops[o].Baths})
		}
	}
	for tool, g := range t.tools {
		if g.physics != bench {
			continue
		}
		fitting := make([]wetbench.Lot, len(lots))
		for i, l := range lots {
			if len(l.Baths) == len(g.Baths) {
				fitting[i] = l
			}
		}
		t.tracks[tool] = wetbench.NewTrack(&wetbench.Problem{Bench: g.ToolGroup, Lots: fitting})
	}
}

// anneal cools once over the whole budget.
func (p *Planner) anneal(budget *solver.Budget) {
	p.repair()
	scale := p.lotWeight * float64(p.stepTime) / math.Sqrt(max(1, float64(len(p.lots))/10))
	for budget.Spend(int64(len(p.current) + 50)) {
		p.try(scale * hot * math.Pow(cold/hot, budget.Progress()))
	}
}
