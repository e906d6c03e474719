// Package rolling is the bridge from the simulator to the planner: it tells the
// planner what is known of the fab, and carries out what the plan commits to.
package rolling

import (
	"context"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/horizon"
	"github.com/fabhorizon/fabhorizon/policies/internal/dispatch"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Policy replans a whole area at every event that opens a choice.
type Policy struct {
	core   *horizon.Core
	period sim.Time // between two searches; 0 searches at every choice

	planner  *horizon.Planner
	observer observer
	searched sim.Time
	alarm    sim.Time
	down     int
	upset    bool // a tool has failed or come back since the last search
	batch    []sim.Lot
	moves    []sim.Move
}

// New makes a policy for one run. With a period, the plan is searched no more
// often than that, and only repaired in between.
func New(core *horizon.Core, period sim.Time) *Policy {
	return &Policy{core: core, period: period, searched: -scenarios.Never}
}

// upsetEffort multiplies the search after a failure or a repair, which outdates much of a plan.
const upsetEffort = 6

// Decide implements sim.Policy.
func (p *Policy) Decide(f *sim.Fab) error {
	if p.planner == nil {
		p.planner = p.core.NewPlanner(f.Scenario())
	}
	down := 0
	for g := range f.Scenario().Groups {
		down += f.Scenario().Groups[g].Count - f.Up(sim.GroupID(g))
	}
	p.upset, p.down = p.upset || down != p.down, down
	choice := p.survey(f)
	if choice == noChoice {
		return nil
	}
	effort := 1
	switch {
	case f.Now() < p.searched+p.period || choice == setupsOnly:
		effort = 0
	case p.upset:
		effort = upsetEffort
	}
	if effort > 0 {
		p.searched, p.upset = f.Now(), false
	}
	decision := p.planner.Plan(context.Background(), p.observer.observe(f), effort)
	for _, hold := range decision.Holds {
		if l := p.observer.lots[hold.Lot]; hold.Reason != horizon.ForBatch {
			l.Hold(reasons[hold.Reason])
		}
	}
	for _, command := range decision.Commands {
		if err := p.carryOut(f, command); err != nil {
			return err
		}
	}
	p.wakeAt(f, decision.Review)
	if f.Quiet() && p.alarm <= f.Now() && down == 0 && len(decision.Commands) > 0 {
		return p.unblock(f)
	}
	return nil
}

// unblock hands one decision to FIFO when nothing that the plan committed to
// could start, and no event would follow. A fixed furnace order can do that: it
// waits for an earlier lot that the plan sends to another group.
func (p *Policy) unblock(f *sim.Fab) error {
	d := dispatch.New(longestWait{})
	for g := range f.Scenario().Groups {
		d.Revisit(sim.GroupID(g))
	}
	return d.Decide(f)
}

type longestWait struct{}

func (longestWait) Rank(*sim.Fab, sim.GroupID, sim.Lot) float64 { return 0 }

var reasons = [...]string{
	horizon.ForLink:   "it would only have waited inside a timelink",
	horizon.ForRepair: "its timelinks led to a step with no tool up",
	horizon.ForOthers: "the plan put other lots first, or had a better tool for it",
}

// choice is how much there is to decide at an event.
type choice uint8

const (
	noChoice   choice = iota
	setupsOnly        // an idle tool could be set up ahead of its next lot
	work
)

func (p *Policy) survey(f *sim.Fab) (most choice) {
	look := f.Now() == p.alarm || f.Quiet() || p.upset
	for id := range f.Scenario().Groups {
		g, def := sim.GroupID(id), &f.Scenario().Groups[id]
		switch idle := len(f.Idle(g)) > 0; {
		case !look && !slices.Contains(f.Changed(), g):
		case idle && len(f.Queue(g)) > 0 && (def.Kind != scenarios.WetBench || p.benchOpens(f, g)),
			def.Kind == scenarios.Furnace && slices.ContainsFunc(f.Tools(g), func(t sim.Tool) bool { return canHandle(t, def) }):
			most = work
		case idle && (len(def.Setups) > 0 || def.QualRun.After > 0):
			most = max(most, setupsOnly)
		}
	}
	return most
}

// benchOpens reports whether a bench could take a waiting lot now, and
// otherwise has the policy woken when one first could.
func (p *Policy) benchOpens(f *sim.Fab, g sim.GroupID) bool {
	opens := scenarios.Never
	for _, t := range f.Idle(g) {
		for _, l := range f.Queue(g) {
			if p.moves = t.EarliestMoves(l, p.moves); p.moves[0].Start == f.Now() {
				return true
			}
			opens = min(opens, p.moves[0].Start)
		}
	}
	p.wakeAt(f, opens)
	return false
}

// canHandle reports whether a furnace's door or wafer robot could move a batch
// inside, or a boat waits for the word to deposit.
func canHandle(t sim.Tool, def *scenarios.ToolGroup) bool {
	if _, down := t.Down(); down {
		return false
	}
	_, purging := t.Purging()
	for place := range def.WIPSlots {
		s := t.Slot(place)
		if s.Deferred || !t.Handling() && (s.Stage == sim.Unloaded || !purging && (s.Stage == sim.Staged || s.Stage == sim.Cooled)) {
			return true
		}
	}
	return false
}

// wakeAt keeps one alarm, since every decision sets the next.
func (p *Policy) wakeAt(f *sim.Fab, at sim.Time) {
	if at < scenarios.Never && (p.alarm <= f.Now() || at < p.alarm) {
		p.alarm = at
		f.WakeAt(at, 0)
	}
}

func (p *Policy) carryOut(f *sim.Fab, c horizon.Command) error {
	t := f.Tool(c.Tool)
	def := &f.Scenario().Groups[t.Group()]
	switch c.Action {
	case horizon.SetUp:
		return t.SetUp(c.Route, c.At)
	case horizon.Load:
		return t.Load(c.Slot, c.Reactor, c.Boat)
	case horizon.LoadAndWait:
		return t.LoadAndWait(c.Slot, c.Reactor, c.Boat)
	case horizon.Deposit:
		return t.Deposit(c.Slot)
	case horizon.Unload:
		return t.Unload(c.Slot)
	case horizon.DoorOut:
		return t.DoorOut(c.Slot)
	}
	p.batch = p.batch[:0]
	for _, index := range c.Lots {
		p.batch = append(p.batch, p.observer.lots[index])
	}
	switch {
	case def.Kind == scenarios.WetBench:
		return p.enterBench(f, t, p.batch[0], c.Transfers)
	case def.FixedOrder && !slices.ContainsFunc(p.batch, func(l sim.Lot) bool { return f.InTurn(t.Group(), l) }):
		// The lot whose turn it is may yet go to another group's furnace.
		return nil
	default:
		return t.Start(p.batch...)
	}
}

func (p *Policy) enterBench(f *sim.Fab, t sim.Tool, l sim.Lot, planned []horizon.Transfer) error {
	defer p.benchOpens(f, t.Group()) // no event tells when there is room for the next lot
	p.moves = p.moves[:0]
	for _, transfer := range planned {
		p.moves = append(p.moves, sim.Move(transfer))
	}
	// A plan cannot see a transfer that a failure has stretched, and may be refused for it.
	if planned != nil && t.StartMoves(l, p.moves) == nil {
		return nil
	}
	if p.moves = t.EarliestMoves(l, p.moves); p.moves[0].Start > f.Now() {
		p.wakeAt(f, p.moves[0].Start)
		return nil
	}
	return t.StartMoves(l, p.moves)
}
