package wholefab

import (
	"cmp"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Dispatcher is a sim.Policy for the scenarios that [Fits] accepts.
type Dispatcher struct {
	rule    Urgency
	planner Planner
	groups  []group
	supply  supply

	loads   []int // the wafers of each recipe in the queue at hand
	entries []entry
	merged  []sim.Lot
	batch   []sim.Lot
}

type group struct {
	ranking
	capacity   int
	planned    bool
	batches    bool
	changes    bool // a tool may need a setup or a qual-run
	dedicates  bool
	cascades   bool
	minRuns    bool
	leastSetup bool // a lot takes the idle tool with the least setup, not the one longest idle
}

func newDispatcher(s *scenarios.Scenario, rule Urgency, planner Planner) *Dispatcher {
	d := &Dispatcher{rule: rule, planner: planner, supply: newSupply(s)}
	for i := range s.Groups {
		g, planned := &s.Groups[i], planner != nil && planner.Plans(sim.GroupID(i))
		d.groups = append(d.groups, group{
			ranking: newRanking(g, rule != nil || planned), planned: planned, capacity: g.Capacity, batches: g.Kind == scenarios.Batch,
			changes: len(g.Setups) > 0 || g.QualRun.After > 0, minRuns: len(g.MinRuns) > 0, leastSetup: g.WakeLeastSetup,
		})
		if planned && planner.AvoidsSetups() {
			d.groups[i].avoidSetups()
		}
	}
	for r := range s.Routes {
		for _, step := range s.Routes[r].Steps {
			g := &d.groups[step.Options[0].Group]
			g.dedicates = g.dedicates || step.SameToolAs != nil
			g.changes, g.cascades = g.changes || step.SetupTime > 0, g.cascades || step.Cascade > 0
		}
	}
	return d
}

// Decide gives work to the idle tools of every group that has changed.
func (d *Dispatcher) Decide(f *sim.Fab) error {
	for _, g := range f.Changed() {
		if len(f.Queue(g)) == 0 || len(f.Idle(g)) == 0 {
			continue
		}
		if err := d.serve(f, g, true); err != nil {
			return err
		}
	}
	// With the fab at a standstill, the lots that tools wait for will never come.
	for g := 0; f.Quiet() && g < len(d.groups) && !d.supply.releasing(f); g++ {
		if err := d.serve(f, sim.GroupID(g), false); err != nil {
			return err
		}
	}
	return nil
}

// serve starts all it can in a group. Patient tools wait to fill a minimum batch or run.
func (d *Dispatcher) serve(f *sim.Fab, g sim.GroupID, patient bool) error {
	for len(f.Queue(g)) > 0 && len(f.Idle(g)) > 0 {
		var tool sim.Tool
		if d.batch = d.batch[:0]; d.groups[g].batches {
			tool = d.pickBatch(f, g, patient)
		} else {
			tool = d.pickLot(f, g, patient)
		}
		if len(d.batch) == 0 {
			return nil
		}
		if d.groups[g].planned && !d.planner.Admits(f, g, d.batch[0]) {
			continue
		}
		for _, l := range d.batch {
			if d.rule != nil {
				d.rule.Starting(f, g, l)
			} else if d.groups[g].planned {
				d.planner.Starting(f, l)
			}
		}
		if err := tool.Start(d.batch...); err != nil {
			return err
		}
	}
	return nil
}

func (d *Dispatcher) standing(f *sim.Fab, g *group, l sim.Lot) (urgency float64, held bool) {
	if g.planned {
		return d.planner.Standing(f, l)
	}
	return urgencyOf(d.rule, f, l), false
}

// startable is a group's queue without the lots whose own tool is busy, found
// without going through those.
func (d *Dispatcher) startable(f *sim.Fab, g sim.GroupID) []sim.Lot {
	queue := f.Undedicated(g)
	d.merged = d.merged[:0]
	for _, t := range f.Idle(g) {
		d.merged = append(d.merged, t.Dedicated()...)
	}
	if len(d.merged) == 0 {
		return queue
	}
	d.merged = append(d.merged, queue...)
	slices.SortStableFunc(d.merged, func(a, b sim.Lot) int { return cmp.Compare(a.Since(), b.Since()) })
	return d.merged
}

// pickLot leaves the best lot that can start in d.batch, and returns its tool.
func (d *Dispatcher) pickLot(f *sim.Fab, id sim.GroupID, patient bool) sim.Tool {
	g, queue := &d.groups[id], f.Queue(id)
	if g.dedicates {
		queue = d.startable(f, id)
	}
	// Only then can the choice of tool bear on the choice of lot.
	byTool := g.minRuns || f.HasStops(id) || g.changes && g.setup != unused
	byPriority, byMore := g.priority == 0, g.ratio != unused || byTool
	// Among equals in priority, the first lot that needs no setup cannot be beaten.
	level := g.urgency == unused && g.ratio == unused && f.Hot(id) == 0
	var best, k key
	first, priority := -1, math.MinInt
	for i, l := range queue {
		// Most lots can be passed over without a key.
		if byPriority && l.Priority() < priority {
			continue
		}
		urgency := Ordinary
		if g.urgency != unused {
			var held bool
			if urgency, held = d.standing(f, g, l); held {
				continue
			}
		}
		if byPriority && l.Priority() == priority && !byMore && urgency == Ordinary {
			continue
		}
		var setup sim.Time
		if byTool {
			if _, setup = d.toolFor(f, id, l, patient); setup == scenarios.Never {
				continue
			}
			if g.setup == unused {
				setup = 0
			}
		}
		if level && setup == 0 {
			first = i
			break
		}
		if len(queue) > 1 {
			g.fill(&k, f, l, setup, urgency)
		}
		if first < 0 || k.before(&best) {
			first, best, priority = i, k, l.Priority()
		}
	}
	if first < 0 {
		return sim.Tool{}
	}
	l := queue[first]
	d.batch = append(d.batch, l)
	if bound, dedicated := l.Dedicated(); dedicated {
		return bound
	}
	if g.minRuns || f.HasStops(id) || g.changes && g.leastSetup {
		tool, _ := d.toolFor(f, id, l, patient)
		return tool
	}
	idle := f.Idle(id)
	if len(idle) > 1 && g.cascades {
		// AutoSched's reports show no preference between an empty tool and one
		// that is still finishing a lot, which the longest idle would have.
		const scatter = 0x9e3779b1
		return idle[uint64(uint32(l.Serial()+int(l.At())<<16)*scatter)*uint64(len(idle))>>32]
	}
	return idle[0]
}

// toolFor picks an idle tool for a lot, and gives its setup time, or scenarios.Never if there is none.
func (d *Dispatcher) toolFor(f *sim.Fab, id sim.GroupID, l sim.Lot, patient bool) (chosen sim.Tool, least sim.Time) {
	g := &d.groups[id]
	least = scenarios.Never
	bound, dedicated := l.Dedicated()
	for _, t := range f.Idle(id) {
		if dedicated && t != bound || !t.Fits(l) || g.minRuns && t.BreaksRun(l) && (patient || !t.Takes(l)) {
			continue
		}
		if setup := t.Changeover(l); setup < least {
			chosen, least = t, setup
		}
		if least == 0 || !g.leastSetup {
			break
		}
	}
	return chosen, least
}
