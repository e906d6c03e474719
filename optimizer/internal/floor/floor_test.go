package floor

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

func floorOf(t *testing.T, yaml string) *Floor {
	t.Helper()
	s, err := scenarios.Parse("test.yaml", []byte("time_unit: min\n"+yaml))
	if err != nil {
		t.Fatal(err)
	}
	return New(s, Settings{ScrapCost: scenarios.Day, PriceRisk: true, Survival: scenarios.SurvivalStatic})
}

// The lists and sums that are kept up by changes are held to ones that are counted afresh.
func TestListsAndSumsFollowAnyMovesOfLots(t *testing.T) {
	backlogs := 0
	for seed := range uint64(40) {
		s := scenariotest.Random(seed, scenariotest.Shape{Timelinks: true, WholeFab: true, Arrivals: true, Lots: 3})
		f, random := New(s, Settings{}), rand.New(rand.NewPCG(seed, 0))
		for move := range 1500 {
			key := random.IntN(400)
			if random.IntN(8) == 0 {
				f.Remove(key)
				continue
			}
			l := f.Lot(key)
			if l == nil {
				route := &f.Routes[random.IntN(len(f.Routes))]
				l = f.Admit(key, Identity{ID: move, Listed: -1, Route: route, Weight: 1 + random.Float64(), Due: never},
					25)
			}
			at := scenarios.StepID(random.IntN(len(l.Route.Steps)))
			l.Links = l.Links[:0]
			for i := range l.Route.Links {
				if link := &l.Route.Links[i]; link.From.At < at && at <= link.To.At && random.IntN(4) == 0 {
					l.Links = append(l.Links, Open{Link: link, Deadline: scenarios.Hour})
				}
			}
			f.Move(l, Place{At: at, Waiting: random.IntN(4) > 0})
		}
		for id := range f.Groups {
			backlogs += f.Groups[id].Waiting - len(f.Groups[id].Queue)
			recount(t, f, &f.Groups[id])
		}
	}
	if backlogs == 0 {
		t.Error("no queue grew a backlog, so that went untested")
	}
}

func recount(t *testing.T, f *Floor, g *Group) {
	t.Helper()
	waiting, work, front := 0, 0.0, map[int32]int{}
	listed := func(list []Visit, l *Lot) bool {
		return slices.ContainsFunc(list, func(v Visit) bool { return v.Lot == l && v.Step == l.Step })
	}
	for l := range f.All() {
		o := l.Step.On(g)
		if o == nil {
			continue
		}
		if !l.Waiting {
			if listed(g.Queue, l) || !listed(g.Coming, l) && g.Kind != scenarios.Delay {
				t.Fatalf("%s: a lot on its way to %s is in the wrong list", f.Scenario.Name, g.Name)
			}
			continue
		}
		waiting, work = waiting+1, work+o.Share*o.Work(l.Wafers)
		if listed(g.Queue, l) {
			front[o.Lane]++
		} else if len(l.Links) > 0 {
			t.Fatalf("%s: a lot inside a link is in a backlog of %s", f.Scenario.Name, g.Name)
		}
	}
	shown := 0
	for id, lane := range g.Lanes {
		shown += front[int32(id)]
		if front[int32(id)] < min(int(lane.Queued), leastFront) {
			t.Fatalf("%s: %s shows %d of a lane's %d lots", f.Scenario.Name, g.Name, front[int32(id)], lane.Queued)
		}
	}
	if waiting != g.Waiting || shown != len(g.Queue) || math.Abs(work-g.Work) > 1 {
		t.Fatalf("%s: %s has %d lots, %d shown and work %v, want %d, %d and %v",
			f.Scenario.Name, g.Name, g.Waiting, len(g.Queue), g.Work, waiting, shown, work)
	}
}

func TestAHeavyLotAtTheEndOfALongQueueIsInTheFront(t *testing.T) {
	f := floorOf(t, `
tools: [{name: t}]
routes: [{name: r, steps: [{name: s, tool: t, time: 10}]}]
arrivals: [{route: r, every: 20}]
study: {horizon: 1d}`)
	var last *Lot
	for key := range 500 {
		last = f.Admit(key,
			Identity{ID: key, Listed: -1, Route: &f.Routes[0], Weight: float64(1 + key/499), Due: never}, 25)
		f.Move(last, Place{Waiting: true})
	}
	queue := f.Groups[0].Queue
	if len(queue) != leastFront || !slices.ContainsFunc(queue, func(v Visit) bool { return v.Lot == last }) {
		t.Errorf("the front has %d lots, and not the heavy one", len(queue))
	}
}

func TestTheFrontGrowsWithTheRoutesThatLotsTake(t *testing.T) {
	route := func(name string, steps int) string {
		var list []string
		for at := range steps {
			list = append(list, fmt.Sprintf("{name: s%d, tool: t, time: 1}", at))
		}
		return "{name: " + name + ", steps: [" + strings.Join(list, ", ") + "]}"
	}
	// A quarter of the lots take the long route.
	for long, want := range map[int]int{30: leastFront, 371: 100, 1000: mostFront} {
		f := floorOf(t, `
tools: [{name: t}]
routes: [`+route("short", 10)+", "+route("long", long)+`]
arrivals: [{route: short, every: 1000}, {route: long, every: 3000}]
study: {horizon: 1d}`)
		for key := range 500 {
			f.Move(f.Admit(key, Identity{ID: key, Listed: -1, Route: &f.Routes[0], Weight: 1, Due: never}, 25),
				Place{Waiting: true})
		}
		if got := len(f.Groups[0].Queue); got != want {
			t.Errorf("with a route of %d steps the front has %d lots, want %d", long, got, want)
		}
	}
}

func TestPriorityIsPricedUnlessWeightsDoThat(t *testing.T) {
	for weight, boosted := range map[string]bool{"1": true, "0.5": true, "3": false} {
		f := floorOf(t, `
tools: [{name: t}]
routes: [{name: r, steps: [{name: s, tool: t, time: 10}]}]
arrivals: [{route: r, every: 20}, {route: r, every: 200, priority: 5, weight: `+weight+`}]
study: {horizon: 1d}`)
		normal := f.Admit(0, Identity{Route: &f.Routes[0], Weight: 1, Due: never}, 25)
		hot := f.Admit(1, Identity{Route: &f.Routes[0], Weight: f.Scenario.Arrivals[1].Weight, Priority: 5, Due: never},
			25)
		if ratio := hot.PerTick / normal.PerTick; ratio < 2.9 || ratio > 10 != boosted {
			t.Errorf("a hot lot of weight %s is worth %.1f others", weight, ratio)
		}
	}
}

func TestAToolIsAvailableAfterItsWorkItsRepairAndItsCalendar(t *testing.T) {
	const minute = scenarios.Minute
	f := floorOf(t, `
tools: [{name: t, failures: {mtbf: 1d, mttr: {exponential: 60}}}]
lots: [{id: A, steps: [{name: s, tool: t, time: 10}]}]`)
	tool := &f.Tools[0]
	for name, c := range map[string]struct {
		status Status
		want   Time // for ten minutes of work
	}{
		"at work":               {Status{Free: 7 * minute}, 7},
		"down with work left":   {Status{Free: 7 * minute, Down: true}, 67},
		"down with a known end": {Status{Down: true, Back: 20 * minute}, 20},
		"maintenance first":     {Status{Free: 7 * minute, Maintenance: Span{5 * minute, 30 * minute}}, 30},
		"maintenance waits":     {Status{Free: 7 * minute, Maintenance: Span{8 * minute, 30 * minute}}, 7},
		"a stop does not wait":  {Status{Free: 7 * minute, Stop: Span{16 * minute, 30 * minute}}, 30},
		"just before a stop":    {Status{Free: 7 * minute, Stop: Span{17 * minute, 30 * minute}}, 7},
	} {
		f.Observe(tool, &c.status)
		if got := (tool.Clear(f.Available(tool), 10*minute) + minute/2) / minute; got != c.want {
			t.Errorf("%s: minute %d, want %d", name, got, c.want)
		}
	}
}
