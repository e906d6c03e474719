package timetable

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// open works out how each tool stands at the start, and times the work that is
// under way. It returns when each running lot ends its step.
func (p *Problem) open() map[LotID]Time {
	ends := map[LotID]Time{}
	log := &rowLog{s: p.Scenario}
	for id, start := range p.Scenario.ToolsAtStart() {
		tool, g := &p.Tools[id], p.GroupOf(ToolID(id))
		tool.opening = toolState{free: start.Free, empty: start.Free, served: -never}
		tool.opening.setup = scenarios.ToolSetup{
			State:   g.Changeovers.State(start.Recipe),
			RunLeft: int32(start.RunLeft),
		}
		tool.prepared = g.Changeovers.Recipe(start.Prepared)
		if g.QualRun.After > 0 {
			for _, recipe := range g.Changeovers.Recipes() {
				tool.batchesSince = append(tool.batchesSince, start.BatchesSince[recipe])
			}
		}
		p.openMaintenance(tool, g, &start)
		switch g.Kind {
		case scenarios.Single, scenarios.Batch, scenarios.Delay:
			p.openPlain(tool, g, &start, log)
		case scenarios.WetBench:
			p.openBench(tool, g, &start, log)
		case scenarios.Furnace:
			p.openFurnace(tool, g, &start, log)
		}
		for _, work := range start.Work {
			tool.opening.empty = max(tool.opening.empty, work.End)
			for _, lot := range work.Lots {
				ends[LotID(lot)] = work.End
			}
		}
	}
	p.underWay = log.rows
	return ends
}

func (p *Problem) openMaintenance(tool *Tool, g *Group, start *scenarios.ToolStart) {
	tool.opening.due = never
	tool.firstWear = wear{least: neverWorn, due: start.MaintenanceDue}
	if start.MaintenanceSince != nil {
		tool.firstWear.due = start.MaintenanceDue[1:] // the first is part of start.Up
	}
	tool.opening.worn = len(tool.firstWear.due) > 0
	for plan := range g.Maintenance {
		at, wafers := p.Scenario.FirstMaintenance(&start.ToolState, g.ToolGroup, int(start.Tool-g.First), plan)
		wornAt := int32(min(wafers, neverWorn))
		tool.firstDue = append(tool.firstDue, at)
		tool.firstWear.wornAt = append(tool.firstWear.wornAt, wornAt)
		tool.opening.due = min(tool.opening.due, at)
		tool.firstWear.least = min(tool.firstWear.least, wornAt)
	}
}

// stepOf is the step that a listed lot is at.
func stepOf(s *scenarios.Scenario, lot int) *scenarios.Step {
	return &s.Routes[s.Lots[lot].Route].Steps[s.Lots[lot].AtStep]
}

// longest is the time of the slowest lot in a running batch, if it never waits.
func longest(s *scenarios.Scenario, work *scenarios.Work, group scenarios.GroupID) Time {
	var length Time
	for _, lot := range work.Lots {
		step := stepOf(s, lot)
		for _, option := range step.Options {
			if option.Group == group {
				length = max(length, s.StepTime(step, option, s.Lots[lot].Wafers))
			}
		}
	}
	return length
}

func (p *Problem) openPlain(tool *Tool, g *Group, start *scenarios.ToolStart, log *rowLog) {
	s := p.Scenario
	state := toolState{empty: start.Up}
	for i := range start.Work {
		work := &start.Work[i]
		timing := Timing{Start: s.Start, End: work.End}
		if work.Stage == scenarios.StageSetup {
			timing.Start = work.StageEnd
			p.countBatch(tool, g, work)
		}
		for _, lot := range work.Lots {
			log.process(tool, lot, stepOf(s, lot), &timing)
		}
		// The next lot may follow as it would have, had this one run without a break up to its end.
		lead := work.Lots[0]
		l := load{lead: &Op{Step: stepOf(s, lead), Wafers: int32(s.Lots[lead].Wafers)}}
		timing.Start = work.End - longest(s, work, tool.Group)
		state.chamber = -never
		cascade(g, &l, work.Setup, &state, &timing)
		state = timing.after
	}
	tool.opening.chamber = -never
	if len(start.Work) > 0 {
		tool.opening.free = max(state.free, start.SetupUntil, s.Start)
		tool.opening.chamber = state.chamber
	}
}

// countBatch counts a batch whose setup is under way, as the tool's state does not yet.
func (p *Problem) countBatch(tool *Tool, g *Group, work *scenarios.Work) {
	tool.prepared = -1
	tool.opening.setup = tool.opening.setup.Ran(len(work.Lots))
	for _, lot := range work.Lots {
		tool.firstWafers += int32(p.Scenario.Lots[lot].Wafers)
	}
	for recipe := range tool.batchesSince {
		tool.batchesSince[recipe]++
	}
	if tool.batchesSince != nil {
		tool.batchesSince[g.Changeovers.Recipe(stepOf(p.Scenario, work.Lots[0]).Recipe)] = 0
	}
}

// stood is how much later than stated the work on a tool goes on, for the repair under way.
func (p *Problem) stood(g *Group, start *scenarios.ToolStart) Time {
	if start.Up > p.Scenario.Start && g.OnFailure != scenarios.Finish {
		return start.Up - start.Worked
	}
	return p.Scenario.Start - start.Worked
}

func (p *Problem) openBench(tool *Tool, g *Group, start *scenarios.ToolStart, log *rowLog) {
	tool.opening.free = start.Up
	stood := p.stood(g, start)
	for _, work := range start.Work {
		way := benchPassage(g, slices.Clone(work.Moves))
		for m := range way.bench.Moves {
			if way.bench.Moves[m].Start > start.Worked {
				way.bench.Moves[m].Start += stood
			}
			if way.bench.Ends[m] > start.Worked {
				way.bench.Ends[m] += stood
			}
		}
		way.end = work.End
		tool.inside = append(tool.inside, way)
		log.bench(tool, work.Lots[0], stepOf(p.Scenario, work.Lots[0]), &way.bench)
	}
}

// progress gives the stage of a firing that a running batch is in or waits for.
func progress(running scenarios.Stage) (at stage, underWay bool) {
	n := slices.Index(scenarios.FurnaceStages(), running)
	at = [...]stage{
		doorIn, waferLoad, waferLoad, deposition, deposition, cooling, waferUnload, waferUnload, doorOut, doorOut,
	}[n]
	waits := running == scenarios.StageStaged || running == scenarios.StageLoaded ||
		running == scenarios.StageCooled || running == scenarios.StageUnloaded
	return at, !waits
}

// openFurnace books what each batch is doing, and then finishes them, the furthest first.
func (p *Problem) openFurnace(tool *Tool, g *Group, start *scenarios.ToolStart, log *rowLog) {
	s := p.Scenario
	tool.opening.free = start.Up
	tool.purged = -never
	if start.PurgeUntil > start.Worked {
		tool.purged = start.PurgeUntil + p.stood(g, start)
	}
	order := make([]int, len(start.Work))
	for i := range start.Work {
		order[i] = i
		tool.inside = append(tool.inside, &passage{firing: p.firingSoFar(&start.Work[i])})
	}
	stageOf := func(i int) int { return slices.Index(scenarios.FurnaceStages(), start.Work[i].Stage) }
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(stageOf(j), stageOf(i)) })
	for _, i := range order {
		work, way := &start.Work[i], tool.inside[i]
		others := slices.Delete(slices.Clone(tool.inside), i, i+1)
		f := furnace{ToolGroup: g.ToolGroup, ahead: others, purged: tool.purged, up: start.Up}
		at, underWay := progress(work.Stage)
		from, ready := at, max(start.Up, work.StageEnd)
		if underWay {
			from++
		}
		if from == cooling {
			ready = work.StageEnd
		}
		f.finish(&way.firing, from, ready, longest(s, work, tool.Group)-f.handling())
		way.start, way.end = work.Since, way.firing.spans[doorOut].end
		work.End = way.end
		for _, lot := range work.Lots {
			log.firing(tool, lot, stepOf(s, lot), &way.firing, at)
		}
	}
}

// firingSoFar has only the stage that a running batch is in.
func (p *Problem) firingSoFar(work *scenarios.Work) firing {
	way := firing{reactor: work.Reactor - 1, boat: work.Boat - 1}
	for at := range way.spans {
		way.spans[at] = past
	}
	at, underWay := progress(work.Stage)
	if underWay {
		way.spans[at] = span{p.Scenario.Start, work.StageEnd}
	}
	for _, lot := range work.Lots {
		step := stepOf(p.Scenario, lot)
		way.reactor = max(way.reactor, step.Reactor-1)
		way.boat = max(way.boat, step.Boat-1)
	}
	return way
}
