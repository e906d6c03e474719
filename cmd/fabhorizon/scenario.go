package main

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// scenarioFlags change a scenario as it is read.
type scenarioFlags struct {
	sets                                []string
	seed, horizon, warmup, replications string
	dated                               func(zero time.Time) // as in scenarios.Loader
}

// addSet adds --set, and makes SCENARIO the command's one argument unless it states its own.
func (f *scenarioFlags) addSet(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.sets, "set", nil, "change a scenario value, as `PATH=VALUE`; may be repeated")
	addRulesFlag(cmd)
	addTextFlags(cmd)
	if cmd.Args == nil {
		cmd.Args = oneArgument("a SCENARIO: a file, a folder or a name from 'fabhorizon examples'")
	}
	cmd.ValidArgsFunction = completeScenario
}

// add adds --set and the flags that shape a simulated run.
func (f *scenarioFlags) add(cmd *cobra.Command) {
	f.addSet(cmd)
	cmd.Flags().StringVar(&f.seed, "seed", "", "the `NUMBER` behind all random draws (default: the scenario's)")
	cmd.Flags().StringVar(&f.horizon, "horizon", "", "the `TIME` at which a run ends, warm-up included, such as 30d")
	cmd.Flags().StringVar(&f.warmup, "warmup", "", "the `TIME` at the start that no metric counts, such as 5d")
}

// addReplications adds --replications.
func (f *scenarioFlags) addReplications(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.replications, "replications", "",
		"the `NUMBER` of replications for each policy (default: the scenario's)")
}

// overrides lists the flags as PATH=VALUE changes.
func (f *scenarioFlags) overrides() []string {
	sets := slices.Clone(f.sets)
	for _, flag := range [][2]string{
		{"seed", f.seed}, {"horizon", f.horizon}, {"warmup", f.warmup}, {"replications", f.replications},
	} {
		if flag[1] != "" {
			sets = append(sets, "study."+flag[0]+"="+flag[1])
		}
	}
	return sets
}

// loader reads scenarios for a command, and claims each file that they are in.
func (f *scenarioFlags) loader(cmd *cobra.Command) scenarios.Loader {
	return withTextFlags(cmd, scenarios.Loader{
		BeforeRead: func(path string) error { return claimScenarioPart(cmd, path) },
		Rules:      rulesFiles(cmd),
		Text:       pipedScenario(cmd),
		Dated:      f.dated,
	})
}

// load reads a scenario and prints its warnings.
func (f *scenarioFlags) load(cmd *cobra.Command, source string) (*scenarios.Scenario, error) {
	s, err := f.loader(cmd).Load(source, f.overrides()...)
	if err != nil {
		return nil, usageError{err}
	}
	if err := policies.CheckRules(s); err != nil {
		return nil, usageError{err}
	}
	warn(cmd, s.Warnings...)
	return s, nil
}

// oneArgument accepts exactly one argument, and otherwise says what it should be.
func oneArgument(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch len(args) {
		case 0:
			return fmt.Errorf("%s needs %s", cmd.Name(), what)
		case 1:
			return nil
		default:
			return fmt.Errorf("%s takes one argument, but %q follows %q", cmd.Name(), args[1], args[0])
		}
	}
}

// completeScenario offers the built-in examples, and files when none of them fits.
func completeScenario(_ *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	var offers []cobra.Completion
	for _, example := range scenarios.Examples() {
		if len(args) == 0 && strings.HasPrefix(example.Name, typed) {
			offers = append(offers, cobra.CompletionWithDesc(example.Name, example.Summary))
		}
	}
	return offers, cobra.ShellCompDirectiveDefault
}
