package horizon

import (
	"cmp"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/station"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// A station's solver is shown so many waiting lots for each of its tools, the rule's best, and so many on their way.
const (
	shownWaiting = 24
	shownComing  = 8
	// shownTools bounds that, so that an event costs no more in a large group, where the next is never far off.
	shownTools = 3
)

// request describes a window's tools and lots to its solver, with what the rule would start.
func (p *Planner) request(w *stationWindow, effort int) {
	f, r := p.floor, &w.request
	r.Now, r.Jobs, w.lots = f.Now, r.Jobs[:0], w.lots[:0]
	r.ToolPrice, r.PeakPrice, r.Retime = 0, 0, p.core.settings.Retime
	if f.Goal.Peak {
		r.PeakPrice = 1
	}
	for at, t := range w.tools {
		p.describeTool(w, at, t)
	}
	searches := p.searchesStation(w, effort)
	for n, g := range w.groups {
		r.ToolPrice = max(r.ToolPrice, f.ToolPrice(g))
		choice := p.rule.Next(g)
		p.noteHolds()
		if choice.Tool == nil || slices.ContainsFunc(choice.Lots, func(l *floor.Lot) bool { return w.has(l) }) {
			continue
		}
		for _, l := range choice.Lots {
			job := p.addJob(w, l, l.Step)
			job.Go, job.Batch = true, n+1
		}
	}
	r.Work = 0
	if searches {
		p.scriptedJobs(w)
		p.addWaiting(w)
		p.addComing(w)
		r.Work = w.budget(effort)
	}
}

func (w *stationWindow) has(l *floor.Lot) bool { return slices.Contains(w.lots, l) }

func (p *Planner) searchesStation(w *stationWindow, effort int) bool {
	settings := &p.core.settings
	if w.groups[0].Kind == scenarios.WetBench {
		return effort > 0 && !settings.NoRobotSearch
	}
	return effort > 0 && !settings.NoPurgeSearch
}

// The work for an event at a station, at the default effort. A little finds most of what a short queue has to gain.
// Packing tightly takes more, and pays only where lots wait.
const (
	leastStationWork = 40
	mostBenchWork    = 1300
	mostFurnaceWork  = 400
	promptWork       = 1100 // what a decision may take at the most, to end within five milliseconds
	longQueue        = 10   // lots or full batches for each tool, from which a station gets the most
)

// budget is the work for the window's request, by the lots that could start now.
func (w *stationWindow) budget(effort int) int {
	r, g := &w.request, w.groups[0]
	waiting, most := 0, float64(mostBenchWork)
	for i := range r.Jobs {
		if j := &r.Jobs[i]; j.Waiting && j.NotBefore <= r.Now {
			waiting++
		}
	}
	if g.Kind == scenarios.Furnace {
		most = mostFurnaceWork
	}
	queue := min(1, float64(waiting)/float64(longQueue*len(w.tools)*g.Capacity))
	// A list's efforts are far greater, for its first plan. A station gains little from so much at each event.
	scale := float64(effort) / defaultEffort
	return 1 + int(min(scale, math.Sqrt(scale))*min(leastStationWork+(most-leastStationWork)*queue*queue, promptWork))
}

func (p *Planner) describeTool(w *stationWindow, at int, t *floor.Tool) {
	f, state := p.floor, &w.request.Tools[at]
	state.Opens = max(f.Now+f.RepairLeft(t), t.Opens)
	state.Closes, state.Reopens, state.Overrun = t.Maintenance.From, t.Maintenance.Until, true
	for n, keys := range w.members[at] {
		b := &state.Batches[n]
		b.Lots = b.Lots[:0]
		for _, key := range keys {
			l := f.Lot(key)
			b.Lots = append(b.Lots, len(w.lots))
			p.addJob(w, l, l.Doing).Inside = true
		}
		// What was due and has not happened is expected at any moment.
		if b.Deposited > 0 {
			b.Deposited = max(b.Deposited, f.Now+1)
		}
	}
	if t.Group.Kind == scenarios.Furnace {
		t.Useful = max(f.Now, reactorFree(t.Group.ToolGroup, state, f.Now)-t.Group.Door-t.Group.Purge-t.Group.WaferMove)
	}
}

// reactorFree is when the first of a furnace's reactors will have done the batches inside.
func reactorFree(g *scenarios.ToolGroup, state *station.Tool, now Time) Time {
	var few [4]Time
	free := few[:0]
	for range g.Reactors {
		free = append(free, now)
	}
	for _, b := range state.Batches {
		if b.Stage == station.Loaded && b.Deposited > 0 {
			free[b.Reactor] = b.Deposited
		}
	}
	for _, b := range state.Batches {
		switch {
		case b.Stage == station.Loaded && b.Deposited == 0 && b.Cooled == 0:
			free[b.Reactor] = max(free[b.Reactor], state.Free) + b.Deposition
		case b.Stage == station.Staged:
			first := slices.Index(free, slices.Min(free))
			free[first] = max(free[first], max(state.PurgeEnd, now)+g.WaferMove) + b.Deposition
		}
	}
	return slices.Min(free)
}

func (p *Planner) addJob(w *stationWindow, l *floor.Lot, step *floor.Step) *station.Job {
	f := p.floor
	job := station.Job{
		ID: l.ID, Listed: l.Listed, Step: step.Step, Wafers: l.Wafers, Only: station.AnyTool,
		Waiting: l.Waiting && step == l.Step, Ready: f.Now, InTurn: true, Price: f.SumPrice(l), StartBy: never,
	}
	if f.Goal.Peak {
		job.Tail = -min(l.PeakFrom, never/4)
		if step.Next != nil {
			job.Tail += step.Transport + step.Next.Left.For(l.Wafers)
		}
	}
	if step != l.Doing {
		if only := l.BoundAt(step); only != nil {
			job.Only = only.ID
		}
		if startBy, link := f.StartBy(l, step); link != nil {
			job.StartBy, job.MissCost = startBy, link.Cost
		}
		job.InTurn = f.InTurn(l, step)
	}
	w.lots, w.request.Jobs = append(w.lots, l), append(w.request.Jobs, job)
	return &w.request.Jobs[len(w.request.Jobs)-1]
}

// addWaiting adds the best of the waiting lots. One that its gate holds may not start before the hold ends.
func (p *Planner) addWaiting(w *stationWindow) {
	w.visits = w.visits[:0]
	for _, g := range w.groups {
		w.visits = append(w.visits, g.Queue...)
	}
	slices.SortFunc(w.visits, func(a, b floor.Visit) int {
		return cmp.Or(cmp.Compare(p.rule.SafeUntil(a), p.rule.SafeUntil(b)),
			cmp.Compare(p.rule.Worth(b.Lot), p.rule.Worth(a.Lot)), a.Lot.ID-b.Lot.ID)
	})
	shown := 0
	for _, v := range w.visits {
		if w.has(v.Lot) || shown == shownWaiting*min(len(w.tools), shownTools) {
			continue
		}
		shown++
		until, why := p.rule.Held(v)
		if why == 0 {
			until, _ = p.rule.Admit(v, 0, 1)
		}
		if p.filling(v) {
			until = max(until, v.Group.Review)
		}
		if until > 0 {
			v.Group.Review = min(v.Group.Review, until)
		}
		p.addJob(w, v.Lot, v.Step).NotBefore = until
	}
}

// filling reports whether the rule keeps a lot back for a fuller batch, while lots still arrive. The solver cannot
// see the lots to come, and would spend a reactor on a thin batch.
func (p *Planner) filling(v floor.Visit) bool {
	return p.floor.Arriving && v.Group.Review < never &&
		slices.Contains(p.decision.Holds, Hold{Lot: v.Lot.Key, Reason: ForBatch}) && v.Group.Batches
}

// addComing adds the first of the lots on their way.
func (p *Planner) addComing(w *stationWindow) {
	f := p.floor
	first := len(w.request.Jobs)
	w.coming = p.rule.Coming(w.coming, w.groups)
	for _, v := range w.coming {
		if len(w.request.Jobs)-first < shownComing*min(len(w.tools), shownTools) && !w.has(v.Lot) {
			p.addJob(w, v.Lot, v.Step).Ready = max(v.When, f.Now+1)
		}
	}
}
