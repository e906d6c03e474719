package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/fabhorizon/fabhorizon/sim"
)

// Run simulates the jobs that o.Store lacks and saves them there, without
// summing up. It lets several machines share the jobs of one [Grid].
func Run(ctx context.Context, jobs []Job, o Options) error {
	if o.Store == nil {
		return errors.New("running jobs without a store would keep nothing")
	}
	r := newRunner(o)
	if err := r.run(ctx, jobs); err != nil {
		return err
	}
	return r.failure()
}

// outcome is a job's result, or why it has none.
type outcome struct {
	result *sim.Result
	err    error
}

// runner spreads jobs over workers and remembers what came of each.
type runner struct {
	Options
	storedOnly bool

	jobs     []Job // all that were asked for, in an order that workers do not affect
	mu       sync.Mutex
	outcomes map[jobKey]outcome
}

func newRunner(o Options) *runner {
	if o.Workers < 1 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	return &runner{Options: o, outcomes: map[jobKey]outcome{}}
}

// run settles each job that has no outcome yet.
func (r *runner) run(ctx context.Context, jobs []Job) error {
	jobs = slices.DeleteFunc(slices.Clone(jobs), func(j Job) bool {
		_, settled := r.outcomes[j.key()]
		return settled
	})
	// Early replications go first, so an interrupted study can already compare all policies.
	slices.SortStableFunc(jobs, func(a, b Job) int { return cmp.Compare(a.Replication, b.Replication) })
	r.jobs = append(r.jobs, jobs...)
	r.tell()

	workers, working := errgroup.WithContext(ctx)
	workers.SetLimit(r.Workers)
	for _, job := range jobs {
		if working.Err() != nil {
			break
		}
		workers.Go(func() error {
			out, err := r.settle(working, job)
			if err != nil {
				return err
			}
			r.mu.Lock()
			defer r.mu.Unlock()
			r.outcomes[job.key()] = out
			r.tell()
			return nil
		})
	}
	return cmp.Or(workers.Wait(), ctx.Err())
}

func (r *runner) tell() {
	if r.Progress != nil {
		r.Progress(len(r.outcomes), len(r.jobs))
	}
}

// settle loads or simulates one job. Its error, unlike the outcome's, stops the study.
func (r *runner) settle(ctx context.Context, job Job) (outcome, error) {
	out := outcome{err: errors.New("not run yet")}
	if r.Store != nil {
		out.result, out.err = r.Store.Load(job)
	}
	if out.err == nil || r.storedOnly {
		return out, nil
	}
	out.result, out.err = job.simulate(ctx, nil)
	if out.err != nil && ctx.Err() != nil {
		return out, ctx.Err()
	}
	if r.Store == nil {
		return out, nil
	}
	return out, r.Store.Save(job, out.result, out.err)
}

// failure describes the first job that failed, with what it takes to run it again.
func (r *runner) failure() error {
	failed := slices.DeleteFunc(slices.Clone(r.jobs), func(j Job) bool { return r.outcomes[j.key()].err == nil })
	if len(failed) == 0 {
		return nil
	}
	job, cause := failed[0], r.outcomes[failed[0].key()].err
	return withStack(fmt.Errorf("%d of %d replications failed, starting with policy %s, seed %d, replication %d: %w",
		len(failed), len(r.jobs), job.key().policy, job.Scenario.Study.Seed, job.Replication, cause))
}
