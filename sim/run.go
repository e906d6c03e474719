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
const Version = "1"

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
	for rounds := 0; !f.over() && !f.watchedEnough(); rounds++ {
		if rounds%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if len(f.watch.SnapshotAt) > 0 && !f.calendar.Empty() {
			if err := f.takeSnapshots(f.calendar.Next().At); err != nil {
				return nil, err
			}
		}
		if err := f.round(p); err != nil {
			return nil, fmt.Errorf("at %s: %w", f.clock(f.now), err)
		}
		f.handOver()
	}
	if err := cmp.Or(f.checkKnown(), f.finishSnapshots()); err != nil {
		return nil, err
	}
	return f.result(), nil
}

// round applies the next instant's events, or its deadlines, and asks the policy.
func (f *Fab) round(p Policy) error {
	if err := f.checkProgress(); err != nil {
		return err
	}
	first := f.calendar.Next()
	f.now = first.At
	deadlines := first.Kind() == evDeadline
	for !f.calendar.Empty() {
		if e := f.calendar.Next(); e.At != f.now || (e.Kind() == evDeadline) != deadlines {
			break
		}
		f.handle(f.calendar.Pop())
	}
	if f.fault != nil || len(f.changed) == 0 {
		return f.fault
	}
	if err := p.Decide(f); err != nil {
		return err
	}
	for _, g := range f.changed {
		f.groups[g].changed = false
		f.reviewCause(&f.groups[g])
	}
	f.changed = f.changed[:0]
	return nil
}

func (f *Fab) handle(e calendar.Event) {
	id := e.Subject()
	if movesLots(e.Kind()) {
		f.pending--
	}
	switch e.Kind() {
	case evWorkDone, evChamberFree, evPurged:
		f.toolEvent(e)
	case evDelivered:
		if l := f.lots[id]; e.Current(l.stamp) {
			f.underway--
			f.enqueue(l)
		}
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

func (f *Fab) schedule(at Time, kind calendar.Kind, subject int32, stamp calendar.Stamp) {
	if movesLots(kind) {
		f.pending++
	}
	f.calendar.Push(calendar.NewEvent(at, kind, subject, stamp))
}

// reachHorizon closes the time averages. No more arrivals will come, which
// concerns any policy that is waiting for one.
func (f *Fab) reachHorizon() {
	f.stopClocks()
	f.pastHorizon = true
	if f.scenario.Study.Drain {
		f.touchAll()
	}
}

func (f *Fab) over() bool {
	study := &f.scenario.Study
	if study.Horizon > 0 && !f.pastHorizon {
		return false
	}
	if study.Horizon > 0 && !study.Drain {
		return f.calendar.Len() == 0 || f.calendar.Next().At > study.Horizon
	}
	return f.wip == 0 && f.unreleased == 0 && !f.Arriving()
}

func (f *Fab) clock(t Time) string {
	return fmt.Sprintf("%.6g %s", f.scenario.Unit.Number(t), f.scenario.Unit)
}
