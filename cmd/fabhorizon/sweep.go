package main

import "github.com/spf13/cobra"

func init() { register(newSweep) }

func newSweep() *cobra.Command {
	var flags studyFlags
	cmd := &cobra.Command{
		Use:   "sweep SCENARIO --vary PATH=A,B,C",
		Short: "Compare policies at every point of a grid of changes",
		Long: `Sweep compares the policies at every combination of the varied values, on common random
numbers. A PATH is one that --set takes, or POLICY.KEY for a policy's parameter. In a scenario
path, * stands for every item, and a value such as x0.5 scales what is there.` + policyHelp(),
		Example: `  fabhorizon sweep diffusion-area --vary tools.cvd.count=3,4,5
  fabhorizon sweep timelink-area --vary 'tools.*.failures.mtbf=x0.5,x1,x2' --html sweep.html
  fabhorizon sweep timelink-area --policy fifo --policy gate --vary gate.load=0.5,0.75,1`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(flags.vary) == 0 {
				return usagef("sweep needs something to vary, such as --vary tools.cvd.count=2,3,4")
			}
			return flags.run(cmd, args)
		},
	}
	cmd.Flags().StringArrayVar(&flags.vary, "vary", nil, "values to try, as `PATH=A,B,C`; repeat it for a grid")
	flags.add(cmd)
	return cmd
}
