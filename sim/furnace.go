package sim

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim/internal/calendar"
)

// Stage is how far the batch in a furnace's WIP slot has got.
type Stage uint8

// The stages of a batch, in order. It holds a boat from Loading to Unloading.
const (
	Vacant     Stage = iota // the slot holds no batch
	Entering                // door_in
	Staged                  // in the WIP station, to be loaded
	Loading                 // wafer_load
	Loaded                  // on a boat; it deposits as soon as the reactor is free
	Depositing              // deposition
	Cooling                 // cooling
	Cooled                  // on its boat, to be unloaded
	Unloading               // wafer_unload
	Unloaded                // in the WIP station, to be taken out
	Leaving                 // door_out
)

// activity is what goes on in each stage that takes time.
var activity = [Leaving + 1]schedule.Kind{
	Entering: schedule.DoorIn, Loading: schedule.WaferLoad, Depositing: schedule.Deposition,
	Cooling: schedule.Cooling, Unloading: schedule.WaferUnload, Leaving: schedule.DoorOut,
}

// stageNames is what a scenario calls each stage.
var stageNames = append([]scenarios.Stage{Vacant: ""}, scenarios.FurnaceStages()...)

func (s Stage) timed() bool   { return activity[s] != "" }
func (s Stage) onBoat() bool  { return Loading <= s && s <= Unloading }
func (s Stage) atDoor() bool  { return s == Entering || s == Leaving }
func (s Stage) handled() bool { return s.atDoor() || s == Loading || s == Unloading }

type furnace struct {
	slots      []slot
	turns      int // counts entries and loadings, to keep their order
	purging    bool
	purgeBegan Time
	purgeUntil Time
}

type slot struct {
	stage            Stage
	lots             []*lot
	reactor, boat    int  // from 0; before loading the pinned ones, or -1
	deferred         bool // its deposition waits for the policy's word
	turn             int  // when it entered, and from Loading on when it was loaded
	loaded           Time // when it took that turn
	began, until     Time
	planned          Time // until, by mean times
	deposition, mean Time
}

func (fu *furnace) status() (phase, bool) {
	doing, vacancy := phaseIdle, false
	if fu.purging {
		doing = phasePurge
	}
	for i := range fu.slots {
		if stage := fu.slots[i].stage; stage.timed() {
			doing = phaseProcess
		} else if stage == Vacant {
			vacancy = true
		}
	}
	return doing, vacancy && !fu.handling()
}

// handling reports a door operation or a wafer move, which exclude each other.
func (fu *furnace) handling() bool {
	return fu.find(func(s *slot) bool { return s.stage.handled() }) >= 0
}

func (fu *furnace) empty() bool { return fu.find(func(s *slot) bool { return s.stage != Vacant }) < 0 }

func (fu *furnace) find(match func(*slot) bool) int {
	for i := range fu.slots {
		if match(&fu.slots[i]) {
			return i
		}
	}
	return -1
}

func (fu *furnace) boatFree(reactor, boat int) bool {
	return fu.find(func(s *slot) bool { return s.stage.onBoat() && s.reactor == reactor && s.boat == boat }) < 0
}

// needs is the time to empty the furnace with one more batch in it. At any moment
// either the door, a purge or the robot is at work, or the fullest reactor is. So
// their sum is enough for a policy that lets no batch wait for nothing.
func (fu *furnace) needs(f *Fab, t *tool, l *lot) Time {
	g := t.group
	var reactors [maxReactors]Time
	add := func(reactor int, work Time) {
		if reactor < 0 {
			reactor = slices.Index(reactors[:g.Reactors], slices.Min(reactors[:g.Reactors]))
		}
		reactors[reactor] += work
	}
	handling := 2*g.Door + g.Purge + 2*g.WaferMove
	for _, loaded := range []bool{true, false} {
		for i := range fu.slots {
			if s := &fu.slots[i]; s.stage != Vacant && (s.stage >= Loading) == loaded {
				handling += s.handlingLeft(g)
				add(s.reactor, s.reactorLeft(g, f.now))
			}
		}
	}
	add(l.step.Reactor-1, l.step.LotTime(l.step.on(g.id).time.Expected(), l.wafers)+g.Cooling)
	return handling + slices.Max(reactors[:g.Reactors])
}

// maxReactors is the most that the scenario format allows a furnace.
const maxReactors = 32

// handlingLeft is the batch's door_out with its purge, and its wafer moves still to come.
func (s *slot) handlingLeft(g *group) Time {
	left := g.Door + g.Purge
	if s.stage <= Loading {
		left += g.WaferMove
	}
	if s.stage <= Unloading {
		left += g.WaferMove
	}
	return left
}

// reactorLeft is the batch's deposition and cooling still to come, by mean times.
func (s *slot) reactorLeft(g *group, now Time) Time {
	switch {
	case s.stage < Depositing:
		return s.mean + g.Cooling
	case s.stage == Depositing:
		return max(0, s.planned-now) + g.Cooling
	case s.stage == Cooling:
		return s.planned - now
	default:
		return 0
	}
}

func (fu *furnace) obstacle(t *tool) cause {
	if !t.idle && fu.purging {
		return causePurge
	}
	return t.whyIdle()
}

func (fu *furnace) expected(f *Fab, _ *tool) Time { return f.now }

func (fu *furnace) start(f *Fab, t *tool, lots []Lot) error {
	place := fu.find(func(s *slot) bool { return s.stage == Vacant })
	s := &fu.slots[place]
	fu.turns++
	*s = slot{lots: s.lots[:0], turn: fu.turns}
	for _, member := range lots {
		s.lots = append(s.lots, member.l)
	}
	s.prepare(f, t.group)
	f.countPassage(t, s.deposition-s.mean, s.lots...)
	if f.tally.measuring {
		f.countBatch(t, s.lots)
	}
	for _, l := range s.lots {
		f.dequeue(l, t.group)
		f.startStep(l, t, f.now+Lot{l}.TimeOn(t.group.id))
	}
	fu.enter(f, t, place, Entering)
	return nil
}

// prepare draws the batch's deposition, and finds the reactor and boat that it is pinned to.
func (s *slot) prepare(f *Fab, g *group) {
	s.reactor, s.boat = -1, -1
	for _, l := range s.lots {
		o := l.step.on(g.id)
		s.deposition = max(s.deposition, f.processTime(l, s.lots[0], o))
		s.mean = max(s.mean, l.step.LotTime(o.time.Expected(), l.wafers))
		s.reactor, s.boat = max(s.reactor, l.step.Reactor-1), max(s.boat, l.step.Boat-1)
	}
}

// enter starts a stage that takes time.
func (fu *furnace) enter(f *Fab, t *tool, place int, stage Stage) {
	s, g := &fu.slots[place], t.group
	length := g.StageTime(stageNames[stage], s.deposition)
	if stage.atDoor() {
		fu.endPurge(f, t, false)
	}
	s.stage, s.began, s.until, s.planned = stage, f.now, f.now+length, f.now+length
	if stage == Depositing {
		s.planned = f.now + s.mean
	}
	for _, l := range s.lots {
		l.expected = s.planned + s.workAfter(g, stage)
	}
	f.scheduleTool(s.until, evWorkDone, t, place)
}

// workAfter is the least time that the batch needs once a stage that takes time ends.
func (s *slot) workAfter(g *group, stage Stage) Time {
	var work Time
	switch stage {
	case Entering:
		work += g.Purge + g.WaferMove
		fallthrough
	case Loading:
		work += s.mean
		fallthrough
	case Depositing:
		work += g.Cooling
		fallthrough
	case Cooling:
		work += g.WaferMove
		fallthrough
	case Unloading:
		work += g.Door
	}
	return work
}

func (fu *furnace) event(f *Fab, t *tool, kind calendar.Kind, place int) {
	if kind == evPurged {
		// The door may have opened since, and begun a later purge.
		if fu.purgeUntil == f.now {
			fu.endPurge(f, t, false)
		}
		return
	}
	s := &fu.slots[place]
	s.record(f, false)
	if s.stage.atDoor() && t.group.Purge > 0 {
		fu.purging, fu.purgeBegan, fu.purgeUntil = true, f.now, f.now+t.group.Purge
		f.scheduleTool(fu.purgeUntil, evPurged, t, 0)
	}
	switch s.stage {
	case Depositing:
		fu.enter(f, t, place, Cooling)
	case Leaving:
		s.stage = Vacant
		for _, l := range s.lots {
			f.endStep(l)
		}
	default:
		s.stage++
	}
	fu.deposit(f, t)
}

// deposit fills each free reactor with the boat that was loaded for it first.
func (fu *furnace) deposit(f *Fab, t *tool) {
	for place := range fu.slots {
		s := &fu.slots[place]
		if s.stage == Loaded && !s.deferred && t.downs == 0 && fu.find(func(other *slot) bool {
			ahead := other.stage == Loaded && !other.deferred && other.turn < s.turn
			return other.reactor == s.reactor && (other.stage == Depositing || ahead)
		}) < 0 {
			fu.enter(f, t, place, Depositing)
		}
	}
}

func (fu *furnace) endPurge(f *Fab, t *tool, cut bool) {
	if fu.purging && fu.purgeBegan < f.now {
		f.recordTool(t, schedule.Purge, "", fu.purgeBegan, cut)
	}
	fu.purging = false
}

func (fu *furnace) interrupt(f *Fab, t *tool) {
	for place := range fu.slots {
		s := &fu.slots[place]
		if s.stage != Depositing {
			continue
		}
		switch t.group.OnFailure {
		case scenarios.Restart:
			s.until, s.planned = t.downSince+s.deposition, t.downSince+s.mean
		case scenarios.ScrapWork:
			s.record(f, true)
			s.stage = Vacant
			for _, l := range s.lots {
				f.wreck(l)
			}
		}
	}
}

func (fu *furnace) resume(f *Fab, t *tool, stood Time) {
	for place := range fu.slots {
		s := &fu.slots[place]
		if s.stage != Vacant {
			delay(s.lots, stood)
		}
		if s.stage.timed() && t.paused() {
			s.until, s.planned = s.until+stood, s.planned+stood
			f.scheduleTool(s.until, evWorkDone, t, place)
		}
	}
	if fu.purging && t.paused() {
		fu.purgeUntil += stood
		f.scheduleTool(fu.purgeUntil, evPurged, t, 0)
	}
	fu.deposit(f, t)
}

func (fu *furnace) cut(f *Fab, t *tool) {
	fu.endPurge(f, t, true)
	for place := range fu.slots {
		fu.slots[place].record(f, true)
	}
}

func (s *slot) record(f *Fab, cut bool) {
	if f.trace == nil || !s.stage.timed() {
		return
	}
	resource := schedule.Door
	if s.stage.onBoat() {
		resource = schedule.Boat(s.reactor, s.boat)
	}
	for _, l := range s.lots {
		f.recordLot(l, activity[s.stage], resource, s.began, f.now, cut)
	}
}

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
