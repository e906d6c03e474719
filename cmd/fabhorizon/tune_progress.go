package main

import (
	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/sim/study"
)

// reportSearch gives a search's Report: a line on stderr for each tenth of the candidates.
func reportSearch(cmd *cobra.Command, search study.Search, bar *progress) func(int, study.Candidate) {
	const lines = 10
	told := -1
	return func(tried int, best study.Candidate) {
		part := lines * tried / search.MaxCandidates
		if part == told {
			return
		}
		told = part
		bar.clear()
		if best.Failure != "" {
			notef(cmd, "tried %d of %d settings; all have failed so far", tried, search.MaxCandidates)
			return
		}
		metric := search.Goal.Metric
		notef(cmd, "tried %d of %d settings; the best of the latest has %s %.5g",
			tried, search.MaxCandidates, metric, best.Metrics[metric].Mean)
	}
}
