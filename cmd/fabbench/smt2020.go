package main

import (
	"context"
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

func init() { register(newSMT2020) }

type smt2020Flags struct {
	data                   dataFolder
	models, policies, sets []string
	families, misses       bool
	workers                int
}

func newSMT2020() *cobra.Command {
	var f smt2020Flags
	cmd := &cobra.Command{
		Use:   "smt2020",
		Short: "Run the SMT2020 fabs under several policies, and compare with their AutoSched reports",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), cmd.OutOrStdout()) },
	}
	f.data.addFlag(cmd)
	flags := cmd.Flags()
	flags.StringSliceVar(&f.models, "models", []string{"HVLM", "LVHM"}, "the models' `FOLDERS`")
	flags.StringArrayVar(&f.policies, "policy", []string{"ranked", "qtcr", "qts"},
		"a `POLICY`; may be repeated. If ranked is first, it is compared with AutoSched")
	flags.BoolVar(&f.families, "families", false, "add a table of every tool family")
	flags.BoolVar(&f.misses, "misses", false, "add tables of where each policy misses timelinks, and why")
	flags.IntVar(&f.workers, "workers", 0, "the `NUMBER` of cores to use (default: all)")
	flags.StringArrayVar(&f.sets, "set", nil, "a `PATH=VALUE` override, such as study.replications=1; may be repeated")
	return cmd
}

// findFab is the folder of an SMT2020 model.
func findFab(data *dataFolder, model string) (string, error) {
	file, err := data.find(smt2020Data, model+"/tool.txt", model+"/tool.txt.1l")
	return filepath.Dir(file), err
}

func (f *smt2020Flags) run(ctx context.Context, out io.Writer) error {
	for _, model := range f.models {
		dir, err := findFab(&f.data, model)
		if err != nil {
			return err
		}
		c, err := f.compare(ctx, dir)
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "### %s\n", model)
		if first := &c.Policies[0]; first.Name == "ranked" {
			reference, err := readReports(filepath.Join(dir, "autosched_reports"))
			if err != nil {
				return err
			}
			printLots(out, first, reference)
			printTools(out, "Area", first.Areas, reference.areas)
			if f.families {
				printTools(out, "Family", first.Groups, reference.families)
			}
		}
		printPolicies(out, c)
		for i := 0; f.misses && i < len(c.Policies); i++ {
			printMisses(out, &c.Policies[i])
		}
		fmt.Fprintln(out)
	}
	return nil
}

func (f *smt2020Flags) compare(ctx context.Context, dir string) (*study.Comparison, error) {
	s, err := scenarios.Load(dir, f.sets...)
	if err != nil {
		return nil, err
	}
	var contestants []study.Policy
	for _, name := range f.policies {
		made, err := policies.Parse(name, s)
		if err != nil {
			return nil, err
		}
		contestants = append(contestants, study.Policy{Name: name, New: made})
	}
	return study.Compare(ctx, s, contestants, study.Options{Workers: f.workers})
}
