package rolling

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/horizon"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

func (o *observer) observeTool(t sim.Tool) {
	record, state, now := &o.tools[t.ID()], &o.toolState, o.fab.Now()
	*state = horizon.Tool{
		Idle: t.Idle(), Free: t.Expected(), RunLeft: t.RunLeft(), Since: record.since,
		Passes: state.Passes[:0], Batches: state.Batches[:0],
	}
	state.Recipe, state.Prepared = t.Setup()
	state.DownSince, state.Down = t.Down()
	if state.Down {
		state.Back, _ = t.Back()
	}
	if from, until := t.NextStop(); from < scenarios.Never {
		state.Stop = horizon.Span{From: from, Until: until}
	}
	if len(record.group.Maintenance) > 0 {
		if at, length := t.NextMaintenance(); at < scenarios.Never {
			state.Maintenance = horizon.Span{From: at, Until: at + length}
		}
		if left := t.MaintenanceLeft(); left > 0 {
			state.Opens = max(o.emptyAt(t), now) + left
		}
	}
	switch record.group.Kind {
	case scenarios.WetBench:
		o.observeBench(t, state)
	case scenarios.Furnace:
		o.observeFurnace(t, record.group, state)
	case scenarios.Single, scenarios.Batch, scenarios.Delay:
		// A setup for lots that are on the tool is used up by them.
		state.Prepared = state.Prepared && (state.Idle || o.emptyAt(t) == 0)
	}
	o.planner.SetTool(t.ID(), state)
	if state.Down != record.down {
		record.down = state.Down
		for _, key := range record.lots {
			if o.holds(t, key) {
				o.tell(key)
			}
		}
	}
}

// holds reports whether the lot with a key is on a tool.
func (o *observer) holds(t sim.Tool, key int) bool {
	l := o.lot(key)
	on, inTool := l.Tool()
	return inTool && on == t && o.keyOf[l.ID()] == key
}

// emptyAt is when the last of a tool's lots should leave it, or 0 if it has none.
func (o *observer) emptyAt(t sim.Tool) (at sim.Time) {
	for _, key := range o.tools[t.ID()].lots {
		if o.holds(t, key) {
			at = max(at, o.lot(key).Expected())
		}
	}
	return at
}

func (o *observer) observeBench(t sim.Tool, state *horizon.Tool) {
	for n := range t.Visits() {
		_, moves := t.Visit(n)
		pass := extend(&state.Passes)
		*pass = (*pass)[:0]
		for _, move := range moves {
			*pass = append(*pass, horizon.Transfer(move))
		}
	}
}

// extend lengthens a list by an element that keeps its old buffers.
func extend[T any](list *[]T) *T {
	*list = slices.Grow(*list, 1)[:len(*list)+1]
	return &(*list)[len(*list)-1]
}

func (o *observer) observeFurnace(t sim.Tool, g *scenarios.ToolGroup, state *horizon.Tool) {
	now := o.fab.Now()
	state.PurgeEnd, _ = t.Purging()
	o.slots = o.slots[:0]
	for place := range g.WIPSlots {
		if t.Slot(place).Stage != sim.Vacant {
			o.slots = append(o.slots, place)
		}
	}
	slices.SortFunc(o.slots, func(a, b int) int { return cmp.Compare(t.Slot(a).Turn, t.Slot(b).Turn) })
	for _, place := range o.slots {
		s := t.Slot(place)
		until := max(s.Until, now+1)
		if s.Stage == sim.Leaving {
			state.Free, state.PurgeEnd = until, until+g.Purge
			continue
		}
		b := extend(&state.Batches)
		*b = horizon.Batch{
			Slot: place, Lots: b.Lots[:0], Stage: horizon.Loaded, Reactor: s.Reactor, Boat: s.Boat,
			Deposition: s.Deposition, Deferred: s.Deferred,
		}
		switch s.Stage {
		case sim.Entering:
			b.Stage, state.Free, state.PurgeEnd = horizon.Staged, until, until+g.Purge
		case sim.Staged:
			b.Stage = horizon.Staged
		case sim.Loading:
			b.Loading, state.Free = true, until
		case sim.Depositing:
			b.Deposited = until
		case sim.Cooling:
			b.Cooled = until
		case sim.Cooled:
			b.Cooled = now
		case sim.Unloading:
			b.Stage, state.Free = horizon.Unloaded, until
		case sim.Unloaded:
			b.Stage = horizon.Unloaded
		case sim.Vacant, sim.Loaded, sim.Leaving:
		}
		for n := range s.Lots {
			b.Lots = append(b.Lots, o.keyOf[t.SlotLot(place, n).ID()])
		}
	}
}
