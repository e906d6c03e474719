package main

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

var (
	areas      = []string{"timelink-area", "diffusion-area"}
	plainRules = []string{"fifo", "mbs", "atc-batc"}
	allRules   = []string{"fifo", "mbs", "atc-batc", "cr", "edd", "spt", "gate"}
)

func mean(p study.PolicyResult, m sim.Metric) float64 { return p.Metrics[m].Mean }

// tunedGate is the gate with the least scrap among those whose weighted cycle
// time is within 15% of FIFO's. It is chosen on the very seeds that are
// reported, which can only favour it.
func (b bench) tunedGate(s *scenarios.Scenario, fifo study.PolicyResult) (best study.PolicyResult, err error) {
	var specs []string
	for _, load := range []string{"0.75", "0.8", "0.85", "0.9", "0.95", "1", "1.1", "1.25", "1.5", "2"} {
		specs = append(specs, "gate:load="+load)
	}
	// Caps go by the area's size, since one that starves it could not be chosen.
	for _, share := range []float64{0.55, 0.7, 0.9} {
		for _, load := range []string{"0.9", "1", "2"} {
			specs = append(specs, fmt.Sprintf("gate:load=%s,cap=%.0f", load, share*mean(fifo, sim.WIP)))
		}
	}
	gates, err := b.compare(s, specs...)
	for _, gate := range gates {
		if mean(gate, sim.WeightedCycleTime) <= 1.15*mean(fifo, sim.WeightedCycleTime) &&
			(best.Name == "" || mean(gate, sim.ScrapRate) < mean(best, sim.ScrapRate)) {
			best = gate
		}
	}
	return best, err
}

// paired is the difference of two policies, replication by replication.
func paired(p, base study.PolicyResult, m sim.Metric) study.Estimate {
	differences := slices.Clone(p.Metrics[m].Values)
	for i, value := range base.Metrics[m].Values {
		differences[i] -= value
	}
	n := float64(len(differences))
	middle, sd := stat.MeanStdDev(differences, nil)
	half := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * stat.StdErr(sd, n)
	return study.Estimate{Mean: middle, Low: middle - half, High: middle + half}
}

func (b bench) headline() error {
	for _, name := range areas {
		s, err := b.load(name)
		if err != nil {
			return err
		}
		results, err := b.compare(s, append(slices.Clone(plainRules), "rolling")...)
		if err != nil {
			return err
		}
		rules, rolling := results[:len(plainRules)], results[len(plainRules)]
		gate, err := b.tunedGate(s, rules[0])
		if err != nil {
			return err
		}
		fmt.Printf("| `%s` | Scrap, %% | Weighted cycle time, h | Good lots a day |\n|---|---|---|---|\n", name)
		best := rules[0]
		for _, p := range append(slices.Clone(rules), gate, rolling) {
			fmt.Printf("| `%s` | %s | %s |\n", p.Name, scrapAndCycle(s, p), figure(p.Metrics[sim.Throughput], 1))
			if slices.Contains(plainRules, p.Name) && mean(p, sim.ScrapRate) < mean(best, sim.ScrapRate) {
				best = p
			}
		}
		for _, base := range []study.PolicyResult{best, gate} {
			change := func(m sim.Metric, scale float64) string {
				return fmt.Sprintf("%s (%+.1f%%)", figure(paired(rolling, base, m), scale), 100*(mean(rolling, m)/mean(base, m)-1))
			}
			fmt.Printf("| `rolling` less `%s` | %s | %s | %s |\n", base.Name,
				change(sim.ScrapRate, 100), change(sim.WeightedCycleTime, hours(s)), change(sim.Throughput, 1))
		}
		fmt.Println()
	}
	return nil
}

// onBoth prints a row for each policy, with its figures on both areas.
func (b bench) onBoth(specs ...string) error {
	rows := make([]string, len(specs))
	for _, name := range areas {
		s, err := b.load(name)
		if err != nil {
			return err
		}
		results, err := b.compare(s, specs...)
		if err != nil {
			return err
		}
		for i, p := range results {
			rows[i] += " " + scrapAndCycle(s, p) + " |"
		}
	}
	fmt.Printf("| Policy | `%s`: scrap, %% | cycle time, h | `%s`: scrap, %% | cycle time, h |\n|---|---|---|---|---|\n", areas[0], areas[1])
	for i, spec := range specs {
		fmt.Printf("| `%s` |%s\n", spec, rows[i])
	}
	return nil
}

func (b bench) frontier() error {
	return b.onBoth("gate:load=2", "gate:load=1.25", "gate:load=1", "gate:load=0.8", "gate:load=0.6",
		"rolling:scrap_cost=2h", "rolling:scrap_cost=1d", "rolling", "rolling:scrap_cost=30d")
}

func (b bench) parts() error {
	return b.onBoth("rolling", "rolling:risk=off", "rolling:survival=off", "rolling:survival=dynamic",
		"rolling:horizon=0", "rolling:effort=3", "rolling:effort=0", "rolling:replan=1h")
}

func (b bench) lists() error {
	fmt.Println("| Scenario | Policy | Scrap, % | Makespan, h | Makespan less `rolling`'s, h |\n|---|---|---|---|---|")
	for _, name := range []string{"maleck-30", "diffusion-shift"} {
		s, err := b.load(name, "variability=0.1", "optimizer.objective=makespan")
		if err != nil {
			return err
		}
		results, err := b.compare(s, append([]string{"rolling"}, allRules...)...)
		if err != nil {
			return err
		}
		for _, p := range results {
			cells := []string{figure(p.Metrics[sim.ScrapRate], 100), figure(p.Metrics[sim.Makespan], hours(s)), ""}
			if p.VsBaseline != nil {
				cells[2] = figure(p.VsBaseline[sim.Makespan].Estimate, hours(s))
			}
			fmt.Printf("| `%s` | `%s` | %s |\n", name, p.Name, strings.Join(cells, " | "))
		}
	}
	return nil
}
