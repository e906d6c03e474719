package written

import (
	"fmt"
	"math"

	"github.com/fabhorizon/fabhorizon/policies/internal/formula"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// defaultRecheck is the timer of a condition that follows the clock in a way
// that cannot be solved for the instant at which it turns.
const defaultRecheck = 5 * scenarios.Minute

// hold is what a group has held back since it last started anything.
type hold struct {
	by         *condition // the last to refuse; nil if none has
	lot        string     // the first that was refused
	heldSince  sim.Time
	hasStarted bool
}

// holds is the same for the whole fab.
type holds struct {
	lastHold   *group   // nil if nothing has been held since the last start
	clockUntil sim.Time // the clock alone may free something up to then
	watching   bool     // the policy will be asked at the horizon
}

// allows asks a condition about a lot, or about a batch and its first lot. If
// it refuses, it is asked again whenever the answer might have changed.
func (p *Policy) allows(c *condition, id sim.GroupID, lots ...sim.Lot) bool {
	p.view.Lot = lots[0]
	p.scope.Turns = math.Inf(1)
	allowed := c.Holds(&p.view)
	if p.scope.Undefined {
		p.undefined(c.source, c.name, lots[0])
	}
	if allowed {
		return true
	}
	g := &p.groups[id]
	p.askAgain(c, id)
	for _, l := range lots {
		l.Hold(c.reason)
	}
	if g.by == nil {
		g.lot, g.heldSince = lots[0].Name(), p.d.Fab.Now()
	}
	g.by, p.lastHold = c, g
	if p.witness != nil {
		p.witness.holding(id, c, lots)
	}
	return false
}

func (p *Policy) askAgain(c *condition, id sim.GroupID) {
	f, timer := p.d.Fab, p.groups[id].Recheck
	if c.Stepped {
		p.holding = true
		p.d.Reconsider(id)
	}
	if c.Clock == formula.Curved {
		p.clockUntil = scenarios.Never
		if timer == 0 {
			timer = defaultRecheck
		}
	}
	if timer > 0 {
		p.d.RevisitAt(f.Now()+timer, id)
	}
	// Where rounding leaves the clock a tick short, or the comparison is strict, the next tick settles it.
	if ticks := math.Round(p.scope.Turns * float64(f.Scenario().Unit.Length())); ticks < float64(scenarios.Never/2) {
		turns := f.Now() + max(sim.Time(ticks), 1)
		p.clockUntil = max(p.clockUntil, turns)
		p.d.RevisitAt(turns, id)
	}
	if horizon := f.Scenario().Study.Horizon; !p.watching && horizon > 0 {
		p.watching = true
		f.WakeAt(horizon, id)
	}
}

// checkStall ends a run that the rule has brought to a halt.
func (p *Policy) checkStall(f *sim.Fab) error {
	study := &f.Scenario().Study
	if study.Horizon > 0 && !study.Drain && f.Now() == study.Horizon {
		return p.checkAtHorizon(f)
	}
	if p.lastHold == nil || !f.Quiet() || f.Arriving() || p.clockUntil > f.Now() || !atRest(f) {
		return nil
	}
	// The lots that were held may have been scrapped since.
	for id := range p.groups {
		if g := &p.groups[id]; g.by != nil && len(f.Queue(sim.GroupID(id))) > 0 {
			return p.stalled(f, sim.GroupID(id), "and nothing more will happen")
		}
	}
	return nil
}

// atRest reports that no release, repair or deadline is to come in a quiet fab.
func atRest(f *sim.Fab) bool {
	for range f.Announced() {
		return false
	}
	s := f.Scenario()
	for g := range s.Groups {
		if f.Up(sim.GroupID(g)) < s.Groups[g].Count {
			return false
		}
	}
	for l := range f.Lots() {
		if l.Place() != sim.Waiting {
			return false
		}
		for _, link := range l.Links() {
			if link.OnMiss != scenarios.CountMiss {
				return false
			}
		}
	}
	return len(s.Stops) == 0
}

// checkAtHorizon finds a halt that arrivals have hidden. A rule may wait long
// and rightly, so it takes a group that has held more than two batches for over
// half of the run, while the fab stands still or has never completed a lot.
func (p *Policy) checkAtHorizon(f *sim.Fab) error {
	for i := range p.groups {
		g, id := &p.groups[i], sim.GroupID(i)
		if g.by == nil || g.heldSince > f.Now()/2 || len(f.Queue(id)) <= 2*f.Scenario().Groups[id].Capacity {
			continue
		}
		if p.clockUntil <= f.Now() || p.clockUntil == scenarios.Never {
			if f.Quiet() || !g.hasStarted && f.Totals().Completed == 0 {
				return p.stalled(f, id, "up to the horizon")
			}
		}
	}
	return nil
}

func (p *Policy) stalled(f *sim.Fab, id sim.GroupID, end string) error {
	g, s := &p.groups[id], f.Scenario()
	mend := ""
	if g.by == g.startBatch {
		mend = "; to let the last lots go, add: or not more_coming"
	}
	return fmt.Errorf("%w: rule %q stalls the fab by %s; %q has started nothing since it held lot %q at %.6g %s, "+
		"with %d waiting now, %s%s", sim.ErrStuck, p.rule.Name.Text, cite(g.by.source, g.by.name),
		s.Groups[id].Name, g.lot, s.Unit.Number(g.heldSince), s.Unit, len(f.Queue(id)), end, mend)
}
