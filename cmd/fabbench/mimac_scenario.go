package main

import (
	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

func init() { register(newMIMACScenario) }

func newMIMACScenario() *cobra.Command {
	var data dataFolder
	cmd := &cobra.Command{
		Use:   "mimac-scenario",
		Short: "Print MIMAC 4r as a scenario, with the workload of its published results",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, err := loadMIMAC(&data)
			if err != nil {
				return err
			}
			text, err := s.YAML()
			if err != nil {
				return err
			}
			_, err = cmd.OutOrStdout().Write(text)
			return err
		},
	}
	data.addFlag(cmd)
	return cmd
}

// The workload of the published results (Winter Simulation Conference 2010,
// doi 10.1109/WSC.2010.5678946), which the model's file leaves out.
var (
	mimacLotsADay = []float64{4.5, 10.5} // on each route, as Poisson streams
	// A lot is due after 2 to 5 times its raw process time. These are the middles of six equal parts.
	mimacDueFactors = []float64{2.25, 2.75, 3.25, 3.75, 4.25, 4.75}
)

// mimacWeights is the highest weight. Each from 1 up is equally likely.
const mimacWeights = 10

// loadMIMAC reads fab4r.txt as it is published, and adds a stream for each route, weight and due date.
func loadMIMAC(data *dataFolder) (*scenarios.Scenario, error) {
	path, err := data.find(mimacData, mimacData.sample)
	if err != nil {
		return nil, err
	}
	s, err := scenarios.Load(path, "name=mimac-4r", "tools.*.rank=priority,setup,fifo",
		"study={horizon: 2190d, warmup: 365d, replications: 20}")
	if err != nil {
		return nil, err
	}
	streams := float64(mimacWeights * len(mimacDueFactors))
	for id, route := range s.Routes[:min(len(s.Routes), len(mimacLotsADay))] {
		var raw scenarios.Time
		for _, step := range route.Steps {
			raw += step.Options[0].Time.Mean
		}
		gap := scenarios.Dist{Kind: scenarios.Exponential, Mean: scenarios.Days.Time(streams / mimacLotsADay[id])}
		for weight := 1; weight <= mimacWeights; weight++ {
			for _, factor := range mimacDueFactors {
				s.Arrivals = append(s.Arrivals, scenarios.Arrival{
					Route: scenarios.RouteID(id), Type: route.Name, Every: gap, First: scenarios.Never, Lots: 1,
					DueAfter: scenarios.Time(factor * float64(raw)), Weight: float64(weight), Priority: weight,
					Wafers: 25,
				})
			}
		}
	}
	return s, s.Validate()
}
