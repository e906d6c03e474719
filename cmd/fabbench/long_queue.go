package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

func init() { register(newLongQueue) }

// crowdedArea is made up. Its lots queue for a tool with setups, then inside a timelink for a batch tool.
const crowdedArea = `
time_unit: min
tools:
  - {name: etch, count: 2, setups: [{time: 3}]}
  - {name: oven, kind: batch, capacity: 4}
routes:
  - name: a
    steps: [{name: etch, tool: etch, recipe: ea, time: 8}, {name: bake, tool: oven, recipe: ba, time: 40}]
    timelinks: [{from: etch, to: bake, limit: 10h, on_miss: count}]
  - name: b
    steps: [{name: etch, tool: etch, recipe: eb, time: 11}, {name: bake, tool: oven, recipe: bb, time: 50}]
lots: []
rules: [{name: written, groups: [{order: [-priority, setup, critical_ratio]}]}]`

func newLongQueue() *cobra.Command {
	var lots int
	var names []string
	cmd := &cobra.Command{
		Use:   "long-queue",
		Short: "Time each rule on a long queue, and on one ten times as long",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			const longer = 10
			if lots < 1 {
				return errors.New("--lots must be positive")
			}
			out := cmd.OutOrStdout()
			printHead(out, "Rule", fmt.Sprint("Seconds for ", lots, " lots"), fmt.Sprint("For ", longer*lots), "Ratio")
			for _, name := range names {
				var seconds []float64
				for _, n := range []int{lots, longer * lots} {
					s, err := crowded(n)
					if err != nil {
						return err
					}
					// A single short run may slip between the collections and interruptions that a long one cannot.
					took, err := quickestRun(cmd.Context(), s, name, longer*lots/n)
					if err != nil {
						return err
					}
					seconds = append(seconds, took.Seconds())
				}
				printRow(out, name, fmt.Sprintf("%.3f", seconds[0]), fmt.Sprintf("%.3f", seconds[1]),
					fmt.Sprintf("%.1f", seconds[1]/seconds[0]))
			}
			return nil
		},
	}
	cmd.Flags().IntVar(&lots, "lots", 3000, "the `NUMBER` of lots in the shorter queue")
	cmd.Flags().StringArrayVar(&names, "policy", []string{
		"fifo", "edd", "spt", "cr", "mbs", "mbs:min=3", "atc-batc", "gate", "ranked", "qtcr", "qts", "written",
	}, "a `POLICY` to time; may be repeated")
	return cmd
}

// crowded has all its lots waiting at the start, with weights and due dates that no two share.
func crowded(lots int) (*scenarios.Scenario, error) {
	const (
		wafers     = 25
		paceOfLots = 12 * scenarios.Minute // about that of the oven, so that half of the lots are late
	)
	s, err := scenarios.Parse("crowded.yaml", []byte(crowdedArea))
	if err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range lots {
		s.Lots = append(s.Lots, scenarios.Lot{
			ID: strconv.Itoa(i), Type: "lot", Route: scenarios.RouteID(random.IntN(len(s.Routes))), Wafers: wafers,
			Due:    scenarios.Time(random.Float64() * float64(lots) * float64(paceOfLots)),
			Weight: 1 + 9*random.Float64(), Priority: random.IntN(3),
		})
	}
	return s, nil
}
