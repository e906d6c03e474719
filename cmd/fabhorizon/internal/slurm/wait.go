package slurm

import (
	"context"
	"fmt"
	"slices"
	"time"
)

// squeue(1) asks programs to call it sparingly, so the pause between calls grows.
const (
	firstPause   = 500 * time.Millisecond
	longestPause = 30 * time.Second
	// patience is the number of failed calls in a row that are put down to a busy controller.
	patience = 20
	// lateness is how long a result may take to show. An NFS client trusts what
	// it knows of a folder for up to acdirmax, which is 60 s by default.
	lateness = 90 * time.Second
)

// watch is what is known of a job from the looks at the queue so far.
type watch struct {
	states    map[int]string // the last one seen of each task
	unstarted bool           // some tasks ended together, with no line of their own
	told      map[string]bool
	best      task // the one with the best outlook
	since     time.Time
}

// wait returns when no task can write any more, and tells which did not end well.
func (a Array) wait(ctx context.Context, j job) (failed func(shard int) bool, err error) {
	w := watch{states: map[int]string{}, told: map[string]bool{}}
	failures := 0
	for pause := firstPause; sleep(ctx, pause); pause = a.nextPause(pause, &w) {
		tasks, err := a.tasks(ctx, j)
		if ctx.Err() != nil {
			break
		}
		a.Tick()
		if err != nil && failures == patience {
			return nil, fmt.Errorf("lost sight of Slurm job %s, which may still be running: %w", j.id, err)
		}
		if err != nil {
			failures++
			continue
		}
		failures = 0
		a.look(&w, j, tasks)
		switch outlook := w.best.outlook(); {
		case outlook == ended:
			return w.failed, nil
		case outlook != alive && time.Since(w.since) >= a.grace(outlook):
			return nil, a.giveUp(ctx, j, &w)
		}
	}
	a.cancel(j)
	return nil, ctx.Err()
}

// grace is how long a task may stay stuck. A final reason is given a second
// look, as the first one that Slurm gives may come before it has weighed all partitions.
func (a Array) grace(o outlook) time.Duration {
	if o == held {
		return a.HeldFor
	}
	return 2 * time.Second
}

func (a Array) nextPause(last time.Duration, w *watch) time.Duration {
	pause := min(last+last/4, longestPause)
	if outlook := w.best.outlook(); outlook != alive {
		if left := a.grace(outlook) - time.Since(w.since); left > 0 {
			return min(pause, max(left, firstPause))
		}
	}
	return pause
}

// look takes in the tasks' states, and tells the user each new reason for a wait or a failure.
func (a Array) look(w *watch, j job, tasks []task) {
	best := task{state: "COMPLETED"}
	w.unstarted = false
	for _, t := range tasks {
		if t.outlook() > best.outlook() {
			best = t
		}
		if t.index >= 0 {
			w.states[t.index] = t.state
		} else if t.state != "COMPLETED" {
			w.unstarted = true
		}
		if t.outlook() == ended && t.state != "COMPLETED" && !w.told[t.state] {
			w.told[t.state] = true
			a.Notef("a task of Slurm job %s ended as %s", j.id, t.state)
		}
		if t.why() == "" || w.told[t.why()] {
			continue
		}
		w.told[t.why()] = true
		if t.outlook() == held {
			a.Notef("Slurm job %s is held (%s); 'scontrol release %[1]s' lets it go on, "+
				"and it is given up after %[3]v with nothing running", j.id, t.why(), a.HeldFor)
		} else {
			a.Notef("Slurm job %s is waiting (%s)", j.id, t.why())
		}
	}
	if w.since.IsZero() || best.outlook() != w.best.outlook() {
		w.since = time.Now()
	}
	w.best = best
}

// failed reports that a task is known not to have completed. One that Slurm
// forgot between two looks may well have.
func (w *watch) failed(shard int) bool {
	state, seen := w.states[shard]
	if !seen {
		return w.unstarted
	}
	return state != "COMPLETED" && (slices.Contains(finalStates, state) || w.best.outlook() != ended)
}

// giveUp cancels a job that is stuck, so that it cannot start later beside another.
func (a Array) giveUp(ctx context.Context, j job, w *watch) error {
	a.cancel(j)
	if err := a.awaitResults(ctx, w.failed); err != nil {
		return err
	}
	if w.best.outlook() == held {
		return fmt.Errorf("the Slurm job %s stayed held (%s); mend the cause, or allow longer with --wait-held",
			j.id, w.best.why())
	}
	return fmt.Errorf("the Slurm job %s can never start (%s); ask for less, or for another partition or account",
		j.id, w.best.why())
}

// awaitResults waits for the results of tasks that completed. Such a task has
// stored them all, but a shared file system may show them here only later.
func (a Array) awaitResults(ctx context.Context, failed func(shard int) bool) error {
	const longestLook = 5 * time.Second
	began := time.Now()
	for pause := firstPause; ; pause = min(pause+pause/2, longestLook) {
		a.Tick()
		late := len(slices.DeleteFunc(a.Unfinished(a.Tasks), failed))
		switch {
		case late == 0:
			return nil
		case time.Since(began) >= lateness:
			a.Notef("the results of %d completed tasks never showed; check that the nodes share %s", late, a.Dir)
			return nil
		case pause == firstPause:
			a.Notef("waiting up to %.0f s for the results of %d completed tasks to show", lateness.Seconds(), late)
		}
		if !sleep(ctx, pause) {
			return ctx.Err()
		}
	}
}
