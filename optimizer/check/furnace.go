package check

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sort"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// The places of a batch's rows, as in furnaceCycle.
const (
	doorIn = iota
	waferLoad
	deposition
	cooling
	waferUnload
	doorOut
)

// firing is one batch's way through a furnace.
type firing struct {
	batch         []*visit
	rows          []*schedule.Activity // fewer than six when it was cut short
	reactor, boat int                  // from 1; 0 before the wafers are loaded
	end           scenarios.Time       // when it gave up its WIP slot
}

// onBoat reports whether the batch is on a boat at some time from the start on.
func (f *firing) onBoat() bool {
	return len(f.rows) > waferLoad && (len(f.rows) <= waferUnload || !isPast(f.rows[waferUnload]))
}

func (c *checker) checkFurnace(t *tool) error {
	for _, v := range t.visits {
		if err := c.sortCycle(v); err != nil {
			return err
		}
	}
	batches, err := c.batches(t, func(v *visit) bool { return c.same(v.rows[doorIn].Start, v.rows[doorIn].End) })
	if err != nil {
		return err
	}
	var firings []firing
	for _, batch := range batches {
		for len(batch) > 0 {
			f := firing{rows: batch[0].rows, end: batch[0].end}
			f.batch, batch = c.splitOff(batch)
			if len(batch) > 0 && t.group.Door > c.slack {
				return c.broken(Batching, "%s: it parts from lot %q, with which it went through the door", batch[0],
					f.batch[0].lot.ID)
			}
			if last := f.rows[len(f.rows)-1]; len(f.rows) < len(furnaceCycle) && !last.Cut {
				f.end = c.end // it was waiting inside when the run stopped
			}
			if err := cmp.Or(c.checkBoat(t, &f), c.checkFiring(t, f)); err != nil {
				return err
			}
			firings = append(firings, f)
		}
	}
	return cmp.Or(c.checkDoorAndRobot(t, firings), c.checkReactors(firings), c.checkSlots(t, firings),
		c.checkOrder(t, firings))
}

// sortCycle puts a visit's rows in the order of the cycle, which must have no gap.
func (c *checker) sortCycle(v *visit) error {
	slices.SortStableFunc(v.rows, func(a, b *schedule.Activity) int {
		return slices.Index(furnaceCycle, a.Kind) - slices.Index(furnaceCycle, b.Kind)
	})
	for i, row := range v.rows {
		if i > 0 && row.Kind == v.rows[i-1].Kind {
			return c.broken(Sequence, "%s: it has two rows of %s", v, row.Kind)
		}
		if row.Kind != furnaceCycle[i] {
			return c.broken(Sequence, "%s: it has no %s", v, furnaceCycle[i])
		}
	}
	if len(v.rows) < len(furnaceCycle) && !v.cut {
		return c.broken(Sequence, "%s: it has no %s", v, furnaceCycle[len(v.rows)])
	}
	return nil
}

// splitOff parts the visits that do all that the first one does from the rest.
func (c *checker) splitOff(visits []*visit) (together, rest []*visit) {
	for _, v := range visits {
		if slices.EqualFunc(v.rows, visits[0].rows, func(a, b *schedule.Activity) bool {
			return c.same(a.Start, b.Start) && c.same(a.End, b.End) && a.Resource == b.Resource
		}) {
			together = append(together, v)
		} else {
			rest = append(rest, v)
		}
	}
	return together, rest
}

// checkBoat finds a firing's reactor and boat, and checks that it may use them.
func (c *checker) checkBoat(t *tool, f *firing) error {
	if !f.onBoat() {
		return nil
	}
	load := f.rows[waferLoad]
	const pattern = "reactor-%d/boat-%d"
	_, err := fmt.Sscanf(load.Resource, pattern, &f.reactor, &f.boat)
	if err != nil || fmt.Sprintf(pattern, f.reactor, f.boat) != load.Resource ||
		f.reactor < 1 || f.reactor > t.group.Reactors || f.boat < 1 || f.boat > t.group.Boats {
		return c.broken(Record, "%s: the furnace has no boat %q", load, load.Resource)
	}
	for _, row := range f.rows[waferLoad:min(len(f.rows), doorOut)] {
		if row.Resource != load.Resource {
			return c.broken(Sequence, "%s: it is in %q, but was loaded into %s", row, row.Resource, load.Resource)
		}
	}
	for _, v := range f.batch {
		if v.step.Reactor != 0 && v.step.Reactor != f.reactor {
			return c.broken(Qualification, "%s: it is in %s, and the step is pinned to reactor %d", v, load.Resource,
				v.step.Reactor)
		}
		if v.step.Boat != 0 && v.step.Boat != f.boat {
			return c.broken(Qualification, "%s: it is in %s, and the step is pinned to boat %d", v, load.Resource,
				v.step.Boat)
		}
	}
	return nil
}

// checkFiring checks the order and the lengths of one batch's rows.
func (c *checker) checkFiring(t *tool, f firing) error {
	furnace := t.group
	times := [...]scenarios.Time{
		doorIn: furnace.Door, waferLoad: furnace.WaferMove, cooling: furnace.Cooling, waferUnload: furnace.WaferMove,
		doorOut: furnace.Door,
	}
	for i, row := range f.rows {
		var err error
		_, begun := f.batch[0].underWay(row)
		switch {
		case isPast(row):
		case i > 0 && c.before(row.Start, f.rows[i-1].End):
			err = c.broken(Sequence, "%s: its %s does not end until %s", row, f.rows[i-1].Kind, f.rows[i-1].End)
		case i == cooling && !begun && !c.same(row.Start, f.rows[deposition].End):
			err = c.broken(Sequence, "%s: cooling starts as the deposition ends, at %s", row, f.rows[deposition].End)
		case i == waferLoad && c.before(t.worked(f.rows[doorIn].End, row.Start), furnace.Purge):
			err = c.inPurge(t, row, f.rows[doorIn])
		case i == deposition:
			err = c.checkProcessing(f.batch[0], row, c.processTime(f.batch))
			if err == nil && !begun {
				err = c.checkStart(t, row, true)
			}
		default:
			err = c.checkRow(f.batch[0], row, i == cooling, exactly(times[i]))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *checker) inPurge(t *tool, move, door *schedule.Activity) error {
	return c.broken(Purge, "%s: the door closed at %s, and the purge takes %s", move, door.End, t.group.Purge)
}

// checkDoorAndRobot checks that door operations and wafer moves take turns,
// and that every move waits out the purge of the door operation before it.
func (c *checker) checkDoorAndRobot(t *tool, firings []firing) error {
	var doors, moves []*schedule.Activity
	for _, f := range firings {
		for i, row := range f.rows {
			switch {
			case isPast(row):
			case i == doorIn || i == doorOut:
				doors = append(doors, row)
			case i == waferLoad || i == waferUnload:
				moves = append(moves, row)
			}
		}
	}
	if err := c.oneAtATime(slices.Concat(doors, moves), "the space at the door and the wafer robot"); err != nil {
		return err
	}
	slices.SortStableFunc(doors, inTimeOrder)
	for _, move := range moves {
		earlier := sort.Search(len(doors), func(i int) bool { return !c.before(doors[i].Start, move.Start) })
		if earlier > 0 && c.before(t.worked(doors[earlier-1].End, move.Start), t.group.Purge) {
			return c.inPurge(t, move, doors[earlier-1])
		}
		if until := t.start.PurgeUntil; earlier == 0 && c.before(t.worked(c.s.Start, move.Start), until-c.s.Start) {
			return c.broken(Purge, "%s: the furnace is purging at the start, until %s", move, until)
		}
	}
	return nil
}

// checkReactors checks that a boat carries one batch from load to unload, and
// that a reactor runs one deposition at a time.
func (c *checker) checkReactors(firings []firing) error {
	uses := map[string][]*schedule.Activity{}
	for _, f := range firings {
		if f.onBoat() {
			held := *f.rows[waferLoad]
			held.Kind, held.End = "the stay", f.end
			if len(f.rows) > waferUnload {
				held.End = f.rows[waferUnload].End
			}
			uses[held.Resource] = append(uses[held.Resource], &held)
		}
		if len(f.rows) > deposition {
			reactor := fmt.Sprintf("reactor-%d", f.reactor)
			uses[reactor] = append(uses[reactor], f.rows[deposition])
		}
	}
	for _, resource := range slices.Sorted(maps.Keys(uses)) {
		if err := c.oneAtATime(uses[resource], resource); err != nil {
			return err
		}
	}
	return nil
}

func (c *checker) checkSlots(t *tool, firings []firing) error {
	var leaving []scenarios.Time
	for _, f := range firings {
		leaving = slices.DeleteFunc(leaving, func(end scenarios.Time) bool {
			return !c.before(f.rows[doorIn].Start,
				end)
		})
		if len(leaving) >= t.group.WIPSlots {
			return c.broken(Capacity, "%s: all %d WIP slots are taken", f.rows[doorIn], t.group.WIPSlots)
		}
		leaving = append(leaving, f.end)
	}
	return nil
}

// checkOrder checks that, under a fixed order, batches enter and load in the
// order of their first listed lots.
func (c *checker) checkOrder(t *tool, firings []firing) error {
	if !t.group.FixedOrder {
		return nil
	}
	type turn struct {
		position int
		rows     []*schedule.Activity
	}
	var turns []turn
	for _, f := range firings {
		first := slices.MinFunc(f.batch, func(a, b *visit) int { return a.lot.position - b.lot.position })
		if first.lot.position != unlisted && first.left == nil && (c.source == plan || !first.repeat) {
			turns = append(turns, turn{first.lot.position, first.rows})
		}
	}
	slices.SortStableFunc(turns, func(a, b turn) int { return a.position - b.position })
	for i := 1; i < len(turns); i++ {
		ahead, behind := turns[i-1].rows, turns[i].rows
		for stage := range min(len(ahead), len(behind), deposition) {
			if c.before(behind[stage].Start, ahead[stage].Start) {
				return c.broken(Sequence, "%s: the order is fixed, and lot %q comes first", behind[stage],
					ahead[stage].Lot)
			}
		}
	}
	return nil
}
