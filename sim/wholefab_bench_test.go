package sim_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/internal/calendar"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

var testbed = flag.String("smt2020", "", "the folder that holds HVLM, for the whole-fab benchmarks")

func hvlm(b *testing.B, days int) *scenarios.Scenario {
	b.Helper()
	if *testbed == "" {
		b.Skip("give the testbed's folder with -smt2020")
	}
	s, err := scenarios.Load(filepath.Join(*testbed, "HVLM"), "study.warmup=0", fmt.Sprintf("study.horizon=%dd", days))
	if err != nil {
		b.Fatal(err)
	}
	return s
}

// lotStepCost runs a scenario, and gives the nanoseconds of a lot-step and the megabytes that the run allocated.
func lotStepCost(b *testing.B, s *scenarios.Scenario) (ns, mb float64) {
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	began := time.Now()
	steps := runRanked(b, s, false).Metrics[sim.LotSteps]
	ns = float64(time.Since(began)) / steps
	runtime.ReadMemStats(&after)
	return ns, float64(after.TotalAlloc-before.TotalAlloc) / 1e6
}

// bareEventCost is the nanoseconds to pop an event and push another, with as many pending as HVLM has.
func bareEventCost() float64 {
	const pending, events = 3500, 10_000_000
	random := rand.New(rand.NewPCG(1, 1))
	var delays [1 << 12]scenarios.Time
	for i := range delays {
		delays[i] = scenarios.Time(random.ExpFloat64() * float64(scenarios.Hour))
	}
	var c calendar.Calendar
	for i := range pending {
		c.Push(calendar.NewEvent(delays[i], 0, int32(i), 0))
	}
	began := time.Now()
	for i := range events {
		e := c.Pop()
		c.Push(calendar.NewEvent(e.At+delays[i%len(delays)], 0, e.Subject(), 0))
	}
	return float64(time.Since(began)) / events
}

func BenchmarkWholeFabLotStep(b *testing.B) {
	s := hvlm(b, 365)
	for b.Loop() {
		ns, _ := lotStepCost(b, s)
		b.ReportMetric(1e3/ns, "M-lot-steps/s")
		b.ReportMetric(ns/bareEventCost(), "events/lot-step")
	}
}

func BenchmarkWholeFabTenTimesTheHorizon(b *testing.B) {
	short, long := hvlm(b, 73), hvlm(b, 730)
	for b.Loop() {
		_, first := lotStepCost(b, short)
		_, second := lotStepCost(b, long)
		b.ReportMetric(first, "MB-73d")
		b.ReportMetric(second, "MB-730d")
	}
}

func BenchmarkWholeFabTenTimesTheSize(b *testing.B) {
	small, large := hvlm(b, 60), hvlm(b, 60)
	for g := range large.Groups {
		large.Groups[g].Count *= 10
	}
	for a := range large.Arrivals {
		large.Arrivals[a].Every.Mean /= 10
		large.Arrivals[a].Count *= 10
	}
	large.Lots = slices.Repeat(large.Lots, 10)
	for b.Loop() {
		first, _ := lotStepCost(b, small)
		second, _ := lotStepCost(b, large)
		b.ReportMetric(first, "ns/lot-step")
		b.ReportMetric(second/first, "x-at-10x")
	}
}

func BenchmarkWholeFabTwoWorkers(b *testing.B) {
	s := hvlm(b, 200)
	ranked, err := policies.Parse("ranked", s)
	if err != nil {
		b.Fatal(err)
	}
	seconds := func(workers int) float64 {
		began := time.Now()
		if _, err := study.Compare(b.Context(), s, []study.Policy{{Name: "ranked", New: ranked}},
			study.Options{Workers: workers}); err != nil {
			b.Fatal(err)
		}
		return time.Since(began).Seconds()
	}
	for b.Loop() {
		b.ReportMetric(seconds(1)/seconds(2), "speedup")
	}
}
