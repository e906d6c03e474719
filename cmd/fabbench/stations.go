package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/stat"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

func init() {
	register(newParts)
	register(newDecisions)
}

const partsArea = "clean-deposit-area"

// stationFlags choose the runs of an open area.
type stationFlags struct {
	days, replications int
	seed               uint64
}

func (f *stationFlags) addTo(cmd *cobra.Command, replications int) {
	cmd.Flags().IntVar(&f.days, "days", 8, "the horizon, of which one day is warm-up")
	cmd.Flags().IntVar(&f.replications, "replications", replications, "the runs for each row")
	cmd.Flags().Uint64Var(&f.seed, "seed", 1, "the seed of the runs")
}

// run simulates the replications one after another. Wrap may put something round each run's policy.
func (f *stationFlags) run(
	ctx context.Context, s *scenarios.Scenario, policy string, wrap func(sim.Policy) sim.Policy,
) (metrics map[sim.Metric][]float64, err error) {
	if f.days < 2 || f.replications < 1 {
		return nil, fmt.Errorf("--days must be at least 2 and --replications 1, not %d and %d", f.days, f.replications)
	}
	s.Study.Horizon, s.Study.Warmup = scenarios.Time(f.days)*scenarios.Day, scenarios.Day
	newPolicy, err := policies.Parse(policy, s)
	if err != nil {
		return nil, err
	}
	metrics = map[sim.Metric][]float64{}
	for replication := range f.replications {
		result, err := sim.Run(ctx, s, wrap(newPolicy()), sim.Options{Seed: f.seed, Replication: replication + 1})
		if err != nil {
			return nil, fmt.Errorf("%s under %s: %w", s.Name, policy, err)
		}
		for metric, value := range result.Metrics {
			metrics[metric] = append(metrics[metric], value)
		}
	}
	return metrics, nil
}

// withError is a mean with its standard error, in a format for both.
func withError(format string, scale float64, values []float64) string {
	mean, deviation := stat.MeanStdDev(values, nil)
	if len(values) < 2 {
		return fmt.Sprintf(format, scale*mean)
	}
	return fmt.Sprintf(format+" ± "+format, scale*mean, scale*deviation/math.Sqrt(float64(len(values))))
}

func newParts() *cobra.Command {
	var f stationFlags
	cmd := &cobra.Command{
		Use:   "parts",
		Short: "Switch off each part of rolling in turn, on " + partsArea,
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return f.parts(cmd.Context(), cmd.OutOrStdout()) },
	}
	f.addTo(cmd, 10)
	return cmd
}

func (f *stationFlags) parts(ctx context.Context, out io.Writer) error {
	s, err := scenarios.Load(partsArea)
	if err != nil {
		return err
	}
	printHead(out, "Policy", "Weighted cycle time, min", "Scrap, %", "Good lots a day")
	for _, policy := range []string{
		"rolling", "rolling:survival=off", "rolling:robots=off", "rolling:purges=off",
		"rolling:risk=off", "rolling:risk=off,survival=off", "flow", "fifo",
	} {
		m, err := f.run(ctx, s, policy, func(p sim.Policy) sim.Policy { return p })
		if err != nil {
			return err
		}
		printRow(out, "`"+policy+"`", withError("%.0f", 1, m[sim.WeightedCycleTime]),
			withError("%.2f", 100, m[sim.ScrapRate]), withError("%.1f", 1, m[sim.Throughput]))
	}
	fmt.Fprintf(out, "\nMeans of %d runs of %d days, with their standard errors.\n", f.replications, f.days)
	return nil
}

func newDecisions() *cobra.Command {
	var f stationFlags
	cmd := &cobra.Command{
		Use:   "decisions",
		Short: "Time each decision of rolling, where wet benches and furnaces are the bottlenecks",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return f.decisions(cmd.Context(), cmd.OutOrStdout()) },
	}
	f.addTo(cmd, 2)
	return cmd
}

// timedPolicy notes how long each decision takes.
type timedPolicy struct {
	sim.Policy
	times *[]time.Duration
}

func (p timedPolicy) Decide(fab *sim.Fab) error {
	began := time.Now()
	err := p.Policy.Decide(fab)
	*p.times = append(*p.times, time.Since(began))
	return err
}

// openTool turns a published list of lots into streams of them, so many lots a day in all.
func openTool(example string, perDay int) (*scenarios.Scenario, error) {
	s, err := scenarios.Load(example)
	if err != nil {
		return nil, err
	}
	s.Name = fmt.Sprintf("%s, %d a day", example, perDay)
	gap := scenarios.Day * scenarios.Time(len(s.Lots)) / scenarios.Time(perDay)
	for _, lot := range s.Lots {
		s.Arrivals = append(s.Arrivals, scenarios.Arrival{
			Type: lot.ID, Route: lot.Route, Every: scenarios.Dist{Kind: scenarios.Exponential, Mean: gap},
			First: scenarios.Never, Lots: 1, DueAfter: scenarios.Never, Weight: 1, Wafers: lot.Wafers,
		})
	}
	s.Lots = nil
	return s, nil
}

func (f *stationFlags) decisions(ctx context.Context, out io.Writer) error {
	printHead(out, "Scenario", "Lots a day", "Cycle time, min", "Decisions",
		"Mean, ms", "99th percentile, ms", "Most, ms")
	for _, row := range []struct {
		example string
		perDay  int // 0 for an area that has its own arrivals
	}{
		{"castro-p13-r1", 90}, {"castro-p13-r1", 140}, {"castro-p13-r2", 140}, {"manzini-24", 20},
		{partsArea, 0}, {"diffusion-area", 0},
	} {
		s, err := scenarios.Load(row.example)
		if row.perDay > 0 {
			s, err = openTool(row.example, row.perDay)
		}
		if err != nil {
			return err
		}
		var times []time.Duration
		m, err := f.run(ctx, s, "rolling", func(p sim.Policy) sim.Policy { return timedPolicy{p, &times} })
		if err != nil {
			return err
		}
		slices.Sort(times)
		var total time.Duration
		for _, t := range times {
			total += t
		}
		millis := func(t time.Duration) string { return fmt.Sprintf("%.2f", t.Seconds()*1000) }
		printRow(out, s.Name, withError("%.1f", 1, m[sim.Throughput]), withError("%.0f", 1, m[sim.CycleTime]),
			fmt.Sprint(len(times)), millis(total/time.Duration(len(times))),
			millis(times[len(times)*99/100]), millis(times[len(times)-1]))
	}
	return nil
}
