package sim

import (
	"errors"
	"fmt"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim/internal/calendar"
)

// Move is one transfer of a lot by a wet bench's robot: into a bath, or out of
// the last one.
type Move struct {
	Start Time
	Robot int // counted from 0
}

// bench is a wet bench. Bath and transfer times are never drawn, so a lot's
// moves are all fixed as it enters, and only its exit needs an event.
type bench struct {
	visits []visit // in order of entry
}

type visit struct {
	lot   *lot
	moves []Move
	shown []Move // the policy's copy of moves
	ends  []Time // of each move; a failure can stretch one
}

func (b *bench) status() (phase, bool) {
	if b.empty() {
		return phaseIdle, true
	}
	return phaseProcess, true
}

func (b *bench) empty() bool { return len(b.visits) == 0 }

// freeFrom is the earliest start from a given time for move m of a new lot on
// one robot, by the lots inside.
func (b *bench) freeFrom(g *group, m, robot int, at Time) Time {
	length := g.Transfers[m]
	if n := len(b.visits); n > 0 && m < len(g.Baths) {
		ahead := &b.visits[n-1]
		if ahead.moves[m+1].Robot == robot {
			at = max(at, ahead.ends[m+1])
		} else {
			at = max(at, ahead.moves[m+1].Start-length)
		}
	}
	for moved := true; moved; {
		moved = false
		for v := range b.visits {
			other := &b.visits[v]
			for k, move := range other.moves {
				if move.Start >= at+length {
					break
				}
				if move.Robot == robot && at < other.ends[k] {
					at, moved = other.ends[k], true
				}
			}
		}
	}
	return at
}

// earliest finds the first way through the bench that disturbs no lot inside.
// A move that has to wait drags the moves before it along, back to the last
// water bath, since a chemical bath's time is exact.
func (b *bench) earliest(g *group, baths []Time, now Time, moves []Move) []Move {
	moves = slices.Grow(moves[:0], len(g.Transfers))[:len(g.Transfers)]
	for m := range moves {
		moves[m] = Move{Start: now}
	}
	for m := 0; m < len(moves); {
		ready := now
		if m > 0 {
			ready = moves[m-1].Start + g.Transfers[m-1] + baths[m-1]
		}
		from, best := max(ready, moves[m].Start), Move{Start: scenarios.Never}
		for robot := range g.Robots {
			if at := b.freeFrom(g, m, robot, from); at < best.Start {
				best = Move{Start: at, Robot: robot}
			}
		}
		moves[m] = best
		if m > 0 && best.Start > ready && g.Baths[m-1] == scenarios.Chemical {
			m--
			moves[m].Start += best.Start - ready
		} else {
			m++
		}
	}
	return moves
}

// refuses says why a lot cannot go through the bench with these moves.
func (b *bench) refuses(g *group, baths []Time, now Time, moves []Move) error {
	if len(moves) != len(g.Transfers) {
		return fmt.Errorf("it takes %d moves, not %d", len(g.Transfers), len(moves))
	}
	if moves[0].Start != now {
		return errors.New("the first move must start now")
	}
	for m, move := range moves {
		if move.Robot < 0 || move.Robot >= g.Robots {
			return fmt.Errorf("it has no robot %d", move.Robot+1)
		}
		if m > 0 {
			stay := move.Start - moves[m-1].Start - g.Transfers[m-1]
			if stay < baths[m-1] || stay > baths[m-1] && g.Baths[m-1] == scenarios.Chemical {
				return fmt.Errorf("the stay in %s bath %d is not the recipe's", g.Baths[m-1], m)
			}
		}
		if b.freeFrom(g, m, move.Robot, move.Start) != move.Start {
			return fmt.Errorf("move %d needs a robot or a bath that another lot has", m+1)
		}
	}
	return nil
}

func (b *bench) take(f *Fab, t *tool, l *lot, moves []Move) {
	b.visits = slices.Grow(b.visits, 1)[:len(b.visits)+1]
	v := &b.visits[len(b.visits)-1]
	v.lot, v.moves, v.ends = l, append(v.moves[:0], moves...), v.ends[:0]
	v.shown = append(v.shown[:0], moves...)
	for m, move := range moves {
		v.ends = append(v.ends, move.Start+t.group.Transfers[m])
	}
	f.countPassage(t, 0, l)
	f.dequeue(l)
	f.startStep(l, t, v.exit())
	f.scheduleTool(v.exit(), evWorkDone, t, 0)
}

func (v *visit) exit() Time { return v.ends[len(v.ends)-1] }

// event lets out the lot that entered first: none can overtake it.
func (b *bench) event(f *Fab, _ *tool, _ calendar.Kind, _ int) {
	v := b.visits[0]
	v.record(f)
	last := copy(b.visits, b.visits[1:])
	b.visits[last] = v // keeps its buffers for the next lot
	b.visits = b.visits[:last]
	f.endStep(v.lot)
}

func (b *bench) interrupt(f *Fab, t *tool) {
	if t.group.OnFailure == scenarios.Resume {
		return
	}
	b.cut(f, t)
	for _, v := range b.visits {
		if l := v.lot; t.group.OnFailure == scenarios.ScrapWork {
			f.wreck(l)
		} else if !f.enforceLinks(l, f.now-1) {
			l.tool = nil
			f.enqueue(l)
		}
	}
	b.visits = b.visits[:0]
}

func (b *bench) resume(f *Fab, t *tool, stood Time) {
	if !t.paused() {
		return
	}
	b.shift(f.now-stood, stood)
	for _, v := range b.visits {
		delay([]*lot{v.lot}, stood)
		f.scheduleTool(v.exit(), evWorkDone, t, 0)
	}
}

// shift puts off everything that had not happened when the bench froze.
func (b *bench) shift(froze, stood Time) {
	for _, v := range b.visits {
		for m := range v.moves {
			if v.ends[m] > froze {
				v.ends[m] += stood
			}
			// A move due at that instant has begun: another lot may have just landed in its bath.
			if v.moves[m].Start > froze {
				v.moves[m].Start += stood
			}
		}
		copy(v.shown, v.moves)
	}
}

func (b *bench) cut(f *Fab, t *tool) {
	if stood := f.stood(t); stood > 0 {
		// One tick more leaves what was frozen unfinished at this moment.
		b.shift(t.downSince, stood+1)
	}
	for v := range b.visits {
		b.visits[v].record(f)
	}
}

// record notes the visit's transfers and baths, as far as they have got.
func (v *visit) record(f *Fab) {
	if f.trace == nil {
		return
	}
	row := func(kind schedule.Kind, resource string, start, end Time) bool {
		cut := end > f.now
		f.recordLot(v.lot, kind, resource, start, min(end, f.now), cut)
		return !cut
	}
	for m, move := range v.moves {
		if !row(schedule.Transfer, schedule.Robot(move.Robot), move.Start, v.ends[m]) ||
			m+1 < len(v.moves) && !row(schedule.Bath, schedule.BathName(m), v.ends[m], v.moves[m+1].Start) {
			return
		}
	}
}
