package sim

import (
	"cmp"
	"context"
	"fmt"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim/internal/calendar"
)

// Version changes whenever equal inputs may give other results than before,
// through the physics, the draws or a built-in policy. Saved studies do not mix
// results of two versions.
const Version = "2"

// Policy makes the fab's decisions. A value serves one run.
type Policy interface {
	// Decide is called once all changes of an instant have been applied, if
	// any of them touched a queue or a tool. It acts through the fab's
	// commands, and an error ends the run.
	Decide(fab *Fab) error
}

// Options pick one replication of a scenario.
type Options struct {
	Seed        uint64
	Replication int  // counted from 1
	Trace       bool // keep every activity, wait and miss
	Watch       *Watch
}

// The kinds of event, in their order within one instant. Work that ends as
// its tool fails has finished. Deadlines come after the policy has been asked,
// so a lot may start at the very end of its timelink.
const (
	evWarmedUp calendar.Kind = iota
	evWorkDone
	evChamberFree
	evPurged
	evRepaired
	evOutageEnds
	evMaintained
	evStopEnds
	evStop
	evFailure
	evOutage
	evMaintenanceDue
	evRelease
	evArrival
	evOpening
	evDelivered
	evWake
	evHorizon
	evDeadline
)

// Run simulates one replication of a valid scenario under a policy. It ends at
// the study's horizon or, with none or with drain, when the fab is empty.
func Run(ctx context.Context, s *scenarios.Scenario, p Policy, o Options) (*Result, error) {
	f := newFab(s, o)
	if err := f.checkSnapshotTimes(); err != nil {
		return nil, err
	}
	if err := f.play(ctx, p); err != nil {
		return nil, err
	}
	if err := cmp.Or(f.checkKnown(), f.finishSnapshots()); err != nil {
		return nil, err
	}
	return f.result(), nil
}

// play goes through the rounds. A whole fab has three of them to a lot-step, so
// whatever is seldom needed stands behind one cheap test.
func (f *Fab) play(ctx context.Context, p Policy) error {
	const roundsBetweenLooks = 256
	watched := f.watch.Enough != nil || len(f.watch.SnapshotAt) > 0
	for rounds := uint(0); f.beforeHorizon || !f.over(); rounds++ {
		if rounds%roundsBetweenLooks == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if watched && !f.calendar.Empty() {
			if f.watchedEnough() {
				break
			}
			if err := f.takeSnapshots(f.calendar.Next().At); err != nil {
				return err
			}
		}
		err := f.checkProgress()
		if err == nil {
			f.applyInstant()
			err = f.fault
		}
		if err == nil && len(f.changed) > 0 {
			err = p.Decide(f)
			f.reviewChanged()
		}
		if err != nil {
			return fmt.Errorf("at %s: %w", f.clock(f.now), err)
		}
		f.handOver()
	}
	return nil
}

// applyInstant applies the next instant's events, or its deadlines.
func (f *Fab) applyInstant() {
	e := f.calendar.Pop()
	f.now = e.At
	deadlines := e.Kind() == evDeadline
	for {
		f.handle(e)
		e = f.calendar.Next()
		if e.At != f.now || f.calendar.Empty() || (e.Kind() == evDeadline) != deadlines {
			break
		}
		f.calendar.Pop()
	}
	if coming := f.calendar.Fresh(); len(coming) > 0 {
		f.warm(coming)
	}
}

func (f *Fab) reviewChanged() {
	for _, id := range f.changed {
		g := &f.groups[id]
		g.changed = false
		if len(g.queue.all) > 0 {
			f.reviewCause(g)
		}
	}
	f.changed = f.changed[:0]
}

// handle takes the events of every lot-step first.
func (f *Fab) handle(e calendar.Event) {
	switch e.Kind() {
	case evWorkDone, evChamberFree, evPurged:
		subject := uint32(e.Subject())
		if t := &f.tools[subject&(1<<toolBits-1)]; e.Current(t.stamp) {
			t.machine.event(f, t, e.Kind(), int(subject>>toolBits))
			f.refresh(t)
		}
	case evDelivered:
		if l := f.lots[e.Subject()]; e.Current(l.stamp) {
			f.underway--
			f.enqueue(l)
		}
	default:
		f.handleOther(e)
	}
}

func (f *Fab) handleOther(e calendar.Event) {
	id := e.Subject()
	if !movesLots(e.Kind()) {
		f.background--
	}
	switch e.Kind() {
	case evDeadline:
		f.deadline(f.lots[id])
	case evWake:
		f.touch(&f.groups[id])
	case evRelease:
		f.releaseListed(int(id))
	case evArrival:
		f.arrive(int(id))
	case evOpening:
		f.open()
	case evFailure:
		f.fail(&f.tools[id])
	case evRepaired:
		f.repair(&f.tools[id])
	case evOutage:
		f.startOutage(f.scenario.Outages[id])
	case evOutageEnds:
		f.comeUp(&f.tools[id])
	case evMaintenanceDue:
		f.maintenanceDue(&f.services[id])
	case evMaintained:
		f.endMaintenance(&f.tools[id])
	case evStop:
		f.beginStop(&f.tools[id])
	case evStopEnds:
		f.endStop(&f.tools[id])
	case evWarmedUp:
		f.startMeasuring()
	case evHorizon:
		f.reachHorizon()
	}
}

// movesLots tells the events that can get a lot further from those, like
// failures, that would go on for ever in a fab that is stuck.
func movesLots(kind calendar.Kind) bool {
	const kinds = 1<<evWorkDone | 1<<evChamberFree | 1<<evPurged | 1<<evRelease | 1<<evArrival |
		1<<evDelivered | 1<<evWake | 1<<evDeadline | 1<<evRepaired | 1<<evOutageEnds | 1<<evMaintained |
		1<<evOpening | 1<<evStop | 1<<evStopEnds
	return kinds&(1<<kind) != 0
}

func (f *Fab) schedule(at Time, kind calendar.Kind, subject int32) {
	if !movesLots(kind) {
		f.background++
	}
	f.calendar.Push(calendar.NewEvent(at, kind, subject, 0))
}

// reachHorizon closes the time averages. No more arrivals will come, which
// concerns any policy that is waiting for one.
func (f *Fab) reachHorizon() {
	f.stopClocks()
	f.pastHorizon, f.beforeHorizon = true, false
	if f.scenario.Study.Drain {
		f.touchAll()
	}
}

func (f *Fab) over() bool {
	study := &f.scenario.Study
	if study.Horizon > 0 && !study.Drain {
		return f.calendar.Len() == 0 || f.calendar.Next().At > study.Horizon
	}
	return f.wip == 0 && f.unreleased == 0 && !f.Arriving()
}

func (f *Fab) clock(t Time) string {
	return fmt.Sprintf("%.6g %s", f.scenario.Unit.Number(t), f.scenario.Unit)
}
