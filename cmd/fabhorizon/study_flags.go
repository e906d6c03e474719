package main

import (
	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/plan"
	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/saved"
	"github.com/fabhorizon/fabhorizon/sim"
)

// studyFlags are what compare and sweep share.
type studyFlags struct {
	in       scenarioFlags
	work     workFlags
	policies []string
	vary     []string
	dir      string

	precision       string
	precisionOf     []string
	maxReplications int
}

func (f *studyFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.SortFlags = false
	// An array and not a slice flag, since a policy's spec has commas of its own.
	flags.StringArrayVar(&f.policies, "policy", nil,
		"a `POLICY` to run; repeat it, baseline first (default: the scenario's list)")
	complete(cmd, "policy", completePolicy)
	f.in.addReplications(cmd)
	f.in.add(cmd)

	flags.StringVar(&f.precision, "precision", "",
		"add replications until each paired interval is within this `SHARE` of the baseline's mean, such as 5%")
	flags.StringSliceVar(&f.precisionOf, "precision-of", []string{"scrap_rate", "cycle_time", "throughput", "makespan"},
		"the `METRICS` that --precision applies to")
	complete(cmd, "precision-of", completeMetric)
	f.maxReplications = 200
	flags.Var(count{&f.maxReplications, 2, plan.MaxJobs}, "max-replications", "where --precision gives up")

	flags.Var(outputFolder{&f.dir, studyFiles, nil}, "out", "keep the study in this `DIR`, or go on with the one there")
	f.work.add(cmd)
}

func (f *studyFlags) run(cmd *cobra.Command, args []string) error {
	request := plan.Request{Source: args[0], Sets: f.in.overrides(), Policies: f.policies, Vary: f.vary}
	request.Loader = f.in.loader(cmd)
	if cmd.Flags().Changed("precision") {
		var err error
		if request.Precision, err = plan.NewPrecision(f.precision, f.precisionOf, f.maxReplications); err != nil {
			return usageError{err}
		}
	} else if err := onlyWith(cmd, "--precision", "precision-of", "max-replications"); err != nil {
		return err
	}
	if cmd.Flags().Changed("out") && f.dir == "" {
		return usagef("--out is empty; name a folder")
	}
	p, warnings, err := plan.New(request)
	if err != nil {
		return usageError{err}
	}
	s, err := f.work.prepare(cmd, p, f.dir != "")
	if err != nil {
		return err
	}
	warn(cmd, warnings...)
	if f.dir != "" {
		versions := saved.Versions{Simulator: sim.Version, Program: version()}
		if s.folder, err = saved.Extend(f.dir, p, versions); err != nil {
			return err
		}
	}
	return s.carryOut()
}

// onlyWith refuses flags that would do nothing, for want of another.
func onlyWith(cmd *cobra.Command, needed string, flags ...string) error {
	for _, flag := range flags {
		if cmd.Flags().Changed(flag) {
			return usagef("--%s applies only with %s", flag, needed)
		}
	}
	return nil
}

var completeMetric = cobra.FixedCompletions(plan.MetricNames(), cobra.ShellCompDirectiveNoFileComp)
