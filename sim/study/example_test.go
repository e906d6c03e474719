package study_test

import (
	"context"
	"fmt"
	"log"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// A policy of your own competes with the built-in ones on the same random fabs.
func Example_ownPolicy() {
	s, err := scenarios.Load("timelink-area", "study.replications=10")
	if err != nil {
		log.Fatal(err)
	}
	var contestants []study.Policy
	for _, spec := range []string{"fifo", "gate"} {
		newPolicy, err := policies.Parse(spec, s)
		if err != nil {
			log.Fatal(err)
		}
		contestants = append(contestants, study.Policy{Name: spec, New: newPolicy})
	}
	// The lot whose timelink runs out soonest goes first.
	urgent := func(_ *sim.Fab, lot sim.Lot) float64 { return float64(lot.Deadline()) }
	newUrgent := func() sim.Policy { return policies.Rule(urgent) }
	contestants = append(contestants, study.Policy{Name: "urgent", New: newUrgent})

	c, err := study.Compare(context.Background(), s, contestants, study.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range c.Policies[1:] {
		scrap := p.VsBaseline[sim.ScrapRate]
		fmt.Printf("%s scraps less than fifo: %t\n", p.Name, scrap.Significant && scrap.Mean < 0)
	}
	// Output:
	// gate scraps less than fifo: true
	// urgent scraps less than fifo: true
}
