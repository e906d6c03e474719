package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/words"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

func init() { register(newReport) }

func newReport() *cobra.Command {
	var flags workFlags
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Report on a saved study again",
		Long: `Report rebuilds the reports of a study that compare or sweep saved with --out, and says
which replications are missing. It simulates nothing and leaves the folder as it is, so it
may look at a study that is still running.`,
		Example: `  fabhorizon report study
  fabhorizon report study --html report.html --xlsx report.xlsx`,
		Args:              oneArgument("the DIR of a saved study"),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: func(cmd *cobra.Command, args []string) error {
			folder, err := openStudy(cmd, args[0])
			if err != nil {
				return err
			}
			s := &session{cmd: cmd, flags: &flags, plan: folder.Plan, grid: folder.Plan.Outline(), folder: folder,
				progress: newProgress(cmd)}
			result, err := s.summarize()
			if err != nil {
				return err
			}
			err = s.report(result)
			incomplete := func(p study.PointResult) bool { return len(p.Comparison.Missing) > 0 }
			if slices.ContainsFunc(result.Points, incomplete) {
				notef(cmd, "to run what is missing: %s", words.Command("fabhorizon", "resume", args[0]))
			}
			return err
		},
	}
	flags.out.add(cmd)
	return cmd
}
