package sim

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

func (fu *furnace) restore(f *Fab, t *tool, r *resumption) {
	var turns []*slot
	for place := range r.Work {
		fu.restoreSlot(f, t, r, place)
		turns = append(turns, &fu.slots[place])
	}
	slices.SortStableFunc(turns, func(a, b *slot) int { return cmp.Compare(a.loaded, b.loaded) })
	for _, s := range turns {
		fu.turns++
		s.turn = fu.turns
	}
	if r.PurgeUntil != 0 {
		fu.purging, fu.purgeBegan, fu.purgeUntil = true, f.now, r.from+r.PurgeUntil-f.now
		f.scheduleTool(fu.purgeUntil, evPurged, t, 0)
	}
	fu.deposit(f, t)
}

func (fu *furnace) restoreSlot(f *Fab, t *tool, r *resumption, place int) {
	work, s, g := &r.Work[place], &fu.slots[place], t.group
	*s = slot{stage: Stage(slices.Index(stageNames, work.Stage)), lots: f.lotsOf(t, work, nil), loaded: work.Since}
	s.prepare(f, g)
	if work.Loaded != nil {
		s.loaded = *work.Loaded
	}
	if s.stage.onBoat() {
		s.reactor, s.boat = work.Reactor-1, work.Boat-1
	}
	began, last := r.at(*work.StageSince), s.stage
	switch {
	case s.stage == Depositing && r.restart:
		began = r.from
	case s.stage == Depositing:
		s.deposition = f.restOfBatch(g, s.lots, r.from-began)
	case !s.stage.timed():
		last--
	}
	s.began = f.now
	s.until = max(r.from, began+g.StageTime(work.Stage, s.deposition))
	s.planned = began + g.StageTime(work.Stage, s.mean)
	for _, l := range s.lots {
		l.expected = s.planned + s.workAfter(g, last)
	}
	if s.stage.timed() {
		f.scheduleTool(s.until, evWorkDone, t, place)
	}
}

func (fu *furnace) describe(t *tool, shot *toolShot) {
	slots := slices.DeleteFunc(slices.Clone(fu.slots), func(s slot) bool { return s.stage == Vacant })
	slices.SortFunc(slots, func(a, b slot) int {
		return cmp.Or(cmp.Compare(a.lots[0].since, b.lots[0].since), cmp.Compare(a.turn, b.turn))
	})
	for _, s := range slots {
		running := &scenarios.Running{Tool: t.id, Since: s.lots[0].since - shot.zero, Stage: stageNames[s.stage]}
		if s.stage.timed() {
			running.StageSince = new(s.until - t.group.StageTime(running.Stage, s.deposition) - shot.zero)
		}
		if s.stage >= Loading {
			running.Loaded = new(s.loaded - shot.zero)
		}
		if s.stage.onBoat() {
			running.Reactor, running.Boat = s.reactor+1, s.boat+1
		}
		shot.batches = append(shot.batches, batchShot{running, s.lots})
	}
	if fu.purging {
		shot.state.PurgeUntil = fu.purgeUntil - shot.worked
	}
}
