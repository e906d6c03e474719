package sim

import (
	"errors"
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

// recast copies moves between the policy's type and the model's, which are alike, writing over buffer.
func recast[To, From Move | scenarios.Move](buffer []To, moves []From) []To {
	buffer = buffer[:0]
	for _, move := range moves {
		buffer = append(buffer, To(move))
	}
	return buffer
}

// bench is a wet bench. Bath and transfer times are never drawn, so a lot's
// moves are all fixed as it enters, and only its exit needs an event.
type bench struct {
	visits   []visit             // in order of entry
	passages []scenarios.Passage // beside visits, whose lists they share
	trial    []scenarios.Move
	resumed  Time // when its work last went on after standing still
}

type visit struct {
	lot   *lot
	moves []scenarios.Move
	shown []Move // the policy's copy of moves
	ends  []Time // of each move; a failure can stretch one
	// steady is the moves as if the lot had entered later by all the time that the bench has stood since.
	steady []scenarios.Move
}

func (b *bench) status() (phase, bool) {
	if b.empty() {
		return phaseIdle, true
	}
	return phaseProcess, true
}

func (b *bench) empty() bool { return len(b.visits) == 0 }

// obstacle does not blame the policy for a bench with lots in it, which counts as idle all the same.
func (b *bench) obstacle(t *tool) cause {
	if t.working {
		return causeQueue
	}
	return t.whyIdle()
}

func (b *bench) expected(f *Fab, _ *tool) Time { return f.now }

func (b *bench) start(*Fab, *tool, []Lot) error {
	return errors.New("a wet bench takes a lot with its moves")
}

func (b *bench) inside() []scenarios.Passage {
	b.passages = b.passages[:0]
	for i := range b.visits {
		b.passages = append(b.passages, scenarios.Passage{Moves: b.visits[i].moves, Ends: b.visits[i].ends})
	}
	return b.passages
}

func (b *bench) earliest(g *group, baths []Time, now Time, buffer []scenarios.Move) []scenarios.Move {
	return g.EarliestMoves(b.inside(), baths, now, buffer)
}

func (b *bench) needs(f *Fab, t *tool, l *lot) Time {
	b.trial = b.earliest(t.group, l.step.Baths, f.now, b.trial)
	return exitOf(t.group, b.trial) - f.now
}

func exitOf(g *group, moves []scenarios.Move) Time {
	return moves[len(moves)-1].Start + g.Transfers[len(moves)-1]
}

func (b *bench) take(f *Fab, t *tool, l *lot, moves []scenarios.Move) {
	v := b.admit(t, l, moves)
	f.countPassage(t, 0, l)
	f.dequeue(l, t.group)
	f.startStep(l, t, v.exit())
	f.scheduleTool(v.exit(), evWorkDone, t, 0)
}

func (b *bench) admit(t *tool, l *lot, moves []scenarios.Move) *visit {
	b.visits = slices.Grow(b.visits, 1)[:len(b.visits)+1]
	v := &b.visits[len(b.visits)-1]
	v.lot, v.moves, v.ends = l, append(v.moves[:0], moves...), v.ends[:0]
	v.shown, v.steady = recast(v.shown, moves), append(v.steady[:0], moves...)
	for m, move := range moves {
		v.ends = append(v.ends, move.Start+t.group.Transfers[m])
	}
	return v
}

func (b *bench) restore(f *Fab, t *tool, r *resumption) {
	for i := range r.Work {
		work := &r.Work[i]
		moves := slices.Clone(work.Moves)
		for m := range moves {
			moves[m].Start = r.at(moves[m].Start)
		}
		l := f.lotsOf(t, work, nil)[0]
		l.expected = b.admit(t, l, moves).exit()
		f.scheduleTool(max(f.now, l.expected), evWorkDone, t, 0)
	}
}

func (b *bench) describe(t *tool, shot *toolShot) {
	for _, v := range b.visits {
		moves := slices.Clone(v.steady)
		for m := range moves {
			moves[m].Start -= shot.zero
		}
		running := &scenarios.Running{Tool: t.id, Since: moves[0].Start, Moves: moves}
		shot.batches = append(shot.batches, batchShot{running, []*lot{v.lot}})
	}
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
	b.resumed = f.now
	b.shift(f.now-stood, stood)
	for _, v := range b.visits {
		delay([]*lot{v.lot}, stood)
		f.scheduleTool(max(f.now, v.exit()), evWorkDone, t, 0)
	}
}

// shift puts off everything that had not happened when the bench froze.
func (b *bench) shift(froze, stood Time) {
	for _, v := range b.visits {
		for m := range v.moves {
			v.steady[m].Start += stood
			if v.ends[m] > froze {
				v.ends[m] += stood
			}
			// A move due at that instant has begun: another lot may have just landed in its bath.
			if v.moves[m].Start > froze {
				v.moves[m].Start += stood
			}
		}
		v.shown = recast(v.shown, v.moves)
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
		// What was done before the start has no row, but a lot that was overdue by then leaves with one.
		if begins := f.scenario.Start; start < begins {
			if end <= begins && (end < v.exit() || kind != schedule.Transfer) {
				return true
			}
			start, end = begins, max(end, begins)
			if v.exit() <= begins {
				end = f.now
			}
		}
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
