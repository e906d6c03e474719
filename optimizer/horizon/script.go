package horizon

import (
	"context"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/flow"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// script is the first plan for a list of lots. The windows take it as their last plan. Where nothing is left to
// chance it is kept to the tick instead, until the fab departs from it.
type script struct {
	kept  bool
	lots  []*floor.Lot      // by Listed, once the planner has heard of them
	plans [][]floor.Planned // by Listed
	runs  [][]scriptRun     // by tool: those still to start
}

// scriptRun is a lot or a batch on a tool.
type scriptRun struct {
	setUp, start Time // its changeover begins at setUp, which is its start if it has none
	lots         []int
	steps        []*floor.Step
}

// open reads the first plan, if the scenario is a list of lots.
func (p *Planner) open(ctx context.Context) {
	f := p.floor
	if len(f.Scenario.Arrivals) > 0 || len(f.Scenario.Lots) == 0 {
		return
	}
	result := p.core.solveList(ctx, f.Scenario)
	if result == nil {
		return
	}
	p.script.read(f, result.Activities)
	p.script.kept = len(result.Conflicts) == 0 && certain(f.Scenario) &&
		!slices.ContainsFunc(f.Tools, func(t floor.Tool) bool { return t.Down && t.Back == 0 })
	for l := range f.All() {
		p.script.meet(l)
	}
	if p.script.kept || !slices.ContainsFunc(f.Groups, func(g floor.Group) bool { return !g.Station }) {
		p.eachStation(func(w *stationWindow) { w.Adopt(result.Activities) })
	}
	f.TouchAll()
}

func (s *script) read(f *floor.Floor, activities []schedule.Activity) {
	def := f.Scenario
	s.lots, s.plans = make([]*floor.Lot, len(def.Lots)), make([][]floor.Planned, len(def.Lots))
	s.runs = make([][]scriptRun, len(f.Tools))
	tools, listed := map[string]*floor.Tool{}, map[string]int{}
	for id, t := range def.Tools() {
		tools[t.Name] = &f.Tools[id]
	}
	next := make([]*floor.Step, len(def.Lots)) // each lot's first step that has no row yet
	for i := range def.Lots {
		l := &def.Lots[i]
		listed[l.ID], next[i] = i, &f.Routes[l.Route].Steps[l.AtStep]
		if l.Running != nil {
			next[i] = next[i].Next
		}
	}
	setUps := map[*floor.Tool]Time{}
	for _, a := range activities {
		t := tools[a.Tool]
		if _, begun := setUps[t]; !begun && (a.Kind == schedule.Setup || a.Kind == schedule.QualRun) {
			setUps[t] = a.Start
		}
		if a.Kind != schedule.Process && a.Kind != schedule.DoorIn && a.Kind != schedule.Transfer {
			continue
		}
		i := listed[a.Lot]
		step := next[i]
		for step != nil && step.Name != a.Step && step.Skip > 0 {
			step = step.Next
		}
		if step == nil || step.Name != a.Step {
			continue // a later row of a step that has begun
		}
		next[i] = step.Next
		s.plans[i] = append(s.plans[i], floor.Planned{Step: step, Tool: t, Start: a.Start})
		runs := s.runs[t.ID]
		if n := len(runs) - 1; n < 0 || runs[n].start != a.Start || len(runs[n].lots) == t.Group.Capacity {
			setUp, begun := setUps[t]
			if !begun {
				setUp = a.Start
			}
			runs = append(runs, scriptRun{setUp: setUp, start: a.Start})
			delete(setUps, t)
		}
		run := &runs[len(runs)-1]
		run.lots, run.steps = append(run.lots, i), append(run.steps, step)
		s.runs[t.ID] = runs
	}
}

// meet gives a lot its part of the first plan.
func (s *script) meet(l *floor.Lot) {
	if s.lots != nil && l.Listed >= 0 {
		s.lots[l.Listed], l.Plan = l, append(l.Plan[:0], s.plans[l.Listed]...)
	}
}

// waiting appends the lots of a run to a list, and reports whether all of them wait for it.
func (s *script) waiting(run *scriptRun, list []*floor.Lot) ([]*floor.Lot, bool) {
	all := true
	for n, i := range run.lots {
		if l := s.lots[i]; l != nil && l.Listed == i && l.Waiting && l.Step == run.steps[n] {
			list = append(list, l)
		} else {
			all = false
		}
	}
	return list, all
}

// keepScript has a group's tools do what the script has for now. It gives the script up if they cannot.
func (p *Planner) keepScript(g *floor.Group) {
	f, s := p.floor, &p.script
	g.Review = never
	for n := range g.Tools {
		t := &g.Tools[n]
		if len(s.runs[t.ID]) == 0 {
			continue
		}
		run := &s.runs[t.ID][0]
		option := run.steps[0].On(g)
		changeover := t.Changeover(option)
		lots, present := s.waiting(run, p.batch[:0])
		p.batch = lots
		switch {
		case f.Now > run.start:
			p.dropScript()
			return
		case !t.Idle:
		case present && f.Now+changeover == run.start && p.rule.Takes(t, lots):
			p.commit(flow.Choice{Tool: t, Lots: lots})
			s.runs[t.ID] = s.runs[t.ID][1:]
			continue
		case f.Now >= run.setUp && p.rule.CanSetUp(t, option):
			p.commit(flow.Choice{Tool: t, Prepare: option})
		}
		// What is late at the start may still come in this instant, so the script holds until the next.
		for _, at := range [...]Time{run.setUp, run.start - changeover, run.start, run.start + 1} {
			if at > f.Now {
				g.Review = min(g.Review, at)
			}
		}
	}
	for _, v := range g.Queue {
		if len(g.Idle) > 0 {
			p.decision.Holds = append(p.decision.Holds, Hold{Lot: v.Lot.Key, Reason: Reason(plannedHold(v.Lot, g))})
		}
	}
	p.reviews.add(g)
}

// dropScript hands the fab to the windows.
func (p *Planner) dropScript() {
	p.script.kept = false
	p.eachStation(func(w *stationWindow) { w.Adopt(nil) })
	p.floor.TouchAll()
}

// scriptedJobs adds the lots that the script has next for a station, which a long queue might hide.
func (p *Planner) scriptedJobs(w *stationWindow) {
	s := &p.script
	for _, t := range w.tools {
		if s.runs == nil {
			return
		}
		begun := func(run *scriptRun) bool {
			l := s.lots[run.lots[0]]
			return l != nil && (l.Listed != run.lots[0] || l.Step == nil || l.Step.At > run.steps[0].At)
		}
		for len(s.runs[t.ID]) > 0 && begun(&s.runs[t.ID][0]) {
			s.runs[t.ID] = s.runs[t.ID][1:]
		}
		if len(s.runs[t.ID]) == 0 {
			continue
		}
		run := &s.runs[t.ID][0]
		if s.kept && p.floor.Now > run.start {
			p.dropScript()
		}
		p.batch, _ = s.waiting(run, p.batch[:0])
		for _, l := range p.batch {
			if !w.has(l) {
				p.addJob(w, l, l.Step)
			}
		}
	}
}
