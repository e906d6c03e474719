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
	if len(lots) != 1 || !t.plainlyTakes(lots[0].l) {
		if err := t.refuses(lots); err != nil {
			return refuse(t.t, err)
		}
	}
	if err := t.t.machine.start(t.f, t.t, lots); err != nil {
		return refuse(t.t, err)
	}
	t.f.refresh(t.t)
	return nil
}

var errMinRun = errors.New("its minimum run is not done, and a lot for it is waiting")

// plainlyTakes is a quick proof, for most lone lots, that refuses would find nothing.
func (t Tool) plainlyTakes(l *lot) bool {
	g := t.t.group
	return t.t.idle && t.f.side == nil && !g.stops && !g.FixedOrder && t.t.setup.RunLeft == 0 &&
		l != nil && l.fab == t.f && l.place == Waiting && !l.step.minimum && t.Qualified(Lot{l})
}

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

// WakeAt has the policy asked again at a later time, with the group among
// those changed.
func (f *Fab) WakeAt(at Time, id GroupID) {
	if g := &f.groups[id]; at > f.now && at != g.wakeAt && at < scenarios.Never {
		g.wakeAt = at
		f.schedule(at, evWake, int32(id))
	}
}

// Hold says why the policy leaves a lot waiting on purpose. It changes nothing
// but the explanation of the wait.
func (l Lot) Hold(reason string) { l.l.held, l.l.note = true, reason }
