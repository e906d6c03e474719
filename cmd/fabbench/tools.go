package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"regexp"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/cmd/internal/solving"
	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

func init() { register(newTools) }

type toolsFlags struct {
	methods  []string
	match    string
	settings optimizer.Settings
}

func newTools() *cobra.Command {
	var f toolsFlags
	cmd := &cobra.Command{
		Use:   "tools",
		Short: "Hold the wet-bench and furnace solvers to their papers, and try them on large cases",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), cmd.OutOrStdout()) },
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&f.methods, "methods", []string{"auto"},
		"the `METHODS`: auto, or for benches cp, two-stage, milp")
	flags.StringVar(&f.match, "match", "", "a regular `EXPRESSION` that picks instances by name")
	flags.DurationVar(&f.settings.TimeLimit, "time-limit", optimizer.DefaultTimeLimit, "the `TIME` for each solve")
	flags.Int64Var(&f.settings.Effort, "effort", 0,
		"`N` units of counted work for each solve, in place of the time limit")
	flags.Uint64Var(&f.settings.Seed, "seed", 1, "the `SEED` of the solvers")
	flags.IntVar(&f.settings.Workers, "workers", 0, "the `NUMBER` of cores to use (default: all)")
	return cmd
}

func (f *toolsFlags) run(ctx context.Context, out io.Writer) error {
	match, err := regexp.Compile(f.match)
	if err != nil {
		return fmt.Errorf("--match: %w", err)
	}
	if f.settings.Effort > 0 {
		f.settings.TimeLimit = 0
	}
	if err := f.published(ctx, out, match); err != nil || !slices.Contains(f.methods, "auto") {
		return err
	}
	return f.generated(ctx, out, match)
}

// published solves the papers' instances by each method that takes them.
func (f *toolsFlags) published(ctx context.Context, out io.Writer, match *regexp.Regexp) error {
	lists, err := listSets(nil, []string{"wet-etch", "furnace"})
	if err != nil {
		return err
	}
	list := slices.DeleteFunc(slices.Concat(lists...), func(in instance) bool { return !match.MatchString(in.name) })
	if len(list) == 0 {
		return nil
	}
	head := []string{"Instance", "Published", "Best known"}
	for _, method := range f.methods {
		head = append(head, "`"+method+"`: value / bound / time")
	}
	printHead(out, head...)
	for _, in := range list {
		s, err := in.load()
		if err != nil {
			return err
		}
		cells := []string{in.name, in.published, number(in.reference)}
		for _, method := range f.methods {
			if method != "auto" && s.Groups[0].Kind != scenarios.WetBench {
				cells = append(cells, "")
				continue
			}
			settings := f.settings
			settings.Method = method
			_, cell, err := timedSolve(ctx, s, settings)
			if err != nil {
				return fmt.Errorf("%s, %s: %w", in.name, method, err)
			}
			cells = append(cells, cell)
		}
		printRow(out, cells...)
	}
	return nil
}

// timedSolve also gives a cell with the value, the bound and the time. A proven value is bold.
func timedSolve(ctx context.Context, s *scenarios.Scenario, settings optimizer.Settings) (*optimizer.Result, string,
	error) {
	began := time.Now()
	result, err := solving.Solve(ctx, s, settings)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, "", err
	}
	value := fmt.Sprintf("%.1f", result.Value)
	switch {
	case result.Status == optimizer.Optimal:
		value = "**" + value + "**"
	case !meetsLinks(result):
		value = "none"
	}
	return result, fmt.Sprintf("%s / %.1f / %.2f s", value, result.Bound, time.Since(began).Seconds()), nil
}
