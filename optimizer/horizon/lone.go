package horizon

import (
	"cmp"
	"context"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/area"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/furnace"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/wetbench"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// lone is a list of lots that each have one step left, on one bench or furnace.
// Its lots' ids are their indices in the list.
type lone struct {
	*onetool.Work
	tool scenarios.ToolID
}

func newLone(s *scenarios.Scenario, kind scenarios.Kind) lone {
	group := onetool.Tool(s, kind)
	tool := slices.IndexFunc(s.Tools(), func(t scenarios.Tool) bool { return &s.Groups[t.Group] == group })
	return lone{onetool.Read(s, group), scenarios.ToolID(tool)}
}

// staysPut reports that no rework can send a lot back to another tool.
func staysPut(s *scenarios.Scenario) bool {
	for _, l := range s.Lots {
		if s.Routes[l.Route].Steps[l.AtStep].Rework != nil {
			return false
		}
		for _, link := range s.Routes[l.Route].Timelinks {
			if link.OnMiss == scenarios.ReworkLot && link.To == l.AtStep {
				return false
			}
		}
	}
	return true
}

// maintained reports planned maintenance, which only the area planner allows for.
func maintained(s *scenarios.Scenario) bool {
	return slices.ContainsFunc(s.Groups, func(g scenarios.ToolGroup) bool { return len(g.Maintenance) > 0 })
}

// toCome lists the lots that have not entered the tool, in the scenario's order.
func (l lone) toCome(state *State) []onetool.Job {
	var jobs []onetool.Job
	for _, lot := range state.Lots {
		if !lot.InTool {
			job := l.Jobs[lot.ID]
			job.Release = max(lot.Ready, state.Now)
			jobs = append(jobs, job)
		}
	}
	slices.SortFunc(jobs, func(a, b onetool.Job) int { return cmp.Compare(a.ID, b.ID) })
	return jobs
}

// commit issues a command that is due, and otherwise says when to look again.
func (l lone) commit(state *State, command Command, due scenarios.Time, ids ...int) Decision {
	if due > state.Now {
		return Decision{Review: due}
	}
	command.Tool = l.tool
	for _, id := range ids {
		index := slices.IndexFunc(state.Lots, func(lot Lot) bool { return lot.ID == id })
		if !state.Lots[index].Waiting {
			return nothing
		}
		command.Lots = append(command.Lots, index)
	}
	return Decision{Commands: []Command{command}, Review: scenarios.Never}
}

var nothing = Decision{Review: scenarios.Never}

func options(effort int) onetool.Options {
	return onetool.Options{Effort: solverEffort(effort), Seed: 1}
}

type benchPilot struct {
	lone
	core    *Core
	planner wetbench.Planner
	last    wetbench.Plan
}

func (b *benchPilot) problem(now scenarios.Time, jobs []onetool.Job) wetbench.Problem {
	problem := wetbench.Problem{Bench: b.Tool, Open: now, Peak: b.Peak}
	for _, job := range jobs {
		problem.Lots = append(problem.Lots, wetbench.Lot{Job: job, Baths: b.Step(job.ID).Baths})
	}
	return problem
}

func (b *benchPilot) plan(ctx context.Context, state *State, effort int) Decision {
	if b.last == nil {
		// A bench's times are certain, so its first plan is the one that counts.
		b.core.opening.Do(func() {
			problem := b.problem(b.Scenario.Start, b.Jobs)
			b.core.benchPlan = new(wetbench.Planner).Plan(ctx, &problem, nil, options(10*effort)).Plan
		})
		b.last, effort = b.core.benchPlan, 0
	}
	tool, problem := &state.Tools[b.tool], b.problem(state.Now, b.toCome(state))
	if tool.Down || len(problem.Lots) == 0 {
		return nothing
	}
	for _, pass := range tool.Passes {
		problem.Inside = append(problem.Inside, convert(pass, func(t Transfer) wetbench.Transfer { return wetbench.Transfer(t) }))
	}
	b.last = b.planner.Plan(ctx, &problem, b.last, options(effort)).Plan
	next := b.last[0]
	command := Command{Action: Start, Transfers: convert(next.Transfers, func(t wetbench.Transfer) Transfer { return Transfer(t) })}
	return b.commit(state, command, next.Transfers[0].Start, next.ID)
}

func convert[From, To any](from []From, one func(From) To) []To {
	to := make([]To, len(from))
	for i := range from {
		to[i] = one(from[i])
	}
	return to
}

type furnacePilot struct {
	lone
	planner furnace.Planner
	last    furnace.Plan
}

func (f *furnacePilot) lot(job onetool.Job) furnace.Lot {
	step := f.Step(job.ID)
	return furnace.Lot{
		Job: job, Recipe: step.Recipe, PinReactor: step.Reactor, PinBoat: step.Boat,
		Time: step.LotTime(step.Options[0].Time.Expected(), f.Scenario.Lots[job.ID].Wafers),
	}
}

func (f *furnacePilot) problem(state *State) *furnace.Problem {
	tool := &state.Tools[f.tool]
	p := &furnace.Problem{
		Furnace: f.Tool, Free: max(state.Now, tool.Free), PurgeEnd: tool.PurgeEnd, Peak: f.Peak, Overtaking: true,
		ReactorFree: make([]scenarios.Time, f.Tool.Reactors),
	}
	for _, b := range tool.Batches {
		inside := furnace.Batch{Stage: furnace.Stage(b.Stage - Staged), Reactor: b.Reactor, Boat: b.Boat, Cooled: b.Cooled}
		for _, index := range b.Lots {
			inside.Lots = append(inside.Lots, f.lot(f.Jobs[state.Lots[index].ID]))
		}
		switch {
		case b.Loading:
			inside.Stage, inside.Cooled = furnace.Held, p.Free
		case b.Deferred:
			inside.Stage, inside.Cooled = furnace.Held, state.Now
		case b.Deposited > 0:
			p.ReactorFree[b.Reactor], inside.Cooled = b.Deposited, b.Deposited+f.Tool.Cooling
		}
		p.Inside = append(p.Inside, inside)
	}
	for _, job := range f.toCome(state) {
		p.Lots = append(p.Lots, f.lot(job))
	}
	return p
}

func (f *furnacePilot) plan(ctx context.Context, state *State, effort int) Decision {
	tool := &state.Tools[f.tool]
	if tool.Down {
		return nothing
	}
	f.last = f.planner.Plan(ctx, f.problem(state), f.last, options(effort/2)).Plan
	batchOf := func(op furnace.Op) (batch Batch) {
		for _, b := range tool.Batches {
			if slices.Contains(op.Lots, state.Lots[b.Lots[0]].ID) {
				batch = b
			}
		}
		return batch
	}
	decision := nothing
	if first := slices.IndexFunc(f.last, func(op furnace.Op) bool { return op.Kind != schedule.Deposition }); first >= 0 {
		op := f.last[first]
		if op.Kind == schedule.DoorIn {
			decision = f.commit(state, Command{Action: Start}, op.Start, op.Lots...)
		} else {
			command := Command{Action: furnaceActions[op.Kind], Slot: batchOf(op).Slot, Reactor: op.Reactor, Boat: op.Boat}
			decision = f.commit(state, command, op.Start)
		}
	}
	for _, op := range f.last {
		if b := batchOf(op); op.Kind == schedule.Deposition && op.Start <= state.Now && b.Deferred {
			decision.Commands = append(decision.Commands, Command{Action: Deposit, Tool: f.tool, Slot: b.Slot})
		}
	}
	return decision
}

// Every boat is loaded to wait, since the best plans let one overtake another.
var furnaceActions = map[schedule.Kind]area.Action{
	schedule.WaferLoad: LoadAndWait, schedule.WaferUnload: Unload, schedule.DoorOut: DoorOut,
}
