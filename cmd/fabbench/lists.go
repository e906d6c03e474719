package main

import (
	"context"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/cmd/internal/solving"
	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

func init() { register(newLists) }

// largeLists are lists of lots that are far larger than the papers' instances.
var largeLists = map[string]func(*dataFolder) (*scenarios.Scenario, error){
	"HVLM":       func(data *dataFolder) (*scenarios.Scenario, error) { return initialWIP(data, "HVLM") },
	"LVHM":       func(data *dataFolder) (*scenarios.Scenario, error) { return initialWIP(data, "LVHM") },
	"re-entrant": func(*dataFolder) (*scenarios.Scenario, error) { return reentrantFab(100, 80), nil },
	"many-lots":  func(*dataFolder) (*scenarios.Scenario, error) { return reentrantFab(100_000, 3), nil },
}

type listsFlags struct {
	data            dataFolder
	lists           []string
	rule, objective string
	settings        optimizer.Settings
}

func newLists() *cobra.Command {
	var f listsFlags
	cmd := &cobra.Command{
		Use:   "lists",
		Short: "Hold solve to a dispatch rule, and to its time limit, on large lists of lots",
		Long: `HVLM and LVHM are the next 20 steps of all lots in an SMT2020 fab's initial WIP. The others
are made up: re-entrant has 100 lots of 80 steps, and many-lots has 100,000 lots of 3.
A list may also be a scenario file.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), cmd.OutOrStdout()) },
	}
	f.data.addFlag(cmd)
	flags := cmd.Flags()
	flags.StringSliceVar(&f.lists, "lists", slices.Sorted(maps.Keys(largeLists)), "the `LISTS` to solve")
	flags.StringVar(&f.rule, "rule", "flow", "the `RULE` to compare with")
	flags.StringVar(&f.objective, "objective", "", "the `NAME` of an objective in place of each list's own")
	flags.DurationVar(&f.settings.TimeLimit, "time-limit", optimizer.DefaultTimeLimit, "the `TIME` for each list")
	flags.Int64Var(&f.settings.Effort, "effort", 0, "`N` units of counted work, in place of the time limit")
	flags.Uint64Var(&f.settings.Seed, "seed", firstSeed, "the `SEED` of the search")
	flags.IntVar(&f.settings.Workers, "workers", 0, "the `NUMBER` of cores to use (default: all)")
	return cmd
}

func (f *listsFlags) run(ctx context.Context, out io.Writer) error {
	if f.settings.Effort > 0 {
		f.settings.TimeLimit = 0
	}
	printHead(out, "List", "Lots", "Steps", "Objective", f.rule, "Its misses", "solve", "Its misses",
		"Gain", "Gap to own bound", "Seconds")
	for _, name := range f.lists {
		if err := f.measure(ctx, out, name); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func (f *listsFlags) measure(ctx context.Context, out io.Writer, name string) error {
	load, known := largeLists[name]
	if !known {
		load = func(*dataFolder) (*scenarios.Scenario, error) { return scenarios.Load(name) }
	}
	s, err := load(&f.data)
	if err != nil {
		return err
	}
	if f.objective != "" {
		s.Optimizer.Objective = scenarios.Objective(f.objective)
		if !slices.Contains(scenarios.Objectives(), s.Optimizer.Objective) {
			return fmt.Errorf("there is no objective %q", f.objective)
		}
	}
	began := time.Now()
	result, err := solving.Solve(ctx, s, f.settings)
	if err != nil {
		return err
	}
	took := time.Since(began)
	activities, err := policies.Schedule(ctx, s, f.rule)
	if err != nil {
		return err
	}
	rule, err := check.Schedule(s, activities)
	if err != nil {
		return err
	}
	value := rule.Values[result.Objective]
	printRow(out, name, strconv.Itoa(len(s.Lots)), strconv.Itoa(s.StepsLeft()), string(result.Objective),
		number(value), strconv.Itoa(len(rule.Misses)), number(result.Value), strconv.Itoa(len(result.Conflicts)),
		percent(1-result.Value/value), percent(result.Gap), number(took.Seconds()))
	return nil
}

// initialWIP is the lots that an SMT2020 fab starts with, each with its route cut 20 steps on.
func initialWIP(data *dataFolder, model string) (*scenarios.Scenario, error) {
	const stepsAhead = 20
	dir, err := findFab(data, model)
	if err != nil {
		return nil, err
	}
	s, err := scenarios.Load(dir)
	if err != nil {
		return nil, err
	}
	s.Arrivals, s.Optimizer.Objective = nil, scenarios.WeightedCompletion
	s.Lots = slices.DeleteFunc(s.Lots, func(lot scenarios.Lot) bool { return !strings.Contains(lot.Type, "WIP") })
	type cut struct {
		route scenarios.RouteID
		end   scenarios.StepID
	}
	cuts := map[cut]scenarios.RouteID{}
	for i := range s.Lots {
		lot := &s.Lots[i]
		route := s.Routes[lot.Route]
		key := cut{lot.Route, min(lot.AtStep+stepsAhead, scenarios.StepID(len(route.Steps)))}
		if _, known := cuts[key]; !known {
			route.Name, route.Steps = fmt.Sprintf("%s-%d", route.Name, key.end), route.Steps[:key.end]
			route.Timelinks = slices.DeleteFunc(slices.Clone(route.Timelinks), func(link scenarios.Timelink) bool {
				return link.To >= key.end
			})
			cuts[key] = scenarios.RouteID(len(s.Routes))
			s.Routes = append(s.Routes, route)
		}
		lot.Route = cuts[key]
	}
	return s, nil
}

// reentrantFab is a made-up fab of 25 groups, a quarter of which batch, with three routes that visit them at random.
func reentrantFab(lots, steps int) *scenarios.Scenario {
	const groups, routes = 25, 3
	rng := rand.New(rand.NewPCG(1, 0))
	s := &scenarios.Scenario{Name: "re-entrant", Unit: scenarios.Hours}
	s.Optimizer.Objective = scenarios.Makespan
	times := make([]scenarios.Time, groups)
	for g := range groups {
		group := scenarios.ToolGroup{
			Name: fmt.Sprintf("g%d", g), Kind: scenarios.Single, Count: 2 + rng.IntN(4), Capacity: 1,
			OnFailure: scenarios.Resume,
		}
		if g%4 == 0 {
			group.Kind, group.Capacity = scenarios.Batch, 2+rng.IntN(5)
		}
		times[g] = scenarios.Time(group.Count*group.Capacity*(10+rng.IntN(20))) * scenarios.Minute
		s.Groups = append(s.Groups, group)
	}
	for r := range routes {
		route := scenarios.Route{Name: fmt.Sprintf("r%d", r)}
		for n := range steps {
			g, name := rng.IntN(groups), fmt.Sprintf("r%ds%d", r, n)
			option := scenarios.Option{Group: scenarios.GroupID(g), Time: scenarios.Exactly(times[g])}
			route.Steps = append(
				route.Steps,
				scenarios.Step{Name: name, Recipe: name, Options: []scenarios.Option{option}},
			)
		}
		s.Routes = append(s.Routes, route)
	}
	for n := range lots {
		s.Lots = append(s.Lots, scenarios.Lot{
			ID: fmt.Sprintf("L%d", n), Type: s.Routes[n%routes].Name, Route: scenarios.RouteID(n % routes),
			Due: scenarios.Never, Weight: float64(1 + rng.IntN(3)), Wafers: 25,
		})
	}
	return s
}
