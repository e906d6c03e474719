package station

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// furnaceScript is an adopted schedule of furnaces.
type furnaceScript struct {
	script
	queues map[scenarios.ToolID][]cue // what is to come, in order of time
}

// scriptedBatch is the visits that share all their operations.
type scriptedBatch struct {
	visits        []*scripted
	reactor, boat int
	deferred      bool // its deposition does not follow its loading at once
	cooled        Time
}

// cue is a scheduled command.
type cue struct {
	*scriptedBatch
	action     Action
	start, end Time
}

var (
	cued = map[schedule.Kind]Action{
		schedule.DoorIn: Start, schedule.WaferLoad: Load, schedule.Deposition: Deposit,
		schedule.WaferUnload: Unload, schedule.DoorOut: DoorOut,
	}
	// stageOf is the stage that a batch has when it is ready for an action.
	stageOf = map[Action]Stage{Start: outside, Load: Staged, Deposit: Loaded, Unload: Loaded, DoorOut: Unloaded}
)

func (f *furnaces) adopt(visits []scripted) {
	s := &f.script
	s.reset(visits)
	s.queues = map[scenarios.ToolID][]cue{}
	type place struct {
		tool       scenarios.ToolID
		start, end Time
		boat       string
		loaded     Time
	}
	batches := map[place]*scriptedBatch{}
	for i := range visits {
		v := &visits[i]
		key := place{tool: v.tool, start: v.start, end: v.end}
		at := slices.IndexFunc(v.rows, func(a schedule.Activity) bool { return a.Resource != schedule.Door })
		if at >= 0 {
			key.boat, key.loaded = v.rows[at].Resource, v.rows[at].Start
		}
		if batches[key] == nil {
			batches[key] = f.cueBatch(v, key.boat)
		}
		batches[key].visits = append(batches[key].visits, v)
	}
	// At one instant, what takes no time goes first, and the door last, since a purge follows it.
	for _, queue := range s.queues {
		slices.SortStableFunc(queue, func(x, y cue) int {
			return cmp.Or(cmp.Compare(x.start, y.start), cmp.Compare(x.end, y.end), cmp.Compare(x.doors(), y.doors()))
		})
	}
}

func (c *cue) doors() int {
	if c.action == Start || c.action == DoorOut {
		return 1
	}
	return 0
}

// cueBatch adds the commands for a batch, of which this is one visit.
func (f *furnaces) cueBatch(v *scripted, boatName string) *scriptedBatch {
	b, g := &scriptedBatch{}, &f.scenario.Groups[f.groupOf[v.tool]]
	for reactor := range g.Reactors {
		for boat := range g.Boats {
			if schedule.Boat(reactor, boat) == boatName {
				b.reactor, b.boat = reactor, boat
			}
		}
	}
	loaded := never
	for _, row := range v.rows {
		action, isCue := cued[row.Kind]
		switch row.Kind {
		case schedule.WaferLoad:
			loaded = row.End
		case schedule.Deposition:
			b.deferred, b.cooled = row.Start > loaded, row.End+g.Cooling
			isCue = b.deferred
		default:
		}
		if isCue {
			f.script.queues[v.tool] = append(f.script.queues[v.tool], cue{b, action, row.Start, row.End})
		}
	}
	return b
}

func (f *furnaces) follow() bool {
	s := &f.script
	f.readTools()
	holds := s.holds(f.desk)
	for t := range f.sites {
		holds = f.onScript(t) && holds
	}
	if !holds {
		f.leaveScript()
		return false
	}
	s.report(f.desk)
	for tool := range f.sites {
		t := &f.sites[tool]
		t.tail = f.answer.Tools[tool].Next
		queue, handled := s.queues[t.ID], t.Down || t.Free > f.Now
		for i := 0; i < len(queue) && queue[i].start == f.Now; i++ {
			c := &queue[i]
			if c.action != Deposit && handled || !f.cue(tool, c) {
				// An operation that takes time must not go ahead of one that takes none.
				handled = handled || c.action != Deposit && i+1 < len(queue) && queue[i+1].end > f.Now
				continue
			}
			handled = handled || c.action != Deposit
			queue = slices.Delete(queue, i, i+1)
			i--
		}
		// What is due and not possible may still become so in this instant. A tick later it is late.
		s.queues[t.ID] = queue
		if len(queue) > 0 {
			f.review(max(queue[0].start, f.Now+1))
		}
	}
	return true
}

// batchOf finds a scheduled batch in a furnace, or gives nil.
func (f *furnaces) batchOf(t *site, b *scriptedBatch) *Batch {
	job, known := f.script.jobs[b.visits[0].name]
	for i := range t.Batches {
		if known && slices.Contains(t.Batches[i].Lots, job) {
			return &t.Batches[i]
		}
	}
	return nil
}

// onScript drops the cues of operations that were under way at the start, and
// reports whether nothing is late and no deposition has ended early.
func (f *furnaces) onScript(tool int) bool {
	t := &f.sites[tool]
	queue := f.script.queues[t.ID]
	for i := 0; i < len(queue) && queue[i].start <= f.scenario.Start; i++ {
		if c := &queue[i]; c.visits[0].running {
			if b := f.batchOf(t, c.scriptedBatch); b == nil || b.Stage > stageOf[c.action] {
				queue = slices.Delete(queue, i, i+1)
				i--
			}
		}
	}
	f.script.queues[t.ID] = queue
	for _, c := range queue[:min(len(queue), operations*t.group.WIPSlots)] {
		if c.action != Unload || c.cooled == 0 {
			continue
		}
		if b := f.batchOf(t, c.scriptedBatch); b != nil && b.Cooled > 0 && b.Cooled < c.cooled {
			return false
		}
	}
	return len(queue) == 0 || queue[0].start >= f.Now
}

// cue issues a command if it is possible now.
func (f *furnaces) cue(tool int, c *cue) bool {
	t := &f.sites[tool]
	if c.action == Start {
		return f.cueEntry(t, c)
	}
	b := f.batchOf(t, c.scriptedBatch)
	if b == nil || b.Stage != stageOf[c.action] {
		return false
	}
	command := Command{Action: c.action, Tool: t.ID, Slot: b.Slot, Reactor: c.reactor, Boat: c.boat}
	possible := true
	switch c.action {
	case Load:
		possible = t.PurgeEnd <= f.Now && !slices.ContainsFunc(t.Batches, func(other Batch) bool {
			return other.Stage == Loaded && other.Reactor == c.reactor && other.Boat == c.boat
		})
		if first := slices.IndexFunc(t.Batches, func(b Batch) bool { return b.Stage == Staged }); t.group.FixedOrder {
			possible = possible && b == &t.Batches[first]
		}
		if c.deferred {
			command.Action = LoadAndWait
		}
	case Deposit:
		possible = b.Deferred
	case Unload:
		at := slices.IndexFunc(f.programs[tool].charges, func(c charge) bool { return c.slot == b.Slot })
		possible = t.PurgeEnd <= f.Now && f.programs[tool].charges[at].cooled <= f.Now
	case Start, LoadAndWait, DoorOut, Retime:
	}
	if possible {
		f.answer.Commands = append(f.answer.Commands, command)
	}
	return possible
}

func (f *furnaces) cueEntry(t *site, c *cue) bool {
	f.rest = f.rest[:0]
	inTurn := !t.group.FixedOrder
	for _, v := range c.visits {
		job, ok := f.script.startable(f.desk, v.name, t)
		if !ok {
			return false
		}
		f.rest, inTurn = append(f.rest, job), inTurn || f.Jobs[job].InTurn
	}
	if !inTurn {
		return false
	}
	f.start(t, nil, f.rest...)
	for _, v := range c.visits {
		delete(f.script.left, v.name)
	}
	return true
}

// leaveScript makes what is left of the schedule the last plan.
func (f *furnaces) leaveScript() {
	for tool := range f.sites {
		t := &f.sites[tool]
		places := map[*scriptedBatch]int{}
		for _, c := range f.script.queues[t.ID] {
			if _, known := places[c.scriptedBatch]; !known {
				past := pastCharge{turn: noTurns, prefer: c.reactor}
				for _, v := range c.visits {
					if job, known := f.script.jobs[v.name]; known {
						past.visits = append(past.visits, f.Jobs[job].visit())
					}
				}
				places[c.scriptedBatch] = len(f.memories[tool])
				f.memories[tool] = append(f.memories[tool], past)
			}
			if c.action != Deposit {
				f.memories[tool][places[c.scriptedBatch]].turn[stageOf[c.action]] = c.start
			}
		}
	}
	f.script = furnaceScript{}
}
