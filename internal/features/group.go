package features

import (
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

var groupFeatures = []Feature{
	ofGroup("tools", Tools, Fixed, "the group's tools",
		func(v *View, g sim.GroupID) float64 { return float64(v.scenario.Groups[g].Count) }),
	ofGroup("tools_up", Tools, Stepped, "those neither down nor in maintenance", toolsUp),
	ofGroup("tools_idle", Tools, Stepped, "those that can take a lot now", toolsIdle),
	ofGroup("queue_length", Lots, Stepped, "the lots that wait for the group", queueLength),
	ofGroup("queue_work", Time, Stepped, "their work for each tool that is up, in full batches", queueWork),
	ofGroup("mean_time", Time, Stepped, "their mean process time",
		func(v *View, g sim.GroupID) float64 { return v.sums(g).time / v.unit }),
	ofGroup("mean_weight", Number, Stepped, "their mean weight",
		func(v *View, g sim.GroupID) float64 { return v.sums(g).weight }),
	ofGroup("mean_wait", Time, Rises|Stepped, "their mean wait so far",
		func(v *View, g sim.GroupID) float64 { return v.sums(g).wait / v.unit }),
	ofGroup("mean_setup", Time, Stepped, "their mean setup, counting those that need none", meanSetup),
}

var aheadFeatures = []Feature{
	text("next_group", Fixed, "the first group of the lot's next step; empty at its last step",
		func(v *View) string {
			if step := v.ahead(1); step != nil {
				return v.scenario.Groups[step.Options[0].Group].Name
			}
			return ""
		}),
	number("next_time", Time, Fixed, "the process time of the next step",
		func(v *View) float64 { return v.span(v.Lot.WorkFrom(v.Lot.At()+1) - v.Lot.WorkFrom(v.Lot.At()+2)) }),
	atNext("next_queue_length", Lots, "queue_length at the next step", queueLength),
	atNext("next_queue_work", Time, "queue_work at the next step", queueWork),
	atNext("next_tools_up", Tools, "tools_up at the next step", toolsUp),
	atNext("next_tools_idle", Tools, "tools_idle at the next step", toolsIdle),
}

func ofGroup(name string, unit Unit, drift Drift, help string, of func(*View, sim.GroupID) float64) Feature {
	f := number(name, unit, drift, help, func(v *View) float64 { return of(v, v.group) })
	f.Of = of
	return f
}

func atNext(name string, unit Unit, help string, of func(*View, sim.GroupID) float64) Feature {
	return number(name, unit, Stepped, help, func(v *View) float64 { return v.atStep(v.ahead(1), unit, of) })
}

// Ahead reads a group's feature at the step that many after the lot's own, or
// 0 beyond the route's end. Where several groups can do the step, their tools
// are added up, and of any other feature the least counts.
func (v *View) Ahead(f *Feature, steps int) float64 { return v.atStep(v.ahead(steps), f.Unit, f.Of) }

func (v *View) ahead(by int) *scenarios.Step {
	steps, at := v.steps(v.Lot), int(v.Lot.At())+by
	if at >= len(steps) {
		return nil
	}
	return &steps[at]
}

func (v *View) atStep(step *scenarios.Step, unit Unit, of func(*View, sim.GroupID) float64) float64 {
	if step == nil {
		return 0
	}
	value := of(v, step.Options[0].Group)
	for _, option := range step.Options[1:] {
		if unit == Tools {
			value += of(v, option.Group)
		} else {
			value = min(value, of(v, option.Group))
		}
	}
	return value
}

func toolsUp(v *View, g sim.GroupID) float64 { return float64(v.fab.Up(g)) }

func toolsIdle(v *View, g sim.GroupID) float64 { return float64(v.fab.IdleCount(g)) }

func queueLength(v *View, g sim.GroupID) float64 { return float64(len(v.fab.Queue(g))) }

// queueSums are the means over one group's queue, with times in ticks. All are 0 for an empty queue.
type queueSums struct {
	look, setupLook, workLook       int
	time, weight, wait, setup, work float64
}

func (v *View) sums(g sim.GroupID) *queueSums {
	q := &v.queues[g]
	if q.look == v.look {
		return q
	}
	var time, weight, wait float64
	for _, l := range v.fab.Queue(g) {
		time += float64(l.TimeOn(g))
		weight += l.Weight()
		wait += float64(v.fab.Now() - l.Since())
	}
	lots := max(queueLength(v, g), 1)
	q.look = v.look
	q.time = time / lots
	q.weight = weight / lots
	q.wait = wait / lots
	return q
}

func meanSetup(v *View, g sim.GroupID) float64 {
	q := &v.queues[g]
	if q.setupLook == v.look {
		return q.setup / v.unit
	}
	other := View{fab: v.fab, group: g}
	if g == v.group {
		other.Tool = v.Tool
	}
	sum := 0.0
	for _, l := range v.fab.Queue(g) {
		_, setup := other.toolFor(l)
		sum += float64(setup)
	}
	q.setupLook = v.look
	q.setup = sum / max(queueLength(v, g), 1)
	return q.setup / v.unit
}

func queueWork(v *View, g sim.GroupID) float64 {
	q := &v.queues[g]
	if q.workLook != v.look {
		q.workLook = v.look
		q.work = 0
		kind := v.scenario.Groups[g].Kind
		for _, l := range v.fab.Queue(g) {
			if step := l.Step(); kind == scenarios.Single && len(step.Options) == 1 && step.Cascade == 0 {
				q.work += float64(l.TimeOn(g))
			} else {
				q.work += v.share(step, g, l.Wafers())
			}
		}
	}
	return q.work / max(toolsUp(v, g), 1) / v.unit
}

// share is the time that one lot's step takes from a group, in ticks: the
// tool's pace, split over a full batch and over the qualified groups.
func (v *View) share(step *scenarios.Step, g sim.GroupID, wafers int) float64 {
	for _, option := range step.Options {
		if option.Group == g {
			sharers := v.scenario.Groups[g].FullBatch(step, wafers) * len(step.Options)
			return float64(v.scenario.StepPace(step, option, wafers)) / float64(sharers)
		}
	}
	return 0
}
