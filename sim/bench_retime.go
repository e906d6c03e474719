package sim

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Retime gives new moves to the lots inside a wet bench: all of each lot's, in
// the order of [Tool.Visit]. A move that was to start by now has begun, and must
// be given as it is. So a policy can have a lot wait in water for the sake of
// one that it did not know of when the first went in.
func (t Tool) Retime(given [][]Move) error {
	moves := make([][]scenarios.Move, len(given))
	for n := range given {
		moves[n] = recast(moves[n], given[n])
	}
	b, isBench := t.t.machine.(*bench)
	switch {
	case !isBench:
		return refuse(t.t, errors.New("it is no wet bench"))
	case t.f.barred(t.t.group.id):
		return refuse(t.t, errOtherSide)
	case t.t.downs > 0:
		return refuse(t.t, errors.New("it is down"))
	case len(moves) != len(b.visits):
		return refuse(t.t, fmt.Errorf("it holds %d lots, not %d", len(b.visits), len(moves)))
	}
	for n, v := range b.visits {
		if err := b.refusesStays(t.f, t.t, &b.visits[n], moves[n]); err != nil {
			return refuse(t.t, fmt.Errorf("lot %q: %w", v.lot.name(), err))
		}
	}
	for n, v := range b.visits {
		if m := b.clash(t.f, t.t.group, moves, n); m >= 0 {
			const text = "lot %q: move %d needs a robot or a bath that another lot has"
			return refuse(t.t, fmt.Errorf(text, v.lot.name(), m+1))
		}
	}
	b.retime(t.f, t.t, moves)
	t.f.refresh(t.t)
	return nil
}

// refusesStays says why a lot inside could not have these moves even if it were alone.
func (b *bench) refusesStays(f *Fab, t *tool, v *visit, moves []scenarios.Move) error {
	g := t.group
	if len(moves) != len(v.moves) {
		return fmt.Errorf("it takes %d moves, not %d", len(v.moves), len(moves))
	}
	for m, move := range moves {
		if v.moves[m].Start <= f.now {
			if move != v.moves[m] {
				return fmt.Errorf("move %d has begun", m+1)
			}
			continue
		}
		if move.Robot < 0 || move.Robot >= g.Robots {
			return fmt.Errorf("it has no robot %d", move.Robot+1)
		}
		stay, chemical := v.lot.step.Baths[m-1], g.Baths[m-1] == scenarios.Chemical
		due := moves[m-1].Start + g.Transfers[m-1] + stay
		if v.moves[m-1].Start <= f.now {
			// A failure may have stopped the clock of this bath.
			due = v.moves[m].Start
			if !chemical {
				due = max(f.now, min(due, max(v.ends[m-1], b.resumed)+stay))
			}
		}
		if move.Start < due || chemical && move.Start > due {
			return fmt.Errorf("the stay in %s bath %d is not the recipe's", g.Baths[m-1], m)
		}
	}
	if exit := exitOf(g, moves); exit > v.exit() && exit > t.stopFrom {
		return errRunsIntoStop
	}
	return nil
}

// clash is the first of the n-th lot's moves that is at odds with a lot ahead of it, or -1.
func (b *bench) clash(f *Fab, g *group, moves [][]scenarios.Move, n int) int {
	end := func(lot, m int) Time {
		if v := &b.visits[lot]; v.moves[m].Start <= f.now {
			return v.ends[m]
		}
		return moves[lot][m].Start + g.Transfers[m]
	}
	for m, move := range moves[n] {
		ends := end(n, m)
		if n > 0 && m < len(g.Baths) {
			out := moves[n-1][m+1]
			if out.Start > ends || out.Robot == move.Robot && end(n-1, m+1) > move.Start {
				return m
			}
		}
		for ahead := 0; ahead < n && ends > f.now; ahead++ {
			for k, other := range moves[ahead] {
				if other.Robot == move.Robot && other.Start < ends && move.Start < end(ahead, k) {
					return m
				}
			}
		}
	}
	return -1
}

func (b *bench) retime(f *Fab, t *tool, moves [][]scenarios.Move) {
	t.stamp++ // voids the old exits
	for n := range b.visits {
		v := &b.visits[n]
		if !slices.Equal(v.moves, moves[n]) {
			for m, move := range moves[n] {
				if v.moves[m].Start > f.now {
					v.moves[m], v.ends[m] = move, move.Start+t.group.Transfers[m]
					v.steady[m] = move
				}
			}
			v.shown = recast(v.shown, v.moves)
			v.lot.expected = v.exit()
			f.noteLot(v.lot)
		}
		f.scheduleTool(v.exit(), evWorkDone, t, 0)
	}
}
