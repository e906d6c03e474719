// Package family makes up a seeded family of fabs on which policies are compared.
// None is data from a fab.
//
// The members span 5 to 300 tools, routes of 3 to 300 steps that re-enter their
// groups, loads of 60 to 97%, every kind of tool and every scenario key. The
// planner's constants were chosen on the even members; the odd ones are for reports.
package family

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Size is the number of members that the manual reports on.
const Size = 64

// Shape sums up a member.
type Shape struct {
	Tools, Steps int     // Steps is of its longest route
	Load         float64 // of its bottleneck
}

// Member makes the fab with a number. Any number from 0 up will do.
func Member(number int) (*scenarios.Scenario, Shape, error) {
	f := draft(number)
	// A first reading gives the loads, to which each group's times are then scaled.
	s, err := scenarios.Parse(f.name+".yaml", []byte(f.yaml(false)))
	if err != nil {
		return nil, f.Shape, err
	}
	loads, _ := s.Loads()
	f.balance(loads)
	s, err = scenarios.Parse(f.name+".yaml", []byte(f.yaml(true)))
	return s, f.Shape, err
}

// fab is a member before it is written out. Times are in minutes.
type fab struct {
	Shape
	name   string
	number int
	random *rand.Rand
	groups []*group
	routes []*route
	gap    float64 // between two arrivals

	// The features that it has.
	failures, maintenance, stops, links, weights, hot, dueDates, sampling, steady bool
	noise                                                                         float64
}

func (f *fab) chance(p float64) bool { return f.random.Float64() < p }

func (f *fab) between(low, high float64) float64 { return low + (high-low)*f.random.Float64() }

func (f *fab) logBetween(low, high float64) float64 {
	return math.Exp(f.between(math.Log(low), math.Log(high)))
}

func draft(number int) *fab {
	f := &fab{name: fmt.Sprintf("family-%02d", number), number: number,
		random: rand.New(rand.NewPCG(uint64(number), 12))}
	f.Tools = int(f.logBetween(5, 90))
	f.Steps = max(3, int(float64(f.Tools)*f.logBetween(0.3, 2)))
	f.Load = f.between(0.6, 0.97)
	// Each half has the corners of the range.
	switch number / 2 % (Size / 2) {
	case 0:
		f.Tools, f.Steps, f.Load = 5, 3, 0.6
	case 1:
		f.Tools, f.Steps = 300, 60
	case 2:
		f.Tools, f.Steps = 40, 300
	case 3:
		f.Load = 0.97
	}
	f.failures, f.maintenance, f.stops = f.chance(0.8), f.chance(0.4), f.chance(0.15)
	f.links, f.weights, f.hot = f.chance(0.7), f.chance(0.6), f.chance(0.3)
	f.dueDates, f.sampling, f.steady = f.chance(0.7), f.chance(0.3), f.chance(0.3)
	f.noise = []float64{0, 0.05, 0.1, 0.25}[f.random.IntN(4)]
	f.draftGroups()
	f.draftRoutes()
	// At this rate a step takes about 40 minutes.
	f.gap = 40 * float64(f.Steps) / float64(f.Tools)
	return f
}

// balance scales each group's times to its share of the member's load.
func (f *fab) balance(loads []scenarios.GroupLoad) {
	for i, g := range f.groups {
		if g.kind != scenarios.Delay && !g.spare && loads[i].Load > 0 {
			g.scale = f.Load * g.strain * loads[i].Availability / loads[i].Load
		}
	}
}

// yaml writes the member out. Links and due dates depend on the scaled times, so the first reading has none.
func (f *fab) yaml(whole bool) string {
	var text strings.Builder
	fmt.Fprintf(&text, "version: 1\nname: %s\ntime_unit: min\nvariability: %g\n", f.name, f.noise)
	fmt.Fprintf(&text, "transport: %s\ntools:\n", []string{"0", "3", "{uniform: {min: 2, max: 8}}"}[f.number%3])
	for _, g := range f.groups {
		fmt.Fprintf(&text, "  - {%s}\n", g.yaml(f))
	}
	text.WriteString("routes:\n")
	longest := 0.0
	for _, r := range f.routes {
		r.write(&text, whole)
		longest = max(longest, r.rawTime())
	}
	f.writeArrivals(&text, whole)
	// A run lasts some cycle times, and brings lots enough for small fabs to be measured too.
	const cycles, lots, lotSteps = 12, 250, 12_000
	horizon := max(cycles*longest, f.gap*max(lots, lotSteps/float64(f.Steps)))
	fmt.Fprintf(&text, "study: {horizon: %.0f, warmup: %.0f, drain: true}\n", horizon, horizon/5)
	if whole {
		f.writeStart(&text, horizon)
	}
	return text.String()
}

func (f *fab) writeArrivals(text *strings.Builder, whole bool) {
	text.WriteString("arrivals:\n")
	const hotShare = 0.06
	for _, r := range f.routes {
		stream := func(share float64, more string) {
			every := fmt.Sprintf("{exponential: %.3f}", f.gap*float64(r.together)/share)
			if f.steady {
				every = fmt.Sprintf("{gamma: {mean: %.3f, cv: 0.3}}", f.gap*float64(r.together)/share)
			}
			if f.dueDates && whole {
				more += fmt.Sprintf(", due_after: %.0f", r.allowance*r.rawTime())
			}
			fmt.Fprintf(text, "  - {route: %s, every: %s, lots: %d, weight: %d, wafers: %d%s}\n",
				r.name, every, r.together, r.weight, r.wafers, more)
		}
		if f.hot {
			stream(r.share*(1-hotShare), "")
			stream(r.share*hotShare, ", priority: 10, type: hot")
		} else {
			stream(r.share, "")
		}
	}
}

// writeStart gives some members lots in process, a tool that is down, an outage and planned stops.
func (f *fab) writeStart(text *strings.Builder, horizon float64) {
	first, r := f.groups[0], f.routes[0]
	tool := first.name
	if first.count > 1 {
		tool += "-1"
	}
	if f.number%8 < 2 {
		fmt.Fprintf(text,
			"lots:\n  - {id: held, route: %s, hold_until: 200}\n  - {id: late, route: %[1]s, release: 500}\n"+
				"  - {id: ahead, route: %[1]s, at_step: s%d}\n", r.name, len(r.steps)-1)
		fmt.Fprintf(text, "tool_states: [{tool: %s, down_since: -60, back: 120}]\n", tool)
		fmt.Fprintf(text, "outages: [{tool: %s, at: %.0f, duration: 300}]\n", tool, horizon/2)
	}
	if f.stops {
		last := f.groups[len(f.groups)-1]
		longest := 0.0
		for _, r := range f.routes {
			for _, s := range r.steps {
				if s.group == last {
					longest = max(longest, s.time(r.wafers))
				}
			}
		}
		every := max(1440, 20*longest)
		fmt.Fprintf(text, "stops: [{tool: %s, at: %.0f, duration: %.0f, every: %.0f}]\n", last.name, every/2, every/12,
			every)
	}
}
