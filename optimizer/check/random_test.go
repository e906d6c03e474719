package check_test

import (
	"errors"
	"flag"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

var seeds = flag.Uint64("seeds", 300, "how many random scenarios to simulate and check")

func simulate(t *testing.T, s *scenarios.Scenario, policy string) (*schedule.Trace, map[string]float64) {
	t.Helper()
	newPolicy, err := policies.Parse(policy, s)
	if err != nil {
		t.Fatal(err)
	}
	result, err := sim.Run(t.Context(), s, newPolicy(), sim.Options{Seed: s.Study.Seed, Replication: 1, Trace: true})
	if errors.Is(err, sim.ErrStuck) { // a link that always ends in rework
		return nil, nil
	} else if err != nil {
		t.Fatalf("%s: %v", s.Name, err)
	}
	metrics := map[string]float64{}
	for metric, value := range result.Metrics {
		metrics[string(metric)] = value
	}
	return result.Trace, metrics
}

// bare drops what the plainest result file does not have.
func bare(activities []schedule.Activity) []schedule.Activity {
	rows := make([]schedule.Activity, len(activities))
	for i, a := range activities {
		rows[i] = a
		rows[i].Cut = false
	}
	return rows
}

func TestSimulatedRunsPassWithTheirMetrics(t *testing.T) {
	for seed := range *seeds {
		s := scenariotest.Random(seed, scenariotest.Shape{Timelinks: true, Failures: seed%8 > 0, Noise: seed%2 == 0,
			Arrivals: seed%3 == 0})
		if seed%5 < 2 { // stop with work under way
			s.Study.Horizon, s.Study.Warmup, s.Study.Drain = scenarios.Time(20+seed%90)*scenarios.Minute,
				10*scenarios.Minute, false
		}
		trace, metrics := simulate(t, s, []string{"fifo", "gate", "mbs", "atc-batc", "spt", "edd", "cr"}[seed%7])
		if trace == nil {
			continue
		}
		if err := check.RunWithMetrics(s, trace, metrics); err != nil {
			t.Errorf("%s: %v", s.Name, err)
		}
		if err := check.Rows(s, bare(trace.Activities), metrics); err != nil {
			t.Errorf("%s, from rows alone: %v", s.Name, err)
		}
	}
}

// A whole fab has sampling, chance rework, cascades, dedication, setup states and maintenance.
func TestARunOfAWholeFabPasses(t *testing.T) {
	s, err := scenarios.Load(scenariotest.Shared(t, "data/smt2020/HVLM"), "study.horizon=2d", "study.warmup=1d")
	if err != nil {
		t.Fatal(err)
	}
	trace, metrics := simulate(t, s, "fifo")
	if err := check.RunWithMetrics(s, trace, metrics); err != nil {
		t.Error(err)
	}
	if err := check.Rows(s, bare(trace.Activities), metrics); err != nil {
		t.Errorf("from rows alone: %v", err)
	}
}
