package area

import (
	"slices"
	"sort"
)

// While a plan is being changed, each item's start is only its key: the list
// stays sorted by it, and a lot's keys rise along its route. That keeps the
// order free of cycles, and timing the plan then gives the true starts.

// spot is a place for an operation in a plan.
type spot struct {
	option     *option
	tool       toolID
	key        Time
	join       int  // the index of the batch to join, or none
	start, end Time // estimated
	cost       float64
}

// taste varies how spots are judged, so that repeated tries differ.
type taste struct {
	push  float64 // the cost of delaying other work, against the lot's own delay
	noise float64 // in ticks
}

// lane is what a scan of the plan has seen so far of one qualified tool.
type lane struct {
	option *option // nil for other tools
	time   Time
	bias   float64
	free   Time
	after  Time // the key of its last item
	recipe int32
	inside int // on a furnace
}

// bestSpot finds a good place for an operation that is ready at a time, with a
// key above a given one.
func (s *searcher) bestSpot(pl plan, id opID, ready, low Time, how taste) (best spot) {
	found := false
	o := &s.ops[id]
	ready = max(ready, o.floor)
	s.openLanes(o, how)
	if s.ordered {
		low = max(low, s.turnOf(pl, o)-1)
	}
	weight := s.lots[o.lot].perTick + s.lots[o.lot].perLate/2 + s.lotWeight/8
	consider := func(c spot) {
		if c.cost += weight * (float64(c.end-ready) + s.lanes[c.tool].bias); low < c.key && (!found || c.cost < best.cost) {
			best, found = c, true
		}
	}
	for i := 0; i < len(pl); i++ {
		it := &pl[i]
		ln := &s.lanes[it.tool]
		if ln.option == nil {
			continue
		}
		if found && weight*float64(it.start-ready-2*s.stepTime) > best.cost && it.start > ln.free {
			break
		}
		j := pl.batchEnd(i)
		if it.start > low {
			if c, fits := s.ahead(ln, it.tool, ready, it.start); fits {
				c.key = min(max(c.key, low+1), it.start-1)
				c.cost += how.push * s.lotWeight * float64(j-i) * float64(max(0, c.start+s.occupies(ln, it)-it.start))
				if c.key >= ln.after {
					consider(c)
				}
			}
			if s.joins(pl[i:j], o, ln) {
				consider(s.joining(pl, i, j, ready, how))
			}
		}
		s.pass(ln, it)
		i = j - 1
	}
	for _, tool := range s.qualified {
		ln := &s.lanes[tool]
		c, _ := s.ahead(ln, tool, ready, never)
		c.key = max(c.key, low+1)
		consider(c)
	}
	for _, tool := range s.qualified {
		s.lanes[tool].option = nil
	}
	return best
}

// turnOf is the key of the last door_in that a fixed order puts before an operation.
func (s *searcher) turnOf(pl plan, o *op) Time {
	for _, it := range slices.Backward(pl) {
		g, other := s.tools[it.tool], s.lots[it.lot].Listed
		if g.FixedOrder && it.task == begin && other >= 0 && other < s.lots[o.lot].Listed && o.on(g) != nil {
			return it.start
		}
	}
	return -never
}

func (s *searcher) openLanes(o *op, how taste) {
	s.qualified = s.qualified[:0]
	for i := range o.options {
		option := &o.options[i]
		time := s.timeOn(o, option)
		for tool := option.first; tool < option.first+toolID(option.Count); tool++ {
			c := &s.opening[tool]
			s.lanes[tool] = lane{
				option: option, time: time, bias: how.noise * s.random.Float64(),
				free: max(c.free, c.opens), recipe: c.recipe, inside: len(s.state.Tools[tool].Batches),
			}
			s.qualified = append(s.qualified, tool)
		}
	}
}

// pass moves a lane past one of its tool's items.
func (s *searcher) pass(ln *lane, it *item) {
	ln.free, ln.after, ln.recipe = it.end, it.start, it.recipe
	switch {
	case ln.option.physics == bench:
		ln.free = it.start + (it.end-it.start)/Time(len(ln.option.Baths)/2+1)
	case ln.option.physics != furnace:
	case it.task == begin:
		ln.inside++
	case it.task == exit:
		ln.inside--
	}
}

// ahead is a new batch right after what a lane has passed. It does not fit
// where the item that comes next would be done before the lot is ready.
func (s *searcher) ahead(ln *lane, tool toolID, ready, next Time) (spot, bool) {
	g := ln.option.group
	c := spot{option: ln.option, tool: tool, join: none}
	setup := g.setup(ln.recipe, ln.option.recipe)
	c.start = max(ready, ln.free+setup)
	c.key, c.end = max(c.start, ln.after), c.start+ln.time
	c.cost = g.price * float64(setup+ln.time)
	if g.physics == furnace {
		if ln.inside >= g.WIPSlots {
			return c, false
		}
		c.end += 2*(g.Door+g.WaferMove) + g.Purge + g.Cooling + Time(max(0, ln.inside+1-g.Reactors))*ln.time/Time(2*g.Reactors)
		c.cost = g.price * float64(ln.time/Time(g.Reactors))
	}
	return c, ready < next+2*s.stepTime
}

// occupies is how long a new batch keeps the next item on its tool from starting.
func (s *searcher) occupies(ln *lane, next *item) Time {
	switch g := ln.option.group; g.physics {
	case plain:
		return ln.time + g.setup(ln.option.recipe, next.recipe)
	case bench:
		return ln.time / Time(len(g.Baths)/2+1)
	default:
		return g.Door
	}
}

func (s *searcher) joins(batch plan, o *op, ln *lane) bool {
	if batch[0].task != begin || batch[0].recipe != ln.option.recipe || len(batch) >= ln.option.Capacity {
		return false
	}
	for k := range batch {
		other := &s.ops[batch[k].op]
		if other.lot == o.lot || clash(other.Reactor, o.Reactor) || clash(other.Boat, o.Boat) {
			return false
		}
	}
	return true
}

func clash(pin, other int) bool { return pin != 0 && other != 0 && pin != other }

func (s *searcher) joining(pl plan, i, j int, ready Time, how taste) spot {
	it := &pl[i]
	late, end := max(0, ready-it.start), it.end
	if s.tools[it.tool].physics == furnace {
		end = pl[pl.find(i, it.op, exit)].end
	}
	return spot{
		option: s.lanes[it.tool].option, tool: it.tool, key: it.start, join: i, start: it.start + late, end: end + late,
		cost: how.push * s.lotWeight * float64(j-i) * float64(late),
	}
}

// find is the index of an operation's task, looking from index i on, or none.
func (pl plan) find(i int, id opID, what task) int {
	for ; i < len(pl); i++ {
		if pl[i].op == id && pl[i].task == what {
			return i
		}
	}
	return none
}

// insert adds an item behind all those with no greater key, so it splits no batch.
func (pl plan) insert(it item) plan {
	return slices.Insert(pl, sort.Search(len(pl), func(i int) bool { return pl[i].start > it.start }), it)
}

// put enters an operation at a spot, and returns the key of its last item.
func (s *searcher) put(pl plan, id opID, at spot) (plan, Time) {
	o, g := &s.ops[id], at.option.group
	it := item{
		start: at.key, end: at.end, time: s.timeOn(o, at.option),
		op: id, lot: o.lot, tool: at.tool, recipe: at.option.recipe,
	}
	if at.join != none {
		partner := pl[at.join]
		it.batch, it.manner, it.end = partner.batch, partner.manner, partner.end
		if pl = slices.Insert(pl, at.join+1, it); g.physics == furnace {
			i := pl.find(at.join, partner.op, exit)
			it.task, it.start, it.end = exit, pl[i].start, pl[i].end
			pl = slices.Insert(pl, i+1, it)
		}
		return pl, it.start
	}
	s.batches++
	it.batch = s.batches
	if g.physics != furnace {
		return pl.insert(it), it.start
	}
	it.end, it.manner = it.start+g.Door, manner(s.random.IntN(int(manners)))
	pl = pl.insert(it)
	it.task, it.start, it.end = exit, max(at.end-g.Door, it.start+1), at.end
	return pl.insert(it), it.start
}
