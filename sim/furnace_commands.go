package sim

import (
	"errors"
	"fmt"
)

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

// Slot is what a policy sees of one of a furnace's WIP slots.
type Slot struct {
	Stage Stage
	// Reactor and Boat count from 0. Before loading they are the pinned ones, or -1.
	Reactor, Boat int
	Turn          int  // orders the batches by entry, and from Loading on by loading
	Until         Time // the end of a stage that takes time, as [Lot.Expected] reckons
	Deposition    Time // expected
	Lots          int
	Deferred      bool // it was loaded with [Tool.LoadAndWait], and still waits
}

// Slot describes a furnace's WIP slot, counted from 0.
func (t Tool) Slot(place int) Slot {
	s := &t.t.machine.(*furnace).slots[place]
	if s.stage == Vacant {
		return Slot{}
	}
	return Slot{
		Stage: s.stage, Reactor: s.reactor, Boat: s.boat, Turn: s.turn,
		Until: s.planned + t.f.stood(t.t), Deposition: s.mean, Lots: len(s.lots), Deferred: s.deferred,
	}
}

// SlotLot is the n-th lot of the batch in a furnace's WIP slot.
func (t Tool) SlotLot(place, n int) Lot { return Lot{t.t.machine.(*furnace).slots[place].lots[n]} }

// Handling reports whether a furnace's door or wafer robot is busy.
func (t Tool) Handling() bool {
	fu, isFurnace := t.t.machine.(*furnace)
	return isFurnace && fu.handling()
}

// Purging reports whether a furnace is purging, and until when.
func (t Tool) Purging() (until Time, purging bool) {
	if fu, isFurnace := t.t.machine.(*furnace); isFurnace && fu.purging {
		return fu.purgeUntil + t.f.stood(t.t), true
	}
	return 0, false
}
