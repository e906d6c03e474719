package study

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

// fixedDay has nothing random. Under FIFO, A ends at 11 h, B is scrapped at 4 h behind
// it, C ends late at 30 h, and D is still at work at the horizon.
const fixedDay = `
time_unit: h
tools: [{name: clean}, {name: bake}]
routes:
  - name: logic
    steps: [{name: clean, tool: clean, time: 1}, {name: bake, tool: bake, time: 10}]
    timelinks: [{from: clean, to: bake, limit: 2}]
lots:
  - {id: A, route: logic, due: 11}
  - {id: B, route: logic}
  - {id: C, route: logic, release: 19, due: 29, type: test}
  - {id: D, route: logic, release: 40, due: 60}
  - {id: E, route: logic, release: 47, due: 47.5}
  - {id: H, route: logic, due: 1}
study: {horizon: 48, warmup: 20, replications: 20}
`

func mustForecast(t *testing.T, s *scenarios.Scenario, o ForecastOptions, specs ...string) *Outlook {
	t.Helper()
	outlook, err := Forecast(t.Context(), s, builtIn(t, s, specs...), o)
	if err != nil {
		t.Fatal(err)
	}
	return outlook
}

func within(t *testing.T, what string, got, want, margin float64) {
	t.Helper()
	if !(math.Abs(got-want) <= margin) {
		t.Errorf("%s is %.5g, want %.5g ± %.2g", what, got, want, margin)
	}
}

func means(bands []Band) []float64 {
	all := make([]float64, len(bands))
	for i, b := range bands {
		all[i] = b.Mean
	}
	return all
}

func TestAForecastWithNothingRandomIsExact(t *testing.T) {
	s := parse(t, fixedDay)
	s.Lots[5].Hold = true
	o := mustForecast(t, s, ForecastOptions{Shift: 12 * scenarios.Hour}, "fifo")
	p := o.Policies[0]
	threat := &Threat{From: "clean", To: "bake", Group: "bake", Cause: schedule.CauseQueue, Chance: 1}
	for i, want := range []LotOutlook{
		{End: &Band{11, 11, 11, 11}, Completed: 1, OnTime: 1},
		{Scrapped: 1, Missed: 1, Risk: 1, Threat: threat, SlowestQueue: "bake"},
		{End: &Band{30, 30, 30, 30}, Completed: 1, Late: 1, Risk: 1},
		{Undecided: 1},
		{Late: 1, Risk: 1},
		{},
	} {
		want.Lot = &s.Lots[i]
		if !reflect.DeepEqual(p.Lots[i], want) {
			t.Errorf("%s: got %+v\nwant %+v", s.Lots[i].ID, p.Lots[i], want)
		}
	}
	if !slices.Equal(p.AtRisk, []int{1, 2, 4}) {
		t.Errorf("the lots at risk are %v", p.AtRisk)
	}
	for what, c := range map[string][2][]float64{
		"completed, scrapped, late": {means([]Band{p.Completed, p.Scrapped, p.Late}), {2, 1, 2}},
		"outs":                      {means(p.Outs), {1, 1}},
		"outs of test":              {means(p.OutsByType[1].Periods), {0, 1}},
		"arrivals at clean":         {means(p.Arrivals[0].Periods), {0, 1, 0, 2}},
		"arrivals at bake":          {means(p.Arrivals[1].Periods), {2, 1, 0, 2}},
	} {
		if !slices.Equal(c[0], c[1]) {
			t.Errorf("%s: %v, want %v", what, c[0], c[1])
		}
	}
	for _, m := range p.Progress {
		if want := min(1, math.Floor(m.At/11)) + math.Floor(m.At/30); m.Lots.P50 != want {
			t.Errorf("by %v h, %v lots are completed, want %v", m.At, m.Lots.P50, want)
		}
	}
}

// A holds the oven for an exponential time of mean 10, and B may wait 10 for it.
func TestChancesAndPercentilesFollowTheory(t *testing.T) {
	s := parse(t, `
time_unit: min
tools: [{name: oven}]
routes:
  - name: r
    steps: [{name: clean, tool: oven, time: 1}, {name: bake, tool: oven, time: {exponential: 10}}]
    timelinks: [{from: clean, to: bake, limit: 10}]
lots: [{id: A, route: r, at_step: bake, due: 5}, {id: B, route: r, at_step: bake}]
study: {replications: 4000}`)
	lots := mustForecast(t, s, ForecastOptions{}, "fifo").Policies[0].Lots
	within(t, "A's P10", lots[0].End.P10, -10*math.Log(0.9), 0.16)
	within(t, "A's P50", lots[0].End.P50, 10*math.Ln2, 0.5)
	within(t, "A's P90", lots[0].End.P90, 10*math.Ln10, 1.5)
	within(t, "A's chance to be on time", lots[0].OnTime, 1-math.Exp(-0.5), 0.025)
	within(t, "B's chance of scrap", lots[1].Scrapped, math.Exp(-1), 0.025)
	// B's end counts only where it was completed: after a wait that is known to be under 10.
	within(t, "B's mean end", lots[1].End.Mean, 10-10/(math.E-1)+10, 0.65)
}

func TestABandCoversFourInFiveEvenWithFewReplications(t *testing.T) {
	const trials = 10_000
	random, covered := rand.New(rand.NewPCG(1, 1)), 0.0
	values := make([]float64, 19)
	for range trials {
		for i := range values {
			values[i] = random.ExpFloat64()
		}
		if b, next := band(values), random.ExpFloat64(); b.P10 <= next && next <= b.P90 {
			covered++
		}
	}
	within(t, "the coverage", covered/trials, 0.8, 0.012)
}

func lineWithLots(t *testing.T, sets ...string) *scenarios.Scenario {
	return parse(t, linkedLine+"lots: [{id: A, route: logic, due: 20}, {id: B, route: logic}, {id: C, route: logic}]",
		sets...)
}

func TestAForecastPlaysTheRunsOfAStudyOnAnyNumberOfWorkers(t *testing.T) {
	s := lineWithLots(t, "study.warmup=0")
	one := mustForecast(t, s, ForecastOptions{Workers: 1}, "fifo", "gate")
	if !reflect.DeepEqual(one, mustForecast(t, s, ForecastOptions{Workers: 3}, "fifo", "gate")) {
		t.Error("the workers changed the forecast")
	}
	outs := 0.0
	for _, day := range one.Policies[1].Outs {
		outs += day.Mean
	}
	within(t, "the outs", outs, mustCompare(t, s, Options{}, "gate").Policies[0].Metrics[sim.Completed].Mean, 1e-9)
}

func TestEndingWhenTheLotsHaveLeftChangesNoFigure(t *testing.T) {
	s := lineWithLots(t, "study.horizon=9d")
	whole := mustForecast(t, s, ForecastOptions{}, "fifo")
	early := mustForecast(t, s, ForecastOptions{UntilLotsLeave: true}, "fifo")
	if len(whole.Days) != 9 || len(early.Days) != 7 || len(early.Shifts) != 21 {
		t.Fatalf("%d and %d days", len(whole.Days), len(early.Days))
	}
	a, b := whole.Policies[0], early.Policies[0]
	if !reflect.DeepEqual(a.Lots, b.Lots) || !slices.Equal(a.Outs[:7], b.Outs) ||
		!slices.Equal(a.Arrivals[1].Periods[:21], b.Arrivals[1].Periods) {
		t.Error("the figures differ")
	}
	s.Lots[2].Release = 8 * scenarios.Day
	if c := mustForecast(t, s, ForecastOptions{UntilLotsLeave: true}, "fifo").Policies[0].Lots[2]; c.Undecided > 0 {
		t.Errorf("a lot of the second week was not waited for: %+v", c)
	}
}

func TestASwitchListsTheLotsThatItSavesAndHarms(t *testing.T) {
	s := parse(t, `
time_unit: min
variability: 0.05
tools: [{name: a}, {name: b}]
routes: [{name: r, steps: [{name: s, tool: a, time: 10}]}, {name: q, steps: [{name: s, tool: b, time: 10}]}]
lots: [{id: A, route: r, due: 16}, {id: B, route: r, due: 15}, {id: C, route: q, due: 10}]
study: {replications: 30}`)
	want := []Change{{Lot: 1, Better: 1}, {Lot: 0, Worse: 1}}
	if got := mustForecast(t, s, ForecastOptions{}, "fifo", "edd").Switch; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestChanceAloneSavesNoLot(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	futures := func() []future {
		all := make([]future, 100)
		for k := range all {
			const lots = 1000
			all[k] = future{ends: make([]scenarios.Time, lots), missed: make([]bool, lots)}
			for range lots {
				all[k].verdicts = append(all[k].verdicts, onTime+verdict(random.IntN(2)))
			}
		}
		return all
	}
	if got := changes(futures(), futures()); len(got) > 0 {
		t.Errorf("%d lots are listed", len(got))
	}
}

func TestAPolicyThatFailsLeavesTheOthersForecast(t *testing.T) {
	s := parse(t, fixedDay, "study.horizon=0", "study.warmup=0")
	idle := Policy{Name: "idle", New: func() sim.Policy { return &quitter{} }}
	o, err := Forecast(t.Context(), s, append([]Policy{idle}, builtIn(t, s, "fifo")...), ForecastOptions{})
	if !errors.Is(err, sim.ErrStuck) || len(o.Policies) != 1 || o.Policies[0].Name != "fifo" ||
		!strings.HasPrefix(o.Warnings[0], "there is no forecast under idle") {
		t.Errorf("got %v, with %q", err, o.Warnings)
	}
	if o, err := Forecast(t.Context(), s, []Policy{idle}, ForecastOptions{}); o != nil || err == nil {
		t.Errorf("a forecast came of failed runs: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Forecast(ctx, s, builtIn(t, s, "fifo"), ForecastOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled forecast gives %v", err)
	}
}
