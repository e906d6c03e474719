package area

import (
	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// commit reads off a timed plan what each tool has to start now. It leaves the plan sorted.
func (p *Planner) commit() {
	d := &p.decision
	*d = Decision{Commands: d.Commands[:0], Holds: d.Holds[:0], Review: never}
	p.members, p.acted = p.members[:0], onetool.Resize(p.acted, len(p.tools))
	clear(p.acted)
	pl := p.current
	p.explain(pl)
	for i := range pl {
		// Sorting would part the holds from their items.
		if pl[i].task == begin && p.tools[pl[i].tool].physics == bench && p.holds[pl.batchBegin(i)] == 0 {
			p.eager = append(p.eager, pl[i].op)
		}
	}
	pl.sort()
	copy(p.clocks, p.opening)
	copy(p.lastRuns, p.openingRuns)
	for i, j := 0, 0; i < len(pl); i = j {
		j = pl.batchEnd(i)
		if tool := pl[i].tool; !p.acted[tool] && pl[i].task == begin {
			p.acted[tool] = true
			p.commitFirst(pl[i:j])
		}
	}
	for tool := range p.clocks {
		if s := p.clocks[tool].station; s != nil && s.first.charge != none && s.first.task != begin && !p.state.Tools[tool].Down {
			p.issue(Command{
				Action: Action(s.first.task), Tool: scenarios.ToolID(tool),
				Slot: p.charges[s.first.charge].slot, Reactor: s.first.reactor, Boat: s.first.boat,
			}, s.first.start)
		}
	}
	p.eager = p.eager[:0]
	for i := range p.lots {
		// Should an awaited lot or repair be late, there is still time to think again.
		for _, open := range p.lots[i].Links {
			if left := open.Deadline - p.now; p.lots[i].Waiting && left > 0 {
				p.review(open.Deadline - left/4*min(1, left/(p.stepTime/8+1)))
			}
		}
	}
}

func (p *Planner) review(at Time) {
	if at > p.now {
		p.decision.Review = min(p.decision.Review, at)
	}
}

// commitFirst acts on the first batch that the plan has for a tool.
func (p *Planner) commitFirst(batch plan) {
	first := &batch[0]
	g, state := p.tools[first.tool], &p.state.Tools[first.tool]
	command := Command{Action: Start, Tool: scenarios.ToolID(first.tool)}
	if !state.Idle || g.physics == furnace && p.clocks[first.tool].station.first.task != begin {
		return
	}
	due := first.start
	switch g.physics {
	case plain:
		setup, qual := p.changeover(first.tool, first.recipe)
		if due -= setup + qual; setup+qual > 0 && !p.waiting(batch) {
			command.Action, command.Route, command.At = SetUp, p.lots[first.lot].Route, p.ops[first.op].at
			p.issue(command, due)
			return
		}
	case bench:
		// The plan's lag is for a lot that never waits. One that is not held on
		// purpose may enter sooner, and wait in the water baths.
		for _, o := range p.eager {
			if o == first.op {
				due = max(p.now, p.ops[o].floor)
			}
		}
	}
	if !p.waiting(batch) {
		return
	}
	from := len(p.members)
	for k := range batch {
		p.members = append(p.members, p.lots[batch[k].lot].index)
	}
	command.Lots = p.members[from:]
	p.issue(command, due)
}

func (p *Planner) issue(command Command, due Time) {
	if due > p.now {
		p.review(due)
		return
	}
	p.decision.Commands = append(p.decision.Commands, command)
}

// waiting reports whether all the lots of a batch stand in its queue.
func (p *Planner) waiting(batch plan) bool {
	for k := range batch {
		if l := &p.lots[batch[k].lot]; !l.Waiting || l.first != batch[k].op {
			return false
		}
	}
	return true
}

// explain gives the reason for each waiting lot that does not start now.
func (p *Planner) explain(pl plan) {
	for i, j := 0, 0; i < len(pl); i = j {
		j = pl.batchEnd(i)
		for _, it := range pl[i:j] {
			l := &p.lots[it.lot]
			if it.task != begin || !l.Waiting || l.first != it.op || it.start == p.now {
				continue
			}
			reason := ForOthers
			switch {
			case p.ops[it.op].floor > p.now:
				reason = ForRepair
			case len(p.links) > 0 && p.holds[i] > 0:
				reason = ForLink
			case !p.waiting(pl[i:j]):
				reason = ForBatch
			}
			p.decision.Holds = append(p.decision.Holds, Hold{l.index, reason})
		}
	}
}
