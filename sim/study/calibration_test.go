package study

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

var calibrate = flag.Int("calibrate", 0, "also calibrate forecasts of the built-in areas, on this many `snapshots`")

// everyToolKind is a made-up area in which the past matters: no time but the arrivals' is
// exponential, so a forecast that forgot how long a job or a repair has lasted would be off.
const everyToolKind = `
time_unit: min
variability: 0.25
transport: {uniform: {min: 2, max: 8}}
tools:
  - {name: bench, kind: wet_bench, baths: [chemical, water], transfers: [1, 1, 1]}
  - {name: etch, count: 2, failures: {mtbf: {weibull: {mean: 20h, shape: 2}}, mttr: {gamma: {mean: 3h, cv: 0.4}}}}
  - {name: oven, kind: batch, capacity: 3, failures: {mtbf: 30h, mttr: {empirical: [1h, 2h, 5h]}}}
  - {name: tube, kind: furnace, capacity: 3, reactors: 1, boats: 2, door: 2, purge: 5, wafer_move: 5, cooling: 10}
routes:
  - name: r
    steps:
      - {name: clean, tool: bench, baths: [8, 6]}
      - {name: etch, tool: etch, time: 70}
      - {name: bake, tool: oven, time: 90}
      - {name: oxide, tool: tube, time: 80}
    timelinks: [{from: clean, to: etch, limit: 150}, {from: etch, to: bake, limit: 3h}]
arrivals: [{route: r, every: {exponential: 60}}]
study: {horizon: 1d}
`

// calibration sets forecasts against what happened. Its sums go by snapshot, since the
// lots of one share their luck and only whole snapshots are independent.
type calibration struct {
	ends, early, late float64
	// These are by the chance of scrap that a lot was given: under 5%, under 50%, or more.
	predicted, scrapped [3]float64
	surprises           [3][]float64
}

func (c *calibration) add(p *PolicyOutlook, at scenarios.Time, unit scenarios.Unit, truth map[string]schedule.Lot) {
	var surprise [3]float64
	for _, l := range p.Lots {
		class, _ := slices.BinarySearch([]float64{0.05, 0.5}, l.Scrapped)
		c.predicted[class] += l.Scrapped
		surprise[class] -= l.Scrapped
		actual := truth[l.Lot.ID]
		if actual.Fate == schedule.Scrapped {
			c.scrapped[class]++
			surprise[class]++
		}
		if actual.Fate != schedule.Completed || l.End == nil {
			continue
		}
		c.ends++
		switch end := unit.Number(actual.End - at); {
		case end < l.End.P10:
			c.early++
		case end > l.End.P90:
			c.late++
		}
	}
	for class, lots := range surprise {
		c.surprises[class] = append(c.surprises[class], lots)
	}
}

// checkCalibration takes snapshots of one long run, so far apart that the lots of each have
// left before the next, and forecasts from each on a seed of its own.
func checkCalibration(t *testing.T, s *scenarios.Scenario, policy string,
	apart scenarios.Time, snapshots, replications int) {
	times := make([]scenarios.Time, snapshots)
	for i := range times {
		times[i] = scenarios.Time(i+2) * apart
	}
	s.Study.Horizon, s.Study.Drain = times[snapshots-1]+apart, false
	truth := map[string]schedule.Lot{}
	watch := &sim.Watch{Stay: func(stay sim.Stay) { truth[stay.ID] = stay.Lot }}
	_, fabs, err := sim.RunWithSnapshots(t.Context(), s, builtIn(t, s, policy)[0].New(),
		sim.Options{Seed: 1, Replication: 1, Watch: watch}, times...)
	if err != nil {
		t.Fatal(err)
	}
	var c calibration
	for i, fab := range fabs {
		fab.Study = scenarios.Study{Horizon: apart, Replications: replications, Seed: uint64(1000 + i)}
		c.add(&mustForecast(t, fab, ForecastOptions{Workers: 1}, policy).Policies[0], times[i], s.Unit, truth)
	}
	t.Logf("%.1f%% of %.0f ends are covered, %.1f%% are earlier and %.1f%% later; scrap by class: %.1f for %.0f",
		100*(1-(c.early+c.late)/c.ends), c.ends, 100*c.early/c.ends, 100*c.late/c.ends, c.predicted, c.scrapped)
	within(t, "the coverage", 1-(c.early+c.late)/c.ends, 0.8, 0.05)
	within(t, "the share before P10", c.early/c.ends, 0.1, 0.04)
	within(t, "the share after P90", c.late/c.ends, 0.1, 0.04)
	predicted := c.predicted[0] + c.predicted[1] + c.predicted[2]
	within(t, "all scrap", c.scrapped[0]+c.scrapped[1]+c.scrapped[2], predicted, 0.3*predicted)
	var all []float64
	for i := range snapshots {
		all = append(all, c.surprises[0][i]+c.surprises[1][i]+c.surprises[2][i])
	}
	for class, surprises := range append(c.surprises[:], all) {
		// A chance from few replications is itself a draw, which pushes lots into classes that are too extreme.
		noise := 0.0
		if class < len(c.predicted) {
			noise = 0.25 * max(c.predicted[class], c.scrapped[class])
		}
		e, n := estimate(surprises), float64(snapshots)
		within(t, fmt.Sprint("the scrap beyond the forecast in class ", class), e.Mean*n, 0, 3*e.SD*math.Sqrt(n)+noise)
	}
}

func TestForecastsFromSnapshotsAreCalibrated(t *testing.T) {
	checkCalibration(t, parse(t, everyToolKind), "fifo", 18*scenarios.Hour, 250, 19)
}

func TestForecastsOfTheBuiltInAreasAreCalibrated(t *testing.T) {
	if *calibrate == 0 {
		t.Skip("takes a minute or so, and runs only when -calibrate gives a number of snapshots")
	}
	for _, name := range []string{"diffusion-area", "timelink-area"} {
		for _, policy := range []string{"fifo", "gate"} {
			t.Run(name+"/"+policy, func(t *testing.T) {
				s, err := scenarios.Load(name)
				if err != nil {
					t.Fatal(err)
				}
				checkCalibration(t, s, policy, 60*scenarios.Hour, *calibrate, 39)
			})
		}
	}
}
