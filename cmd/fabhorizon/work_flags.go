package main

import (
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/plan"
)

// workFlags say where a study's replications run and where its report goes.
type workFlags struct {
	out     outputFlags
	workers int
	shard   plan.Shard
	on      string

	sbatch         []string
	tasks, retries int
	waitHeld       time.Duration
}

// sbatchOptions are passed on under their own names.
var sbatchOptions = []string{"partition", "time", "account"}

func (f *workFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	f.out.add(cmd)
	workersFlag(cmd, &f.workers)
	flags.Var(&f.shard, "shard", "run only share I of N into the study's folder, and print no report")
	choiceFlag(cmd, &f.on, "on", "where the replications run", "local", "slurm")
	flags.String("partition", "", "Slurm: the partition's `NAME`")
	flags.String("time", "", "Slurm: each task's time `LIMIT`, such as 4:00:00")
	flags.String("account", "", "Slurm: the `NAME` of the account to charge")
	flags.StringArrayVar(&f.sbatch, "sbatch", nil,
		"Slurm: another `OPTION` for sbatch, as in --sbatch=--mem=4G; may be repeated")
	f.tasks, f.retries = 100, 2
	flags.Var(count{&f.tasks, 1, plan.MaxJobs}, "tasks", "Slurm: the most tasks in the job array")
	flags.Var(count{&f.retries, 0, 100}, "retries", "Slurm: how often unfinished tasks are submitted again")
	f.waitHeld = 30 * time.Second
	flags.Var(&timeLimit{&f.waitHeld}, "wait-held", "Slurm: how long to wait for a held job to be released")
}

// prepare checks the flags and the policies against a plan, before anything is written.
func (f *workFlags) prepare(cmd *cobra.Command, p *plan.Plan, hasFolder bool) (*session, error) {
	sharded, onSlurm := f.shard.Count > 0, f.on == "slurm"
	switch {
	case sharded && onSlurm:
		return nil, usagef("--on slurm makes its own shards; leave out --shard")
	case (sharded || onSlurm) && !hasFolder:
		return nil, usagef("--shard and --on slurm need --out DIR, a folder that every machine sees")
	case sharded && cmd.Flags().Changed("precision"), onSlurm && p.Precision != nil:
		return nil, usagef("a study with --precision looks at all results as it goes, so it runs on one machine; " +
			"for a cluster, choose --replications")
	case sharded && f.out.writesFiles():
		return nil, usagef("a shard writes no report; when all are done, run 'fabhorizon report DIR' with those flags")
	}
	if !onSlurm {
		slurmFlags := append([]string{"sbatch", "tasks", "retries", "wait-held"}, sbatchOptions...)
		if err := onlyWith(cmd, "--on slurm", slurmFlags...); err != nil {
			return nil, err
		}
	}
	for _, option := range f.sbatch {
		if option == "--wait" || option == "-W" {
			return nil, usagef("--sbatch=%s would keep Ctrl-C from cancelling the job; fabhorizon waits by itself",
				option)
		}
		// sbatch would take a bare word for the script to run.
		if !strings.HasPrefix(option, "-") {
			return nil, usagef("--sbatch %s: write the option and its value as one word, as in --sbatch=--mem=4G",
				option)
		}
	}
	grid, err := p.Grid(policyParser(cmd))
	if err != nil {
		return nil, usageError{err}
	}
	caveats := addCaveats(cmd, grid)
	warnBriefly(cmd, caveats)
	return &session{cmd: cmd, flags: f, plan: p, grid: grid, progress: newProgress(cmd), said: caveats}, nil
}

func (f *workFlags) slurmOptions(cmd *cobra.Command) []string {
	var options []string
	if f.workers > 0 {
		options = append(options, "--cpus-per-task="+strconv.Itoa(f.workers))
	}
	for _, name := range sbatchOptions {
		if flag := cmd.Flag(name); flag.Changed {
			options = append(options, "--"+name+"="+flag.Value.String())
		}
	}
	return append(options, f.sbatch...)
}
