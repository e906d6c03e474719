package main

import (
	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/sim"
)

func init() { register(newResume) }

func newResume() *cobra.Command {
	var flags workFlags
	cmd := &cobra.Command{
		Use:   "resume DIR",
		Short: "Finish a saved study from its folder alone",
		Long: `Resume runs what a saved study lacks, and reports. It uses the scenario stored in the
folder, so the original files may have changed or be on another machine.`,
		Example: `  fabhorizon resume study
  fabhorizon resume study --on slurm --partition long --time 8:00:00`,
		Args:              oneArgument("the DIR of a saved study"),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: func(cmd *cobra.Command, args []string) error {
			folder, err := openStudy(cmd, args[0])
			if err != nil {
				return err
			}
			if err := folder.Continues(sim.Version); err != nil {
				return err
			}
			s, err := flags.prepare(cmd, folder.Plan, true)
			if err != nil {
				return err
			}
			s.folder = folder
			return s.carryOut()
		},
	}
	cmd.Flags().SortFlags = false
	flags.add(cmd)
	return cmd
}
