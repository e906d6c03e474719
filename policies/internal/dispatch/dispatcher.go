package dispatch

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/internal/supply"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Dispatcher is a sim.Policy that follows a Rule. Set its options before the run.
type Dispatcher struct {
	Fab *sim.Fab
	// GroupDoors makes furnaces open their doors for several batches at a time.
	GroupDoors bool
	// TiesInQueueOrder takes tied lots that came at one instant as they joined the queue, and not by release.
	TiesInQueueOrder bool
	// KeepHabits has tools behave as a fab's own dispatching system has them: a
	// lot takes the tool that its group's wake setting names, and a tool stands
	// idle to finish a minimum run. It applies only where [HasHabits].
	KeepHabits bool

	rule Rule
	hooks

	groups      []group
	habits      bool // KeepHabits applies
	patient     bool // tools wait to fill a minimum batch or run
	tools       int  // in the fab
	lastRelease sim.Time
	looks       int64 // at groups so far; no tool changes in the course of one
	supply      supply.Watch

	open, again []sim.GroupID // to look at now, and at the next decision
	buffers
}

// buffers are reused from one decision to the next.
type buffers struct {
	ranked           []candidate
	ties             []float64
	claim, bestClaim []float64
	merged           []sim.Lot
	batches          [][]sim.Lot
	batch            []sim.Lot    // what is about to start
	loads            []int        // by recipe: the wafers in the queue at hand, and otherwise 0
	setups           []knownSetup // by recipe
	moves, try       []sim.Move
}

// New makes a dispatcher for one run.
func New(rule Rule) *Dispatcher { return &Dispatcher{rule: rule, hooks: hooksOf(rule), patient: true} }

// Decide starts whatever the rule wants started.
func (d *Dispatcher) Decide(f *sim.Fab) error {
	d.Fab = f
	if d.groups == nil {
		d.survey(f.Scenario())
	}
	if d.habits {
		return d.serveOneByOne()
	}
	return d.serveTogether()
}

// serveTogether starts the best lot over all open groups again and again, since one lot can wait for several.
func (d *Dispatcher) serveTogether() error {
	d.open = append(d.open[:0], d.again...)
	d.again = d.again[:0]
	for _, g := range d.Fab.Changed() {
		if d.hasWork(g) {
			d.open = include(d.open, g)
		}
	}
	for len(d.open) > 0 {
		g, first, found := d.next()
		if !found {
			break
		}
		started, err := g.driver.start(d, g, first)
		if err != nil {
			return err
		}
		if !started {
			d.open = slices.DeleteFunc(d.open, func(open sim.GroupID) bool { return open == g.id })
		}
	}
	for _, id := range d.Fab.Changed() {
		if g := &d.groups[id]; g.tender != nil {
			if err := g.tender.tend(d, g); err != nil {
				return err
			}
		}
	}
	return nil
}

// next finds the best lot over all open groups. It closes those that have nothing to start.
func (d *Dispatcher) next() (chosen *group, first sim.Lot, found bool) {
	d.open = slices.DeleteFunc(d.open, func(id sim.GroupID) bool { return !d.hasWork(id) })
	contested := len(d.open) > 1
	d.open = slices.DeleteFunc(d.open, func(id sim.GroupID) bool {
		g := &d.groups[id]
		d.prepare(g)
		leader, has := g.driver.leader(d, g)
		if !has {
			return true
		}
		if contested {
			d.claim = d.claimOf(g, leader)
		}
		if !found || cmp.Or(slices.Compare(d.claim, d.bestClaim), byWait(leader, first)) < 0 {
			chosen, first, found = g, leader, true
			d.claim, d.bestClaim = d.bestClaim, d.claim
		}
		return false
	})
	return chosen, first, found
}

func (d *Dispatcher) claimOf(g *group, l sim.Lot) []float64 {
	if d.arbiter != nil {
		return d.arbiter.Claim(d.claim[:0], g.id, l)
	}
	return d.appendTies(append(d.claim[:0], d.rule.Rank(d.Fab, g.id, l)), g, l)
}

// serveOneByOne is for fabs whose groups share no lots.
func (d *Dispatcher) serveOneByOne() error {
	f := d.Fab
	var revisited []sim.GroupID
	if len(d.again) > 0 {
		d.open, d.again = d.again, d.open[:0]
		revisited = d.open
	}
	for _, id := range f.Changed() {
		if f.Startable(id) {
			if err := d.serve(&d.groups[id]); err != nil {
				return err
			}
		}
	}
	if len(revisited) == 0 && !f.Quiet() {
		return nil
	}
	return d.serveAgain(revisited)
}

func (d *Dispatcher) serveAgain(revisited []sim.GroupID) error {
	for _, id := range revisited {
		if err := d.serve(&d.groups[id]); err != nil {
			return err
		}
	}
	// With the fab at a standstill, the lots that tools wait for will never come.
	for id := 0; d.Fab.Quiet() && id < len(d.groups) && !d.releasing(); id++ {
		d.patient = false
		err := d.serve(&d.groups[id])
		d.patient = true
		if err != nil {
			return err
		}
	}
	return nil
}

// serve starts all it can in one group.
func (d *Dispatcher) serve(g *group) error {
	for d.hasWork(g.id) {
		d.prepare(g)
		first, found := g.driver.leader(d, g)
		if !found {
			return nil
		}
		if started, err := g.driver.start(d, g, first); !started {
			return err
		}
	}
	return nil
}

func (d *Dispatcher) hasWork(g sim.GroupID) bool { return d.Fab.Startable(g) }

// releasing reports whether new lots may still enter the fab.
func (d *Dispatcher) releasing() bool { return d.Fab.Now() < d.lastRelease || d.Fab.Arriving() }

func (d *Dispatcher) prepare(g *group) {
	d.looks++
	if d.preparer != nil {
		d.preparer.Prepare(d.Fab, g.id)
	}
}

// launch gives d.batch to a tool: with its moves on a bench, and otherwise without.
func (d *Dispatcher) launch(chosen *group, t sim.Tool, moves []sim.Move) (started bool, err error) {
	if d.observer != nil {
		d.observer.Starting(chosen.id, t, d.batch)
	}
	if q := chosen.long; q != nil {
		q.started = q.started[:0]
		for _, l := range d.batch {
			q.started = append(q.started, l.Turn())
		}
	}
	if moves != nil {
		err = t.StartMoves(d.batch[0], moves)
	} else {
		err = t.Start(d.batch...)
	}
	if err == nil && d.gate != nil {
		for _, l := range d.batch {
			d.gate.Started(l)
		}
	}
	return err == nil, err
}

// In a fab of more than manyTools, decisions come every few seconds, too often
// to reconsider every wait at each. They are reconsidered once in a round.
const (
	manyTools = 200
	round     = 10 * scenarios.Minute
)

// Revisit has a group looked at again at the next decision, changed or not.
func (d *Dispatcher) Revisit(g sim.GroupID) { d.again = include(d.again, g) }

// Reconsider is Revisit for a wait that the rule has chosen. It returns the
// time before which that choice may stand unexamined: now, in a small fab.
func (d *Dispatcher) Reconsider(g sim.GroupID) sim.Time {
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
func (d *Dispatcher) RevisitAt(at sim.Time, id sim.GroupID) {
	if g := &d.groups[id]; g.alarm <= d.Fab.Now() || at < g.alarm {
		g.alarm = at
		d.Fab.WakeAt(at, id)
	}
}

func include(groups []sim.GroupID, g sim.GroupID) []sim.GroupID {
	if slices.Contains(groups, g) {
		return groups
	}
	return append(groups, g)
}
