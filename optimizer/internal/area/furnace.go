package area

import "github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"

// furnaces is the part of a timer that follows batches through furnaces.
//
// A plan says when batches go in. Loading, unloading and door_out then follow
// as soon as they can, the wafer robot before the door, since every opening of
// the door costs it a purge. The search steers that by each door_in's manner and
// by its place among the door_outs.
type furnaces struct {
	stations []station // by tool
	charges  []charge
	chargeOf []int32 // by op
	exitFrom []Time  // by op: the hold on its door_out

	openingCharges []charge
	turns          []turn // by group
}

// station is the inside of one furnace.
type station struct {
	inside, opening         []int32   // charges, in order of entry
	reactors, openingClocks []Time    // when each is free
	first                   operation // of the whole plan
}

// operation is a use of a furnace's door or wafer robot.
type operation struct {
	task          task
	charge        int32 // none for no operation
	start         Time
	reactor, boat int // of a load
}

// manner is how a door_in treats the wafer robot's work.
type manner uint8

const (
	inTurn     manner = iota // a move that starts before the batch is ready goes first
	cutIn                    // only one that also ends by then does
	afterRobot               // it waits until the robot runs out of moves
	manners
)

// charge is a batch on its way through a furnace.
type charge struct {
	done          task // the last that has been timed
	slot          int
	op            opID // of one of its lots
	reactor, boat int  // before loading, the pinned ones or -1
	deposition    Time
	cooled        Time
	starts        [exit + 1]Time
}

// turn is the last door_in of a group with a fixed order.
type turn struct {
	listed int
	start  Time
}

func (t *timer) openFurnaces() {
	t.stations, t.turns = onetool.Resize(t.stations, len(t.tools)), onetool.Resize(t.turns, len(t.groups))
	t.exitFrom = onetool.Resize(t.exitFrom, len(t.ops))
	t.chargeOf, t.openingCharges = onetool.Resize(t.chargeOf, len(t.ops)), t.openingCharges[:0]
}

func (t *timer) openFurnace(tool toolID, c *toolClock) {
	g, state, s, stall := t.tools[tool], &t.state.Tools[tool], &t.stations[tool], t.stall(tool)
	c.station, c.purgeEnd = s, state.PurgeEnd+stall
	s.opening, s.openingClocks = s.opening[:0], onetool.Resize(s.openingClocks, g.Reactors)
	for r := range s.openingClocks {
		s.openingClocks[r] = t.now
	}
	for _, b := range state.Batches {
		ch := charge{done: task(b.Stage - Staged), slot: b.Slot, op: t.lots[t.lotOf[b.Lots[0]]].first, reactor: b.Reactor, boat: b.Boat, deposition: b.Deposition}
		if b.Stage == Loaded {
			switch reactor := &s.openingClocks[b.Reactor]; {
			case b.Cooled > 0:
				ch.cooled = b.Cooled + stall
			case b.Deposited > 0:
				*reactor = b.Deposited + stall
				ch.cooled = *reactor + g.Cooling
			default:
				*reactor = max(*reactor, c.free) + b.Deposition
				ch.cooled = *reactor + g.Cooling
			}
		}
		id := int32(len(t.openingCharges))
		s.opening, t.openingCharges = append(s.opening, id), append(t.openingCharges, ch)
		for _, index := range b.Lots {
			o := t.lots[t.lotOf[index]].first
			t.chargeOf[o], t.starts[o], t.toolOf[o] = id, t.now, tool
		}
	}
}

func (t *timer) resetFurnaces() {
	t.charges, t.disorder = append(t.charges[:0], t.openingCharges...), 0
	clear(t.turns)
	for tool := range t.clocks {
		if s := t.clocks[tool].station; s != nil {
			s.first.charge = none
			s.inside, s.reactors = append(s.inside[:0], s.opening...), append(s.reactors[:0], s.openingClocks...)
		}
	}
}

func (t *timer) doorIn(batch plan, ready, deposition Time) {
	tool := batch[0].tool
	g, c := t.tools[tool], &t.clocks[tool]
	s := c.station
	for len(s.inside) > 0 {
		next := t.nextOperation(tool)
		if len(s.inside) < g.WIPSlots && !precedes(next, batch[0].manner, ready, g, c) {
			break
		}
		t.operate(tool, next)
	}
	ch := charge{op: batch[0].op, reactor: -1, boat: -1, deposition: deposition}
	start, listed := max(ready, c.free), len(t.Lots)
	for k := range batch {
		o := &t.ops[batch[k].op]
		ch.reactor, ch.boat = max(ch.reactor, o.Reactor-1), max(ch.boat, o.Boat-1)
		listed = min(listed, t.lots[o.lot].Listed)
	}
	if last := &t.turns[g.id]; g.FixedOrder && listed >= 0 {
		if listed < last.listed {
			t.disorder++
		}
		start = max(start, last.start)
		*last = turn{max(listed, last.listed), start}
	}
	ch.starts[begin], c.free = start, start+g.Door
	c.purgeEnd = c.free + g.Purge
	id := int32(len(t.charges))
	t.charges, s.inside = append(t.charges, ch), append(s.inside, id)
	if s.first.charge == none {
		s.first = operation{task: begin, charge: id, start: start}
	}
	for k := range batch {
		it := &batch[k]
		it.start, it.end = start, c.free
		t.chargeOf[it.op], t.starts[it.op], t.toolOf[it.op] = id, start, tool
	}
	t.toolCost += g.price * float64(max(deposition/Time(g.Reactors), 2*(g.Door+g.WaferMove)+g.Purge))
}

// precedes reports whether an operation goes before a door_in that is ready at a time.
func precedes(next operation, how manner, ready Time, g *group, c *toolClock) bool {
	switch {
	case next.task == exit:
		return next.start < ready
	case how == cutIn:
		return next.start+g.WaferMove <= ready
	case how == afterRobot:
		return next.start <= max(ready, c.free, c.purgeEnd)
	default:
		return next.start < ready
	}
}

// doorOut runs a furnace until a batch, which stands at index i, is out.
func (t *timer) doorOut(batch plan, i int) {
	for k := range batch {
		it := &batch[k]
		ch := &t.charges[t.chargeOf[it.op]]
		for ch.done != exit {
			t.operate(it.tool, t.nextOperation(it.tool))
		}
		it.start, it.end = ch.starts[exit], ch.starts[exit]+t.tools[it.tool].Door
		t.ends[it.op], t.lastItem[it.op], t.ready[it.lot] = it.end, int32(i), it.end+t.transport
	}
}

// nextOperation is what a furnace that holds some batch does next, door_in aside.
func (t *timer) nextOperation(tool toolID) operation {
	g, c := t.tools[tool], &t.clocks[tool]
	s, robot := c.station, max(c.free, c.purgeEnd)
	loading := operation{charge: none}
	unloading, leaving := operation{task: unload, start: never}, operation{task: exit, start: never}
	mayLoad := true
	for _, id := range s.inside {
		switch ch := &t.charges[id]; {
		case ch.done == begin && mayLoad:
			loading = t.loading(s, g, id, robot)
			mayLoad = loading.charge == none && !g.FixedOrder
		case ch.done == load && ch.cooled < unloading.start:
			unloading.charge, unloading.start = id, ch.cooled
		case ch.done == unload && t.exitFrom[ch.op] < leaving.start:
			leaving.charge, leaving.start = id, t.exitFrom[ch.op]
		}
	}
	unloading.start, leaving.start = max(unloading.start, robot), max(leaving.start, c.free)
	next := unloading
	// A load that would only wait for its reactor gives way to an unload.
	if loading.charge != none && (robot < unloading.start || s.reactors[loading.reactor] <= robot+2*g.WaferMove) {
		next = loading
	}
	if leaving.start < next.start {
		return leaving
	}
	return next
}

// loading puts a charge on the free boat whose reactor is free first, if there is one.
func (t *timer) loading(s *station, g *group, id int32, start Time) operation {
	best, ch := operation{task: load, charge: none, start: start}, &t.charges[id]
	for r := range g.Reactors {
		if (ch.reactor < 0 || ch.reactor == r) && (best.charge == none || s.reactors[r] < s.reactors[best.reactor]) {
			if boat := t.freeBoat(s, g, r, ch.boat); boat >= 0 {
				best.charge, best.reactor, best.boat = id, r, boat
			}
		}
	}
	return best
}

func (t *timer) operate(tool toolID, o operation) {
	g, c, ch := t.tools[tool], &t.clocks[tool], &t.charges[o.charge]
	s := c.station
	if s.first.charge == none {
		s.first = o
	}
	ch.done, ch.starts[o.task], c.free = o.task, o.start, o.start+g.WaferMove
	switch o.task {
	case load:
		s.reactors[o.reactor] = max(s.reactors[o.reactor], c.free) + ch.deposition
		ch.reactor, ch.boat, ch.cooled = o.reactor, o.boat, s.reactors[o.reactor]+g.Cooling
	case exit:
		c.free = o.start + g.Door
		c.purgeEnd = c.free + g.Purge
		s.release(o.charge)
	}
}

func (s *station) release(id int32) {
	for i, other := range s.inside {
		if other == id {
			s.inside = append(s.inside[:i], s.inside[i+1:]...)
			return
		}
	}
}

func (t *timer) freeBoat(s *station, g *group, reactor, pinned int) int {
boats:
	for boat := range g.Boats {
		if pinned >= 0 && pinned != boat {
			continue
		}
		for _, id := range s.inside {
			if other := &t.charges[id]; other.done == load && other.reactor == reactor && other.boat == boat {
				continue boats
			}
		}
		return boat
	}
	return -1
}
