package main

import "github.com/spf13/cobra"

func init() { register(newCompare) }

func newCompare() *cobra.Command {
	var flags studyFlags
	cmd := &cobra.Command{
		Use:   "compare SCENARIO",
		Short: "Compare policies over many replications",
		Long: `Compare runs each policy against the same failures, arrivals and process times, and
prints 95% intervals, paired differences from the first policy, and which of them are significant.` + policyHelp(),
		Example: `  fabhorizon compare diffusion-area
  fabhorizon compare timelink-area --policy fifo --policy gate:load=0.8 --html report.html
  fabhorizon compare diffusion-area --set tools.cvd.count=4 --precision 5% --out study`,
		RunE: flags.run,
	}
	flags.add(cmd)
	return cmd
}
