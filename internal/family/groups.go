package family

import (
	"fmt"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// group is a tool group before it is written out.
type group struct {
	name            string
	kind            scenarios.Kind
	count, capacity int
	// strain is its load against the bottleneck's. Loads count full batches, no setups and all the overlap that a
	// bench or a furnace allows, so groups that cannot reach that get less.
	strain float64
	scale  float64 // of all its times
	twin   *group  // a slower group that can do half of its steps
	spare  bool    // it is such a twin

	recipes  int
	setup    float64 // in its steps' times
	byState  bool
	qualRun  bool
	perWafer bool
	cascade  bool
	minimum  bool
	binds    bool
	handling bool
	baths    int
	robots   int
	reactors int
	failures string
	upkeep   string
}

// baseTime is the mean time of a step before it is scaled.
const baseTime = 40

func (f *fab) draftGroups() {
	groups := min(max(3, int(float64(f.Tools)/f.between(1.3, 5))), f.Steps, f.Tools, 40)
	for n := range groups {
		f.groups = append(f.groups, &group{name: fmt.Sprintf("g%d", n), kind: scenarios.Single, count: 1, scale: 1})
	}
	for range f.Tools - groups {
		f.groups[f.random.IntN(groups)].count++
	}
	stations := f.chance(0.45)
	bottleneck := f.random.IntN(groups)
	for n, g := range f.groups {
		g.strain = f.between(0.55, 0.95)
		if n == bottleneck {
			g.strain = 1
		}
		f.draftPhysics(g, stations, n == bottleneck)
		f.draftDowntime(g)
	}
	if f.stops {
		f.groups[groups-1].strain *= 0.8
	}
	for _, g := range f.groups[:groups] {
		if g.kind == scenarios.Single && g.count > 1 && !g.binds && !g.cascade && f.chance(0.25) {
			twin := *g
			twin.name, twin.count, twin.spare = g.name+"-old", g.count/2, true
			g.count -= twin.count
			g.twin, g.strain = &twin, g.strain*0.9
			f.groups = append([]*group{&twin}, f.groups...)
		}
	}
}

func (f *fab) draftPhysics(g *group, stations, bottleneck bool) {
	g.recipes = 2 + f.random.IntN(4)
	switch kind := f.random.Float64(); {
	case stations && kind < 0.15 && g.count <= 4:
		g.kind, g.baths, g.robots = scenarios.WetBench, 2*(1+f.random.IntN(3)), 1+f.random.IntN(2)
		g.strain *= 0.72
	case stations && kind < 0.3 && g.count <= 6:
		g.kind, g.capacity, g.reactors = scenarios.Furnace, 2+f.random.IntN(3), 1+f.random.IntN(2)
		g.strain, g.recipes = g.strain*0.68, min(g.recipes, 3)
	case kind < 0.3 || kind < 0.42 && stations:
		g.kind, g.capacity = scenarios.Batch, 2+f.random.IntN(5)
		g.strain, g.minimum = g.strain*0.85, f.chance(0.25)
		if f.chance(0.3) {
			g.setup, g.qualRun, g.strain = f.between(0.05, 0.2), f.chance(0.4), g.strain*0.85
		}
	case kind < 0.56:
		g.setup, g.byState = f.logBetween(0.1, 0.8), f.chance(0.4)
		g.strain /= 1 + 0.45*g.setup
	case kind > 0.96 && !bottleneck:
		// Enough places that no lot waits for one. They do not count among the fab's tools.
		g.kind, g.count = scenarios.Delay, 200
	default:
		g.perWafer, g.handling = f.chance(0.4), f.chance(0.2)
		g.cascade = g.perWafer && f.chance(0.3)
		g.binds = g.count > 1 && f.chance(0.15)
		if g.binds {
			g.strain *= 0.93
		}
	}
}

func (f *fab) draftDowntime(g *group) {
	if g.kind == scenarios.Delay {
		return
	}
	if f.failures && f.chance(0.8) {
		repair := f.logBetween(30, 240)
		spread := []string{"{exponential: %.0f}", "{gamma: {mean: %.0f, cv: 0.7}}",
			"{lognormal: {mean: %.0f, cv: 0.8}}",
			"{weibull: {mean: %.0f, shape: 1.5}}"}[f.random.IntN(4)]
		g.failures = fmt.Sprintf(", failures: {mtbf: %.0f, mttr: "+spread+"}", repair*f.between(15, 60), repair)
		if g.kind == scenarios.Single && f.chance(0.15) {
			g.failures += ", on_failure: " + []string{"restart", "finish", "finish", "scrap"}[f.random.IntN(4)]
			g.strain *= 0.97
		}
	}
	switch {
	case !f.maintenance || f.chance(0.5):
	case g.kind == scenarios.Single && f.chance(0.3):
		g.upkeep = ", maintenance: [{name: clean, wafers: 2500, time: 60}]"
	default:
		g.upkeep = fmt.Sprintf(", maintenance: [{name: service, every: %dd, time: {uniform: {min: 2h, max: 4h}}}]",
			3+f.random.IntN(5))
	}
}

// pace is the scale of the group's times. A twin's follows that of the group that it stands in for.
func (g *group) pace(f *fab) float64 {
	for _, other := range f.groups {
		if other.twin == g {
			return other.scale
		}
	}
	return g.scale
}

func (g *group) yaml(f *fab) string {
	scale := g.pace(f)
	text := fmt.Sprintf("name: %s, kind: %s, count: %d%s%s", g.name, g.kind, g.count, g.failures, g.upkeep)
	switch g.kind {
	case scenarios.WetBench:
		text += fmt.Sprintf(", robots: %d, baths: [%s], transfers: [%s]", g.robots,
			strings.Repeat(", chemical, water", g.baths/2)[2:],
			strings.Repeat(fmt.Sprintf(", %.3f", scale), g.baths+1)[2:])
	case scenarios.Furnace:
		text += fmt.Sprintf(", capacity: %d, reactors: %d, boats: 2, wip_slots: %d", g.capacity, g.reactors,
			2*g.reactors)
		text += fmt.Sprintf(", door: %.3f, purge: %.3f, wafer_move: %.3f, cooling: %.3f", 0.6*scale, 8*scale, 5*scale,
			7*scale)
	case scenarios.Batch:
		text += fmt.Sprintf(", capacity: %d", g.capacity)
	case scenarios.Single, scenarios.Delay:
	}
	if g.setup > 0 {
		text += fmt.Sprintf(", setups: [{time: %.3f}]", g.setup*baseTime*scale)
	}
	if g.qualRun {
		text += fmt.Sprintf(", qual_run: {after: 4, time: %.3f}", g.setup*baseTime*scale)
	}
	if g.byState {
		text += ", min_runs: [{setup: r0, lots: 3}], wake: least_setup"
	}
	if g.handling {
		text += fmt.Sprintf(", load: %.3f, unload: %[1]f", scale)
	}
	return text
}
