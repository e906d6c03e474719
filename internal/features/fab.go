package features

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

var fabFeatures = []Feature{
	number("now", Time, Rises, "the time since the run began",
		func(v *View) float64 { return v.span(v.fab.Now()) }),
	number("wip", Lots, Stepped, "all lots in the fab",
		func(v *View) float64 { return float64(v.fab.WIP()) }),
	number("wip_started", Lots, Stepped, "those that have started their first step",
		func(v *View) float64 { return float64(v.count().started) }),
	number("route_wip", Lots, Stepped, "those of them on this lot's route",
		func(v *View) float64 { return float64(v.count().byRoute[v.Lot.Route()]) }),
	number("link_wip", Lots, Stepped, "the lots inside timelinks, or in process at a step that opens one",
		func(v *View) float64 { return float64(v.count().linked) }),
	flag("quiet", Stepped, "no tool has work and no lot is in transport",
		func(v *View) bool { return v.fab.Quiet() }),
}

// census holds what takes a pass over every lot in the fab. Each part notes the look that it was made in.
type census struct {
	look            int
	started, linked int
	byRoute         []int

	pledgeLook int
	pledges    []float64 // by group, in ticks

	arrivalLook int
	arrivals    map[string]sim.Time // by recipe, at the group looked at
}

func committed(l sim.Lot) bool { return len(l.Links()) > 0 || l.Opens() && l.Place() >= sim.InSetup }

func (v *View) count() *census {
	c := &v.census
	if c.look == v.look {
		return c
	}
	c.look = v.look
	c.started, c.linked = 0, 0
	c.byRoute = zeroed(c.byRoute, len(v.scenario.Routes))
	for l := range v.fab.Lots() {
		if v.started(l) {
			c.started++
			c.byRoute[l.Route()]++
		}
		if committed(l) {
			c.linked++
		}
	}
	return c
}

func zeroed[T any](buffer []T, n int) []T {
	buffer = slices.Grow(buffer[:0], n)[:n]
	clear(buffer)
	return buffer
}

// pledged is the work, in ticks, that lots committed to timelinks have yet to start on a group.
func (v *View) pledged(g sim.GroupID) float64 {
	c := &v.census
	if c.pledgeLook == v.look {
		return c.pledges[g]
	}
	c.pledgeLook = v.look
	c.pledges = zeroed(c.pledges, len(v.scenario.Groups))
	for l := range v.fab.Lots() {
		if !committed(l) {
			continue
		}
		_, last := v.chain(l)
		for at := nextStart(l); at <= last; at++ {
			step := &v.steps(l)[at]
			for _, option := range step.Options {
				c.pledges[option.Group] += v.share(step, option.Group, l.Wafers())
			}
		}
	}
	return c.pledges[g]
}

// nextStart is the first step that a lot has not begun. It may lie past the route's end.
func nextStart(l sim.Lot) scenarios.StepID {
	if l.Place() >= sim.InSetup {
		return l.At() + 1
	}
	return l.At()
}

func (v *View) qualified(step *scenarios.Step) bool {
	return slices.ContainsFunc(step.Options, func(o scenarios.Option) bool { return o.Group == v.group })
}

func nextArrival(v *View) float64 {
	c := &v.census
	if c.arrivalLook != v.look {
		c.arrivalLook = v.look
		v.expectArrivals()
	}
	at, expected := c.arrivals[v.Lot.Step().Recipe]
	if !expected {
		at = scenarios.Never
	}
	return max(v.until(at), 0)
}

func (v *View) expectArrivals() {
	c := &v.census
	if c.arrivals == nil {
		c.arrivals = map[string]sim.Time{}
	}
	clear(c.arrivals)
	expect := func(steps []scenarios.Step, at scenarios.StepID, when sim.Time) {
		if int(at) == len(steps) || !v.qualified(&steps[at]) {
			return
		}
		if known, has := c.arrivals[steps[at].Recipe]; !has || when < known {
			c.arrivals[steps[at].Recipe] = when
		}
	}
	transport := v.scenario.Transport.Expected()
	for l := range v.fab.Lots() {
		if l.Place() == sim.Travelling {
			expect(v.steps(l), l.At(), l.Expected())
		} else if tool, has := l.Tool(); has {
			if _, down := tool.Down(); !down {
				expect(v.steps(l), l.At()+1, l.Expected()+transport)
			}
		}
	}
	for i := range v.fab.Announced() {
		l := &v.scenario.Lots[i]
		expect(v.scenario.Routes[l.Route].Steps, l.AtStep, l.Release)
	}
}
