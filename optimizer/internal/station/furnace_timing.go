package station

import "github.com/fabhorizon/fabhorizon/scenarios"

// A batch has four operations. Its Stage is the number that it has behind it,
// and so also names the next: door_in, wafer_load, wafer_unload or door_out.
const operations = 4

// unplanned is the turn of an operation that the controller's rule is to place.
const unplanned Time = -1

// charge is a batch in a furnace's plan.
type charge struct {
	jobs          []int
	stage         Stage // now
	slot          int   // if it is inside
	reactor, boat int   // pinned or in use, or -1
	prefer        int   // the reactor that the search has chosen, or -1
	deposition    Time
	cooled        Time // when Loaded
	ready         Time // when outside
	startBy       Time
	pace          Time
	listed        int  // the first of its lots in Scenario.Lots, or -1
	outOfTurn     bool // its lots wait, and the fixed order keeps them out
	// turn orders the operations: of those that are possible, the least goes
	// next. Turns are times, so that they compare with the rule's.
	turn [operations]Time

	// What timing gives.
	entered, left Time
	heldUntil     Time // the end of a stop that it would otherwise run into
}

// operation is one use of the door or the wafer robot.
type operation struct {
	charge        int
	stage         Stage // that the batch leaves
	start         Time
	reactor, boat int // of a wafer_load
}

// program is the plan of one furnace.
type program struct {
	charges []charge // those inside, then the others in order of entry
	inside  int

	// What timing gives.
	operations []operation
	cost       float64
	peak       Time // the greatest end plus tail
}

// held is a batch inside the furnace as timing goes on.
type held struct {
	charge        int
	stage         Stage
	reactor, boat int
	cooled        Time
}

// timer times programs. Any turns give a program that the physics allows,
// since only operations that are possible are compared.
type timer struct {
	*desk
	batchPrice float64 // of a tick of a batch's pace
	surcharge  float64 // on the price of each planned lot
	steps      int     // counted work

	site           *site
	program        *program
	free, purgeEnd Time
	reactors       []Time // when each has done the depositions that are loaded
	held           []held // in order of entry
	next           int    // the next charge to enter
	opens          Time
	serviced       bool // the coming maintenance is behind
}

// operationSteps is the counted work of timing an operation, for each batch that is inside then and one more.
const operationSteps = 14

// time plays a program, each operation as early as it can go, and prices it.
// The reactors are those of the furnace now.
func (m *timer) time(t *site, reactors []Time, p *program) {
	m.site, m.program = t, p
	for i := range p.charges {
		p.charges[i].heldUntil = 0
	}
	m.play(reactors)
	if t.nextStop(m.Now) >= never {
		return
	}
	// A batch that would fit before a stop alone may run into it behind others.
	for i := p.inside; i < len(p.charges) && p.cost < forbidden; i++ {
		c := &p.charges[i]
		if stop := t.nextStop(c.entered); c.left > stop {
			c.heldUntil = t.clearOf(stop, stop)
			m.play(reactors)
		}
	}
}

func (m *timer) play(reactors []Time) {
	t, p := m.site, m.program
	m.free, m.purgeEnd, m.next = max(m.Now, t.Free), t.PurgeEnd, p.inside
	m.opens, m.serviced = t.admits(m.Now), t.Reopens <= t.Closes || !t.Overrun
	if t.Down {
		m.free = max(m.free, m.opens)
	}
	m.reactors, m.held = append(m.reactors[:0], reactors...), m.held[:0]
	for i := range p.inside {
		c := &p.charges[i]
		m.held = append(m.held, held{i, c.stage, c.reactor, c.boat, c.cooled})
		c.entered = m.Now
	}
	p.operations, p.cost, p.peak = p.operations[:0], 0, m.Now
	for len(m.held) > 0 || m.next < len(p.charges) {
		m.steps += operationSteps * (len(m.held) + 1)
		op, place := m.choose()
		if op.start >= never {
			p.cost = forbidden // the stops leave the next batch no room
			return
		}
		m.do(op, place)
	}
}

// choose picks the next operation, and says where in held its batch is.
//
// The rule for those without a turn: the earliest goes first, but the door
// counts as half a purge later, since it would make the robot wait for a whole
// one. Loading goes before unloading if the reactor is about to stand idle.
func (m *timer) choose() (best operation, place int) {
	g, charges := m.site.group, m.program.charges
	robot, doorLag := max(m.free, m.purgeEnd), g.Purge/2+3
	least, staged := never, false
	best.start = never
	for i := range m.held {
		h := &m.held[i]
		op := operation{charge: h.charge, stage: h.stage, start: robot}
		var turn Time
		switch h.stage {
		case Staged:
			blocked := staged && g.FixedOrder
			staged = true
			if blocked || !m.pickBoat(&charges[h.charge], &op) {
				continue
			}
			turn = robot
			if m.reactors[op.reactor] > robot+2*g.WaferMove {
				turn += 2
			}
		case Loaded:
			op.start = max(robot, h.cooled)
			turn = op.start + 1
		case Unloaded, outside:
			op.start = m.free
			turn = op.start + doorLag
		}
		if planned := charges[h.charge].turn[h.stage]; planned != unplanned {
			turn = planned
		}
		if turn < least {
			best, place, least = op, i, turn
		}
	}
	if start := m.entry(); start < never {
		c := &charges[m.next]
		turn := c.turn[outside]
		if turn == unplanned {
			turn = start + doorLag + 1
			// A batch whose link would not outlast the robot's round goes in at once.
			if c.startBy < max(start, robot)+Time(len(m.held))*g.WaferMove+g.Door {
				turn = start - 1
			}
		}
		if turn < least {
			best = operation{charge: m.next, start: start}
		}
	}
	return best, place
}

// entry is the earliest door_in of the next batch, or never while another has to leave first.
func (m *timer) entry() Time {
	t := m.site
	if m.next == len(m.program.charges) || len(m.held) >= t.group.WIPSlots {
		return never
	}
	c := &m.program.charges[m.next]
	start, stay := max(m.free, m.opens, c.ready, c.heldUntil), leastStay(t.group, c.deposition)
	if c.outOfTurn && m.next == m.program.inside {
		// The lot that it waits for is not in this program, so nothing here should wait with it.
		start = max(start, m.Now+stay)
	}
	if !m.serviced && start >= t.Closes {
		if len(m.held) > 0 {
			return never
		}
		start = max(start, max(m.free, t.Closes)+t.Reopens-t.Closes)
	}
	for next := t.clearOf(start, start+stay); next != start && next < never; next = t.clearOf(start, start+stay) {
		start = next
	}
	return t.clearOf(start, start+stay)
}

// leastStay is the time in the furnace of a batch that never waits.
func leastStay(g *scenarios.ToolGroup, deposition Time) Time {
	return 2*g.Door + g.Purge + 2*g.WaferMove + deposition + g.Cooling
}

// pickBoat finds a free boat for a batch, at the reactor that is free first.
func (m *timer) pickBoat(c *charge, op *operation) (found bool) {
	wanted := c.reactor
	if wanted < 0 {
		wanted = c.prefer
	}
	for reactor, free := range m.reactors {
		if wanted >= 0 && wanted != reactor || found && free >= m.reactors[op.reactor] {
			continue
		}
		for boat := range m.site.group.Boats {
			if (c.boat < 0 || c.boat == boat) && m.boatFree(reactor, boat) {
				op.reactor, op.boat, found = reactor, boat, true
				break
			}
		}
	}
	return found
}

func (m *timer) boatFree(reactor, boat int) bool {
	for i := range m.held {
		if h := &m.held[i]; h.stage == Loaded && h.reactor == reactor && h.boat == boat {
			return false
		}
	}
	return true
}

// do carries out an operation.
func (m *timer) do(op operation, place int) {
	g, p := m.site.group, m.program
	c := &p.charges[op.charge]
	p.operations = append(p.operations, op)
	switch op.stage {
	case outside:
		m.openDoor(op.start)
		m.held = append(m.held, held{charge: op.charge, stage: Staged})
		c.entered = op.start
		m.next++
		m.serviced = m.serviced || op.start >= m.site.Closes
		p.cost += m.batchPrice * float64(c.pace)
	case Staged:
		m.free = op.start + g.WaferMove
		m.reactors[op.reactor] = max(m.reactors[op.reactor], m.free) + c.deposition
		h := &m.held[place]
		h.stage, h.reactor, h.boat, h.cooled = Loaded, op.reactor, op.boat, m.reactors[op.reactor]+g.Cooling
	case Loaded:
		m.free = op.start + g.WaferMove
		m.held[place].stage = Unloaded
	case Unloaded:
		m.openDoor(op.start)
		c.left = m.free
		for _, job := range c.jobs {
			j := &m.Jobs[job]
			p.cost += j.cost(m.Now, c.entered, m.free) + m.surcharge*float64(m.free-m.Now)
			p.peak = max(p.peak, m.free+j.Tail)
		}
		m.held = append(m.held[:place], m.held[place+1:]...)
	}
}

func (m *timer) openDoor(at Time) {
	m.free = at + m.site.group.Door
	m.purgeEnd = m.free + m.site.group.Purge
}
