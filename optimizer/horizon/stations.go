package horizon

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/flow"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/station"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// stationWindow is some benches, or some furnaces, that share steps, with their solver.
type stationWindow struct {
	*station.Window
	groups  []*floor.Group
	tools   []*floor.Tool // by request.Tools
	members [][][]int     // by tool and batch: the lots' keys
	request station.Request
	lots    []*floor.Lot // by request.Jobs
	visits  []floor.Visit
	coming  []flow.Incoming
	batch   []*floor.Lot
}

// openStations gives the benches and the furnaces their windows. Groups of one kind that share a step share a window.
func (p *Planner) openStations() {
	f := p.floor
	p.stations = make([]*stationWindow, len(f.Groups))
	for id := range f.Groups {
		if g := &f.Groups[id]; g.Station {
			p.stations[id] = &stationWindow{groups: []*floor.Group{g}}
		}
	}
	for r := range f.Routes {
		for i := range f.Routes[r].Steps {
			for _, one := range f.Routes[r].Steps[i].Ways {
				for _, other := range f.Routes[r].Steps[i].Ways {
					p.joinStations(one.Group, other.Group)
				}
			}
		}
	}
	for _, w := range p.stations {
		if w == nil || w.Window != nil {
			continue
		}
		var ids []scenarios.GroupID
		for _, g := range w.groups {
			ids = append(ids, g.ID)
			for n := range g.Tools {
				w.tools = append(w.tools, &g.Tools[n])
				w.request.Tools = append(w.request.Tools, station.Tool{ID: g.Tools[n].ID})
			}
		}
		w.Window, w.members = station.New(f.Scenario, ids), make([][][]int, len(w.tools))
	}
}

func (p *Planner) eachStation(visit func(*stationWindow)) {
	for id, w := range p.stations {
		if w != nil && int(w.groups[0].ID) == id {
			visit(w)
		}
	}
}

func (p *Planner) joinStations(one, other *floor.Group) {
	w, joined := p.stations[one.ID], p.stations[other.ID]
	if w == nil || w == joined || one.Kind != other.Kind {
		return
	}
	w.groups = append(w.groups, joined.groups...)
	for _, g := range joined.groups {
		p.stations[g.ID] = w
	}
}

// observe keeps what is inside one of the window's tools.
func (w *stationWindow) observe(t *floor.Tool, tool *Tool, now Time) {
	at := slices.Index(w.tools, t)
	state := &w.request.Tools[at]
	if state.Down && !tool.Down {
		state.Repaired = now
	}
	state.Idle, state.Down, state.Free, state.PurgeEnd = tool.Idle, tool.Down, tool.Free, tool.PurgeEnd
	state.Passes = resize(state.Passes, len(tool.Passes))
	for n, pass := range tool.Passes {
		state.Passes[n] = resize(state.Passes[n], len(pass))
		for m, transfer := range pass {
			state.Passes[n][m] = station.Transfer(transfer)
		}
	}
	state.Batches, w.members[at] = resize(state.Batches, len(tool.Batches)), resize(w.members[at], len(tool.Batches))
	for n, b := range tool.Batches {
		state.Batches[n] = station.Batch{
			Slot: b.Slot, Lots: state.Batches[n].Lots, Stage: station.Stage(b.Stage), Reactor: b.Reactor, Boat: b.Boat,
			Deposition: b.Deposition, Deposited: b.Deposited, Loading: b.Loading, Deferred: b.Deferred,
			Cooled: b.Cooled,
		}
		w.members[at][n] = append(w.members[at][n][:0], b.Lots...)
	}
	if t.Slots == nil {
		t.Slots = make([]Time, max(t.Group.WIPSlots, 1))
	}
}

// resize gives a list a length. Its elements keep their old values, and so their buffers.
func resize[T any](list []T, length int) []T {
	if length > cap(list) {
		list = slices.Grow(list[:cap(list)], length-cap(list))
	}
	return list[:length]
}

var stationActions = [...]Action{
	station.Start: Start, station.Load: Load, station.Unload: Unload, station.DoorOut: DoorOut,
	station.LoadAndWait: LoadAndWait, station.Deposit: Deposit, station.Retime: Retime,
}

// planStation has a window's solver decide, and tells the floor what it expects.
func (p *Planner) planStation(w *stationWindow, effort int) {
	f, d := p.floor, &p.decision
	p.request(w, effort)
	plan := w.Plan(&w.request)
	w.groups[0].Review = min(w.groups[0].Review, plan.Review)
	for _, g := range w.groups {
		p.reviews.add(g)
	}
	w.publish(f, plan)
	for _, c := range plan.Commands {
		command := Command{
			Action: stationActions[c.Action], Tool: c.Tool, Slot: c.Slot, Reactor: c.Reactor, Boat: c.Boat,
		}
		for _, pass := range c.Passes {
			command.Passes = append(command.Passes, transfers(pass))
		}
		if c.Action == station.Start {
			first := len(p.keys)
			w.batch = w.batch[:0]
			for _, job := range c.Lots {
				w.batch, p.keys = append(w.batch, w.lots[job]), append(p.keys, w.lots[job].Key)
			}
			command.Lots = slices.Clip(p.keys[first:])
			command.Transfers = transfers(c.Transfers)
			f.Start(&f.Tools[c.Tool], w.batch)
			for _, job := range c.Lots {
				f.Expect(w.lots[job], plan.End[job])
			}
			d.Again = true
		}
		d.Commands = append(d.Commands, command)
	}
}

func transfers(moves []station.Transfer) []Transfer {
	var list []Transfer
	for _, move := range moves {
		list = append(list, Transfer(move))
	}
	return list
}

// publish tells the steps upstream when the tools can take lots, and those downstream when lots come out.
func (w *stationWindow) publish(f *floor.Floor, plan *station.Plan) {
	for at, t := range w.tools {
		outlook := plan.Tools[at]
		t.Slowness = outlook.Pace
		for slot := range t.Slots {
			t.Slots[slot] = outlook.Next
		}
		for slot, b := range w.request.Tools[at].Batches {
			for _, job := range b.Lots {
				if end := plan.End[job]; end < never {
					t.Slots[slot] = max(t.Slots[slot], end)
					f.Expect(w.lots[job], end)
				}
			}
		}
	}
}
