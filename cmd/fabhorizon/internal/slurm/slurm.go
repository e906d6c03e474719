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
	"strings"
	"time"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/wholefile"
)

// script never changes: paths reach it as arguments, so no shell reads them as code.
const script = `#!/bin/sh
# Usage: task.sh PROGRAM FOLDER SHARDS [LOGS]
[ -z "$4" ] || exec >>"$4/${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID.log" 2>&1
exec "$1" resume "$2" --shard "$((SLURM_ARRAY_TASK_ID + 1))/$3" --workers "${SLURM_CPUS_PER_TASK:-1}"
`

// Array describes the work to submit.
type Array struct {
	Dir     string        // the study's folder, which every node must see
	Program string        // the fabhorizon executable, likewise
	Options []string      // for sbatch
	Tasks   int           // at most; the cluster's limit may lower it
	Retries int           // how often unfinished shards are submitted again
	HeldFor time.Duration // how long to wait while all tasks that are left are held

	// Unfinished lists, from 0 and in order, which of that many shards lack a result.
	Unfinished func(shards int) []int
	Tick       func() // called at each look at the queue
	Notef      func(format string, args ...any)

	run runner
}

// UnfinishedError says that results are missing, and why. Those that are there can be reported.
type UnfinishedError struct{ error }

// Run submits the array and waits for it. When ctx ends, it cancels the array.
func (a Array) Run(ctx context.Context) error {
	if len(a.Unfinished(1)) == 0 {
		return nil
	}
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("--on slurm needs sbatch on PATH; run it on the cluster's login node")
	}
	a.run = call
	return a.finish(ctx)
}

func (a Array) finish(ctx context.Context) error {
	err := a.prepare(ctx)
	for attempt := 0; err == nil; attempt++ {
		shards := a.Unfinished(a.Tasks)
		switch {
		case len(shards) == 0:
			return nil
		case attempt > a.Retries:
			err = fmt.Errorf("%d of %d Slurm tasks are unfinished after %d submissions; their logs are in %s",
				len(shards), a.Tasks, attempt, a.logDir())
		default:
			err = a.attempt(ctx, shards, attempt > 0)
		}
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case len(a.Unfinished(1)) == 0:
		return nil
	}
	return UnfinishedError{err}
}

// prepare fits the array to the cluster, and writes its script.
func (a *Array) prepare(ctx context.Context) error {
	config, err := a.insist(ctx, "scontrol", "show", "config")
	if err != nil {
		return err
	}
	a.Tasks = arrayLimit(config, a.Tasks)
	if a.Tasks == 0 {
		return errors.New("this cluster allows no job arrays (MaxArraySize is 0); submit jobs that use --shard")
	}
	if a.Dir, err = filepath.Abs(a.Dir); err != nil {
		return err
	}
	if err := os.MkdirAll(a.logDir(), 0o777); err != nil {
		return err
	}
	return wholefile.Write(a.scriptPath(), []byte(script))
}

func (a Array) attempt(ctx context.Context, shards []int, again bool) error {
	j, err := a.submit(ctx, shards)
	if err != nil {
		return err
	}
	verb := "submitted"
	if again {
		verb = "resubmitted"
	}
	a.Notef("%s %d of %d tasks as Slurm job %s", verb, len(shards), a.Tasks, j.id)
	failed, err := a.wait(ctx, j)
	if err != nil {
		return err
	}
	return a.awaitResults(ctx, failed)
}

func (a Array) logDir() string     { return filepath.Join(a.Dir, "slurm") }
func (a Array) scriptPath() string { return filepath.Join(a.logDir(), "task.sh") }

// logging says how each task gets a log of its own. Slurm expands % in the
// whole path, even the working folder's, unless a backslash in it turns that
// off. Then the task opens its log itself, in the folder that it is told.
func (a Array) logging() (pattern string, told []string) {
	_, usersOwn := option(a.Options, "--output", "-o")
	if strings.Contains(a.logDir(), `\`) && !usersOwn {
		return os.DevNull, []string{a.logDir()}
	}
	return strings.ReplaceAll(a.logDir(), "%", "%%") + "/%A_%a.log", nil
}
