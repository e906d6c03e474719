package sim

import (
	"fmt"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// A run is clearly overloaded, and stops, when every one of these tests holds.
// Each rules out a backlog that would pass.
const (
	// WIP has risen in each of this many equal periods, which span from three
	// eighths to three quarters of the run so far.
	risingPeriods = 12
	// The mean rise is this many standard errors above 0. A stable queue wanders,
	// even at 99% load, and a wandering one passes under once in 50,000 looks.
	steadiness = 7
	// One group's queue has this many lots, and more for each of its tools. A long
	// line that is still filling has its lots spread out.
	longQueue, longQueuePerTool = 1000, 10
	// WIP is this many times the lots whose supply ends: the listed ones, and those
	// of streams that stop before the horizon. New lots pile up behind such a backlog.
	beyondBacklog = 4
	// No tool was out for this many periods on end, and no scripted outage fell in them.
	longRepair = 4
)

// wipTrend samples the WIP at equal periods from time 0. When it is full it
// drops every other sample, so the periods grow with the run.
type wipTrend struct {
	period  Time
	next    Time // of the next sample
	samples []int
	stood   Time // when a tool was last seen in a long repair
}

const trendSamples = 32

func newWIPTrend(s *scenarios.Scenario) wipTrend {
	// A run that goes on until the fab is empty is about a backlog by intent.
	if s.Study.Horizon == 0 || s.Study.Drain {
		return wipTrend{next: scenarios.Never}
	}
	return wipTrend{period: scenarios.Second}
}

// sample notes a WIP that has held up to now, and since before the next sample was due.
func (w *wipTrend) sample(now Time, wip int) {
	for w.next <= now {
		if len(w.samples) == trendSamples {
			for i := range trendSamples / 2 {
				w.samples[i] = w.samples[2*i]
			}
			w.samples = w.samples[:trendSamples/2]
			w.period *= 2
		}
		w.samples = append(w.samples, wip)
		w.next = Time(len(w.samples)) * w.period
	}
}

// rise is the mean rise of the WIP in the latest periods, or 0 if it is not steady.
func (w *wipTrend) rise() float64 {
	if len(w.samples) <= risingPeriods {
		return 0
	}
	latest := w.samples[len(w.samples)-risingPeriods-1:]
	mean := float64(latest[risingPeriods]-latest[0]) / risingPeriods
	squares := 0.0
	for i := range risingPeriods {
		step := float64(latest[i+1] - latest[i])
		if step <= 0 {
			return 0
		}
		squares += (step - mean) * (step - mean)
	}
	if mean < steadiness*math.Sqrt(squares/(risingPeriods-1)/risingPeriods) {
		return 0
	}
	return mean
}

// watchWIP comes before the WIP changes, once a sample is due.
func (f *Fab) watchWIP() {
	trend := &f.tally.trend
	trend.sample(f.now, f.wip)
	for id := range f.tools {
		if t := &f.tools[id]; t.phase >= phaseDown && f.now-t.since >= longRepair*trend.period {
			trend.stood = f.now
		}
	}
	// Past the middle of the run, its figures are worth more than the time saved.
	if f.wip < longQueue || f.now > f.scenario.Study.Horizon/2 || f.fault != nil {
		return
	}
	rise, longest := trend.rise(), f.longestQueue()
	waiting := len(longest.queue.all)
	if rise == 0 || waiting < longQueue+longQueuePerTool*longest.Count || !f.backlogLasts() {
		return
	}
	f.fault = fmt.Errorf("%w: its WIP has risen steadily by %.1f lots a day to %d, with %d waiting for %q, "+
		"so the run was stopped early; the tools cannot keep up with the arrivals under this policy "+
		"(validate shows each group's load)%s",
		ErrOverloaded, rise/scenarios.Days.Number(trend.period), f.wip, waiting, longest.Name, longest.whyHeld())
}

// whyHeld is the end of a message about a queue that the policy keeps from idle tools, and otherwise empty.
func (g *group) whyHeld() string {
	for _, l := range g.queue.all {
		if l.l.note != "" && len(g.idle.all) > 0 {
			return fmt.Sprintf("; a tool is free, but the policy holds lot %q: %s", l.Name(), l.l.note)
		}
	}
	return ""
}

// backlogLasts reports that neither a supply that ends nor a tool that will
// come back explains the rise of the latest periods.
func (f *Fab) backlogLasts() bool {
	s, trend := f.scenario, &f.tally.trend
	passing := float64(len(s.Lots))
	for i := range s.Arrivals {
		a := &s.Arrivals[i]
		begins := s.Start
		if a.First != scenarios.Never {
			begins = a.First
		}
		if float64(a.Count)*float64(a.Every.Expected()) < float64(s.Study.Horizon-begins) {
			passing += float64(a.Count) * float64(a.Lots) // a count of 0 never ends, and adds nothing
		}
	}
	since := max(0, f.now-risingPeriods*trend.period)
	outage := slices.ContainsFunc(s.Outages, func(o scenarios.Outage) bool {
		return o.At <= f.now && o.At+o.Duration >= since
	})
	return float64(f.wip) >= beyondBacklog*passing && trend.stood <= since && !outage
}

func (f *Fab) longestQueue() *group {
	longest := &f.groups[0]
	for g := range f.groups {
		if len(f.groups[g].queue.all) > len(longest.queue.all) {
			longest = &f.groups[g]
		}
	}
	return longest
}
