package dispatch

import (
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// furnaceDriver fills furnaces as batch tools, and moves the batches on inside them.
type furnaceDriver struct{ batchDriver }

// tend has the wafer robot go before door_out, since each opening of the door costs it a purge.
func (furnaceDriver) tend(d *Dispatcher, g *group) error {
	for _, t := range d.Fab.Tools(g.id) {
		if _, down := t.Down(); down || t.Handling() {
			continue
		}
		if err := d.workFurnace(t, g.ToolGroup); err != nil {
			return err
		}
	}
	return nil
}

func (d *Dispatcher) workFurnace(t sim.Tool, def *scenarios.ToolGroup) error {
	out := firstIn(t, def, sim.Unloaded)
	if _, purging := t.Purging(); !purging {
		load, cooled := d.nextLoad(t, def), firstIn(t, def, sim.Cooled)
		switch {
		case load.found && (cooled < 0 || load.starts <= d.Fab.Now()+2*def.WaferMove):
			return t.Load(load.place, load.reactor, load.boat)
		case cooled >= 0:
			return t.Unload(cooled)
		}
	}
	if out >= 0 {
		return t.DoorOut(out)
	}
	return nil
}

// firstIn is the slot that has been longest in the furnace among those at a stage, or -1.
func firstIn(t sim.Tool, def *scenarios.ToolGroup, stage sim.Stage) int {
	first, turn := -1, 0
	for place := range def.WIPSlots {
		if s := t.Slot(place); s.Stage == stage && (first < 0 || s.Turn < turn) {
			first, turn = place, s.Turn
		}
	}
	return first
}

type loading struct {
	found                bool
	place, reactor, boat int
	starts               sim.Time // when its reactor should be free
}

// nextLoad picks the batch that entered first among those with a free boat,
// and the reactor that will be free for it soonest.
func (d *Dispatcher) nextLoad(t sim.Tool, def *scenarios.ToolGroup) (best loading) {
	first, turn := firstIn(t, def, sim.Staged), 0
	for place := range def.WIPSlots {
		s := t.Slot(place)
		if s.Stage != sim.Staged || def.FixedOrder && place != first || best.found && s.Turn > turn {
			continue
		}
		for reactor := range def.Reactors {
			boat := freeBoat(t, def, reactor, s.Boat)
			if boat < 0 || s.Reactor >= 0 && s.Reactor != reactor {
				continue
			}
			starts := d.reactorFree(t, def, reactor)
			if !best.found || best.place != place || starts < best.starts {
				best, turn = loading{true, place, reactor, boat, starts}, s.Turn
			}
		}
	}
	return best
}

func freeBoat(t sim.Tool, def *scenarios.ToolGroup, reactor, pinned int) int {
boats:
	for boat := range def.Boats {
		if pinned >= 0 && pinned != boat {
			continue
		}
		for place := range def.WIPSlots {
			s := t.Slot(place)
			if s.Stage >= sim.Loading && s.Stage <= sim.Unloading && s.Reactor == reactor && s.Boat == boat {
				continue boats
			}
		}
		return boat
	}
	return -1
}

func (d *Dispatcher) reactorFree(t sim.Tool, def *scenarios.ToolGroup, reactor int) sim.Time {
	free, waiting := d.Fab.Now(), sim.Time(0)
	for place := range def.WIPSlots {
		switch s := t.Slot(place); {
		case s.Reactor != reactor:
		case s.Stage == sim.Depositing:
			free = max(free, s.Until)
		case s.Stage == sim.Loading || s.Stage == sim.Loaded:
			waiting += s.Deposition
		}
	}
	return free + waiting
}

// furnaceLeadTime estimates what a batch would lose in a furnace: the work
// ahead of it, and the purge that the door would start over for the others.
func (d *Dispatcher) furnaceLeadTime(g *group, t sim.Tool, batch []sim.Lot) (wait sim.Time, takes bool) {
	def, now := g.ToolGroup, d.Fab.Now()
	var ahead sim.Time
	for place := range def.WIPSlots {
		switch s := t.Slot(place); s.Stage {
		case sim.Staged, sim.Loaded:
			ahead += s.Deposition
		case sim.Depositing:
			ahead += max(0, s.Until-now)
		}
	}
	wait = ahead / sim.Time(def.Reactors)
	until, purging := t.Purging()
	until = max(until, now)
	done := def.Purge - (until - now)
	// Late in a purge and just after it, a batch that can wait lets the robot
	// work first, and goes in with the next door_out.
	if d.GroupDoors && 2*done > def.Purge && d.canWait(batch, until+sim.Time(def.WIPSlots)*def.WaferMove) &&
		(firstIn(t, def, sim.Cooled) >= 0 || d.nextLoad(t, def).found) {
		return 0, false
	}
	if purging {
		wait += done
	}
	return wait + def.Purge, true
}

func (d *Dispatcher) canWait(batch []sim.Lot, until sim.Time) bool {
	for _, l := range batch {
		if l.Deadline() < until {
			return false
		}
	}
	return true
}
