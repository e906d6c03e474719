package station_test

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/station"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

// driver is the plainest policy that uses windows. Its rule is first in, first
// out, a lot's price is its weight, and it looks one step upstream.
type driver struct {
	work        int
	makespan    bool    // price the peak, and not the lots
	toolPrice   float64 // for each waiting lot
	fixedPasses bool    // no retiming
	adopt       []schedule.Activity

	fab     *sim.Fab
	windows []*drivenWindow
}

type drivenWindow struct {
	*station.Window
	groups  []scenarios.GroupID
	request station.Request
	lots    []sim.Lot // by job
}

// missCost is a missed link in the time of one lot: more than any wait in these tests.
const missCost = float64(7 * scenarios.Day)

func hasWindow(g *scenarios.ToolGroup) bool {
	return g.Kind == scenarios.WetBench || g.Kind == scenarios.Furnace
}

func (d *driver) Decide(f *sim.Fab) error {
	if d.fab == nil {
		d.open(f)
	}
	for g := range f.Scenario().Groups {
		if !hasWindow(&f.Scenario().Groups[g]) {
			if err := d.dispatch(scenarios.GroupID(g)); err != nil {
				return err
			}
		}
	}
	for _, w := range d.windows {
		if !slices.ContainsFunc(f.Changed(), func(g scenarios.GroupID) bool { return slices.Contains(w.groups, g) }) {
			continue
		}
		d.observe(w)
		plan := w.Plan(&w.request)
		for _, command := range plan.Commands {
			if err := d.carryOut(w, command); err != nil {
				return err
			}
		}
		f.WakeAt(plan.Review, w.groups[0])
	}
	return nil
}

// open makes one window of all the benches and one of all the furnaces.
func (d *driver) open(f *sim.Fab) {
	d.fab = f
	for _, kind := range []scenarios.Kind{scenarios.WetBench, scenarios.Furnace} {
		w := &drivenWindow{}
		for g := range f.Scenario().Groups {
			if f.Scenario().Groups[g].Kind != kind {
				continue
			}
			w.groups = append(w.groups, scenarios.GroupID(g))
			for _, t := range f.Tools(scenarios.GroupID(g)) {
				w.request.Tools = append(w.request.Tools, station.Tool{ID: t.ID()})
			}
		}
		if w.groups != nil {
			w.Window = station.New(f.Scenario(), w.groups)
			if d.adopt != nil {
				w.Adopt(d.adopt)
			}
			d.windows = append(d.windows, w)
		}
	}
}

// dispatch gives each idle tool the first lot that it takes.
func (d *driver) dispatch(g scenarios.GroupID) error {
	for _, t := range slices.Clone(d.fab.Idle(g)) {
		if at := slices.IndexFunc(d.fab.Queue(g), t.Takes); at >= 0 {
			if err := t.Start(d.fab.Queue(g)[at]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d *driver) observe(w *drivenWindow) {
	f, r := d.fab, &w.request
	r.Now, r.Work, r.Jobs, w.lots = f.Now(), d.work, r.Jobs[:0], w.lots[:0]
	r.Retime = !d.fixedPasses
	if d.makespan {
		r.PeakPrice = 1
	}
	lots := slices.SortedStableFunc(f.Lots(), func(a, b sim.Lot) int {
		return cmp.Or(cmp.Compare(a.Since(), b.Since()), cmp.Compare(a.Serial(), b.Serial()))
	})
	for _, l := range lots {
		if l.Place() == sim.Waiting {
			d.addLot(w, l, l.At(), f.Now())
		}
	}
	r.ToolPrice = d.toolPrice * float64(len(r.Jobs))
	for _, l := range lots {
		switch l.Place() {
		case sim.Travelling:
			d.addLot(w, l, l.At(), l.Expected())
		case sim.InProcess:
			d.addLot(w, l, l.At()+1, l.Expected()+f.Scenario().Transport.Expected())
		default:
		}
	}
	for _, listed := range slices.Sorted(f.Announced()) {
		d.addAnnounced(w, listed)
	}
	for i := range r.Tools {
		d.observeTool(w, &r.Tools[i])
	}
}

func (w *drivenWindow) serves(steps []scenarios.Step, at scenarios.StepID) bool {
	return int(at) < len(steps) && slices.Contains(w.groups, steps[at].Options[0].Group)
}

func (d *driver) job(l sim.Lot, at scenarios.StepID) station.Job {
	job := station.Job{
		ID: len(d.fab.Scenario().Lots) + l.Serial(), Listed: l.Listed(), Only: station.AnyTool,
		Step: &d.fab.Scenario().Routes[l.Route()].Steps[at], Wafers: l.Wafers(), Tail: l.WorkFrom(at + 1),
	}
	if l.Listed() >= 0 {
		job.ID = l.Listed()
	}
	if !d.makespan {
		job.Price = l.Weight()
	}
	return job
}

func (d *driver) addLot(w *drivenWindow, l sim.Lot, at scenarios.StepID, ready sim.Time) {
	if !w.serves(d.fab.Scenario().Routes[l.Route()].Steps, at) {
		return
	}
	job := d.job(l, at)
	job.Ready, job.Waiting = ready, l.Place() == sim.Waiting
	job.Go = job.Waiting
	job.InTurn = job.Waiting && !slices.ContainsFunc(job.Step.Options, func(o scenarios.Option) bool {
		return !d.fab.InTurn(o.Group, l)
	})
	if t, bound := l.Dedicated(); bound && at == l.At() {
		job.Only = t.ID()
	}
	for _, link := range l.Links() {
		if link.To == at && (job.MissCost == 0 || link.Deadline < job.StartBy) {
			job.StartBy, job.MissCost = link.Deadline, missCost
		}
	}
	w.request.Jobs, w.lots = append(w.request.Jobs, job), append(w.lots, l)
}

func (d *driver) addAnnounced(w *drivenWindow, listed int) {
	l := &d.fab.Scenario().Lots[listed]
	steps := d.fab.Scenario().Routes[l.Route].Steps
	if !w.serves(steps, l.AtStep) {
		return
	}
	job := station.Job{
		ID: listed, Listed: listed, Only: station.AnyTool, Step: &steps[l.AtStep], Wafers: l.Wafers,
		Ready: d.fab.Scenario().Ready(l),
	}
	if !d.makespan {
		job.Price = l.Weight
	}
	w.request.Jobs, w.lots = append(w.request.Jobs, job), append(w.lots, sim.Lot{})
}

func (d *driver) observeTool(w *drivenWindow, state *station.Tool) {
	t, now := d.fab.Tool(state.ID), d.fab.Now()
	g := &d.fab.Scenario().Groups[t.Group()]
	_, down := t.Down()
	repaired := state.Repaired
	if state.Down && !down {
		repaired = now
	}
	*state = station.Tool{ID: t.ID(), Idle: t.Idle(), Down: down, Repaired: repaired, Opens: now + t.MaintenanceLeft()}
	if down {
		state.Opens += g.Failures.MTTR.Expected()
	}
	if back, known := t.Back(); known {
		state.Opens = back
	}
	if at, length := t.NextMaintenance(); at < scenarios.Never {
		state.Closes, state.Reopens, state.Overrun = at, at+length, true
	}
	for n := range t.Visits() {
		_, moves := t.Visit(n)
		state.Passes = append(state.Passes, recast[station.Transfer](moves))
	}
	if g.Kind == scenarios.Furnace {
		d.observeFurnace(w, t, state)
	}
}

func (d *driver) observeFurnace(w *drivenWindow, t sim.Tool, state *station.Tool) {
	g, now := &d.fab.Scenario().Groups[t.Group()], d.fab.Now()
	state.PurgeEnd, _ = t.Purging()
	places := make([]int, g.WIPSlots)
	for place := range places {
		places[place] = place
	}
	slices.SortFunc(places, func(a, b int) int { return cmp.Compare(t.Slot(a).Turn, t.Slot(b).Turn) })
	for _, place := range places {
		s := t.Slot(place)
		until := max(s.Until, now+1)
		b := station.Batch{
			Slot: place, Stage: station.Loaded, Reactor: s.Reactor, Boat: s.Boat,
			Deposition: s.Deposition, Deferred: s.Deferred,
		}
		switch s.Stage {
		case sim.Vacant:
			continue
		case sim.Entering:
			b.Stage, state.Free, state.PurgeEnd = station.Staged, until, until+g.Purge
		case sim.Staged:
			b.Stage = station.Staged
		case sim.Loading:
			b.Loading, state.Free = true, until
		case sim.Loaded:
		case sim.Depositing:
			b.Deposited = until
		case sim.Cooling:
			b.Cooled = until
		case sim.Cooled:
			b.Cooled = now
		case sim.Unloading:
			b.Stage, state.Free = station.Unloaded, until
		case sim.Unloaded:
			b.Stage = station.Unloaded
		case sim.Leaving:
			state.Free, state.PurgeEnd = until, until+g.Purge
			continue
		}
		for n := range s.Lots {
			l := t.SlotLot(place, n)
			job := d.job(l, l.At())
			job.Inside = true
			b.Lots = append(b.Lots, len(w.lots))
			w.request.Jobs, w.lots = append(w.request.Jobs, job), append(w.lots, l)
		}
		state.Batches = append(state.Batches, b)
	}
}

func (d *driver) carryOut(w *drivenWindow, c station.Command) error {
	t := d.fab.Tool(c.Tool)
	switch c.Action {
	case station.Load:
		return t.Load(c.Slot, c.Reactor, c.Boat)
	case station.LoadAndWait:
		return t.LoadAndWait(c.Slot, c.Reactor, c.Boat)
	case station.Deposit:
		return t.Deposit(c.Slot)
	case station.Unload:
		return t.Unload(c.Slot)
	case station.DoorOut:
		return t.DoorOut(c.Slot)
	case station.Retime:
		var passes [][]sim.Move
		for _, pass := range c.Passes {
			passes = append(passes, recast[sim.Move](pass))
		}
		return t.Retime(passes)
	case station.Start:
	}
	var lots []sim.Lot
	for _, job := range c.Lots {
		lots = append(lots, w.lots[job])
	}
	if c.Transfers == nil {
		return t.Start(lots...)
	}
	return t.StartMoves(lots[0], recast[sim.Move](c.Transfers))
}

func recast[To, From sim.Move | station.Transfer](moves []From) (alike []To) {
	for _, move := range moves {
		alike = append(alike, To(move))
	}
	return alike
}
