// Package rolling is the bridge from the simulator to the planner: it tells the
// planner what has changed in the fab, and carries out what the plan commits to.
package rolling

import (
	"context"

	"github.com/fabhorizon/fabhorizon/optimizer/horizon"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Policy has the planner run a fab.
type Policy struct {
	core   *horizon.Core
	period sim.Time // between two searches; 0 searches at every event

	observer *observer
	searched sim.Time
	alarm    sim.Time
	batch    []sim.Lot
	moves    []sim.Move
}

// New makes a policy for one run. With a period, the planner searches no more
// often than that, and follows its rule in between.
func New(core *horizon.Core, period sim.Time) *Policy {
	return &Policy{core: core, period: period, searched: -scenarios.Never}
}

// Decide implements sim.Policy.
func (p *Policy) Decide(f *sim.Fab) error {
	if p.observer == nil {
		p.observer = newObserver(f, p.core.NewPlanner(f.Scenario()))
	}
	effort := 0
	if f.Now() >= p.searched+p.period {
		effort, p.searched = 1, f.Now()
	}
	for {
		p.observer.observe()
		decision := p.observer.planner.Decide(context.Background(), effort)
		for _, hold := range decision.Holds {
			if hold.Reason != horizon.ForBatch {
				p.observer.lot(hold.Lot).Hold(reasons[hold.Reason])
			}
		}
		for i := range decision.Commands {
			if err := p.carryOut(f, &decision.Commands[i]); err != nil {
				return err
			}
		}
		if !decision.Again {
			p.wakeAt(f, decision.Review)
			return nil
		}
	}
}

var reasons = [...]string{
	horizon.ForLink:   "it would only have waited inside a timelink",
	horizon.ForRepair: "its timelinks led to a step with no tool up",
	horizon.ForOthers: "the plan put other lots first, or had a better tool for it",
}

// wakeAt keeps one alarm, since every decision sets the next.
func (p *Policy) wakeAt(f *sim.Fab, at sim.Time) {
	if at < scenarios.Never && (p.alarm <= f.Now() || at < p.alarm) {
		p.alarm = max(at, f.Now()+1)
		f.WakeAt(p.alarm, 0)
	}
}

func (p *Policy) carryOut(f *sim.Fab, c *horizon.Command) error {
	t := f.Tool(c.Tool)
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
	case horizon.Retime:
		passes := make([][]sim.Move, len(c.Passes))
		for n, pass := range c.Passes {
			passes[n] = moves(pass, nil)
			l, _ := t.Visit(n)
			p.observer.surprise(l)
		}
		return t.Retime(passes)
	case horizon.Start:
	}
	p.batch = p.batch[:0]
	for _, key := range c.Lots {
		p.batch = append(p.batch, p.observer.lot(key))
		p.observer.started(key, t)
	}
	if c.Transfers == nil {
		return t.Start(p.batch...)
	}
	p.moves = moves(c.Transfers, p.moves[:0])
	return t.StartMoves(p.batch[0], p.moves)
}

func moves(transfers []horizon.Transfer, list []sim.Move) []sim.Move {
	for _, transfer := range transfers {
		list = append(list, sim.Move(transfer))
	}
	return list
}
