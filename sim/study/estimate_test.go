package study

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/fabhorizon/fabhorizon/sim"
)

func near(a, b float64) bool { return math.Abs(a-b) < 1e-4 }

func TestEstimateMatchesTheTables(t *testing.T) {
	// Student's t for 4 degrees of freedom is 2.7764, and the standard error is √½.
	e := estimate([]float64{5, 1, 4, 2, 3})
	if e.Mean != 3 || !near(e.HalfWidth(), 2.7764*math.Sqrt(0.5)) || !near(e.SD, math.Sqrt(2.5)) || e.P95 != 5 {
		t.Errorf("got %+v", e)
	}
	if !near(e.pValue(), 0.01324) {
		t.Errorf("p is %v, want 0.01324", e.pValue())
	}
	if !slices.Equal(e.Values, []float64{5, 1, 4, 2, 3}) {
		t.Errorf("values lost their order: %v", e.Values)
	}
}

func TestEstimateWithoutSpread(t *testing.T) {
	for _, values := range [][]float64{nil, {0.1}, {0.1, 0.1, 0.1}} {
		e := estimate(values)
		if e.SD != 0 || e.Low != e.Mean || e.High != e.Mean || e.HasInterval() != (len(values) > 1) {
			t.Errorf("%v gives %+v", values, e)
		}
	}
}

func TestIntervalsCoverAKnownAnswer(t *testing.T) {
	const studies = 400
	s := parse(t, singleQueue, "study.horizon=1100", "study.replications=6")
	covered := 0
	for seed := range uint64(studies) {
		s.Study.Seed = seed
		e := mustCompare(t, s, Options{Workers: 1}, "fifo").Policies[0].Metrics[sim.CycleTime]
		if e.Low <= 2 && 2 <= e.High {
			covered++
		}
	}
	t.Logf("%d of %d intervals cover the M/M/1 cycle time", covered, studies)
	// 95% of 400 is 380, with a standard deviation of 4.4.
	if covered < 367 || covered > 393 {
		t.Errorf("%d of %d intervals cover the true mean, want about 95%%", covered, studies)
	}
}

// sweepOf wraps differences from the baseline, one map for each policy.
func sweepOf(all ...map[sim.Metric]Difference) *SweepResult {
	c := &Comparison{}
	for i, in := range all {
		c.Policies = append(c.Policies, PolicyResult{Name: strconv.Itoa(i), VsBaseline: in})
	}
	return &SweepResult{Points: []PointResult{{Comparison: c}}}
}

func TestHolmStepsDown(t *testing.T) {
	shifted := func(by float64) Difference {
		return Difference{Estimate: estimate([]float64{by - 2, by - 1, by, by + 1, by + 2}), P: 1}
	}
	in := map[sim.Metric]Difference{
		sim.ScrapRate: shifted(3), sim.CycleTime: shifted(2.2), sim.Throughput: shifted(0.5),
		sim.WIP: shifted(50), sim.Makespan: {Estimate: estimate([]float64{0, 0}), P: 1},
	}
	result := sweepOf(in)
	correct(result)
	if tests := result.Points[0].Comparison.Tests; tests != 3 {
		t.Fatalf("corrected for %d tests, want 3", tests)
	}
	if d := in[sim.ScrapRate]; !near(d.P, 3*d.pValue()) || !d.Significant {
		t.Errorf("the strongest claim: %+v", d)
	}
	if d := in[sim.CycleTime]; d.Low <= 0 || !near(d.P, 2*d.pValue()) || d.Significant {
		t.Errorf("a claim that holds only uncorrected: %+v", d)
	}
	if in[sim.WIP].Significant || in[sim.Makespan].Significant {
		t.Error("an untested metric or a difference of zero is called significant")
	}
}

func TestEqualPoliciesRarelyYieldAnyClaim(t *testing.T) {
	const studies = 400
	random := rand.New(rand.NewPCG(1, 2))
	wrong := 0
	for range studies {
		all := make([]map[sim.Metric]Difference, 3)
		for i := range all {
			all[i] = map[sim.Metric]Difference{}
			for _, metric := range Claims() {
				all[i][metric] = Difference{
					Estimate: estimateOf(make([]int, 10), func(int) float64 { return random.NormFloat64() }),
				}
			}
		}
		correct(sweepOf(all...))
		if slices.ContainsFunc(all, func(in map[sim.Metric]Difference) bool {
			return slices.ContainsFunc(Claims(), func(m sim.Metric) bool { return in[m].Significant })
		}) {
			wrong++
		}
	}
	// Without the correction, 24 tests would mislead 71% of the studies.
	if wrong == 0 || wrong > 33 {
		t.Errorf("%d of %d studies make a false claim, want about 5%%", wrong, studies)
	}
}

func TestMeanWIPJoinsSeriesOfDifferentWidths(t *testing.T) {
	got := meanWIP([]*sim.Result{
		{WIP: sim.Series{Step: 1, Values: []float64{2, 4, 6}}},
		{WIP: sim.Series{Step: 2, Values: []float64{1, 1, 8}}},
	})
	if want := []float64{2, 2, 4}; got.Step != 2 || !slices.Equal(got.Values, want) {
		t.Errorf("got %+v, want %v in steps of 2", got, want)
	}
}
