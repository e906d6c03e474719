package study

import (
	"context"
	"errors"
	"fmt"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Policy is one contestant in a study.
type Policy struct {
	Name string
	// New makes the policy for one run. Several goroutines call it at once.
	New func() sim.Policy
	// Spec, when set, states the policy's whole behaviour, which its name need
	// not do in a sweep. Points with the same Scenario and Spec share their runs.
	Spec string
	// Caveats says what the policy falls short in on its scenario. They are
	// stored with its results, and reach every report of them.
	Caveats []string
}

// Options say how a study is carried out. The seed, the horizon and the number
// of replications are in the scenario. The zero value uses every core.
type Options struct {
	Workers   int
	Precision *Precision // nil runs just the scenario's number of replications
	Store     Store      // nil keeps nothing
	// Progress is told of each finished replication, by one goroutine at a time.
	// The total grows when a precision or a search calls for more.
	Progress func(done, total int)
}

// Grid is the points of a sweep. A comparison is a grid of one point and no axes.
type Grid struct {
	Axes   []Axis
	Points []Point
}

// Point is one variant of a scenario, with the policies to run on it. Every
// point of a grid lists the same policy names, baseline first.
type Point struct {
	Values   []string // one for each axis
	Scenario *scenarios.Scenario
	Policies []Policy
}

// Compare runs every policy on the same replications of a scenario. The first
// policy is the baseline. Errors are as for [Sweep].
func Compare(ctx context.Context, s *scenarios.Scenario, policies []Policy, o Options) (*Comparison, error) {
	result, err := Sweep(ctx, Grid{Points: []Point{{Scenario: s, Policies: policies}}}, o)
	if result == nil {
		return nil, err
	}
	return result.Points[0].Comparison, err
}

// Sweep compares the policies at every point of a grid, on common random
// numbers. A replication that fails or panics costs no other: Sweep then returns
// the result of the rest together with an error. On any other error, such as a
// cancelled context, the result is nil.
func Sweep(ctx context.Context, grid Grid, o Options) (*SweepResult, error) {
	r := newRunner(o)
	result, err := r.sweep(ctx, grid)
	if err != nil {
		return nil, err
	}
	return result, r.failure()
}

// Summarize is [Sweep] without simulation: it sums up what o.Store holds and
// lists the rest as missing. It never calls a policy's New.
func Summarize(ctx context.Context, grid Grid, o Options) (*SweepResult, error) {
	r := newRunner(o)
	r.storedOnly = true
	return r.sweep(ctx, grid)
}

func (r *runner) sweep(ctx context.Context, grid Grid) (*SweepResult, error) {
	if err := errors.Join(grid.check(), r.Precision.check()); err != nil {
		return nil, err
	}
	for atLeast := r.Precision.start(); ; {
		if err := r.run(ctx, grid.jobs(atLeast)); err != nil {
			return nil, err
		}
		result := r.summarize(grid, atLeast)
		if atLeast = r.Precision.next(result); atLeast == 0 {
			return result, nil
		}
	}
}

func (g Grid) check() error {
	if len(g.Points) == 0 {
		return errors.New("a sweep needs at least one point")
	}
	for _, point := range g.Points {
		switch {
		case point.Scenario == nil:
			return errors.New("a study needs a scenario")
		case point.Scenario.Study.Replications < 1:
			return errors.New("a study needs at least one replication")
		case len(point.Policies) == 0:
			return errors.New("a study needs at least one policy")
		case len(point.Values) != len(g.Axes):
			return fmt.Errorf("a point has %d values for %d axes", len(point.Values), len(g.Axes))
		}
		names := map[string]bool{}
		for _, p := range point.Policies {
			if names[p.Name] {
				return fmt.Errorf("policy %q is listed twice", p.Name)
			}
			names[p.Name] = true
		}
	}
	return nil
}

// summarize builds the result from the outcomes so far.
func (r *runner) summarize(grid Grid, atLeast int) *SweepResult {
	result := &SweepResult{Axes: grid.Axes}
	for at, point := range grid.Points {
		outcomes := make([][]outcome, len(point.Policies))
		for i := range outcomes {
			for _, job := range grid.jobsOf(at, i, atLeast) {
				outcomes[i] = append(outcomes[i], r.outcomes[job.key()])
			}
		}
		p := PointResult{Values: point.Values, Comparison: compare(point, outcomes)}
		if at > 0 {
			p.VsFirst = versusFirst(p.Comparison, result.Points[0].Comparison)
		}
		result.Points = append(result.Points, p)
	}
	correct(result)
	return result
}
