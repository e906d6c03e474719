package main

import (
	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/reports"
)

func init() { register(newValidate) }

func newValidate() *cobra.Command {
	var in scenarioFlags
	var out outputFlags
	cmd := &cobra.Command{
		Use:   "validate SCENARIO",
		Short: "Check a scenario, and show each tool group's expected load",
		Long: `Validate lists every mistake in a scenario with its place and its mend, and exits
with status 2 if there is one. Otherwise it prints each tool group's expected load,
and warns of a group whose load exceeds its availability.`,
		Example: `  fabhorizon validate diffusion-area
  fabhorizon validate diffusion-area --set 'arrivals.*.every=x0.7'`,
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := in.load(cmd, args[0])
			if err != nil {
				return err
			}
			return reports.Loads(s).Write(cmd.OutOrStdout(), reports.Format(out.format))
		},
	}
	in.add(cmd)
	out.addFormat(cmd)
	return cmd
}
