// Package dispatch runs a fab by a dispatch rule. The rule says which lot goes
// next; the dispatcher finds it a tool, fills its batch, and drives wet benches
// and furnaces safely.
package dispatch

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Rule orders the lots that wait for a tool group.
type Rule interface {
	// Rank is least for the lot that should go first. Ties go to the longest wait.
	Rank(f *sim.Fab, g sim.GroupID, l sim.Lot) float64
}

// Gatekeeper is a Rule that keeps some lots back.
type Gatekeeper interface {
	// Admits reports whether a lot may start its step now.
	Admits(d *Dispatcher, g sim.GroupID, l sim.Lot) bool
	// Started tells it of each lot that has.
	Started(l sim.Lot)
}

// Batcher is a Rule that weighs whole batches on batch tools and furnaces.
type Batcher interface {
	// Choose picks one of the batches that could start now, or -1 to wait.
	// Each holds the best-ranked lots of one recipe, best first.
	Choose(d *Dispatcher, g sim.GroupID, batches [][]sim.Lot) int
}

// Preparer is a Rule whose ranks depend on the whole queue.
type Preparer interface {
	// Prepare comes before the group's lots are ranked.
	Prepare(f *sim.Fab, g sim.GroupID)
}

// Dispatcher is a sim.Policy that follows a Rule.
type Dispatcher struct {
	Fab *sim.Fab
	// GroupDoors makes furnaces open their doors for several batches at a time.
	GroupDoors bool

	rule     Rule
	gate     Gatekeeper
	batcher  Batcher
	preparer Preparer

	open, again []sim.GroupID // to look at now, and at the next decision
	alarms      []sim.Time    // by group
	tools       int           // in the fab, once counted
	ranked      []candidate
	batches     [][]sim.Lot
	batch       []sim.Lot
	moves, try  []sim.Move
}

type candidate struct {
	lot  sim.Lot
	rank float64
}

func (c candidate) compare(other candidate) int {
	if c.rank != other.rank {
		return cmp.Compare(c.rank, other.rank)
	}
	return cmp.Or(cmp.Compare(c.lot.Since(), other.lot.Since()), cmp.Compare(c.lot.Serial(), other.lot.Serial()))
}

// New makes a dispatcher for one run.
func New(rule Rule) *Dispatcher {
	d := &Dispatcher{rule: rule}
	d.gate, _ = rule.(Gatekeeper)
	d.batcher, _ = rule.(Batcher)
	d.preparer, _ = rule.(Preparer)
	return d
}

// Revisit has a group looked at again at the next decision, changed or not.
func (d *Dispatcher) Revisit(g sim.GroupID) { d.again = include(d.again, g) }

// In a fab of more than manyTools, decisions come every few seconds, too often
// to reconsider every wait at each. They are reconsidered once in a round.
const (
	manyTools = 200
	round     = 10 * scenarios.Minute
)

// Reconsider is Revisit for a wait that the rule has chosen. It returns the
// time before which that choice may stand unexamined: now, in a small fab.
func (d *Dispatcher) Reconsider(g sim.GroupID) sim.Time {
	if d.tools == 0 {
		d.tools = len(d.Fab.Scenario().Tools())
	}
	if d.tools <= manyTools {
		d.Revisit(g)
		return d.Fab.Now()
	}
	next := (d.Fab.Now()/round + 1) * round
	d.RevisitAt(next, g)
	return next
}

// RevisitAt has a group looked at again by a given time. One alarm for each
// group is enough, since the rule asks anew whenever it is looked at.
func (d *Dispatcher) RevisitAt(at sim.Time, g sim.GroupID) {
	if d.alarms == nil {
		d.alarms = make([]sim.Time, len(d.Fab.Scenario().Groups))
	}
	if d.alarms[g] <= d.Fab.Now() || at < d.alarms[g] {
		d.alarms[g] = at
		d.Fab.WakeAt(at, g)
	}
}

func include(groups []sim.GroupID, g sim.GroupID) []sim.GroupID {
	if slices.Contains(groups, g) {
		return groups
	}
	return append(groups, g)
}

// Decide starts whatever the rule wants started.
func (d *Dispatcher) Decide(f *sim.Fab) error {
	d.Fab = f
	d.open, d.again = append(d.open[:0], d.again...), d.again[:0]
	for _, g := range f.Changed() {
		d.open = include(d.open, g)
	}
	for g, first, found := d.next(); found; g, first, found = d.next() {
		if err := d.start(g, first); err != nil {
			return err
		}
	}
	for _, g := range f.Changed() {
		if err := d.workFurnaces(g); err != nil {
			return err
		}
	}
	return nil
}

// next finds the best lot over all open groups, since one lot can wait for
// several. It closes the groups that have nothing to start.
func (d *Dispatcher) next() (group sim.GroupID, first sim.Lot, found bool) {
	var best candidate
	d.open = slices.DeleteFunc(d.open, func(g sim.GroupID) bool {
		if len(d.Fab.Idle(g)) == 0 || len(d.Fab.Queue(g)) == 0 {
			return true
		}
		c, has := d.leader(g)
		if has && (!found || c.compare(best) < 0) {
			group, best, found = g, c, true
		}
		return !has
	})
	return group, best.lot, found
}

func (d *Dispatcher) group(g sim.GroupID) *scenarios.ToolGroup { return &d.Fab.Scenario().Groups[g] }

// leader is the lot that should start next in a group, alone or heading a batch.
func (d *Dispatcher) leader(g sim.GroupID) (best candidate, found bool) {
	if d.preparer != nil {
		d.preparer.Prepare(d.Fab, g)
	}
	if def := d.group(g); def.Kind == scenarios.Batch || def.Kind == scenarios.Furnace {
		return d.batchLeader(g)
	}
	for _, l := range d.Fab.Queue(g) {
		if c := (candidate{l, d.rule.Rank(d.Fab, g, l)}); (!found || c.compare(best) < 0) && d.startable(g, l) {
			best, found = c, true
		}
	}
	return best, found
}

func (d *Dispatcher) startable(g sim.GroupID, l sim.Lot) bool {
	return slices.ContainsFunc(d.Fab.Idle(g), func(t sim.Tool) bool { return t.Takes(l) }) &&
		(d.gate == nil || d.gate.Admits(d, g, l))
}

func (d *Dispatcher) start(g sim.GroupID, first sim.Lot) error {
	if d.group(g).Kind == scenarios.WetBench {
		return d.startBench(g, first)
	}
	tool, found := d.fastest(g, first)
	if !found {
		d.close(g)
		return nil
	}
	return d.started(tool.Start(d.batch...), d.batch...)
}

func (d *Dispatcher) started(err error, lots ...sim.Lot) error {
	if err == nil && d.gate != nil {
		for _, l := range lots {
			d.gate.Started(l)
		}
	}
	return err
}

func (d *Dispatcher) close(g sim.GroupID) {
	d.open = slices.DeleteFunc(d.open, func(open sim.GroupID) bool { return open == g })
}

// fastest picks the idle tool that would finish a lot first, in any qualified
// group, and leaves the lot's batch for that tool in d.batch.
func (d *Dispatcher) fastest(chosen sim.GroupID, l sim.Lot) (best sim.Tool, found bool) {
	least := scenarios.Never
	for _, option := range l.Step().Options {
		g, def := option.Group, d.group(option.Group)
		if len(d.Fab.Idle(g)) == 0 {
			continue
		}
		batch := []sim.Lot{l}
		if def.Kind == scenarios.Batch || def.Kind == scenarios.Furnace {
			if batch = d.batchAround(g, l, g == chosen); batch == nil {
				continue
			}
		}
		time, better := l.TimeOn(g), false
		for _, t := range d.Fab.Idle(g) {
			wait, takes := d.leadTime(t, batch)
			if takes && time+wait < least {
				best, least, better = t, time+wait, true
			}
			if takes && wait == 0 {
				break
			}
		}
		if better {
			d.batch, found = append(d.batch[:0], batch...), true
		}
	}
	return best, found
}

// leadTime is how long a tool would keep a batch before working on it.
func (d *Dispatcher) leadTime(t sim.Tool, batch []sim.Lot) (wait sim.Time, takes bool) {
	for _, l := range batch {
		if !t.Takes(l) {
			return 0, false
		}
	}
	if d.group(t.Group()).Kind == scenarios.Furnace {
		return d.furnaceLeadTime(t, batch)
	}
	return t.Changeover(batch[0]), true
}

// startBench starts a lot at the earliest time that disturbs no lot inside.
// Until then the benches are kept for it.
func (d *Dispatcher) startBench(chosen sim.GroupID, l sim.Lot) error {
	var best sim.Tool
	d.moves = d.moves[:0]
	for _, option := range l.Step().Options {
		for _, t := range d.Fab.Idle(option.Group) {
			if try := t.EarliestMoves(l, d.try); try != nil && t.Fits(l) {
				if d.try = try; len(d.moves) == 0 || sooner(d.try, d.moves) {
					best, d.moves, d.try = t, d.try, d.moves
				}
			}
		}
	}
	if at := d.moves[0].Start; at > d.Fab.Now() {
		d.RevisitAt(at, best.Group())
		d.Revisit(chosen)
		d.close(chosen)
		return nil
	}
	return d.started(best.StartMoves(l, d.moves), l)
}

func sooner(a, b []sim.Move) bool {
	return cmp.Or(cmp.Compare(a[0].Start, b[0].Start), cmp.Compare(a[len(a)-1].Start, b[len(b)-1].Start)) < 0
}
