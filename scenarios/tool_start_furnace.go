package scenarios

import "slices"

// OnBoat reports whether a batch at this stage of a furnace holds a boat.
func (s Stage) OnBoat() bool {
	return s == StageWaferLoad || s == StageLoaded || s == StageDeposition ||
		s == StageCooling || s == StageCooled || s == StageWaferUnload
}

// handled reports a door operation or a wafer move, of which a furnace does one at a time.
func (s Stage) handled() bool {
	return s == StageDoorIn || s == StageWaferLoad || s == StageWaferUnload || s == StageDoorOut
}

// StageTime is the length of a stage in a furnace, given the batch's
// deposition. It is 0 for a stage in which the batch waits.
func (g *ToolGroup) StageTime(stage Stage, deposition Time) Time {
	switch stage {
	case StageDoorIn, StageDoorOut:
		return g.Door
	case StageWaferLoad, StageWaferUnload:
		return g.WaferMove
	case StageDeposition:
		return deposition
	case StageCooling:
		return g.Cooling
	default:
		return 0
	}
}

// furnaceStart places the batches in a furnace whose stage or boat is not stated.
// An export rarely says more than when a batch went in. So each is taken to have
// gone on by mean times as far as it could, in order of entry, and to be waiting
// at the first stage for which it lacks a boat, the reactor, or the door and robot.
type furnaceStart struct {
	s     *Scenario
	t     *ToolStart
	id    GroupID
	g     *ToolGroup
	freed []Time // by reactor, when its last deposition before the start ended
}

func (s *Scenario) startFurnace(t *ToolStart, id GroupID) {
	if len(t.Work) == 0 {
		return
	}
	f := furnaceStart{s: s, t: t, id: id, g: &s.Groups[id]}
	f.freed = slices.Repeat([]Time{-Never}, f.g.Reactors)
	// Batches at a stated stage choose their boats first, and depositing ones before those.
	for _, first := range []bool{true, false} {
		for i := range t.Work {
			if work := &t.Work[i]; work.Stage.OnBoat() && (work.Stage == StageDeposition) == first {
				work.Reactor, work.Boat = f.freeBoat(work)
			}
		}
	}
	purged := -Never
	for i := range t.Work {
		work := &t.Work[i]
		if work.Stage == "" {
			f.advance(work)
		}
		if work.StageSince == nil {
			work.StageSince = new(min(t.Worked, work.Since+f.before(work, work.Stage)))
		}
		if work.Stage == StageStaged {
			purged = max(purged, *work.StageSince+f.g.Purge)
		}
	}
	if t.PurgeUntil == 0 && purged > t.Worked && !f.busy(nil, Stage.handled) {
		t.PurgeUntil = s.Start + purged - t.Worked
	}
	for i := range t.Work {
		f.expect(&t.Work[i])
	}
}

// before is the least time from a batch's entry to a stage.
func (f *furnaceStart) before(work *Work, stage Stage) Time {
	deposition := f.s.meanProcess(work.Lots, f.id)
	var total Time
	for _, earlier := range FurnaceStages() {
		if earlier == stage {
			break
		}
		total += f.g.StageTime(earlier, deposition)
		if earlier == StageStaged {
			total += f.g.Purge
		}
	}
	return total
}

// busy reports whether another batch than the given one is at a matching stage.
func (f *furnaceStart) busy(work *Work, match func(Stage) bool) bool {
	for i := range f.t.Work {
		if other := &f.t.Work[i]; other != work && match(other.Stage) {
			return true
		}
	}
	return false
}

// holder is another batch on a reactor's boat, or with boat 0 in its deposition.
func (f *furnaceStart) holder(work *Work, reactor, boat int) *Work {
	for i := range f.t.Work {
		other := &f.t.Work[i]
		if other == work || other.Reactor != reactor {
			continue
		}
		if boat == 0 && other.Stage == StageDeposition || boat > 0 && other.Stage.OnBoat() && other.Boat == boat {
			return other
		}
	}
	return nil
}

// freeBoat picks a boat that the batch may use, in the reactor that was free
// first. Both numbers are 0 if there is none.
func (f *furnaceStart) freeBoat(work *Work) (reactor, boat int) {
	pinnedReactor, pinnedBoat := work.Reactor, work.Boat
	for _, i := range work.Lots {
		pinnedReactor = max(pinnedReactor, f.s.stepOf(i).Reactor)
		pinnedBoat = max(pinnedBoat, f.s.stepOf(i).Boat)
	}
	soonest := Never + 1
	for r := 1; r <= f.g.Reactors; r++ {
		free := f.freed[r-1]
		if f.holder(work, r, 0) != nil {
			free = Never
		}
		for b := 1; b <= f.g.Boats && free < soonest; b++ {
			allowed := (pinnedReactor == 0 || pinnedReactor == r) && (pinnedBoat == 0 || pinnedBoat == b)
			if allowed && f.holder(work, r, b) == nil {
				reactor, boat, soonest = r, b, free
			}
		}
	}
	return reactor, boat
}

// advance finds the stage of a batch that states none.
func (f *furnaceStart) advance(work *Work) {
	reactor, boat := f.freeBoat(work)
	deposition := f.s.meanProcess(work.Lots, f.id)
	// A batch that should have left by now has most likely drawn a long deposition.
	overdue := work.Since+f.before(work, StageDoorOut)+f.g.Door <= f.t.Worked && f.varies(work)
	handling := f.busy(work, Stage.handled)
	stages := FurnaceStages()
	began := work.Since
	for n, stage := range stages {
		ends := began + f.g.StageTime(stage, deposition)
		switch {
		case stage == StageStaged && boat == 0, stage == StageLoaded && f.holder(work, reactor, 0) != nil:
			ends = Never
		case stage == StageStaged:
			ends += f.g.Purge
		case stage == StageLoaded:
			ends = max(ends, f.freed[reactor-1])
		case stage == StageDeposition && overdue, stage == StageDoorOut:
			ends = Never
		}
		if ends > f.t.Worked {
			work.Stage, work.StageSince = stage, new(began)
			if stage.handled() && handling {
				work.Stage = stages[max(1, n-1)]
			}
			break
		}
		if stage == StageDeposition {
			f.freed[reactor-1] = ends
		}
		began = ends
	}
	work.Reactor, work.Boat = 0, 0
	if work.Stage.OnBoat() {
		work.Reactor, work.Boat = reactor, boat
	}
}

func (f *furnaceStart) varies(work *Work) bool {
	return slices.ContainsFunc(work.Lots, func(i int) bool {
		return f.s.stepOf(i).on(f.id).Time.Varied(f.s.Variability).Kind != Fixed
	})
}

// expect works out the ends of a batch's stage and step.
func (f *furnaceStart) expect(work *Work) {
	length := f.g.StageTime(work.Stage, f.s.meanProcess(work.Lots, f.id))
	work.StageEnd = f.s.afterRepair(f.t, f.g, *work.StageSince+length)
	if work.Stage == StageDeposition && f.g.OnFailure == Restart && f.s.stands(f.t, f.g) {
		work.StageEnd = f.t.Up + length
	}
	if work.Stage == StageStaged {
		work.StageEnd = f.s.resumes(f.t, f.g) + max(0, f.t.PurgeUntil-f.s.Start)
		length = f.g.Purge
	}
	work.End = work.StageEnd + f.before(work, StageDoorOut) + f.g.Door - f.before(work, work.Stage) - length
}
