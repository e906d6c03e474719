package area

// furnaces is the part of a timer that follows batches through furnaces.
//
// Any order of items can be timed. One that comes too soon, such as a door_in
// with no slot free, first forces the operations that it has to wait for.
type furnaces struct {
	stations []station // by tool
	charges  []charge
	chargeOf []int32 // by op

	openingCharges []charge
	turns          []turn // by group
}

// station is the inside of one furnace.
type station struct {
	inside, opening         []int32 // charges, in order of entry
	reactors, openingClocks []Time  // when each is free
}

// charge is a batch on its way through a furnace.
type charge struct {
	done          task // the last that has been timed
	slot          int
	reactor, boat int // before loading, the pinned ones or -1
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
	t.stations, t.turns = resize(t.stations, len(t.tools)), resize(t.turns, len(t.groups))
	t.chargeOf, t.openingCharges = resize(t.chargeOf, len(t.ops)), t.openingCharges[:0]
}

func (t *timer) openFurnace(tool toolID, c *toolClock) {
	g, state, s, stall := t.tools[tool], &t.state.Tools[tool], &t.stations[tool], t.stall(tool)
	c.station, c.purgeEnd = s, state.PurgeEnd+stall
	s.opening, s.openingClocks = s.opening[:0], resize(s.openingClocks, g.Reactors)
	for r := range s.openingClocks {
		s.openingClocks[r] = t.now
	}
	for _, b := range state.Batches {
		ch := charge{done: task(b.Stage - Staged), slot: b.Slot, reactor: b.Reactor, boat: b.Boat, deposition: b.Deposition}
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
			s.inside, s.reactors = append(s.inside[:0], s.opening...), append(s.reactors[:0], s.openingClocks...)
		}
	}
}

func (t *timer) doorIn(batch plan, ready, deposition Time) {
	tool := batch[0].tool
	g, c := t.tools[tool], &t.clocks[tool]
	s := c.station
	if len(s.inside) == g.WIPSlots {
		t.advance(tool, t.furthest(s), exit, 0)
	}
	ch := charge{reactor: -1, boat: -1, deposition: deposition}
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
	for k := range batch {
		it := &batch[k]
		it.start, it.end = start, c.free
		t.chargeOf[it.op], t.starts[it.op], t.toolOf[it.op] = id, start, tool
	}
	t.toolCost += g.price * float64(max(deposition/Time(g.Reactors), 2*(g.Door+g.WaferMove)+g.Purge))
}

// furthest is the charge that can leave a full furnace first.
func (t *timer) furthest(s *station) int32 {
	best := s.inside[0]
	for _, id := range s.inside[1:] {
		a, b := &t.charges[id], &t.charges[best]
		if a.done > b.done || a.done == load && b.done == load && a.cooled < b.cooled {
			best = id
		}
	}
	return best
}

// handle times a load, an unload or a door_out, which stands at index i.
func (t *timer) handle(batch plan, i int, mode holding) {
	for k := range batch {
		it := &batch[k]
		g, id := t.tools[it.tool], t.chargeOf[it.op]
		if t.charges[id].done < it.task {
			var hold Time
			if it.task == exit && mode != noHolds && t.holds[i] > 0 {
				hold = t.held(batch, i, 0, mode)
			}
			t.advance(it.tool, id, it.task, hold)
		}
		it.start = t.charges[id].starts[it.task]
		if it.end = it.start + g.WaferMove; it.task == exit {
			it.end = it.start + g.Door
			t.ends[it.op], t.lastItem[it.op], t.ready[it.lot] = it.end, int32(i), it.end+t.transport
		}
	}
}

// advance takes a charge through its tasks up to a given one.
func (t *timer) advance(tool toolID, id int32, to task, exitFrom Time) {
	g, c, ch := t.tools[tool], &t.clocks[tool], &t.charges[id]
	for ch.done < to {
		switch ch.done {
		case begin:
			t.load(tool, id)
		case load:
			ch.starts[unload] = max(c.free, c.purgeEnd, ch.cooled)
			c.free = ch.starts[unload] + g.WaferMove
		default:
			ch.starts[exit] = max(c.free, exitFrom)
			c.free = ch.starts[exit] + g.Door
			c.purgeEnd = c.free + g.Purge
			c.station.release(id)
		}
		ch.done++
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

// load puts a charge on the free boat whose reactor is free first.
func (t *timer) load(tool toolID, id int32) {
	g, c, ch := t.tools[tool], &t.clocks[tool], &t.charges[id]
	s := c.station
	for i := 0; g.FixedOrder && s.inside[i] != id; i++ {
		t.advance(tool, s.inside[i], load, 0)
	}
	reactor, boat := -1, -1
	for r := range g.Reactors {
		if (ch.reactor < 0 || ch.reactor == r) && (reactor < 0 || s.reactors[r] < s.reactors[reactor]) {
			if b := t.freeBoat(s, g, r, ch.boat); b >= 0 {
				reactor, boat = r, b
			}
		}
	}
	if reactor < 0 {
		occupant := t.firstCooled(s, ch)
		t.advance(tool, occupant, unload, 0)
		reactor, boat = t.charges[occupant].reactor, t.charges[occupant].boat
	}
	ch.reactor, ch.boat, ch.starts[load] = reactor, boat, max(c.free, c.purgeEnd)
	c.free = ch.starts[load] + g.WaferMove
	s.reactors[reactor] = max(s.reactors[reactor], c.free) + ch.deposition
	ch.cooled = s.reactors[reactor] + g.Cooling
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

// firstCooled is the charge to unload so that another gets a boat that it may use.
func (t *timer) firstCooled(s *station, waiting *charge) int32 {
	best := int32(none)
	for _, id := range s.inside {
		ch := &t.charges[id]
		if ch.done == load && (waiting.reactor < 0 || waiting.reactor == ch.reactor) && (waiting.boat < 0 || waiting.boat == ch.boat) &&
			(best == none || ch.cooled < t.charges[best].cooled) {
			best = id
		}
	}
	return best
}
