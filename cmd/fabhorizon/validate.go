package main

import (
	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/plan"
	"github.com/fabhorizon/fabhorizon/reports"
)

func init() { register(newValidate) }

func newValidate() *cobra.Command {
	var in scenarioFlags
	var out outputFlags
	cmd := &cobra.Command{
		Use:   "validate SCENARIO",
		Short: "Check a scenario, and show each tool group's expected load",
		Long: `Validate lists every mistake in a scenario with its place and its mend, those in its
policies included, and exits with status 2 if there is one. Otherwise it prints each
tool group's expected load, and warns of a group whose load exceeds its availability.`,
		Example: `  fabhorizon validate diffusion-area
  fabhorizon validate diffusion-area --set 'arrivals.*.every=x0.7'`,
		RunE: func(cmd *cobra.Command, args []string) error {
			// The study is planned as compare plans it, so that whatever passes here runs there.
			p, warnings, err := plan.New(plan.Request{Loader: in.loader(cmd), Source: args[0], Sets: in.overrides()})
			if err != nil {
				return usageError{err}
			}
			warn(cmd, warnings...)
			if _, err := p.Grid(policyParser(cmd)); err != nil {
				return usagef("%s: study.policies: %w", args[0], err)
			}
			return reports.Loads(p.Scenarios[0]).Write(cmd.OutOrStdout(), reports.Format(out.format))
		},
	}
	in.add(cmd)
	out.addFormat(cmd)
	return cmd
}
