package family

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// route is a route with its stream of arrivals, before it is written out.
type route struct {
	name           string
	steps          []step
	links          []link
	share          float64 // of all lots
	weight, wafers int
	together       int     // lots in a release
	allowance      float64 // the time to its due date, over its raw process time
}

type step struct {
	group  *group
	recipe int
	base   float64   // its time before scaling
	baths  []float64 // likewise
	either bool      // the group's twin can do it too
	more   string    // further keys
}

type link struct {
	from, to int
	spare    float64 // in the times of its steps
	onMiss   scenarios.OnMiss
}

func (f *fab) draftRoutes() {
	routes := 1 + f.random.IntN(5)
	groups := slices.DeleteFunc(slices.Clone(f.groups), func(g *group) bool { return g.spare })
	times := map[string]float64{} // of the batch recipes, which routes share
	total := 0.0
	for n := range routes {
		r := &route{name: fmt.Sprintf("p%d", n), share: f.between(1, 3), weight: 1, wafers: 25, together: 1}
		if f.weights {
			r.weight = 1 + f.random.IntN(5)
		}
		if f.chance(0.2) {
			r.wafers = 12 + f.random.IntN(13)
		}
		if f.chance(0.1) {
			r.together = 2
		}
		r.allowance = f.between(1.5, 2.2) + 2.5*(f.Load-0.6)
		length := f.Steps
		if n > 0 {
			length = max(3, int(float64(length)*f.between(0.6, 1)))
		}
		f.draftSteps(r, groups, length, times)
		f.draftLinks(r)
		f.draftChances(r)
		f.routes, total = append(f.routes, r), total+r.share
	}
	for _, r := range f.routes {
		r.share /= total
	}
}

// draftSteps goes round the groups in layers, leaving some out of each layer and now and then stepping aside.
func (f *fab) draftSteps(r *route, groups []*group, length int, times map[string]float64) {
	visited := map[*group]int{}
	for next := 0; len(r.steps) < length; next++ {
		g := groups[next%len(groups)]
		// The first route's first layer has every group.
		if first := len(f.routes) == 0 && next < len(groups); !first && f.chance(0.2) {
			continue
		} else if !first && f.chance(0.2) {
			g = groups[f.random.IntN(len(groups))]
		}
		s := step{group: g, recipe: f.random.IntN(g.recipes), base: baseTime * f.logBetween(0.5, 1.8)}
		s.either = g.twin != nil && (len(f.routes) == 0 || f.chance(0.7))
		if g.capacity > 0 {
			key := fmt.Sprint(g.name, s.recipe)
			if times[key] == 0 {
				times[key] = baseTime * f.between(0.8, 1.3)
			}
			s.base = times[key]
		}
		for bath := range g.baths {
			s.baths = append(s.baths, []float64{f.between(3, 13), f.between(6, 8)}[bath%2])
		}
		if earlier, again := visited[g]; again && g.binds {
			s.more = fmt.Sprintf(", same_tool_as: s%d", earlier)
			delete(visited, g)
		} else {
			visited[g] = len(r.steps)
		}
		r.steps = append(r.steps, s)
	}
}

func (f *fab) draftLinks(r *route) {
	if !f.links {
		return
	}
	density := min(0.4, f.between(1, 8)/float64(len(r.steps)))
	for from := range len(r.steps) - 1 {
		if !f.chance(density) && (from != 1 || len(f.routes) > 0) {
			continue
		}
		l := link{from: from, to: min(from+1+f.random.IntN(5)/3, len(r.steps)-1), spare: f.logBetween(2, 10)}
		l.onMiss = []scenarios.OnMiss{scenarios.ScrapLot, scenarios.ScrapLot, scenarios.CountMiss,
			scenarios.ReworkLot}[f.number/2%4]
		// A batch that waits for its minimum needs a long limit.
		for _, s := range r.steps[from+1 : l.to+1] {
			if s.group.minimum {
				l.spare *= 2
			}
		}
		r.links = append(r.links, l)
	}
}

// draftChances samples some steps, and has some of those send lots back.
func (f *fab) draftChances(r *route) {
	for at := 1; at < len(r.steps)-1 && f.sampling; at++ {
		s := &r.steps[at]
		linked := slices.ContainsFunc(r.links, func(l link) bool { return l.from <= at && at <= l.to })
		if linked || s.group.binds || s.group.kind != scenarios.Single || !f.chance(0.2) {
			continue
		}
		s.more += ", sample: 0.6"
		if f.chance(0.4) {
			s.more += fmt.Sprintf(", rework: {to: s%d, chance: 0.04}", at-1)
		}
	}
}

// time is about how long a lot is on the step's tool.
func (s *step) time(wafers int) float64 {
	time := s.base
	switch g := s.group; {
	case g.kind == scenarios.WetBench:
		time = float64(g.baths + 1)
		for _, bath := range s.baths {
			time += bath
		}
	case g.kind == scenarios.Furnace:
		time += 26
	case g.perWafer:
		time *= float64(wafers) / 25
	}
	return time * s.group.scale
}

func (r *route) rawTime() (sum float64) {
	const transport = 4
	for i := range r.steps {
		sum += r.steps[i].time(r.wafers) + transport
	}
	return sum
}

func (r *route) write(text *strings.Builder, withLinks bool) {
	fmt.Fprintf(text, "  - name: %s\n    steps:\n", r.name)
	for at := range r.steps {
		s := &r.steps[at]
		fmt.Fprintf(text, "      - {name: s%d, recipe: r%d, %s%s}\n", at, s.recipe, s.yaml(), s.more)
	}
	if !withLinks || len(r.links) == 0 {
		return
	}
	text.WriteString("    timelinks:\n")
	for _, l := range r.links {
		limit := 30.0 // for transport
		for at := l.from + 1; at <= l.to; at++ {
			s := &r.steps[at]
			// Many tools serve a queue sooner, so the limit grows more slowly than their times.
			limit += s.time(r.wafers) * l.spare / float64(l.to-l.from) / (0.5 + 0.5*float64(min(s.group.count, 4)))
			if at < l.to {
				limit += 1.3 * s.time(r.wafers)
			}
		}
		fmt.Fprintf(text, "      - {from: s%d, to: s%d, limit: %.0f, on_miss: %s}\n", l.from, l.to, limit, l.onMiss)
	}
}

func (s *step) yaml() string {
	g := s.group
	if g.kind == scenarios.WetBench {
		var baths []string
		for _, bath := range s.baths {
			baths = append(baths, fmt.Sprintf("%.3f", bath*g.scale))
		}
		return fmt.Sprintf("tool: %s, baths: [%s]", g.name, strings.Join(baths, ", "))
	}
	time, text := s.base*g.scale, ""
	if g.perWafer {
		time, text = time/25, ", per: wafer"
	}
	if g.cascade {
		time, text = 3*time, fmt.Sprintf("%s, cascade: %.4f", text, time)
	}
	if g.byState {
		text += fmt.Sprintf(", setup: r%d", s.recipe)
	}
	if g.minimum {
		text += fmt.Sprintf(", per: batch, min_wafers: %d, max_wafers: %d", 12*g.capacity, 25*g.capacity)
	}
	if s.either {
		const slower = 1.25
		return fmt.Sprintf("tools: {%s: %.4f, %s: %.4f}%s", g.name, time, g.twin.name, slower*time, text)
	}
	return fmt.Sprintf("tool: %s, time: %.4f%s", g.name, time, text)
}
