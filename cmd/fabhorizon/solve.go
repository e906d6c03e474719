package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/cmd/internal/solving"
	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/reports"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

func init() { register(newSolve) }

type solveFlags struct {
	in                  scenarioFlags
	out                 outputFlags
	settings            optimizer.Settings
	objective, survival string
	robots              int
	start, export       string
}

func newSolve() *cobra.Command {
	var f solveFlags
	cmd := &cobra.Command{
		Use:   "solve SCENARIO",
		Short: "Schedule a list of lots, with a lower bound",
		Long: `Schedule the scenario's lots with mean times and no failures, and print the
checked schedule, a lower bound and the gap between them. The search starts from
the best dispatch rule. Ctrl-C stops it and prints the best schedule so far.

If the timelinks cannot all be met, the schedule that misses the fewest is
printed, and the exit status is 1.`,
		Example: `  fabhorizon solve maleck-15 --objective nws
  fabhorizon solve dry-strip-36 --method aco --time-limit 5s
  fabhorizon solve area.yaml --effort 2000 --format json > plan.json
  fabhorizon solve area.yaml --start plan.json --time-limit 1m --html plan.html`,
		RunE: func(cmd *cobra.Command, args []string) error {
			err := f.run(cmd, args)
			if _, refused := errors.AsType[*scenarios.InputError](err); refused {
				return usageError{err}
			}
			return err
		},
	}
	f.in.addSet(cmd)
	f.out.add(cmd)
	var objectives []string
	for _, objective := range scenarios.Objectives() {
		objectives = append(objectives, string(objective))
	}
	flags := cmd.Flags()
	flags.StringVar(
		&f.objective,
		"objective",
		"",
		"the `NAME` of what to minimize: "+strings.Join(objectives, ", ")+" (default: the scenario's)",
	)
	flags.StringVar(
		&f.settings.Method,
		"method",
		"auto",
		"the `NAME` of a dispatch rule, or one of "+strings.Join(optimizer.Methods(), ", "),
	)
	flags.Var(
		&timeLimit{&f.settings.TimeLimit},
		"time-limit",
		"stop after this long, such as 90s or 5m (default 10s, or none with --effort)",
	)
	flags.Int64Var(
		&f.settings.Effort,
		"effort",
		0,
		"stop after `N` units of work, each about a millisecond; the result is then the same on every run",
	)
	flags.Uint64Var(&f.settings.Seed, "seed", 1, "the `NUMBER` behind the search's random choices")
	flags.IntVar(&f.settings.Workers, "workers", 0, "the `NUMBER` of cores to use (default: all)")
	flags.IntVar(&f.robots, "robots", 0, "give every wet bench `N` robots")
	flags.StringVar(
		&f.survival,
		"survival",
		"",
		"scale timelink limits by `MODE`: off, static or dynamic (default: the scenario's)",
	)
	flags.Var(inputFile{&f.start}, "start", "improve on the schedule in this JSON `FILE`, a result of solve")
	flags.Var(outputFile{&f.export}, "export", "also write the mixed-integer program as an LP file")
	for flag, words := range map[string][]string{
		"objective": objectives, "method": optimizer.Methods(), "survival": {"off", "static", "dynamic"},
	} {
		complete(cmd, flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
	}
	return cmd
}

// timeLimit is a flag for a positive span of clock time. A bare number is seconds.
type timeLimit struct{ value *time.Duration }

func (t *timeLimit) Type() string { return "TIME" }

func (t *timeLimit) String() string {
	if *t.value == 0 {
		return ""
	}
	return t.value.String()
}

func (t *timeLimit) Set(text string) error {
	limit, err := time.ParseDuration(text)
	if err != nil {
		var ticks scenarios.Time
		ticks, err = scenarios.ParseTime(text, scenarios.Seconds)
		limit = time.Duration(min(ticks, 36500*scenarios.Day)) * time.Microsecond
	}
	if err != nil || limit <= 0 {
		return fmt.Errorf("give a positive time, such as 500ms, 10s or 5m")
	}
	*t.value = limit
	return nil
}

func (f *solveFlags) run(cmd *cobra.Command, args []string) error {
	if cmd.Flags().Changed("effort") && f.settings.Effort < 1 {
		return usagef("--effort is %d; give 1 or more", f.settings.Effort)
	}
	s, err := f.load(cmd, args[0])
	if err != nil {
		return err
	}
	if err := writeFile(f.export, func(w io.Writer) error { return optimizer.Export(w, s) }); err != nil {
		return err
	}
	if f.export != "" {
		notef(cmd, "wrote %s", f.export)
	}
	result, err := f.solve(cmd.Context(), s)
	if err != nil {
		return err
	}
	warn(cmd, result.Warnings...)
	if cmd.Context().Err() != nil {
		notef(cmd, "interrupted: this is the best schedule so far")
	}
	report := reports.Solve(s, result)
	report.Command = commandLine(cmd, args)
	if err := f.out.emit(cmd, report); err != nil {
		return err
	}
	return unmetLinks(result)
}

func (f *solveFlags) load(cmd *cobra.Command, source string) (*scenarios.Scenario, error) {
	in := scenarioFlags{sets: slices.Clone(f.in.sets)}
	if f.objective != "" {
		in.sets = append(in.sets, "optimizer.objective="+f.objective)
	}
	if f.survival != "" {
		in.sets = append(in.sets, "optimizer.survival="+f.survival)
	}
	s, err := in.load(cmd, source)
	if err != nil {
		return nil, err
	}
	if cmd.Flags().Changed("robots") {
		if err := setRobots(s, f.robots); err != nil {
			return nil, err
		}
	}
	if f.start != "" {
		data, err := os.ReadFile(f.start)
		if err != nil {
			return nil, usagef("--start: %w", err)
		}
		saved, err := reports.Read(data, s)
		if err != nil {
			return nil, usagef("--start %s: %w", f.start, err)
		}
		f.settings.Start = saved.Activities
	}
	return s, optimizer.Check(s)
}

func setRobots(s *scenarios.Scenario, robots int) error {
	if robots < 1 {
		return usagef("--robots is %d; give 1 or more", robots)
	}
	found := false
	for i := range s.Groups {
		if g := &s.Groups[i]; g.Kind == scenarios.WetBench {
			// One robot for each transfer is as good as any more.
			g.Robots, found = min(robots, len(g.Transfers)), true
		}
	}
	if !found {
		return usagef("--robots needs a scenario with a wet bench")
	}
	return nil
}

func (f *solveFlags) solve(ctx context.Context, s *scenarios.Scenario) (*optimizer.Result, error) {
	if method := f.settings.Method; !slices.Contains(optimizer.Methods(), method) {
		if _, err := policies.Parse(method, s); err != nil {
			return nil, usagef("--method takes %s or a dispatch rule: %w", strings.Join(optimizer.Methods(), ", "), err)
		}
		if f.start != "" {
			return nil, usagef("the dispatch rule %s cannot improve on --start; leave one of the two out", method)
		}
	}
	return solving.Solve(ctx, s, f.settings)
}

// unmetLinks is the error for a schedule that misses timelinks or for none at all.
func unmetLinks(result *optimizer.Result) error {
	const listed = 5
	if result.Status == optimizer.Optimal || result.Status == optimizer.Feasible {
		return nil
	}
	if len(result.Activities) == 0 {
		return fmt.Errorf(
			"method %s found no schedule before it was stopped; give it more time, or use --method auto",
			result.Method,
		)
	}
	verdict := fmt.Sprintf("method %s found no schedule that meets every timelink, though one may exist", result.Method)
	if result.Status == optimizer.Infeasible {
		verdict = "no schedule can meet every timelink (proven)"
	}
	var links []string
	for _, c := range result.Conflicts[:min(listed, len(result.Conflicts))] {
		links = append(links, fmt.Sprintf("lot %s from %s to %s", c.Lot, c.From, c.To))
	}
	if more := len(result.Conflicts) - listed; more > 0 {
		links = append(links, fmt.Sprintf("and %d more", more))
	}
	return fmt.Errorf("%s; the one shown misses %d: %s", verdict, len(result.Conflicts), strings.Join(links, ", "))
}
