package horizon

import (
	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Moment is what holds for the whole fab at an instant.
type Moment struct {
	Now      Time
	Arriving bool // lots that the planner has not been told of may still come
}

// Advance moves the planner's clock. Call it before telling of the changes at that instant.
func (p *Planner) Advance(to Moment) {
	p.floor.Now = to.Now
	p.floor.SetArriving(to.Arriving)
}

// SetLot tells of a new lot, or of one that has moved. The key is a small number of the caller's choice, which
// stands for the lot in batches, commands and holds. A lot with another ID takes the place of the one that had it.
//
// The planner foresees what its own commands do to a lot. It needs to hear when the lot's step ends, when it
// joins a queue, and when its tool fails or is repaired.
func (p *Planner) SetLot(key int, lot *Lot) {
	f := p.floor
	l := f.Lot(key)
	if l == nil || l.ID != lot.ID {
		l = f.Admit(key, floor.Identity{
			ID: lot.ID, Listed: lot.Listed, Route: &f.Routes[lot.Route],
			Weight: lot.Weight, Priority: lot.Priority, Release: lot.Release, Due: lot.Due,
		}, lot.Wafers)
		p.script.meet(l)
	}
	l.Links = l.Links[:0]
	for _, open := range lot.Links {
		if !open.Pending {
			l.Links = append(l.Links, floor.Open{Link: &l.Route.Links[open.Index], Deadline: open.Deadline})
		}
	}
	place := floor.Place{At: lot.At, Ready: lot.Ready, Waiting: lot.Waiting}
	if lot.Inside {
		place.At++
	} else if lot.Dedicated {
		place.Only = &f.Tools[lot.DedicatedTo]
	}
	if lot.InTool && place.At > 0 {
		place.Tool = &f.Tools[lot.Tool]
		place.Ready += l.Route.Steps[place.At-1].Transport - f.Transport
	}
	f.Move(l, place)
}

// RemoveLot tells that the lot with a key has left the fab.
func (p *Planner) RemoveLot(key int) { p.floor.Remove(key) }

// SetTool tells of a tool's state. The planner has to hear of every tool once, and of each change.
func (p *Planner) SetTool(id scenarios.ToolID, tool *Tool) {
	t := &p.floor.Tools[id]
	status := floor.Status{
		Idle: tool.Idle, Down: tool.Down, DownSince: tool.DownSince, Back: tool.Back, Free: tool.Free,
		Opens: tool.Opens, Prepared: tool.Prepared, Since: tool.Since,
		Setup:       scenarios.ToolSetup{State: t.Setup.State, RunLeft: int32(tool.RunLeft)},
		Maintenance: floor.Span(tool.Maintenance), Stop: floor.Span(tool.Stop),
	}
	if g := t.Group; g.Changes {
		if state := t.Setup.State; state == scenarios.AnyState || g.Setups.States()[state] != tool.Recipe {
			status.Setup.State = g.Setups.State(tool.Recipe)
		}
	} else if g.Station {
		p.stations[g.ID].observe(t, tool, p.floor.Now)
	}
	if p.script.kept && tool.Down && !t.Down {
		p.dropScript()
	}
	p.floor.Observe(t, &status)
}
