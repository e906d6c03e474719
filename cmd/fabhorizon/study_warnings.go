package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/words"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// linesShown keeps a large, unfinished sweep from flooding the terminal.
const linesShown = 12

// warnOfStudy prints what a study lacks, and the warnings that have not been said.
func warnOfStudy(cmd *cobra.Command, said []string, axes []study.Axis, points ...study.PointResult) {
	var missing, warnings []string
	for _, point := range points {
		var settings []string
		for i, axis := range axes {
			settings = append(settings, axis.Path+"="+point.Values[i])
		}
		place := ""
		if len(settings) > 0 {
			place = "at " + strings.Join(settings, ", ") + ": "
		}
		for _, m := range point.Comparison.Missing {
			if point.Comparison.WasStopped(m.Policy) {
				continue // a warning says so
			}
			reason, _, _ := strings.Cut(m.Reason, "\n")
			missing = append(missing, fmt.Sprintf("%s%s is missing replication %s: %s",
				place, m.Policy, words.Ranges(m.Replications), reason))
		}
		for _, warning := range unsaid(point.Comparison.Warnings, said) {
			warnings = append(warnings, place+warning)
		}
	}
	warnBriefly(cmd, missing)
	warnBriefly(cmd, warnings)
}

func warnBriefly(cmd *cobra.Command, lines []string) {
	warn(cmd, lines[:min(len(lines), linesShown)]...)
	if len(lines) > linesShown {
		warn(cmd, fmt.Sprintf("and %d more of that kind, which --format json lists", len(lines)-linesShown))
	}
}

func unsaid(warnings, said []string) []string {
	return slices.DeleteFunc(slices.Clone(warnings), func(warning string) bool {
		return slices.Contains(said, warning)
	})
}
