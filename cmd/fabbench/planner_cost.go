package main

import (
	"context"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

func init() { register(newPlannerCost) }

type plannerCostFlags struct {
	data           dataFolder
	program, other string
	days           int
}

func newPlannerCost() *cobra.Command {
	var f plannerCostFlags
	cmd := &cobra.Command{
		Use: "planner-cost",
		Short: "Time a lot-step under rolling: at ten times the size, against ranked on HVLM, and against another " +
			"build",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), cmd.OutOrStdout()) },
	}
	f.data.addFlag(cmd)
	cmd.Flags().IntVar(&f.days, "days", 365, "the days of HVLM to run; 0 leaves it out")
	cmd.Flags().StringVar(&f.program, "program", "fabhorizon", "this build's `PROGRAM`, for --against")
	cmd.Flags().StringVar(&f.other, "against", "", "another build's `PROGRAM`, to run the two areas beside")
	return cmd
}

func (f *plannerCostFlags) run(ctx context.Context, out io.Writer) error {
	printHead(out, "Comparison", "Base", "Then", "Ratio")
	row := func(name, unit string, base, then float64) {
		printRow(out, name, fmt.Sprintf("%.3g %s", base, unit), fmt.Sprintf("%.3g %s", then, unit),
			fmt.Sprintf("%.2f", then/base))
	}
	pairs, err := f.pairs()
	if err != nil {
		return err
	}
	for _, pair := range pairs {
		base, err := lotStepTime(ctx, pair.base, pair.basePolicy)
		if err != nil {
			return err
		}
		then, err := lotStepTime(ctx, pair.then, "rolling")
		if err != nil {
			return err
		}
		row(pair.name, "µs a lot-step", base, then)
	}
	for _, area := range []string{"timelink-area", "diffusion-area"} {
		if f.other == "" {
			break
		}
		base, err := replicationTime(ctx, f.other, area)
		if err != nil {
			return err
		}
		then, err := replicationTime(ctx, f.program, area)
		if err != nil {
			return err
		}
		row("`"+area+"`: the other build, then this", "CPU-s a run", base, then)
	}
	return nil
}

// costPair is a run to time, and one under rolling to time beside it.
type costPair struct {
	name       string
	base       *scenarios.Scenario
	basePolicy string
	then       *scenarios.Scenario
}

func (f *plannerCostFlags) pairs() ([]costPair, error) {
	var pairs []costPair
	for _, area := range []string{"timelink-area", "diffusion-area"} {
		s, err := scenarios.Load(area, "study.horizon=5d", "study.warmup=0")
		if err != nil {
			return nil, err
		}
		pairs = append(pairs, costPair{"`" + area + "`, then ten times its tools and lots", s, "rolling", enlarged(s)})
	}
	s, err := scenarios.Load("timelink-area")
	if err != nil {
		return nil, err
	}
	pairs = append(pairs, costPair{"A list of 400 lots, then of 4,000", backlog(s, 400), "rolling", backlog(s, 4000)})
	if f.days == 0 {
		return pairs, nil
	}
	dir, err := findFab(&f.data, "HVLM")
	if err != nil {
		return nil, err
	}
	if s, err = scenarios.Load(dir, fmt.Sprintf("study.horizon=%dd", f.days), "study.warmup=0"); err != nil {
		return nil, err
	}
	return append(pairs, costPair{"HVLM under `ranked`, then `rolling`", s, "ranked", s}), nil
}

// enlarged is a scenario with ten times the tools and the arrivals.
func enlarged(original *scenarios.Scenario) *scenarios.Scenario {
	s := *original
	s.Groups, s.Arrivals = slices.Clone(s.Groups), slices.Repeat(s.Arrivals, 10)
	for g := range s.Groups {
		s.Groups[g].Count *= 10
	}
	return &s
}

// backlog is a scenario with a list of waiting lots in place of its arrivals.
func backlog(original *scenarios.Scenario, lots int) *scenarios.Scenario {
	s := *original
	s.Arrivals, s.Study = nil, scenarios.Study{}
	for n := range lots {
		a := original.Arrivals[n%len(original.Arrivals)]
		s.Lots = append(s.Lots, scenarios.Lot{
			ID: "L" + strconv.Itoa(n), Type: a.Type, Route: a.Route, Due: scenarios.Never, Weight: a.Weight,
			Wafers: a.Wafers,
		})
	}
	return &s
}

// lotStepTime is the microseconds that a run takes for each lot-step.
func lotStepTime(ctx context.Context, s *scenarios.Scenario, policy string) (float64, error) {
	began := time.Now()
	newPolicy, err := policies.Parse(policy, s)
	if err != nil {
		return 0, err
	}
	result, err := sim.Run(ctx, s, newPolicy(), sim.Options{Seed: 1, Replication: 1})
	if err != nil {
		return 0, fmt.Errorf("%s under %s: %w", s.Name, policy, err)
	}
	return float64(time.Since(began).Microseconds()) / result.Metrics[sim.LotSteps], nil
}

// replicationTime is the CPU-seconds that a program takes for a run of an area under rolling.
func replicationTime(ctx context.Context, program, area string) (float64, error) {
	const runs = 4
	cmd := exec.CommandContext(ctx, program, "compare", area, "--policy", "rolling", "--workers", "1",
		"--replications", strconv.Itoa(runs))
	if output, err := cmd.CombinedOutput(); err != nil {
		return 0, fmt.Errorf("%s: %w\n%s", program, err, output)
	}
	return (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds() / runs, nil
}
