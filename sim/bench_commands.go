package sim

import (
	"errors"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// StartMoves puts a waiting lot into a wet bench, with all of its transfers.
// The first starts now.
func (t Tool) StartMoves(l Lot, given []Move) error {
	b, isBench := t.t.machine.(*bench)
	if !isBench {
		return refuse(t.t, errors.New("it is no wet bench"))
	}
	b.trial = recast(b.trial, given)
	moves := b.trial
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

// refuses says why a lot cannot go through the bench with these moves.
func (b *bench) refuses(f *Fab, t *tool, l *lot, moves []scenarios.Move) error {
	if len(moves) == len(t.group.Transfers) && moves[0].Start != f.now {
		return errors.New("the first move must start now")
	}
	if err := t.group.CheckMoves(b.inside(), l.step.Baths, moves); err != nil {
		return err
	}
	if !f.endsBeforeStop(t, exitOf(t.group, moves)-f.now) {
		return errRunsIntoStop
	}
	return nil
}

// EarliestMoves is the first way for a lot through a wet bench that disturbs
// no lot inside, written over buffer. It is nil if the tool is no bench that
// is qualified for the lot.
func (t Tool) EarliestMoves(l Lot, buffer []Move) []Move {
	b, isBench := t.t.machine.(*bench)
	if !isBench || !t.Qualified(l) {
		return nil
	}
	b.trial = b.earliest(t.t.group, l.l.step.Baths, t.f.now, b.trial)
	return recast(buffer, b.trial)
}

// Visits is the number of lots inside a wet bench.
func (t Tool) Visits() int {
	if b, isBench := t.t.machine.(*bench); isBench {
		return len(b.visits)
	}
	return 0
}

// Visit is the n-th lot inside a wet bench, in order of entry, with all its moves.
func (t Tool) Visit(n int) (Lot, []Move) {
	v := &t.t.machine.(*bench).visits[n]
	return Lot{v.lot}, v.shown
}
