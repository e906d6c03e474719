package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/plan"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/reports"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

func init() { register(newTune) }

// mostCandidates keeps a slip of the hand from filling memory with results.
const mostCandidates = 10_000

type tuneFlags struct {
	in      scenarioFlags
	out     outputFlags
	policy  onePolicy
	request plan.TuneRequest
	workers int
}

func newTune() *cobra.Command {
	f := tuneFlags{request: plan.TuneRequest{Replications: plan.SearchReplications, MaxCandidates: plan.GridCandidates}}
	cmd := &cobra.Command{
		Use:   "tune SCENARIO --policy POLICY",
		Short: "Search a policy's parameters",
		Long: `Tune tries settings of a policy on a seed of its own, then compares the best with the
default on fresh replications. Unless told otherwise, the best is the one with the least scrap
among those whose weighted cycle time is within 15% of fifo's. A parameter set in --policy is
left as it is.

The params of a rule of your own, and other parameters that have a range, are searched all at once
by CMA-ES. Such a search tries 60 settings for each parameter, from 100 to 600, and on a long
scenario it takes fewer and shorter runs for each, unless the flags say otherwise.` + tuneHelp(),
		Example: `  fabhorizon tune timelink-area --policy gate
  fabhorizon tune timelink-area --policy gate --vary load=0.5,0.6,0.7 --within cycle_time=5%
  fabhorizon tune diffusion-area --policy mbs --goal cycle_time --within none`,
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	f.policy.add(cmd, "the policy to tune")
	flags.StringArrayVar(&f.request.Vary, "vary", nil,
		"your own values to try, as `KEY=A,B,C`, or a range, as KEY=LOW..HIGH; may be repeated")
	flags.StringVar(&f.request.Goal, "goal", "scrap_rate", "the `METRIC` to improve")
	complete(cmd, "goal", completeMetric)
	flags.StringSliceVar(&f.request.Within, "within", []string{"weighted_cycle_time=15%"},
		"how much worse than the reference a setting may be, as `METRIC=SHARE`, or none")
	flags.StringVar(&f.request.Reference, "reference", "fifo", "the `POLICY` that --within refers to")
	complete(cmd, "reference", completePolicy)
	flags.Var(count{&f.request.Replications, 1, 1000}, "search-replications",
		"replications for each setting in the search")
	flags.Var(count{&f.request.MaxCandidates, 1, mostCandidates}, "max-candidates", "the most settings to try")
	flags.StringVar(&f.request.Horizon, "search-horizon", "", "the `TIME` at which the search's own runs end")
	f.in.addReplications(cmd)
	f.in.add(cmd)
	f.out.add(cmd)
	workersFlag(cmd, &f.workers)
	return cmd
}

func (f *tuneFlags) run(cmd *cobra.Command, args []string) (err error) {
	if f.request.Policy, err = f.policy.given(); err != nil {
		return err
	}
	s, err := f.in.load(cmd, args[0])
	if err != nil {
		return err
	}
	if !cmd.Flags().Changed("search-replications") {
		f.request.Replications = 0
	}
	if !cmd.Flags().Changed("max-candidates") {
		f.request.MaxCandidates = 0
	}
	search, err := plan.NewSearch(f.request, s)
	if err != nil {
		return usageError{err}
	}
	progress := newProgress(cmd)
	search.Report = reportSearch(cmd, search, progress)
	options := study.Options{Workers: f.workers, Progress: progress.update}
	tuning, err := study.Tune(cmd.Context(), s, withCaveats(cmd, search, s), options)
	progress.clear()
	if tuning == nil {
		return err
	}
	warn(cmd, tuning.Warnings...)
	warnOfStudy(cmd, tuning.Warnings, nil, study.PointResult{Comparison: tuning.Fresh})
	tuning.Paste = policies.RuleText(tuning.Best, s)
	if tuning.Paste == "" && len(search.Ranges) > 0 {
		tuning.Paste = "--policy " + tuning.Best + "\n"
	}
	r := reports.Tune(tuning)
	r.Command = commandLine(cmd, args)
	return errors.Join(f.out.emit(cmd, r), err)
}

// tuneHelp lists the values that are tried when the user names none.
func tuneHelp() string {
	text := "\n\nWithout --vary it tries:\n"
	for _, info := range policies.Catalog() {
		for _, p := range info.Params {
			if p.Range != (policies.Range{}) {
				text += hanging("  "+info.Name+"."+p.Name+":", fmt.Sprintf("%g..%g", p.Range.Low, p.Range.High))
			} else if len(p.Tune) > 0 {
				text += hanging("  "+info.Name+"."+p.Name+":", strings.Join(p.Tune, ", "))
			}
		}
	}
	return strings.TrimRight(text, "\n")
}
