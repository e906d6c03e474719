package study

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/sim"
)

func TestWorkersChangeNothing(t *testing.T) {
	s := parse(t, linkedLine)
	want := mustCompare(t, s, Options{Workers: 1}, "fifo", "gate")
	if got := mustCompare(t, s, Options{Workers: 7}, "fifo", "gate"); !reflect.DeepEqual(got, want) {
		t.Error("7 workers give another result than 1")
	}
}

func TestFiguresComeFromTheReplications(t *testing.T) {
	s := parse(t, linkedLine)
	c := mustCompare(t, s, Options{}, "fifo", "gate")
	fifo, gate := c.Policies[0], c.Policies[1]

	third, err := sim.Run(t.Context(), s, builtIn(t, s, "gate")[0].New(), sim.Options{Seed: 1, Replication: 3})
	if err != nil {
		t.Fatal(err)
	}
	if got := gate.Metrics[sim.CycleTime].Values[2]; got != third.Metrics[sim.CycleTime] {
		t.Errorf("the third value is %v, but replication 3 gives %v", got, third.Metrics[sim.CycleTime])
	}
	if d := gate.VsBaseline[sim.Released]; d.Mean != 0 || d.SD != 0 {
		t.Errorf("the policies met different arrivals: %v", d.Values)
	}
	scrap := gate.VsBaseline[sim.ScrapRate]
	if !near(scrap.Mean, gate.Metrics[sim.ScrapRate].Mean-fifo.Metrics[sim.ScrapRate].Mean) ||
		scrap.Mean >= 0 || !scrap.Significant {
		t.Errorf("the gate should scrap significantly less: %+v", scrap)
	}
	if _, has := fifo.Metrics[sim.Makespan]; has || fifo.VsBaseline != nil {
		t.Error("an open run has a makespan, or the baseline differs from itself")
	}

	lost := 0.0
	for _, loss := range fifo.Losses {
		lost += loss.Scrapped
	}
	if scrapped := fifo.Metrics[sim.Scrapped].Mean; !near(lost, scrapped) || !near(fifo.Links[0].Missed, scrapped) ||
		!near(fifo.LotTypes[0].Scrapped.Mean, scrapped) {
		t.Errorf("%v lots are scrapped, but losses, links and types say %v, %+v and %+v",
			scrapped, lost, fifo.Links, fifo.LotTypes)
	}
	hot := fifo.Areas[1]
	if want := (2*fifo.Groups[1].Utilization.Mean + fifo.Groups[2].Utilization.Mean) / 3; hot.Shares.Name != "hot" ||
		hot.Shares.Count != 3 || !near(hot.Utilization.Mean, want) || !near(hot.Shares.Utilization(), want) {
		t.Errorf("the area is %+v, want a utilization of %v", hot, want)
	}
}

func TestOneReplicationClaimsNothing(t *testing.T) {
	c := mustCompare(t, parse(t, linkedLine, "study.replications=1"), Options{}, "fifo", "gate")
	if d := c.Policies[1].VsBaseline[sim.ScrapRate]; d.Mean == 0 || d.HasInterval() || d.Significant || c.Tests != 0 {
		t.Errorf("got %+v after %d tests", d, c.Tests)
	}
}

type panicking struct{}

func (panicking) Decide(*sim.Fab) error { panic("boom") }

func TestAPanicLosesNoOtherReplication(t *testing.T) {
	s := parse(t, singleQueue, "study.seed=42")
	list := builtIn(t, s, "fifo", "spt")
	sound, calls := list[1].New, 0
	list[1].New = func() sim.Policy {
		if calls++; calls == 3 {
			return panicking{}
		}
		return sound()
	}
	store := &memory{}
	c, err := Compare(t.Context(), s, list, Options{Workers: 1, Store: store})
	for _, want := range []string{"1 of 16", "policy spt, seed 42, replication 3", "panic: boom", "panicking.Decide"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error lacks %q: %v", want, err)
		}
	}
	if want := []Missing{{"spt", []int{3}, "panic: boom"}}; !reflect.DeepEqual(c.Missing, want) {
		t.Errorf("missing %v, want %v", c.Missing, want)
	}
	if !slices.Equal(c.Replications, []int{1, 2, 4, 5, 6, 7, 8}) {
		t.Errorf("the figures rest on %v", c.Replications)
	}
	if _, err := Compare(t.Context(), s, list, Options{Workers: 1, Store: store}); err != nil || store.saves != 17 {
		t.Errorf("a second go made %d runs, want 1; error %v", store.saves-16, err)
	}
}

func TestSummarizeSimulatesNothing(t *testing.T) {
	s := parse(t, singleQueue)
	grid := Grid{Points: []Point{{Scenario: s, Policies: builtIn(t, s, "fifo", "spt")}}}
	store := &memory{}
	if err := Run(t.Context(), grid.Jobs()[8:13], Options{Store: store}); err != nil {
		t.Fatal(err)
	}
	result, err := Summarize(t.Context(), grid, Options{Store: store})
	if err != nil {
		t.Fatal(err)
	}
	c := result.Points[0].Comparison
	want := []Missing{{"fifo", []int{1, 2, 3, 4, 5, 6, 7, 8}, "absent"}, {"spt", []int{6, 7, 8}, "absent"}}
	if store.saves != 5 || !reflect.DeepEqual(c.Missing, want) || len(c.Policies) != 1 ||
		!warns(c, "spt stands in as the baseline") {
		t.Errorf("%d runs, missing %v, warnings %q", store.saves, c.Missing, c.Warnings)
	}
}

func TestAStudyStopsEarly(t *testing.T) {
	s := parse(t, singleQueue)
	full := &memory{fault: errors.New("disk full")}
	if c, err := Compare(t.Context(), s, builtIn(t, s, "fifo"), Options{Workers: 1, Store: full}); c != nil ||
		!errors.Is(err, full.fault) || full.saves > 2 {
		t.Errorf("a failing store gave error %v after %d runs", err, full.saves)
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	store := &memory{}
	c, err := Compare(ctx, s, builtIn(t, s, "fifo"), Options{Workers: 1, Store: store, Progress: func(done, _ int) {
		if done == 3 {
			cancel()
		}
	}})
	if c != nil || !errors.Is(err, context.Canceled) || store.saves != 3 {
		t.Errorf("cancelling after 3 runs kept %d, with error %v", store.saves, err)
	}
}

func TestBadStudiesAreErrors(t *testing.T) {
	s := parse(t, singleQueue)
	for want, list := range map[string][]Policy{
		"at least one policy": nil,
		"listed twice":        builtIn(t, s, "fifo", "fifo"),
		"no New function":     {{Name: "empty"}},
	} {
		if _, err := Compare(t.Context(), s, list, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSweepPairsItsPointsAndSharesRuns(t *testing.T) {
	two, three := parse(t, linkedLine), parse(t, linkedLine, "tools.bake.count=3")
	tight := builtIn(t, two, "fifo", "gate:load=0.5")
	tight[1].Name = "gate"
	store := &memory{}
	result, err := Sweep(t.Context(), Grid{
		Axes: []Axis{{"change", []string{"none", "tighter gate", "third oven"}}},
		Points: []Point{
			{[]string{"none"}, two, builtIn(t, two, "fifo", "gate")},
			{[]string{"tighter gate"}, two, tight},
			{[]string{"third oven"}, three, builtIn(t, three, "fifo", "gate")},
		},
	}, Options{Store: store})
	if err != nil {
		t.Fatal(err)
	}
	if store.saves != 5*8 {
		t.Errorf("%d runs, want 40, as fifo is the same at two points", store.saves)
	}
	if tighter := result.Points[1].VsFirst; tighter[0][sim.CycleTime].Mean != 0 || tighter[1][sim.CycleTime].Mean == 0 {
		t.Error("a gate's parameter should change the gate alone")
	}
	oven := result.Points[2].VsFirst[0]
	if d := oven[sim.ScrapRate]; d.Mean >= 0 || !d.Significant || oven[sim.Released].SD != 0 {
		t.Errorf("a third oven should cut scrap on the same arrivals: %+v", d)
	}
	if tests := result.Points[0].Comparison.Tests; tests <= 3*len(Claims()) {
		t.Errorf("%d tests cannot cover all points", tests)
	}
}

func warns(c *Comparison, text string) bool {
	return slices.ContainsFunc(c.Warnings, func(w string) bool { return strings.Contains(w, text) })
}

func TestPrecisionAddsReplications(t *testing.T) {
	s := parse(t, linkedLine, "study.replications=2")
	asked := &Precision{Share: 0.1, Metrics: []sim.Metric{sim.ScrapRate}, Cap: 500}
	c := mustCompare(t, s, Options{Precision: asked}, "fifo", "gate")
	share := c.Policies[1].VsBaseline[sim.ScrapRate].HalfWidth() / c.Policies[0].Metrics[sim.ScrapRate].Mean
	if n := len(c.Replications); n <= pilot || n == asked.Cap || share > 0.1 ||
		!c.Precision.Reached || math.Abs(c.Precision.Widest-share) > 1e-12 {
		t.Errorf("%d replications reach %v: %+v", n, share, c.Precision)
	}

	asked.Share, asked.Cap = 0.001, 13
	c = mustCompare(t, s, Options{Precision: asked}, "fifo")
	if len(c.Replications) != 13 || c.Precision.Reached || !warns(c, "cap of 13") {
		t.Errorf("%d replications, %+v, warnings %q", len(c.Replications), c.Precision, c.Warnings)
	}
}

func TestClimbingWIP(t *testing.T) {
	alarms := func(studies uint64, sets ...string) (count int) {
		s := parse(t, singleQueue, sets...)
		for seed := range studies {
			s.Study.Seed = seed
			if warns(mustCompare(t, s, Options{Workers: 1}, "fifo"), "still climbing") {
				count++
			}
		}
		return count
	}
	const gap = "arrivals.*.every="
	if n := alarms(10, gap+"{exponential: 0.8}"); n != 10 {
		t.Errorf("an overload is seen in %d of 10 studies", n)
	}
	if n := alarms(10, gap+"{exponential: 0.6}", "study.replications=1"); n != 10 {
		t.Errorf("an overload is seen in %d of 10 single runs", n)
	}
	if n := alarms(10, gap+"{exponential: 1.05}", "study.warmup=0", "study.horizon=200",
		"study.replications=60"); n < 9 {
		t.Errorf("a missing warm-up is seen in %d of 10 studies", n)
	}
	steady := alarms(100, gap+"{exponential: 1.4}") + alarms(100, gap+"{exponential: 1.4}", "study.replications=1")
	t.Logf("%d false alarms in 200 studies", steady)
	if steady > 2 {
		t.Errorf("%d of 200 steady studies raise the alarm", steady)
	}
}
