package sim

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// ErrRefused is in the error of every command that the physics forbids. A
// refused command changes nothing.
var ErrRefused = errors.New("refused")

func refuse(t *tool, why error) error {
	return fmt.Errorf("tool %q %w: %w", t.name, ErrRefused, why)
}

// Start gives a waiting lot, or a batch of them, to an idle tool. A single or
// batch tool first does any setup and qual-run. On a furnace it is the
// batch's door_in. A wet bench needs [Tool.StartMoves].
func (t Tool) Start(lots ...Lot) error {
	if err := t.refuses(lots); err != nil {
		return refuse(t.t, err)
	}
	switch m := t.t.machine.(type) {
	case *plain:
		st := lots[0].l.step
		m.take(t.f, t.t, st.on(t.t.group.id), lots)
	case *furnace:
		m.take(t.f, t.t, lots)
	default:
		return refuse(t.t, errors.New("a wet bench takes a lot with its moves"))
	}
	t.f.refresh(t.t)
	return nil
}

// StartMoves puts a waiting lot into a wet bench, with all of its transfers.
// The first starts now.
func (t Tool) StartMoves(l Lot, moves []Move) error {
	b, isBench := t.t.machine.(*bench)
	if !isBench {
		return refuse(t.t, errors.New("it is no wet bench"))
	}
	err := t.refuses([]Lot{l})
	if err == nil {
		err = b.refuses(t.f, t.t, l.l, moves)
	}
	if err != nil {
		return refuse(t.t, err)
	}
	b.take(t.f, t.t, l.l, moves)
	t.f.refresh(t.t)
	return nil
}

// SetUp readies an idle single or batch tool for a step before its lot is
// there: the setup, and the qual-run if one is due.
func (t Tool) SetUp(route scenarios.RouteID, at scenarios.StepID) error {
	p, isPlain := t.t.machine.(*plain)
	if !isPlain || !t.Idle() {
		return refuse(t.t, errors.New("only an idle single or batch tool can be set up"))
	}
	if route < 0 || int(route) >= len(t.f.routes) || at < 0 || int(at) >= len(t.f.routes[route].steps) {
		return refuse(t.t, fmt.Errorf("there is no step %d on route %d", at, route))
	}
	st := &t.f.routes[route].steps[at]
	o := st.on(t.t.group.id)
	if o == nil {
		return refuse(t.t, fmt.Errorf("it is not qualified for step %q", st.Name))
	}
	if t.t.setup.BreaksRun(o.need) && t.runGoesOn() {
		return refuse(t.t, errMinRun)
	}
	if setup, qual := t.t.changeover(o); setup+qual > 0 {
		if !t.f.endsBeforeStop(t.t, setup+qual) {
			return refuse(t.t, errRunsIntoStop)
		}
		p.take(t.f, t.t, o, nil)
		t.f.refresh(t.t)
	}
	return nil
}

var errMinRun = errors.New("its minimum run is not done, and a lot for it is waiting")

// refuses says why the tool cannot take these lots now.
func (t Tool) refuses(lots []Lot) error {
	g := t.t.group
	switch {
	case t.f.barred(g.id):
		return errOtherSide
	case !t.t.idle:
		return errors.New("it is " + t.obstacle())
	case len(lots) == 0 || len(lots) > g.Capacity:
		return fmt.Errorf("it takes 1 to %d lots, not %d", g.Capacity, len(lots))
	}
	wafers, inTurn := 0, false
	for i, l := range lots {
		switch {
		case l.l == nil || l.l.fab != t.f || l.l.place != Waiting || slices.Contains(lots[:i], l):
			return errors.New("a lot that it was given is not waiting")
		case !t.Qualified(l):
			return fmt.Errorf("it is not qualified for step %q of lot %q", l.l.step.Name, l.Name())
		case i > 0 && !l.Joins(lots[:i]):
			return fmt.Errorf("lot %q cannot share a batch with lot %q", l.Name(), lots[0].Name())
		// A planner may know a faster way through a furnace or a bench than Fits expects.
		case g.stops && !t.f.endsBeforeStop(t.t, t.Changeover(l)+l.TimeOn(g.id)):
			return errRunsIntoStop
		}
		wafers += l.l.wafers
		inTurn = inTurn || !g.FixedOrder || t.f.InTurn(g.id, l)
	}
	first := lots[0].l
	switch {
	case !inTurn:
		return fmt.Errorf("lot %q is out of the fixed order", first.name())
	// Once arrivals have ended, the last lots could never make up a minimum.
	case first.step.minimum && wafers < first.step.MinWafers && t.f.Arriving():
		return fmt.Errorf("a batch needs %d wafers, not %d", first.step.MinWafers, wafers)
	case t.runForbids(lots[0]):
		return errMinRun
	}
	return nil
}

// runGoesOn reports whether a waiting lot could continue the tool's minimum run.
func (t Tool) runGoesOn() bool {
	g := t.t.group
	return slices.ContainsFunc(g.queue.all, func(l Lot) bool {
		return l.l.step.on(g.id).need.State == t.t.setup.State && t.Qualified(l)
	})
}

func (t Tool) obstacle() string {
	switch {
	case t.t.downs > 0:
		return "down"
	case t.t.stopped:
		return "in a planned stop"
	case len(t.t.due) > 0:
		return "due for maintenance"
	default:
		return "busy"
	}
}

// Load moves the batch in a furnace's slot onto a boat; all count from 0.
func (t Tool) Load(place, reactor, boat int) error {
	fu, err := t.handle(place, Staged)
	if err != nil {
		return refuse(t.t, err)
	}
	s, g := &fu.slots[place], t.t.group
	switch {
	case reactor < 0 || reactor >= g.Reactors || boat < 0 || boat >= g.Boats || !fu.boatFree(reactor, boat):
		return refuse(t.t, fmt.Errorf("boat %d of reactor %d is not free", boat+1, reactor+1))
	case s.reactor >= 0 && s.reactor != reactor || s.boat >= 0 && s.boat != boat:
		return refuse(t.t, fmt.Errorf("lot %q is pinned to another reactor or boat", s.lots[0].name()))
	case g.FixedOrder && fu.find(func(other *slot) bool { return other.stage == Staged && other.turn < s.turn }) >= 0:
		return refuse(t.t, fmt.Errorf("lot %q is out of the fixed order", s.lots[0].name()))
	}
	fu.turns++
	s.reactor, s.boat, s.turn, s.loaded = reactor, boat, fu.turns, t.f.now
	fu.enter(t.f, t.t, place, Loading)
	t.f.refresh(t.t)
	return nil
}

// LoadAndWait is Load, but the boat does not deposit until [Tool.Deposit], so
// that one loaded later can go through the reactor first.
func (t Tool) LoadAndWait(place, reactor, boat int) error {
	err := t.Load(place, reactor, boat)
	if err == nil {
		t.t.machine.(*furnace).slots[place].deferred = true
	}
	return err
}

// Deposit lets a boat that was told to wait take its turn in the reactor.
func (t Tool) Deposit(place int) error {
	fu, isFurnace := t.t.machine.(*furnace)
	if !isFurnace || place < 0 || place >= len(fu.slots) || !fu.slots[place].deferred {
		return refuse(t.t, fmt.Errorf("slot %d holds no batch whose deposition is waiting", place+1))
	}
	fu.turns++
	fu.slots[place].deferred, fu.slots[place].turn = false, fu.turns
	fu.slots[place].loaded = t.f.now
	fu.deposit(t.f, t.t)
	t.f.refresh(t.t)
	return nil
}

// Unload moves a furnace's cooled batch from its boat back to its slot.
func (t Tool) Unload(place int) error { return t.advance(place, Cooled) }

// DoorOut takes an unloaded batch out of a furnace.
func (t Tool) DoorOut(place int) error { return t.advance(place, Unloaded) }

func (t Tool) advance(place int, from Stage) error {
	fu, err := t.handle(place, from)
	if err != nil {
		return refuse(t.t, err)
	}
	fu.enter(t.f, t.t, place, from+1)
	t.f.refresh(t.t)
	return nil
}

// handle checks that the door or the wafer robot can take on a slot's batch.
func (t Tool) handle(place int, stage Stage) (*furnace, error) {
	fu, isFurnace := t.t.machine.(*furnace)
	switch {
	case !isFurnace:
		return nil, errors.New("it is no furnace")
	case t.t.downs > 0:
		return nil, errors.New("it is down")
	case place < 0 || place >= len(fu.slots) || fu.slots[place].stage != stage:
		return nil, fmt.Errorf("slot %d holds no batch that is ready for %s", place+1, activity[stage+1])
	case fu.handling():
		return nil, errors.New("its door or wafer robot is busy")
	case fu.purging && stage != Unloaded:
		return nil, errors.New("it is purging")
	}
	return fu, nil
}

// WakeAt has the policy asked again at a later time, with the group among
// those changed.
func (f *Fab) WakeAt(at Time, id GroupID) {
	if g := &f.groups[id]; at > f.now && at != g.wakeAt && at < scenarios.Never {
		g.wakeAt = at
		f.schedule(at, evWake, int32(id), 0)
	}
}

// Hold says why the policy leaves a lot waiting on purpose. It changes nothing
// but the explanation of the wait.
func (l Lot) Hold(reason string) { l.l.held, l.l.note = true, reason }
