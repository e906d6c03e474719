package main

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/reports"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

func init() { register(newForecast) }

type forecastFlags struct {
	data                       dataFolder
	model, policy              string
	days, replications, rounds int
}

func newForecast() *cobra.Command {
	var f forecastFlags
	cmd := &cobra.Command{
		Use:   "forecast",
		Short: "Time a forecast of an SMT2020 fab against one run of as many days in all",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), cmd.OutOrStdout()) },
	}
	f.data.addFlag(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.model, "model", "HVLM", "the model's `FOLDER`")
	flags.StringVar(&f.policy, "policy", "ranked", "the `POLICY` of both")
	flags.IntVar(&f.days, "days", 7, "the forecast's horizon")
	flags.IntVar(&f.replications, "replications", 100, "the forecast's replications")
	flags.IntVar(&f.rounds, "rounds", 2, "how often each is timed; the best time counts")
	return cmd
}

func (f *forecastFlags) load(days int) (*scenarios.Scenario, study.Policy, error) {
	dir, err := findFab(&f.data, f.model)
	if err != nil {
		return nil, study.Policy{}, err
	}
	s, err := scenarios.Load(dir, "study.warmup=0",
		fmt.Sprintf("study.horizon=%dd", days), fmt.Sprint("study.replications=", f.replications))
	if err != nil {
		return nil, study.Policy{}, err
	}
	made, err := policies.Parse(f.policy, s)
	return s, study.Policy{Name: f.policy, New: made}, err
}

// run keeps to one core, so that the times are those of all the work, garbage collection included.
func (f *forecastFlags) run(ctx context.Context, out io.Writer) error {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	short, shortPolicy, err := f.load(f.days)
	if err != nil {
		return err
	}
	long, longPolicy, err := f.load(f.days * f.replications)
	if err != nil {
		return err
	}
	var forecasts, runs []time.Duration
	for range max(1, f.rounds) {
		began := time.Now()
		outlook, err := study.Forecast(ctx, short, []study.Policy{shortPolicy}, study.ForecastOptions{})
		if err != nil {
			return err
		}
		if err := reports.Forecast(outlook).Write(io.Discard, reports.JSON); err != nil {
			return err
		}
		forecasts = append(forecasts, time.Since(began))

		began = time.Now()
		options := sim.Options{Seed: long.Study.Seed, Replication: 1}
		if _, err := sim.Run(ctx, long, longPolicy.New(), options); err != nil {
			return err
		}
		runs = append(runs, time.Since(began))
	}
	forecast, run := slices.Min(forecasts).Seconds(), slices.Min(runs).Seconds()
	printHead(out, "Fab", "Lots", fmt.Sprintf("Forecast, %d × %d d", f.replications, f.days),
		fmt.Sprintf("One run of %d d", f.replications*f.days), "Ratio")
	printRow(out, f.model+" under "+f.policy, fmt.Sprint(len(short.Lots)),
		fmt.Sprintf("%.2f s", forecast), fmt.Sprintf("%.2f s", run), fmt.Sprintf("%.2f", forecast/run))
	return nil
}
