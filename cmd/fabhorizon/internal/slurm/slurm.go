// Package slurm runs a saved study as a job array. Slurm does the scheduling,
// and the study's folder is the only record of what is done.
package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/wholefile"
	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/words"
)

// script never changes: paths reach it as arguments, so no shell reads them as code.
const script = `#!/bin/sh
# Usage: task.sh PROGRAM FOLDER SHARDS
exec "$1" resume "$2" --shard "$((SLURM_ARRAY_TASK_ID + 1))/$3" --workers "${SLURM_CPUS_PER_TASK:-1}"
`

// squeue(1) asks programs to call it sparingly, so the pause between calls grows.
const (
	firstPause   = 500 * time.Millisecond
	longestPause = 30 * time.Second
	// patience is the number of failed calls in a row that are put down to a busy controller.
	patience = 20
)

// Array describes the work to submit.
type Array struct {
	Dir     string   // the study's folder, which every node must see
	Program string   // the fabhorizon executable, likewise
	Options []string // for sbatch
	Tasks   int      // at most; the cluster's limit may lower it
	Retries int      // how often unfinished shards are submitted again

	// Unfinished lists, from 0 and in order, which of that many shards lack a result.
	Unfinished func(shards int) []int
	Tick       func() // called at each look at the queue
	Notef      func(format string, args ...any)
}

// UnfinishedError says that results were still missing after the last retry.
type UnfinishedError struct{ error }

// Run submits the array and waits for it. When ctx ends, it cancels the array.
func (a Array) Run(ctx context.Context) (err error) {
	if len(a.Unfinished(1)) == 0 {
		return nil
	}
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("--on slurm needs sbatch on PATH; run it on the cluster's login node")
	}
	config, err := call(ctx, "scontrol", "show", "config")
	if err != nil {
		return err
	}
	if a.Tasks = arrayLimit(config, a.Tasks); a.Tasks == 0 {
		return errors.New("this cluster allows no job arrays (MaxArraySize is 0); submit jobs that use --shard")
	}
	if a.Dir, err = filepath.Abs(a.Dir); err != nil {
		return err
	}
	if err := os.MkdirAll(a.logDir(), 0o777); err != nil {
		return err
	}
	if err := wholefile.Write(a.scriptPath(), []byte(script)); err != nil {
		return err
	}

	for attempt := 0; ; attempt++ {
		shards := a.Unfinished(a.Tasks)
		if len(shards) == 0 {
			return nil
		}
		if attempt > a.Retries {
			return UnfinishedError{fmt.Errorf("%d of %d Slurm tasks are unfinished after %d submissions; their logs are in %s",
				len(shards), a.Tasks, attempt, a.logDir())}
		}
		j, err := a.submit(ctx, shards)
		if err != nil {
			return err
		}
		verb := "submitted"
		if attempt > 0 {
			verb = "resubmitted"
		}
		a.Notef("%s %d of %d tasks as Slurm job %s", verb, len(shards), a.Tasks, j.id)
		if err := a.wait(ctx, j); err != nil {
			return err
		}
	}
}

func (a Array) logDir() string     { return filepath.Join(a.Dir, "slurm") }
func (a Array) scriptPath() string { return filepath.Join(a.logDir(), "task.sh") }

// logPattern names each task's log. Slurm expands % in the whole path, unless it
// has a backslash, which turns expansion off: then all tasks share one log.
func logPattern(dir string) string {
	if strings.Contains(dir, `\`) {
		return strings.ReplaceAll(dir, `\`, `\\`) + "/tasks.log"
	}
	return strings.ReplaceAll(dir, "%", "%%") + "/%A_%a.log"
}

func (a Array) submit(ctx context.Context, shards []int) (job, error) {
	// Of two equal options the later wins, so the user may change only the first group.
	args := slices.Concat(
		[]string{"--job-name=fabhorizon", "--output=" + logPattern(a.logDir()), "--open-mode=append"},
		a.Options,
		[]string{"--parsable", "--array=" + words.Ranges(shards)},
		[]string{a.scriptPath(), a.Program, a.Dir, strconv.Itoa(a.Tasks)},
	)
	out, err := call(ctx, "sbatch", args...)
	if err != nil {
		return job{}, err
	}
	return parseJob(out)
}

func (a Array) wait(ctx context.Context, j job) error {
	failures := 0
	for pause := firstPause; ; pause = min(pause+pause/4, longestPause) {
		select {
		case <-ctx.Done():
			a.cancel(j)
			return ctx.Err()
		case <-time.After(pause):
		}
		active, err := j.active(ctx)
		a.Tick()
		switch {
		case err == nil && !active:
			return nil
		case err == nil:
			failures = 0
		case failures == patience:
			return fmt.Errorf("lost sight of Slurm job %s, which may still be running: %w", j.id, err)
		default:
			failures++
		}
	}
}

func (a Array) cancel(j job) {
	ctx, stop := context.WithTimeout(context.Background(), longestPause)
	defer stop()
	if _, err := j.call(ctx, "scancel", j.id); err != nil {
		a.Notef("Slurm job %s may still be running: %v", j.id, err)
		return
	}
	a.Notef("cancelled Slurm job %s", j.id)
}
