package timetable

import (
	"math"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// compiler turns a scenario into a Problem.
type compiler struct {
	p       *Problem
	s       *scenarios.Scenario
	running map[LotID]Time // when each running lot ends its step
	options map[sizedStep][]Option
	opAt    []OpID // by step of the lot at hand
}

// sizedStep is all that an operation's options depend on.
type sizedStep struct {
	step   *scenarios.Step
	wafers int
}

// NewProblem restates a scenario that [scenarios.Scenario.AsPlanned] has returned.
func NewProblem(s *scenarios.Scenario) *Problem {
	p := &Problem{Scenario: s, Goal: solver.NewGoal(s)}
	c := compiler{p: p, s: s, options: map[sizedStep][]Option{}}
	c.addTools()
	c.running = p.open()
	p.Ops = make([]Op, 0, s.StepsLeft())
	p.Lots = make([]Lot, len(s.Lots))
	for id := range p.Lots {
		c.addOps(LotID(id))
		c.addLinks(LotID(id))
	}
	total := 0.0
	for id := range p.Ops {
		total += float64(p.Ops[id].Shortest)
		c.enrol(OpID(id))
	}
	p.MeanStep = max(1, Time(total/float64(max(1, len(p.Ops)))))
	return p
}

func (c *compiler) addTools() {
	tables := c.s.Changeovers()
	var first ToolID
	for id := range c.s.Groups {
		source := &c.s.Groups[id]
		g := Group{ToolGroup: source, First: first, End: first + ToolID(source.Count), Changeovers: &tables[id]}
		g.Station = source.Kind == scenarios.WetBench || source.Kind == scenarios.Furnace
		if len(source.MinRuns) > 0 {
			g.byState = make([][]OpID, len(tables[id].States()))
		}
		c.p.ruled = c.p.ruled || g.FixedOrder || g.byState != nil
		c.p.Groups = append(c.p.Groups, g)
		first = g.End
	}
	stops := c.s.StopsByTool()
	for id, tool := range c.s.Tools() {
		c.p.Tools = append(c.p.Tools, Tool{Name: tool.Name, Group: tool.Group, Stops: stops[id]})
	}
}

func (c *compiler) addOps(id LotID) {
	p, source, lot := c.p, &c.s.Lots[id], &c.p.Lots[id]
	steps := c.s.Routes[source.Route].Steps
	lot.First = OpID(len(p.Ops))
	lot.Ready = c.s.Ready(source)
	c.opAt = c.opAt[:0]
	var before *scenarios.Step
	for at := range steps {
		step := &steps[at]
		c.opAt = append(c.opAt, NoOp)
		switch {
		case at == int(source.AtStep) && source.Running != nil:
			before = step
		case at >= int(source.AtStep) && !step.NeverDone():
			c.opAt[at] = c.addOp(id, step, before)
			before = step
		}
	}
	lot.End = OpID(len(p.Ops))
	if lot.First == lot.End {
		lot.Ready = max(c.s.Start, source.Release, c.running[id])
		return
	}
	first := &p.Ops[lot.First]
	if source.Running != nil {
		lot.Ready = max(lot.Ready, c.running[id]+first.Travel)
	}
	first.Prev = NoOp
	p.Ops[lot.End-1].Next = NoOp
	for op := lot.End - 2; op >= lot.First; op-- {
		next := &p.Ops[op+1]
		p.Ops[op].Tail = next.Travel + next.Shortest + next.Tail
	}
}

func (c *compiler) addOp(lot LotID, step, before *scenarios.Step) OpID {
	id, source := OpID(len(c.p.Ops)), &c.s.Lots[lot]
	op := Op{
		Lot: lot, Prev: id - 1, Next: id + 1, Wafers: int32(source.Wafers), Sibling: id, Pinned: NoTool,
		Step: step, Options: c.optionsOf(step, source), Shortest: never,
	}
	for _, option := range op.Options {
		op.Shortest = min(op.Shortest, option.Time)
	}
	if before != nil && c.s.Travels(before) && c.s.Travels(step) {
		op.Travel = c.s.Transport.Expected()
	}
	if step.SameToolAs != nil {
		c.dedicate(&op, id, *step.SameToolAs)
	}
	c.p.Ops = append(c.p.Ops, op)
	return id
}

// dedicate ties an operation to the tool of an earlier step, if the lot did or will do that step.
func (c *compiler) dedicate(op *Op, id OpID, earlier scenarios.StepID) {
	source := &c.s.Lots[op.Lot]
	tool, used := source.ToolsUsed[earlier]
	switch {
	case c.opAt[earlier] != NoOp:
		leader := &c.p.Ops[c.opAt[earlier]]
		op.Sibling, op.Pinned = leader.Sibling, leader.Pinned
		leader.Sibling = id
	case earlier == source.AtStep && source.Running != nil:
		op.Pinned = source.Running.Tool
	case used:
		op.Pinned = tool
	}
}

// optionsOf shares the options among lots of one size on one route.
func (c *compiler) optionsOf(step *scenarios.Step, lot *scenarios.Lot) []Option {
	key, shared := sizedStep{step, lot.Wafers}, !c.s.Routes[lot.Route].Own
	if known := c.options[key]; known != nil {
		return known
	}
	options := make([]Option, len(step.Options))
	for i, source := range step.Options {
		options[i] = Option{
			Group: source.Group, Need: c.p.Groups[source.Group].Changeovers.Need(step),
			Time: c.s.StepTime(step, source, lot.Wafers), Uses: c.s.ToolTime(step, source, lot.Wafers),
		}
	}
	if shared {
		c.options[key] = options
	}
	return options
}

func (c *compiler) addLinks(id LotID) {
	p, source, lot := c.p, &c.s.Lots[id], &c.p.Lots[id]
	route := &c.s.Routes[source.Route]
	for index, timelink := range route.Timelinks {
		link := Link{From: c.opAt[timelink.From], To: c.opAt[timelink.To], Limit: timelink.Limit}
		entered := c.s.InLink(source, index)
		switch {
		case link.To == NoOp:
			continue
		case entered:
			link.Opened = source.Finished[timelink.From]
		case timelink.From == source.AtStep && source.Running != nil:
			link.Opened = c.running[id]
		case link.From == NoOp:
			continue
		}
		if !entered {
			link.dynamic = c.s.Optimizer.Survival == scenarios.SurvivalDynamic
			if c.s.Optimizer.Survival == scenarios.SurvivalStatic {
				link.Limit = c.s.StaticLimit(route, timelink)
			}
		}
		fromClose := p.Ops[link.To].Shortest + p.Ops[link.To].Tail
		first := max(link.From, lot.First)
		link.Least = p.Ops[first].Tail - fromClose
		if link.From == NoOp {
			link.Least += lot.Ready + p.Ops[first].Shortest - link.Opened
		}
		link.Hopeless = link.Least > c.widest(lot, &link)
		link.FromStep = route.Steps[timelink.From].Name
		linkID := LinkID(len(p.Links))
		for op := first; op <= link.To; op++ {
			p.Ops[op].Links = append(p.Ops[op].Links, linkID)
		}
		lot.Links = append(lot.Links, linkID)
		p.Links = append(p.Links, link)
	}
}

// widest is a link's limit at its most, which under dynamic scaling is when its
// steps end as early as they can, on the tools least likely to fail.
func (c *compiler) widest(lot *Lot, link *Link) Time {
	if !link.dynamic {
		return link.Limit
	}
	first := &c.p.Ops[lot.First]
	survival := 1.0
	for _, op := range c.p.Ops[max(link.From+1, lot.First) : link.To+1] {
		end, best := lot.Ready+first.Shortest+first.Tail-op.Tail, 0.0
		for _, option := range op.Options {
			best = max(best, c.p.Groups[option.Group].StaysUp(end-c.s.Start))
		}
		survival *= best
	}
	return Time(math.Ceil(float64(link.Limit) * survival))
}

// enrol lists an operation with the groups whose rules must know of it.
func (c *compiler) enrol(id OpID) {
	for _, option := range c.p.Ops[id].Options {
		g := &c.p.Groups[option.Group]
		if g.FixedOrder {
			g.inOrder = append(g.inOrder, id)
		}
		if state := option.Need.State; g.byState != nil && state != scenarios.AnyState {
			g.byState[state] = append(g.byState[state], id)
		}
	}
}
