package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fabhorizon/fabhorizon/internal/family"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

func init() { register(newFamily) }

type familyFlags struct {
	members      []int
	rules        []string
	replications int
	seed         uint64
	show         bool
}

func newFamily() *cobra.Command {
	var f familyFlags
	cmd := &cobra.Command{
		Use:   "family",
		Short: "Compare rolling with every rule on made-up fabs that it was not tuned on",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), cmd.OutOrStdout()) },
	}
	var odd []int
	for number := 1; number < family.Size; number += 2 {
		odd = append(odd, number)
	}
	flags := cmd.Flags()
	flags.IntSliceVar(&f.members, "members", odd, "the fabs' `NUMBERS`; the planner was tuned on even ones")
	flags.StringSliceVar(&f.rules, "rules", []string{"fifo", "mbs", "atc-batc", "cr", "edd", "spt", "gate", "ranked"},
		"the `RULES` to compare with, beside flow")
	flags.IntVar(&f.replications, "replications", 4, "the runs of each policy on each fab")
	flags.Uint64Var(&f.seed, "seed", 1, "the seed of the runs; the planner was tuned on seeds from 1000 up")
	flags.BoolVar(&f.show, "show", false, "print the fabs as scenarios, and run nothing")
	return cmd
}

func (f *familyFlags) run(ctx context.Context, out io.Writer) error {
	if f.replications < 2 {
		return fmt.Errorf("--replications must be at least 2, not %d", f.replications)
	}
	if f.show {
		return f.print(out)
	}
	printHead(out, "Fab", "Tools", "Steps", "Load", "Best classic rule", "`rolling` against it", "Against `flow`",
		"Rules significantly better")
	var classic, flow, best []float64
	for _, number := range f.members {
		s, shape, err := family.Member(number)
		if err != nil {
			return err
		}
		costs, err := f.costs(ctx, s, append([]string{"rolling", "flow"}, f.rules...))
		if err != nil {
			return err
		}
		leader, better := f.rules[0], []string{}
		for _, rule := range append([]string{"flow"}, f.rules...) {
			if rule != "flow" && stat.Mean(costs[rule], nil) < stat.Mean(costs[leader], nil) {
				leader = rule
			}
			if change, margin := pairedChange(costs["rolling"], costs[rule]); change > margin {
				better = append(better, rule)
			}
		}
		toLeader, leaderMargin := pairedChange(costs["rolling"], costs[leader])
		toFlow, flowMargin := pairedChange(costs["rolling"], costs["flow"])
		printRow(out, strconv.Itoa(number), strconv.Itoa(shape.Tools), strconv.Itoa(shape.Steps),
			fmt.Sprintf("%.0f%%", 100*shape.Load), "`"+leader+"`", changeText(toLeader, leaderMargin),
			changeText(toFlow, flowMargin), strings.Join(better, ", "))
		// A fab that a side cannot keep up with would swamp the mean, so it is left out.
		if toLeader > -1 && !math.IsInf(toLeader, 0) {
			classic = append(classic, toLeader)
		}
		if toFlow > -1 && !math.IsInf(toFlow, 0) {
			flow, best = append(flow, toFlow), append(best, max(toFlow, toLeader))
		}
	}
	fmt.Fprintf(out, "\nMean change in the objective: %+.1f%% against the best classic rule (%d fabs), "+
		"%+.1f%% against flow, and %+.1f%% against the best of all for each fab (%d fabs).\n",
		100*stat.Mean(classic, nil), len(classic), 100*stat.Mean(flow, nil), 100*stat.Mean(best, nil), len(best))
	return nil
}

func (f *familyFlags) print(out io.Writer) error {
	for _, number := range f.members {
		s, _, err := family.Member(number)
		if err != nil {
			return err
		}
		text, err := s.YAML()
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "---\n%s", text)
	}
	return nil
}

// costs gives each policy's objective in each replication. It is infinite where the policy cannot keep up.
func (f *familyFlags) costs(ctx context.Context, s *scenarios.Scenario, names []string) (map[string][]float64, error) {
	costs := map[string][]float64{}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, name := range names {
		newPolicy, err := policies.Parse(name, s)
		if err != nil {
			return nil, errors.Join(err, group.Wait())
		}
		values := make([]float64, f.replications)
		costs[name] = values
		for n := range values {
			group.Go(func() error {
				result, err := sim.Run(ctx, s, newPolicy(), sim.Options{Seed: f.seed, Replication: n + 1})
				switch {
				case errors.Is(err, sim.ErrOverloaded), errors.Is(err, sim.ErrStuck):
					values[n] = math.Inf(1)
				case err != nil:
					return fmt.Errorf("%s under %s: %w", s.Name, name, err)
				default:
					values[n] = family.Cost(s, result)
				}
				return nil
			})
		}
	}
	return costs, group.Wait()
}

// pairedChange is the mean change from a base, as a share of it, and half the width of its 95% interval. It is -1
// if only the base is infinite, and infinite if the values are.
func pairedChange(values, base []float64) (change, margin float64) {
	mean := stat.Mean(base, nil)
	switch {
	case math.IsInf(stat.Mean(values, nil), 1):
		if math.IsInf(mean, 1) {
			return math.Inf(1), math.Inf(1)
		}
		return math.Inf(1), 0
	case math.IsInf(mean, 1):
		return -1, 0
	}
	changes := make([]float64, len(values))
	for n := range values {
		changes[n] = (values[n] - base[n]) / mean
	}
	change, deviation := stat.MeanStdDev(changes, nil)
	count := float64(len(values))
	return change, distuv.StudentsT{Sigma: 1, Nu: count - 1}.Quantile(0.975) * stat.StdErr(deviation, count)
}

func changeText(change, margin float64) string {
	switch {
	case math.IsInf(margin, 1):
		return "neither keeps up"
	case math.IsInf(change, 1):
		return "only the rule keeps up"
	case change == -1:
		return "only `rolling` keeps up"
	default:
		return fmt.Sprintf("%+.1f ± %.1f%%", 100*change, 100*margin)
	}
}
