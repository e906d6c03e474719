package rolling

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/horizon"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// observer describes a fab to the planner, over the same buffers each time.
type observer struct {
	f       *sim.Fab
	s       *scenarios.Scenario
	state   horizon.State
	lots    []sim.Lot // as state.Lots; the announced ones, which come last, have none
	indexOf []int     // by lot id
	places  []int
}

func (o *observer) observe(f *sim.Fab) *horizon.State {
	if o.f == nil {
		o.f, o.s = f, f.Scenario()
		o.state.Tools = make([]horizon.Tool, len(o.s.Tools()))
		for id := range o.state.Tools {
			o.state.Tools[id].Since = f.Tool(sim.ToolID(id)).BatchesSince
		}
	}
	o.state.Now, o.state.Lots, o.lots = f.Now(), o.state.Lots[:0], o.lots[:0]
	for id := range o.state.Tools {
		o.observeTool(f.Tool(sim.ToolID(id)), &o.state.Tools[id])
	}
	for l := range f.Lots() {
		if o.farBack(l) {
			continue
		}
		for len(o.indexOf) <= int(l.ID()) {
			o.indexOf = append(o.indexOf, 0)
		}
		o.indexOf[l.ID()], o.lots = len(o.lots), append(o.lots, l)
		o.observeLot(l, extend(&o.state.Lots))
	}
	for i := range f.Announced() {
		lot := extend(&o.state.Lots)
		*lot = horizon.Listed(o.s, i, lot.Links[:0])
	}
	for id := range o.state.Tools {
		if t := f.Tool(sim.ToolID(id)); o.s.Groups[t.Group()].Kind == scenarios.Furnace {
			o.observeFurnace(t, &o.state.Tools[id])
		}
	}
	return &o.state
}

// queueSeen is how much of a queue is shown to the planner, which could not
// take in more. The rest has its turn as the queue moves up.
const queueSeen = 500

func (o *observer) farBack(l sim.Lot) bool {
	if l.Listed() >= 0 || l.Place() != sim.Waiting || len(l.Links()) > 0 {
		return false
	}
	queue := o.f.Queue(l.Step().Options[0].Group)
	return len(queue) > queueSeen && l.Serial() > queue[queueSeen-1].Serial() && l.Since() >= queue[queueSeen-1].Since()
}

// extend lengthens a list by an element that keeps its old buffers.
func extend[T any](list *[]T) *T {
	*list = slices.Grow(*list, 1)[:len(*list)+1]
	return &(*list)[len(*list)-1]
}

func (o *observer) observeTool(t sim.Tool, state *horizon.Tool) {
	state.Idle, state.Free, state.Opens = t.Idle(), t.Expected(), 0
	if left := t.MaintenanceLeft(); left > 0 {
		state.Opens = max(state.Free, o.f.Now()) + left
	}
	state.DownSince, state.Down = t.Down()
	state.Recipe, state.Prepared = t.Setup()
	state.Passes = state.Passes[:0]
	for n := range t.Visits() {
		_, moves := t.Visit(n)
		pass := extend(&state.Passes)
		*pass = (*pass)[:0]
		for _, move := range moves {
			*pass = append(*pass, horizon.Transfer(move))
		}
	}
}

func (o *observer) observeLot(l sim.Lot, lot *horizon.Lot) {
	*lot = horizon.Lot{
		ID: len(o.s.Lots) + l.Serial(), Listed: l.Listed(), Route: l.Route(), At: l.At(), Ready: o.f.Now(),
		Waiting: l.Place() == sim.Waiting, Wafers: l.Wafers(), Weight: l.Weight(), Release: l.Release(), Due: l.Due(),
		Links: lot.Links[:0],
	}
	if lot.Listed >= 0 {
		lot.ID = lot.Listed
	}
	for _, open := range l.Links() {
		lot.Links = append(lot.Links, horizon.OpenLink{Index: open.Index, Deadline: open.Deadline})
	}
	t, inTool := l.Tool()
	if !inTool {
		if !lot.Waiting {
			lot.Ready = o.allowFor(l.Expected(), o.s.Transport.Expected(), o.s.Transport.Spread())
		}
		return
	}
	lot.InTool, lot.Tool = true, t.ID()
	ends := l.Expected()
	if tool := &o.state.Tools[t.ID()]; tool.Opens > 0 {
		tool.Opens = max(tool.Opens, ends+t.MaintenanceLeft())
	}
	switch def := &o.s.Groups[t.Group()]; def.Kind {
	case scenarios.Furnace:
		if ends-def.Door > o.f.Now() || !leaving(t, def, l) {
			return
		}
	case scenarios.WetBench:
	default:
		ends = o.allowFor(ends, l.TimeOn(t.Group()), o.spread(l, t))
		tool := &o.state.Tools[t.ID()]
		tool.Free, tool.Prepared = max(tool.Free, ends), false
	}
	lot.At, lot.Ready = l.At()+1, ends+o.s.Transport.Expected()
	for n, link := range o.s.Routes[l.Route()].Timelinks {
		if link.From == l.At() {
			lot.Links = append(lot.Links, horizon.OpenLink{Index: n, Deadline: ends + link.Limit, Pending: true})
		}
	}
}

func leaving(t sim.Tool, def *scenarios.ToolGroup, l sim.Lot) bool {
	for place := range def.WIPSlots {
		for n, s := 0, t.Slot(place); n < s.Lots && s.Stage == sim.Leaving; n++ {
			if t.SlotLot(place, n) == l {
				return true
			}
		}
	}
	return false
}

// spread is the standard deviation of a lot's process or deposition time on a tool.
func (o *observer) spread(l sim.Lot, t sim.Tool) sim.Time {
	for _, option := range l.Step().Options {
		if option.Group == t.Group() {
			return l.Step().LotTime(option.Time.Varied(o.s.Variability).Spread(), l.Wafers())
		}
	}
	return 0
}

// allowFor is when work should end that has not ended yet, given when it would
// by its mean time. The rest of a normal time is 0.8 standard deviations at the
// mean, and shrinks slowly after; that of an exponential time never shrinks.
func (o *observer) allowFor(expected, mean, spread sim.Time) sim.Time {
	now := o.f.Now()
	left, sd := float64(expected-now), float64(spread)
	if sd > 0 {
		z, memoryless := left/sd, sd*min(1, sd/float64(max(mean, 1)))
		if z >= 0 {
			left = max(left, min(sd*(0.8+0.55*z), float64(mean)), memoryless)
		} else {
			left = max(sd*0.8/(1-0.6*z), memoryless)
		}
	}
	return now + max(sim.Time(left), 1)
}

func (o *observer) observeFurnace(t sim.Tool, state *horizon.Tool) {
	def, now := &o.s.Groups[t.Group()], o.f.Now()
	state.PurgeEnd, _ = t.Purging()
	state.Batches, o.places = state.Batches[:0], o.places[:0]
	for place := range def.WIPSlots {
		o.places = append(o.places, place)
	}
	slices.SortFunc(o.places, func(a, b int) int { return cmp.Compare(t.Slot(a).Turn, t.Slot(b).Turn) })
	for _, place := range o.places {
		s := t.Slot(place)
		until := max(s.Until, now+1)
		switch s.Stage {
		case sim.Entering, sim.Leaving:
			state.Free, state.PurgeEnd = until, until+def.Purge
		case sim.Loading, sim.Unloading:
			state.Free = until
		}
		if s.Stage == sim.Vacant || s.Stage == sim.Leaving {
			continue
		}
		b := extend(&state.Batches)
		*b = horizon.Batch{Slot: place, Lots: b.Lots[:0], Stage: horizon.Loaded, Reactor: s.Reactor, Boat: s.Boat, Deposition: s.Deposition}
		b.Deferred = s.Deferred
		switch s.Stage {
		case sim.Loading:
			b.Loading = true
		case sim.Entering, sim.Staged:
			b.Stage = horizon.Staged
		case sim.Depositing:
			b.Deposited = o.allowFor(s.Until, s.Deposition, o.spread(t.SlotLot(place, 0), t))
		case sim.Cooling:
			b.Cooled = until
		case sim.Cooled:
			b.Cooled = now
		case sim.Unloading, sim.Unloaded:
			b.Stage = horizon.Unloaded
		}
		for n := range s.Lots {
			b.Lots = append(b.Lots, o.indexOf[t.SlotLot(place, n).ID()])
		}
	}
}
