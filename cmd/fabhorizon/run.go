package main

import (
	"cmp"
	"errors"
	"math"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/reports"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

func init() { register(newRun) }

type runFlags struct {
	in          scenarioFlags
	out         outputFlags
	policy      onePolicy
	replication int
	explain     string
	snapshot    snapshotFlags
}

func newRun() *cobra.Command {
	f := runFlags{replication: 1}
	cmd := &cobra.Command{
		Use:   "run SCENARIO --policy POLICY",
		Short: "Play one replication, with its activities",
		Long: `Run plays one replication under one policy. It is the very replication that compare
plays under that number, given the same seed.` + policyHelp(),
		Example: `  fabhorizon run diffusion-area --policy rolling --html gantt.html
  fabhorizon run timelink-area --policy fifo --replication 7 --format json > run.json
  fabhorizon run maleck-30 --policy gate --explain L1
  fabhorizon run diffusion-area --policy fifo --snapshot-at 10d --snapshot day10.yaml`,
		RunE: f.run,
	}
	cmd.Flags().SortFlags = false
	f.policy.add(cmd, "the policy to run")
	cmd.Flags().Var(count{&f.replication, 1, math.MaxInt32}, "replication", "which replication to play, counted from 1")
	cmd.Flags().StringVar(&f.explain, "explain", "",
		"tell this `LOT`'s story: where it waited, why it was held, what scrapped it")
	f.snapshot.add(cmd)
	f.in.add(cmd)
	f.out.add(cmd)
	return cmd
}

func (f *runFlags) run(cmd *cobra.Command, args []string) error {
	spec, err := f.policy.given()
	if err != nil {
		return err
	}
	explaining := cmd.Flags().Changed("explain")
	if explaining && f.out.format != "table" {
		return usagef("--explain prints a story in words, so it cannot be combined with --format %s", f.out.format)
	}
	s, err := f.in.load(cmd, args[0])
	if err != nil {
		return err
	}
	policy, err := contestant(cmd, spec, s)
	if err != nil {
		return err
	}
	keep := reports.Keep{Rows: f.out.needsRows()}
	if explaining {
		keep.Lot = &f.explain
	}
	recording := reports.Record(s, keep)
	defer recording.Close()
	options := sim.Options{Seed: s.Study.Seed, Replication: f.replication, Watch: recording.Watch()}
	if err := f.snapshot.ask(cmd, s, options.Watch); err != nil {
		return err
	}
	running := policy.New()
	var decisions func() []schedule.Decision
	if explaining {
		decisions = policies.Explain(running, f.explain)
	}
	result, err := sim.Run(cmd.Context(), s, running, options)
	if err := cmp.Or(f.snapshot.finish(cmd, err), recording.Err()); err != nil {
		return err
	}
	result.Caveats = policy.Caveats
	r := recording.Report(spec, s.Study.Seed, f.replication, result)
	r.Command = commandLine(cmd, args)
	if !explaining {
		return f.out.emit(cmd, r)
	}
	err = recording.Explain(cmd.OutOrStdout())
	if errors.Is(err, reports.ErrUnknownLot) {
		return usageError{err}
	}
	err = cmp.Or(err, reports.ExplainDecisions(cmd.OutOrStdout(), s, f.explain, decisions()))
	return errors.Join(err, f.out.writeFiles(r))
}
