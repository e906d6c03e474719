package area

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// taskOf is the task that each kind of activity stands for; on a bench, the first transfer does.
var taskOf = map[schedule.Kind]task{
	schedule.Process: begin, schedule.Transfer: begin, schedule.DoorIn: begin,
	schedule.DoorOut: exit,
}

// readSchedule turns a valid schedule of the listed lots into items.
func (s *searcher) readSchedule(activities []schedule.Activity) []keptItem {
	type visit struct{ lot, step string }
	type run struct {
		tool       string
		start, end Time
	}
	lots, tools := map[string]int{}, map[string]toolID{}
	for i := range s.Lots {
		lots[s.Lots[i].ID] = i
	}
	for id, tool := range s.Tools() {
		tools[tool.Name] = toolID(id)
	}
	sorted := slices.Clone(activities)
	schedule.Sort(sorted)
	batchOf, runs := map[visit]int32{}, map[run]int32{}
	var items []keptItem
	for _, a := range sorted {
		what, isTask := taskOf[a.Kind]
		v, r := visit{a.Lot, a.Step}, run{a.Tool, a.Start, a.End}
		if !isTask || what == begin && batchOf[v] != 0 {
			continue
		}
		g, lot := s.tools[tools[a.Tool]], &s.Lots[lots[a.Lot]]
		if what == begin {
			if runs[r] == 0 || g.Capacity == 1 {
				s.batches++
				runs[r] = s.batches
			}
			batchOf[v] = runs[r]
		}
		steps := s.routes[lot.Route].steps
		at := slices.IndexFunc(steps, func(st step) bool { return st.Name == a.Step })
		option := steps[at].on(g)
		it := item{
			start: a.Start, end: a.End, time: s.timeFor(&steps[at], option, lot.Wafers),
			tool: tools[a.Tool], batch: batchOf[v], recipe: option.recipe, task: what,
		}
		items = append(items, keptItem{it, lots[a.Lot], scenarios.StepID(at)})
	}
	slices.SortStableFunc(items, func(a, b keptItem) int {
		return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.end, b.end), cmp.Compare(a.batch, b.batch))
	})
	return items
}

// activities times a plan of an exact problem and writes it out.
func (s *searcher) activities(pl plan) []schedule.Activity {
	s.time(pl)
	copy(s.clocks, s.opening)
	copy(s.lastRuns, s.openingRuns)
	w := writer{names: s.Tools()}
	pl.sort()
	for i, j := 0, 0; i < len(pl); i = j {
		j = pl.batchEnd(i)
		s.writeTool(&w, pl, i)
		for _, it := range pl[i:j] {
			w.row = schedule.Activity{Lot: s.Lots[s.lots[it.lot].Listed].ID, Step: s.ops[it.op].Name, Tool: w.names[it.tool].Name}
			s.writeLot(&w, it)
		}
	}
	schedule.Sort(w.rows)
	return w.rows
}

type writer struct {
	names []scenarios.Tool
	row   schedule.Activity
	rows  []schedule.Activity
}

func (w *writer) add(kind schedule.Kind, resource string, start, end Time) {
	w.row.Kind, w.row.Resource, w.row.Start, w.row.End = kind, resource, start, end
	w.rows = append(w.rows, w.row)
}

// writeTool writes what the tool does alone around the batch at index i.
func (s *searcher) writeTool(w *writer, pl plan, i int) {
	it := &pl[i]
	g := s.tools[it.tool]
	w.row = schedule.Activity{Tool: w.names[it.tool].Name}
	switch g.physics {
	case plain:
		setup, qual := s.changeover(it.tool, it.recipe)
		s.ran(it.tool, it.recipe)
		if setup > 0 {
			w.add(schedule.Setup, g.recipes[it.recipe], it.start-qual-setup, it.start-qual)
		}
		if qual > 0 {
			w.add(schedule.QualRun, g.recipes[it.recipe], it.start-qual, it.start)
		}
	case furnace:
		// A purge lasts until the door opens again, or the robot could move.
		rest := pl[pl.batchEnd(i):]
		next := slices.IndexFunc(rest, func(other item) bool { return other.tool == it.tool })
		if next >= 0 && g.Purge > 0 && rest[next].start > it.end {
			w.add(schedule.Purge, "", it.end, min(it.end+g.Purge, rest[next].start))
		}
	}
}

func (s *searcher) writeLot(w *writer, it item) {
	switch g := s.tools[it.tool]; g.physics {
	case plain:
		w.add(schedule.Process, "", it.start, it.end)
	case bench:
		pass := s.passes[it.op]
		for k, transfer := range pass {
			lands := transfer.Start + g.Transfers[k]
			if w.add(schedule.Transfer, schedule.Robot(transfer.Robot), transfer.Start, lands); k+1 < len(pass) {
				w.add(schedule.Bath, schedule.BathName(k), lands, pass[k+1].Start)
			}
		}
	case furnace:
		ch := &s.charges[s.chargeOf[it.op]]
		boat := schedule.Boat(ch.reactor, ch.boat)
		if it.task == exit {
			w.add(schedule.WaferUnload, boat, ch.starts[unload], ch.starts[unload]+g.WaferMove)
			w.add(schedule.DoorOut, schedule.Door, it.start, it.end)
			return
		}
		deposited := ch.cooled - g.Cooling
		w.add(schedule.DoorIn, schedule.Door, it.start, it.end)
		w.add(schedule.WaferLoad, boat, ch.starts[load], ch.starts[load]+g.WaferMove)
		w.add(schedule.Deposition, boat, deposited-ch.deposition, deposited)
		w.add(schedule.Cooling, boat, deposited, ch.cooled)
	}
}
