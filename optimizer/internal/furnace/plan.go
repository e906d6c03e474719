package furnace

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// solution is a whole plan. Once made it is never changed.
type solution struct {
	plan Plan
	cost onetool.Cost
}

// solution reads the plan that ends with the trail's last step.
func (b *beam) solution(cost onetool.Cost) *solution {
	var ops []op
	for at := int32(len(b.trail) - 1); at != none; at = b.trail[at].parent {
		ops = append(ops, b.trail[at].op)
	}
	plan, ids := make(Plan, 0, len(ops)*5/4+1), make([][]int, len(b.lots))
	for _, o := range slices.Backward(ops) {
		if ids[o.leader] == nil {
			ids[o.leader] = make([]int, len(o.lots))
			for i, lot := range o.lots {
				ids[o.leader][i] = b.lots[lot].ID
			}
		}
		add := func(kind schedule.Kind, start, length Time) {
			plan = append(plan, Op{kind, start, start + length, ids[o.leader], int(o.reactor), int(o.boat)})
		}
		switch o.action {
		case doorIn:
			add(schedule.DoorIn, o.start, b.Door)
		case loadAndDeposit, loadAndHold:
			add(schedule.WaferLoad, o.start, b.WaferMove)
		case unload:
			add(schedule.WaferUnload, o.start, b.WaferMove)
		case doorOut:
			add(schedule.DoorOut, o.start, b.Door)
		}
		if o.action == loadAndDeposit || o.action == deposit {
			add(schedule.Deposition, o.deposit, o.time)
		}
	}
	return &solution{plan, cost}
}

// replay does the operations of a plan that can be done, each as early as it
// can, and puts them on the trail.
func (b *beam) replay(s *state, plan Plan) {
	if len(plan) == 0 {
		return
	}
	entered := make([]bool, len(b.lots))
	for _, o := range plan {
		b.steps += 100
		if done, ok := b.redo(s, o, entered); ok {
			b.record(done)
		}
	}
	for i := range s.inside {
		if stage := s.inside[i].stage; stage == held || stage == overtaken {
			b.record(b.apply(s, i, deposit, 0, 0))
		}
	}
}

func (b *beam) record(done op) { b.trail = append(b.trail, step{done, int32(len(b.trail) - 1)}) }

func (b *beam) redo(s *state, o Op, entered []bool) (op, bool) {
	if o.Kind == schedule.DoorIn {
		return b.reenter(s, o, entered)
	}
	i := slices.IndexFunc(s.inside, func(in batch) bool {
		return slices.ContainsFunc(in.lots, func(lot int) bool { return slices.Contains(o.Lots, b.lots[lot].ID) })
	})
	if i < 0 {
		return op{}, false
	}
	var a action
	switch stage := s.inside[i].stage; {
	case o.Kind == schedule.WaferLoad && stage == staged:
		exists := 0 <= o.Reactor && o.Reactor < b.Reactors && 0 <= o.Boat && o.Boat < b.Boats
		if !exists || !b.mayLoad(s, i, o.Reactor, o.Boat) {
			return op{}, false
		}
		a = loadAndHold // until the plan's Deposition
	case o.Kind == schedule.Deposition && (stage == held || stage == overtaken):
		a = deposit
	case o.Kind == schedule.WaferUnload && stage == loaded:
		a = unload
	case o.Kind == schedule.DoorOut && stage == unloaded:
		a = doorOut
	default:
		return op{}, false
	}
	return b.apply(s, i, a, o.Reactor, o.Boat), true
}

// reenter brings in those lots of a planned batch that are still to come.
func (b *beam) reenter(s *state, o Op, entered []bool) (op, bool) {
	var lots []int
	so := b.emptyLoad()
	for _, id := range o.Lots {
		lot, known := b.byID[id]
		if known && !entered[lot] && len(lots) < b.capacity && (lots == nil || b.admits(&so, lot)) {
			lots, so = append(lots, lot), b.with(so, lot)
		}
	}
	if lots == nil || len(s.inside) == b.slots || b.FixedOrder && so.leader != s.rest.lot {
		return op{}, false
	}
	for _, lot := range lots {
		entered[lot] = true
	}
	return b.enter(s, entry{b.newLoad(lots), b.queues.without(s.rest, lots)}), true
}

// guideOf orders the lots to come as a plan brings them in, and the others
// after them, in the given order. A fixed order is the only guide there is.
func (m *model) guideOf(plan Plan, others []int) []int {
	if m.FixedOrder {
		return m.lotsBy(func(*Lot) float64 { return 0 })
	}
	guide, listed := make([]int, 0, len(m.lots)), make([]bool, len(m.lots))
	add := func(lot int) {
		if !listed[lot] {
			guide, listed[lot] = append(guide, lot), true
		}
	}
	for _, o := range plan {
		for _, id := range o.Lots {
			if lot, known := m.byID[id]; known {
				add(lot)
			}
		}
	}
	for _, lot := range others {
		add(lot)
	}
	return guide
}
