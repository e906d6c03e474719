package main

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/plan"
	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/saved"
	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/slurm"
	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/words"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// session is one command's work on a study.
type session struct {
	cmd      *cobra.Command
	flags    *workFlags
	plan     *plan.Plan
	grid     study.Grid
	folder   *saved.Folder // nil for a study that is not saved
	progress *progress
	said     []string // the warnings that were printed before the work began
}

func (s *session) options() study.Options {
	o := study.Options{Workers: s.flags.workers, Precision: (*study.Precision)(s.plan.Precision),
		Progress: s.progress.update}
	if s.folder != nil {
		o.Store = s.folder
	}
	return o
}

// carryOut runs what is missing and reports. Failed replications still leave a
// report of the rest, and then an error.
func (s *session) carryOut() error {
	if s.folder != nil {
		s.folder.Tidy(s.grid.Jobs())
	}
	run := s.runHere
	switch {
	case s.flags.shard.Count > 0:
		return s.runShard()
	case s.flags.on == "slurm":
		run = s.runOnSlurm
	}
	result, err := run()
	if result == nil {
		return s.stopped(err)
	}
	return errors.Join(s.report(result), err)
}

func (s *session) runHere() (*study.SweepResult, error) {
	result, err := study.Sweep(s.cmd.Context(), s.grid, s.options())
	s.noteReuse()
	return result, err
}

func (s *session) runShard() error {
	jobs := s.flags.shard.Of(s.grid.Jobs())
	err := study.Run(s.cmd.Context(), jobs, s.options())
	s.noteReuse()
	if err != nil {
		return s.stopped(err)
	}
	notef(s.cmd, "shard %s is done, with %d replications; when all shards are, run: %s",
		&s.flags.shard, len(jobs), words.Command("fabhorizon", "report", s.folder.Dir))
	return nil
}

func (s *session) runOnSlurm() (*study.SweepResult, error) {
	// The tasks see only the folder, whose study may be larger than this request.
	whole, err := saved.Open(s.folder.Dir)
	if err != nil {
		return nil, err
	}
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	jobs := whole.Plan.Outline().Jobs()
	unfinished := slurm.Array{
		Dir: whole.Dir, Program: program, Options: s.flags.slurmOptions(s.cmd),
		Tasks: min(s.flags.tasks, len(jobs)), Retries: s.flags.retries, HeldFor: s.flags.waitHeld,
		Unfinished: func(shards int) []int { return plan.Unfinished(jobs, shards, whole.Lacks) },
		Tick:       func() { s.tick(whole.Count(jobs), len(jobs)) },
		Notef:      func(format string, args ...any) { s.progress.clear(); notef(s.cmd, format, args...) },
	}.Run(s.cmd.Context())
	s.progress.clear()
	if _, partial := errors.AsType[slurm.UnfinishedError](unfinished); unfinished != nil && !partial {
		return nil, unfinished
	}
	if unfinished != nil && whole.Count(jobs) == 0 {
		return nil, unfinished
	}
	result, err := s.summarize()
	return result, errors.Join(err, unfinished)
}

// tick shows a cluster's progress, as lines of a log where there is no terminal.
func (s *session) tick(done, total int) {
	if s.progress.terminal == nil && done != s.progress.done {
		notef(s.cmd, "%d of %d replications done", done, total)
	}
	s.progress.update(done, total)
}

// summarize reads the folder and simulates nothing.
func (s *session) summarize() (*study.SweepResult, error) {
	defer s.progress.clear()
	return study.Summarize(s.cmd.Context(), s.grid, s.options())
}

func (s *session) noteReuse() {
	s.progress.clear()
	if s.folder == nil {
		return
	}
	found, redone := s.folder.Reused()
	if found > 0 {
		notef(s.cmd, "reused %d saved replications from %s", found, s.folder.Dir)
	}
	if redone > 0 {
		notef(s.cmd, "warning: redid %d damaged results in %s", redone, s.folder.Dir)
	}
}

// stopped adds to an error how to go on.
func (s *session) stopped(err error) error {
	if s.cmd.Context().Err() != nil {
		err = errInterrupted
	}
	if s.folder == nil {
		return fmt.Errorf(
			"%w\nNothing was saved; with --out DIR a study keeps each finished replication and can be resumed", err)
	}
	done := slices.DeleteFunc(s.grid.Jobs(), s.folder.Lacks)
	return fmt.Errorf("%w\n%d of %d replications are saved in %s; to resume, run the same command again",
		err, len(done), len(s.grid.Jobs()), s.folder.Dir)
}
