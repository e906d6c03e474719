package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"time"

	"github.com/spf13/cobra"
)

func init() { register(newSpeed) }

type speedFlags struct {
	data         dataFolder
	peer, python string
	days, rounds int
}

func newSpeed() *cobra.Command {
	var f speedFlags
	cmd := &cobra.Command{
		Use:   "speed FABHORIZON...",
		Short: "Time builds of fabhorizon on HVLM, side by side with each other and with PySCFabSim",
		Long: `Speed times the whole command, reading the model included, in CPU seconds.
Each FABHORIZON is a built program, such as this version and an earlier one.
PySCFabSim runs from its own checkout, in which a folder "greedy" must be made first.`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd.Context(), cmd.OutOrStdout(), args) },
	}
	f.data.addFlag(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.peer, "pyscfabsim", "", "the `FOLDER` of a checkout of PySCFabSim, to time it too")
	flags.StringVar(&f.python, "python", "pypy3", "the `PROGRAM` that runs PySCFabSim")
	flags.IntVar(&f.days, "days", 60, "the horizon")
	flags.IntVar(&f.rounds, "rounds", 5, "how often each build is timed; the best time counts")
	return cmd
}

func (f *speedFlags) run(ctx context.Context, out io.Writer, builds []string) error {
	model, err := findFab(&f.data, "HVLM")
	if err != nil {
		return err
	}
	times := make([][]time.Duration, len(builds))
	for range max(1, f.rounds) {
		for i, build := range builds {
			spent, err := cpuOfProgram(exec.CommandContext(ctx, build, "compare", model, "--policy", "ranked",
				"--replications", "1", "--workers", "1", "--warmup", "0", "--horizon", fmt.Sprint(f.days, "d")))
			if err != nil {
				return err
			}
			times[i] = append(times[i], spent)
		}
	}
	names := slices.Clone(builds)
	if f.peer != "" {
		peer := exec.CommandContext(ctx, f.python, "main.py", "--days", fmt.Sprint(f.days),
			"--dataset", "SMT2020_HVLM", "--dispatcher", "fifo", "--seed", "0", "--alg", "l4m")
		peer.Dir = f.peer
		spent, err := cpuOfProgram(peer)
		if err != nil {
			return err
		}
		names, times = append(names, "PySCFabSim"), append(times, []time.Duration{spent})
	}
	last := len(names) - 1
	printHead(out, fmt.Sprintf("HVLM, %d days", f.days), "CPU time", "Times as fast as "+names[last])
	for i, name := range names {
		best := slices.Min(times[i]).Seconds()
		printRow(out, name, fmt.Sprintf("%.2f s", best), fmt.Sprintf("%.2f", slices.Min(times[last]).Seconds()/best))
	}
	return nil
}

func cpuOfProgram(cmd *exec.Cmd) (time.Duration, error) {
	_, err := cmd.Output()
	if failed, ok := errors.AsType[*exec.ExitError](err); ok {
		return 0, fmt.Errorf("%s: %w\n%s", cmd.Path, err, failed.Stderr)
	}
	if err != nil {
		return 0, err
	}
	return cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(), nil
}
