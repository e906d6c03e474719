package study_test

import (
	"errors"
	"math"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// startsAt starts the only lot at a given time, which makes any function a cycle time.
type startsAt sim.Time

func (at startsAt) Decide(f *sim.Fab) error {
	if at < 0 {
		return errors.New("outside the domain")
	}
	f.WakeAt(sim.Time(at), 0)
	if f.Now() < sim.Time(at) || len(f.Queue(0)) == 0 {
		return nil
	}
	return f.Idle(0)[0].Start(f.Queue(0)[0])
}

func minimize(t *testing.T, ranges []study.Range, workers int, f func(x []float64) float64) *study.Tuning {
	t.Helper()
	s, err := scenarios.Parse("one.yaml", []byte(`{time_unit: min, tools: [{name: t}], study: {replications: 2},
lots: [{id: A, steps: [{name: s, tool: t, time: 1}]}]}`))
	if err != nil {
		t.Fatal(err)
	}
	search := study.Search{
		Ranges: ranges, Goal: study.Goal{Metric: sim.CycleTime}, Replications: 1, MaxCandidates: 300,
		Policy: func(values []string) (study.Policy, error) {
			x := make([]float64, len(values))
			for i, r := range ranges {
				if x[i], err = strconv.ParseFloat(values[i], 64); err != nil {
					x[i] = r.Start
				}
				if r.Low != r.High && (x[i] < r.Low || x[i] > r.High) {
					t.Errorf("%s=%v is out of bounds", r.Name, x[i])
				}
			}
			at := startsAt(scenarios.Minutes.Time(min(f(x), 1e6)))
			return study.Policy{Name: "p:" + strings.Join(values, ","), New: func() sim.Policy { return at }}, nil
		},
	}
	tuning, err := study.Tune(t.Context(), s, search, study.Options{Workers: workers})
	if err != nil {
		t.Fatal(err)
	}
	if len(tuning.Candidates) > search.MaxCandidates+1 {
		t.Errorf("it tried %d settings", len(tuning.Candidates))
	}
	return tuning
}

func least(tuning *study.Tuning) float64 { return tuning.Candidates[0].Metrics[sim.CycleTime].Mean - 1 }

func TestRangesAreSearchedTogetherAcrossSignsAndSizes(t *testing.T) {
	ranges := []study.Range{
		{Name: "a", Start: 1}, {Name: "b", Start: 1}, {Name: "c"},
		{Name: "d", Start: 1, High: 2}, {Name: "e", Start: 1},
	}
	// The first two are coupled, and the best d lies on its bound.
	f := func(x []float64) float64 {
		sum := 2 - x[3]
		a, b := math.Asinh(x[0]), math.Asinh(x[1])
		for _, miss := range []float64{a - 4, a + 2*b, x[2]/3 - 1, x[4] + 1} {
			sum += miss * miss
		}
		return sum
	}
	one := minimize(t, ranges, 1, f)
	if start := f([]float64{1, 1, 0, 1, 1}); least(one) > start/50 {
		t.Errorf("from %v it reached only %v, at %s", start, least(one), one.Best)
	}
	if many := minimize(t, ranges, 4, f); !reflect.DeepEqual(one.Candidates, many.Candidates) {
		t.Error("the search depends on the workers")
	}
}

func TestASearchMayStartFromASettingThatFails(t *testing.T) {
	tuning := minimize(t, []study.Range{{Name: "a", Start: 1}}, 1, func(x []float64) float64 { return x[0] - 2 })
	if least(tuning) > 0.1 || len(tuning.Fresh.Missing) == 0 {
		t.Errorf("it reached %v, and the failed start is told of as %v", least(tuning), tuning.Fresh.Missing)
	}
}
