package main

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// strain is what sets the areas of the family apart, besides their random layout.
type strain struct {
	load   float64 // of the busiest tool group, against its availability
	link   int     // the limits, in minutes
	repair int     // the mean, in minutes
}

func (b bench) family() error {
	fmt.Println("| Load | Links, min | Repairs, min | Tools | `fifo`: scrap, % | cycle time, h | `gate`: scrap, % | cycle time, h |" +
		" `rolling`: scrap, % | cycle time, h | Rules better on both |\n|---|---|---|---|---|---|---|---|---|---|---|")
	layout := b.seed * 100
	for _, load := range []float64{0.6, 0.75, 0.85, 0.95} {
		for _, link := range []int{360, 75} {
			for _, repair := range []int{30, 240} {
				layout++
				if err := b.member(strain{load, link, repair}, layout); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (b bench) member(how strain, layout uint64) error {
	s, err := b.generate(how, layout)
	if err != nil {
		return err
	}
	results, err := b.compare(s, append([]string{"rolling"}, allRules...)...)
	if err != nil {
		return err
	}
	better := []string{}
	byName := map[string]study.PolicyResult{}
	for _, p := range results {
		// The intervals are not corrected for the many comparisons, which is the stricter test.
		if byName[p.Name] = p; p.VsBaseline != nil && p.VsBaseline[sim.ScrapRate].High < 0 && p.VsBaseline[sim.WeightedCycleTime].High < 0 {
			better = append(better, p.Name)
		}
	}
	if len(better) == 0 {
		better = []string{"none"}
	}
	kinds := ""
	for _, g := range s.Groups {
		kinds += strings.ToUpper(string(g.Kind[:1]))
	}
	fmt.Printf("| %.0f%% | %d | %d | %s |", 100*how.load, how.link, how.repair, kinds)
	for _, name := range []string{"fifo", "gate", "rolling"} {
		fmt.Printf(" %.2f | %.2f |", 100*mean(byName[name], sim.ScrapRate), hours(s)*mean(byName[name], sim.WeightedCycleTime))
	}
	fmt.Printf(" %s |\n", strings.Join(better, ", "))
	return nil
}

const (
	familyStages = 5
	familyRoutes = 3
	familyLots   = 400
)

// generate makes up a line of tool groups with three routes through it, and
// scales its arrivals to the load asked for.
func (b bench) generate(how strain, layout uint64) (*scenarios.Scenario, error) {
	random := rand.New(rand.NewPCG(layout, 0))
	var tools, links strings.Builder
	var steps [familyRoutes]strings.Builder
	for stage := range familyStages {
		physics, step := randomStage(random, stage)
		fmt.Fprintf(&tools, "  - {name: g%d, %s, failures: {mtbf: %d, mttr: {gamma: {mean: %d, cv: 0.7}}}}\n",
			stage, physics, 2400+random.IntN(2400), how.repair)
		for route := range steps {
			fmt.Fprintf(&steps[route], "      - {name: s%d, tool: g%d, recipe: r%d, %s}\n", stage, stage, route, step())
		}
		if stage == 2 || stage > 0 && random.IntN(2) == 0 {
			fmt.Fprintf(&links, "      - {from: s%d, to: s%d, limit: %d}\n", stage-1, stage, how.link)
		}
	}
	text := "version: 1\ntime_unit: min\ntransport: 3\nvariability: 0.1\nstudy: {horizon: 30d}\ntools:\n" + tools.String() + "routes:\n"
	arrivals := "arrivals:\n"
	for route := range steps {
		text += fmt.Sprintf("  - name: r%d\n    steps:\n%s    timelinks:\n%s", route, &steps[route], &links)
		arrivals += fmt.Sprintf("  - {route: r%d, every: {exponential: 100}, weight: %d, due_after: 15h}\n", route, route+1)
	}
	data := []byte(text + arrivals)
	s, err := scenarios.Parse("family.yaml", data)
	if err != nil {
		return nil, err
	}
	loads, _ := s.Loads()
	busiest := 0.0
	for _, l := range loads {
		busiest = max(busiest, l.Load/l.Availability)
	}
	stretch := busiest / how.load
	horizon := familyLots * 100 * stretch / familyRoutes
	return scenarios.Parse("family.yaml", data, append(b.sets(), fmt.Sprintf("arrivals.*.every=x%.4f", stretch),
		fmt.Sprintf("study.horizon=%.0f", horizon), fmt.Sprintf("study.warmup=%.0f", horizon/10), "study.drain=true")...)
}

// randomStage gives a tool group's physics, and makes the time of each step on it.
func randomStage(random *rand.Rand, stage int) (physics string, step func() string) {
	count := 1 + random.IntN(3)
	timeNear := func(mean int) func() string {
		return func() string { return fmt.Sprintf("time: %d", mean*(75+random.IntN(50))/100) }
	}
	switch kind := random.IntN(6); {
	case stage == 0 || kind < 2:
		return fmt.Sprintf("count: %d", count), timeNear(20 * count)
	case kind == 2:
		return fmt.Sprintf("count: %d, setups: [{time: 5}]", count), timeNear(16 * count)
	case kind == 3:
		return fmt.Sprintf("kind: batch, count: %d, capacity: 3, setups: [{time: 5}]", count), timeNear(30 * count)
	case kind == 4:
		return "kind: wet_bench, baths: [chemical, water, chemical, water], transfers: [1, 1, 1, 1, 1]", func() string {
			return fmt.Sprintf("baths: [%d, 7, %d, 7]", 5+random.IntN(10), 5+random.IntN(10))
		}
	default:
		return "kind: furnace, count: 2, reactors: 2, boats: 2, wip_slots: 4, capacity: 4, door: 2, purge: 20, wafer_move: 15, cooling: 20",
			timeNear(120)
	}
}
