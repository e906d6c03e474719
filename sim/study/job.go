package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Job is one replication of one policy on one scenario.
type Job struct {
	Scenario    *scenarios.Scenario
	Policy      Policy
	Replication int // from 1
	point       int
}

// Store keeps the outcomes of jobs beyond the life of a process. It must be
// safe for concurrent use.
type Store interface {
	// Load returns a job's result. Its error says why there is none.
	Load(Job) (*sim.Result, error)
	// Save keeps a job's result, or else the failure that ended it. An error stops the study.
	Save(job Job, result *sim.Result, failure error) error
}

// jobKey is equal for jobs that must give the same result.
type jobKey struct {
	scenario    *scenarios.Scenario
	policy      string
	replication int
	point       int // -1 for a policy with a Spec
}

func (j Job) key() jobKey {
	key := jobKey{j.Scenario, cmp.Or(j.Policy.Spec, j.Policy.Name), j.Replication, j.point}
	if j.Policy.Spec != "" {
		key.point = -1
	}
	return key
}

// Jobs lists the grid's work, each job once. Replications of one policy are
// neighbours, so every Nth job makes a fair share of it.
func (g Grid) Jobs() []Job { return g.jobs(0) }

func (g Grid) jobs(atLeast int) []Job {
	var jobs []Job
	listed := map[jobKey]bool{}
	for at, point := range g.Points {
		for i := range point.Policies {
			for _, job := range g.jobsOf(at, i, atLeast) {
				if !listed[job.key()] {
					listed[job.key()] = true
					jobs = append(jobs, job)
				}
			}
		}
	}
	return jobs
}

func (g Grid) jobsOf(point, policy, atLeast int) []Job {
	p := g.Points[point]
	jobs := make([]Job, max(p.Scenario.Study.Replications, atLeast))
	for i := range jobs {
		jobs[i] = Job{Scenario: p.Scenario, Policy: p.Policies[policy], Replication: i + 1, point: point}
	}
	return jobs
}

// panicError is a panic in one replication. The stack stays out of the message,
// which goes into results that must not differ from run to run.
type panicError struct {
	message string
	stack   []byte
}

func (e *panicError) Error() string { return "panic: " + e.message }

func (j Job) simulate(ctx context.Context, watch *sim.Watch) (result *sim.Result, err error) {
	if j.Policy.New == nil {
		return nil, errors.New("the policy has no New function")
	}
	defer func() {
		if value := recover(); value != nil {
			result, err = nil, &panicError{fmt.Sprint(value), debug.Stack()}
		}
	}()
	options := sim.Options{Seed: j.Scenario.Study.Seed, Replication: j.Replication, Watch: watch}
	result, err = sim.Run(ctx, j.Scenario, j.Policy.New(), options)
	if result != nil {
		result.Caveats = j.Policy.Caveats
	}
	return result, err
}

// withStack adds the stack of a panic that an error wraps.
func withStack(err error) error {
	if p, ok := errors.AsType[*panicError](err); ok {
		return fmt.Errorf("%w\n\n%s", err, p.stack)
	}
	return err
}
