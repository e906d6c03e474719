// Toolbench prints, as Markdown, how the wet-bench and furnace solvers do on
// the papers' instances and on large generated ones.
//
//	go run ./optimizer/internal/toolbench -scenarios DIR
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

type options struct {
	folder  string
	methods []string
	rows    *regexp.Regexp
	limit   time.Duration
	effort  int64
	seed    uint64
	jobs    int
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "toolbench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, out io.Writer) error {
	var o options
	flags := flag.NewFlagSet("toolbench", flag.ContinueOnError)
	flags.StringVar(&o.folder, "scenarios", "", "the `folder` with values.csv and the scenarios that it names; without it, only the generated cases run")
	methods := flags.String("methods", "auto,cp,two-stage,milp", "the methods, separated by commas; the generated cases run with auto only")
	rows := flags.String("rows", "", "a regular `expression` that picks rows by name")
	flags.DurationVar(&o.limit, "time-limit", optimizer.DefaultTimeLimit, "for each solve")
	flags.Int64Var(&o.effort, "effort", 0, "counted work for each solve, in place of the time limit")
	flags.Uint64Var(&o.seed, "seed", 1, "of the solvers")
	flags.IntVar(&o.jobs, "jobs", 1, "solves at once; with more than 1, each is single-threaded")
	err := flags.Parse(args)
	if err != nil {
		return err
	}
	if flags.NArg() > 0 || o.jobs < 1 || o.limit <= 0 {
		return errors.New("give only flags, with -jobs and -time-limit above 0")
	}
	if o.rows, err = regexp.Compile(*rows); err != nil {
		return fmt.Errorf("-rows: %w", err)
	}
	o.methods = strings.Split(*methods, ",")
	if o.folder != "" {
		if err := o.published(ctx, out); err != nil {
			return err
		}
	}
	return o.generated(ctx, out)
}

// trial is one solve.
type trial struct {
	name     string
	scenario *scenarios.Scenario
	settings optimizer.Settings
	result   *optimizer.Result
	took     time.Duration
}

// trial gets the budget divided by so many parts.
func (o *options) trial(name string, s *scenarios.Scenario, method string, parts int64) *trial {
	settings := optimizer.Settings{Method: method, Seed: o.seed, TimeLimit: o.limit / time.Duration(parts)}
	if o.effort > 0 {
		settings.TimeLimit, settings.Effort = 0, max(1, o.effort/parts)
	}
	if o.jobs > 1 {
		settings.Workers = 1
	}
	return &trial{name: name, scenario: s, settings: settings}
}

func (o *options) solveAll(ctx context.Context, trials []*trial) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(o.jobs)
	for _, t := range trials {
		group.Go(func() (err error) {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			began := time.Now()
			if t.result, err = optimizer.Solve(ctx, t.scenario, t.settings); err != nil {
				return fmt.Errorf("%s, %s: %w", t.name, t.settings.Method, err)
			}
			t.took = time.Since(began)
			fmt.Fprintf(os.Stderr, "%s, %s: %s\n", t.name, t.settings.Method, t.cell())
			return ctx.Err()
		})
	}
	return group.Wait()
}

// cell gives the value, the bound and the time. A proven value is bold.
func (t *trial) cell() string {
	value := fmt.Sprintf("%.1f", t.result.Value)
	switch t.result.Status {
	case optimizer.Optimal:
		value = "**" + value + "**"
	case optimizer.Unknown, optimizer.Infeasible:
		value = "none"
	}
	return fmt.Sprintf("%s / %.1f / %.2f s", value, t.result.Bound, t.took.Seconds())
}

func printTable(out io.Writer, head []string, rows [][]string) {
	if len(rows) == 0 {
		return
	}
	fmt.Fprintf(out, "| %s |\n|---|%s\n", strings.Join(head, " | "), strings.Repeat("--:|", len(head)-1))
	for _, row := range rows {
		fmt.Fprintf(out, "| %s |\n", strings.Join(row, " | "))
	}
	fmt.Fprintln(out)
}
