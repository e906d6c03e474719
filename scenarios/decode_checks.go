package scenarios

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/spelling"
)

// checkRoute makes the checks that need to know which lots take a route.
func (d *decoder) checkRoute(id RouteID) {
	route, source := &d.s.Routes[id], &d.routeSources[id]
	if !d.fitsClock(route, source) {
		return
	}
	for i, step := range route.Steps {
		if step.MaxWafers > 0 && source.mostWafers > step.MaxWafers {
			source.stepEntries[i].fail("max_wafers", "%d is less than a lot of %d wafers on this route; raise it",
				step.MaxWafers, source.mostWafers)
		}
	}
	if len(route.Timelinks) == 0 {
		return
	}
	least := d.passage(route, max(1, source.fewestWafers), Dist.least)
	usual := d.passage(route, max(1, source.mostWafers), Dist.Expected)
	for i, link := range route.Timelinks {
		d.checkLink(source.linkEntries[i], route, link, least, usual)
	}
}

// fitsClock checks that a route's times cannot overflow when they are
// multiplied by wafers and added up.
func (d *decoder) fitsClock(route *Route, source *routeSource) bool {
	total := 0.0
	for i := range route.Steps {
		step, slowest := &route.Steps[i], 0.0
		for _, option := range step.Options {
			time := float64(max(option.Time.Expected(), option.Time.Max))
			if step.PerWafer {
				time *= float64(max(1, source.mostWafers))
			}
			slowest = max(slowest, time+float64(d.s.StepTime(step, Option{Group: option.Group}, 1)))
		}
		if total += slowest + float64(d.s.Transport.Expected()); total > float64(maxTime) {
			source.stepEntries[i].fail("time", "with this step a lot takes more than the limit of %d years; "+
				"check the times and their unit", format.MaxYears)
			return false
		}
	}
	return true
}

// passage holds running totals along a route for a lot that never waits, takes
// the fastest tools and skips the steps that it may.
type passage struct {
	work   []Time // of the steps before each step
	travel []Time // up to each step
}

func (d *decoder) passage(route *Route, wafers int, measure func(Dist) Time) passage {
	p := passage{work: make([]Time, len(route.Steps)+1), travel: make([]Time, len(route.Steps))}
	var travel Time
	travels := false // from the last step done
	for i := range route.Steps {
		step, fastest := &route.Steps[i], Time(0)
		switch {
		case len(step.Options) == 0:
			// Its tool is a mistake, and the other steps still give a least time.
			travels = false
		case step.Skip == 0:
			fastest = math.MaxInt64
			for _, option := range step.Options {
				fastest = min(fastest,
					d.s.StepTime(step, Option{Group: option.Group, Time: Exactly(measure(option.Time))}, wafers))
			}
			if travels && d.s.Travels(step) {
				travel += measure(d.s.Transport)
			}
			travels = d.s.Travels(step)
		case !d.s.Travels(step):
			travels = false
		}
		p.work[i+1], p.travel[i] = p.work[i]+fastest, travel
	}
	return p
}

func (p passage) within(link Timelink) (work, travel Time) {
	return p.work[link.To] - p.work[link.From+1], p.travel[link.To] - p.travel[link.From]
}

// checkLink refuses a timelink that is shorter than the steps inside it, and
// warns of one that lots will miss for other reasons even if they never wait.
func (d *decoder) checkLink(e entry, route *Route, link Timelink, least, usual passage) {
	unit := d.s.Unit
	work, travel := least.within(link)
	report := e.fail
	// A link that sends every lot back would never let one finish.
	hopeless := link.OnMiss == ScrapLot && work > link.Limit || link.OnMiss == ReworkLot && work+travel > link.Limit
	if !hopeless {
		report = e.warn
		work, travel = usual.within(link)
	}
	const tooShort = "the timelink %s allows %s, but "
	name, limit := linkName(route, link), unit.show(link.Limit)
	switch {
	case work+travel <= link.Limit:
	case travel == 0:
		report("limit", tooShort+"the steps inside it take %s; raise the limit to at least that", name, limit,
			unit.show(work))
	case work == 0:
		report("limit", tooShort+"transport takes %s; raise the limit to at least that", name, limit, unit.show(travel))
	default:
		report("limit", tooShort+"the steps inside it take %s and transport %s; raise the limit to at least %s",
			name, limit, unit.show(work), unit.show(travel), unit.show(work+travel))
	}
}

// checkSetupNames warns of a setup for a recipe that no step has, when that
// looks like a slip for one that the group's setups leave out.
func (d *decoder) checkSetupNames() {
	used := make([]map[string]bool, len(d.s.Groups))
	for _, route := range d.s.Routes {
		for _, step := range route.Steps {
			for _, option := range step.Options {
				if used[option.Group] == nil {
					used[option.Group] = map[string]bool{}
				}
				used[option.Group][cmp.Or(step.Setup, step.Recipe)] = true
			}
		}
	}
	for id, group := range d.s.Groups {
		unknown, unnamed := map[string]bool{}, maps.Clone(used[id])
		for _, setup := range group.Setups {
			for _, name := range []string{setup.From, setup.To} {
				delete(unnamed, name)
				if name != "" && !used[id][name] && len(unknown) < 10 {
					unknown[name] = true
				}
			}
		}
		for _, name := range slices.Sorted(maps.Keys(unknown)) {
			if meant := spelling.Closest(name, slices.Sorted(maps.Keys(unnamed))); meant != "" {
				d.groupEntries[id].warn("setups", "no step on this tool has the recipe or setup %s; did you mean %s?",
					document.Quote(name), document.Quote(meant))
			}
		}
	}
}
