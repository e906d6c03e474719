package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

func init() {
	register(newMIMAC)
	register(newRuleCost)
}

// The rules as the manual's cookbook has them, and SMT2020's usual ranking.
const benchRules = `rules=[
  {name: setup-weight, groups: [{order: [setup, -weight, -wait], batch: fullest}]},
  {name: atcs, params: {k1: 4.5, k2: 0.01, fill: 0.625}, groups: [{
    order: ["let spare = max(step_due - now - time, 0) / (k1 * mean_time);
      let change = setup > 0 ? setup / (k2 * mean_setup) : 0; log(time / weight) + min(spare, 1e6) + change"],
    start_batch: "batch_fill >= fill or not more_coming"}]},
  {name: three-keys, groups: [{order: [-priority, setup, -wait]}]},
  {name: three-keys-cr, groups: [{order: [-priority, setup, critical_ratio]}]}]`

// jasimaResults are those of jasima's TestWinterSim2010Continuity, in minutes.
var jasimaResults = []struct {
	rule                 string
	cycleTime, tardiness float64
}{{"setup-weight", 10_070, 3_678}, {"atcs", 10_984, 2_356}}

func newMIMAC() *cobra.Command {
	var data dataFolder
	var replications int
	cmd := &cobra.Command{
		Use:   "mimac",
		Short: "Compare two written rules on MIMAC 4r with jasima's results",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, err := loadMIMAC(&data)
			if err != nil {
				return err
			}
			blank := []byte("{time_unit: min, tools: [{name: any}], lots: []}")
			holder, err := scenarios.Parse("rules", blank, benchRules)
			if err != nil {
				return err
			}
			s.Rules, s.Study.Replications = holder.Rules, replications
			return compareWithJasima(cmd.Context(), cmd.OutOrStdout(), s)
		},
	}
	data.addFlag(cmd)
	cmd.Flags().IntVar(&replications, "replications", 20, "the `NUMBER` of six-year runs for each rule")
	return cmd
}

func compareWithJasima(ctx context.Context, out io.Writer, s *scenarios.Scenario) error {
	var rules []study.Policy
	for _, published := range jasimaResults {
		newPolicy, err := policies.Parse(published.rule, s)
		if err != nil {
			return err
		}
		rules = append(rules, study.Policy{Name: published.rule, New: newPolicy})
	}
	comparison, err := study.Compare(ctx, s, rules, study.Options{})
	if err != nil {
		return err
	}
	printHead(out, "Rule", "Cycle time (min)", "jasima", "Weighted tardiness a lot (min)", "jasima")
	beside := func(ours, theirs float64) string { return fmt.Sprintf("%.0f (%+.1f%%)", theirs, 100*(ours/theirs-1)) }
	for i, published := range jasimaResults {
		m := comparison.Policies[i].Metrics
		cycleTime, tardiness := m[sim.CycleTime].Mean, m[sim.WeightedTardiness].Mean/m[sim.Completed].Mean
		printRow(out, published.rule, fmt.Sprintf("%.0f", cycleTime), beside(cycleTime, published.cycleTime),
			fmt.Sprintf("%.0f", tardiness), beside(tardiness, published.tardiness))
	}
	return nil
}

func newRuleCost() *cobra.Command {
	var data dataFolder
	var days int
	cmd := &cobra.Command{
		Use:   "rule-cost",
		Short: "Time written rules of three keys beside ranked, on HVLM",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			path, err := data.find(smt2020Data, smt2020Data.sample)
			if err != nil {
				return err
			}
			s, err := scenarios.Load(filepath.Dir(path), benchRules,
				"study.warmup=0", fmt.Sprintf("study.horizon=%dd", days))
			if err != nil {
				return err
			}
			printHead(cmd.OutOrStdout(), "Policy", "Seconds", "Times ranked")
			var base time.Duration
			for _, name := range []string{"ranked", "three-keys", "three-keys-cr", "setup-weight"} {
				took, err := quickestRun(cmd.Context(), s, name, 1)
				if err != nil {
					return err
				}
				if base == 0 {
					base = took
				}
				printRow(cmd.OutOrStdout(), name, fmt.Sprintf("%.2f", took.Seconds()),
					fmt.Sprintf("%.2f", took.Seconds()/base.Seconds()))
			}
			return nil
		},
	}
	data.addFlag(cmd)
	cmd.Flags().IntVar(&days, "days", 90, "the `NUMBER` of days to run")
	return cmd
}

// quickestRun is the mean time of a run in the quickest of three series of runs.
func quickestRun(ctx context.Context, s *scenarios.Scenario, policy string, runs int) (time.Duration, error) {
	const series = 3
	newPolicy, err := policies.Parse(policy, s)
	if err != nil {
		return 0, err
	}
	least := time.Duration(math.MaxInt64)
	for range series {
		began := time.Now()
		for range runs {
			if _, err := sim.Run(ctx, s, newPolicy(), sim.Options{Seed: 1, Replication: 1}); err != nil {
				return 0, fmt.Errorf("%s: %w", policy, err)
			}
		}
		least = min(least, time.Since(began)/time.Duration(runs))
	}
	return least, nil
}
