package study

import (
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// quitter follows a policy up to a time, and then starts nothing more.
type quitter struct {
	sim.Policy
	until scenarios.Time
}

func (q *quitter) Decide(f *sim.Fab) error {
	if f.Now() >= q.until {
		return nil
	}
	return q.Policy.Decide(f)
}

// quitting scraps less than FIFO while it works.
func quitting(t *testing.T, s *scenarios.Scenario, minutes scenarios.Time) Policy {
	gate := builtIn(t, s, "gate")[0]
	return Policy{Name: "quitter", New: func() sim.Policy { return &quitter{gate.New(), minutes * scenarios.Minute} }}
}

func TestAPolicyThatStallsIsNotPraised(t *testing.T) {
	s := parse(t, linkedLine, "study.replications=20")
	fifo := builtIn(t, s, "fifo")[0]
	for minutes, stalls := range map[scenarios.Time]bool{0: true, 1500: true, 3000: false} {
		for _, pair := range [][]Policy{{fifo, quitting(t, s, minutes)}, {quitting(t, s, minutes), fifo}} {
			c, err := Compare(t.Context(), s, pair, Options{})
			if err != nil {
				t.Fatal(err)
			}
			vs, warned := c.Policies[1].VsBaseline, strings.Contains(fmt.Sprint(c.Warnings), "quitter stalls")
			if warned != stalls || c.policy("fifo").Stalled != "" || vs[sim.ScrapRate].Significant == stalls {
				t.Errorf("after %d min: scrap differs by %+v, with %q", minutes, vs[sim.ScrapRate].Mean, c.Warnings)
			}
			if stalls && !vs[sim.Throughput].Significant {
				t.Errorf("after %d min: the loss of throughput is not claimed", minutes)
			}
		}
	}
}

func TestTuningDoesNotChooseASettingThatStalls(t *testing.T) {
	s := parse(t, linkedLine)
	search := Search{
		Params: []Axis{{Path: "quit", Values: []string{"yes"}}}, Goal: Goal{Metric: sim.ScrapRate},
		Replications: 3, MaxCandidates: 5,
		Policy: func(values []string) (Policy, error) {
			if values[0] == "" {
				return builtIn(t, s, "fifo")[0], nil
			}
			return quitting(t, s, 1000), nil
		},
	}
	tuning, err := Tune(t.Context(), s, search, Options{})
	if err != nil || tuning.Best != "fifo" || !strings.Contains(tuning.Candidates[1].Failure, "stalls") {
		t.Errorf("got %+v, %v", tuning, err)
	}
}

type overloading struct{}

func (overloading) Decide(*sim.Fab) error { return sim.ErrOverloaded }

func TestOneStoppedRunCostsItsPolicyAndNoOther(t *testing.T) {
	s := parse(t, linkedLine)
	all := builtIn(t, s, "gate", "fifo")
	var runs atomic.Int32
	sound := all[0].New
	all[0].New = func() sim.Policy {
		if runs.Add(1) == 3 {
			return overloading{}
		}
		return sound()
	}
	precision := &Precision{Share: 1e-9, Metrics: []sim.Metric{sim.CycleTime}, Cap: 12}
	c, err := Compare(t.Context(), s, all, Options{Precision: precision})
	if !errors.Is(err, sim.ErrOverloaded) || len(c.Policies) != 1 || c.Policies[0].Name != "fifo" {
		t.Fatalf("got %v, with %d policies", err, len(c.Policies))
	}
	if len(c.Replications) != 12 || !strings.HasPrefix(c.Warnings[0], "gate was stopped in 1 of its replications") {
		t.Errorf("%d replications, with %q", len(c.Replications), c.Warnings)
	}
}
