// Command rollbench measures the rolling-horizon policy against the dispatch
// rules, and prints the tables of docs/rolling.md in Markdown.
//
//	go run ./policies/internal/rollbench [flags] headline|frontier|parts|lists|family...
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"strconv"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

type bench struct {
	seed                  uint64
	replications, workers int
}

func main() {
	var b bench
	flag.Uint64Var(&b.seed, "seed", 1, "the seed of every study; the defaults were chosen on seeds from 1000 up")
	flag.IntVar(&b.replications, "replications", 30, "replications of every study")
	flag.IntVar(&b.workers, "workers", 0, "replications at a time; 0 for one on each core")
	flag.Parse()
	log.SetFlags(0)
	tables := map[string]func() error{
		"headline": b.headline, "frontier": b.frontier, "parts": b.parts, "lists": b.lists, "family": b.family,
	}
	if flag.NArg() == 0 {
		log.Fatal("name the tables to print: headline, frontier, parts, lists or family")
	}
	for _, name := range flag.Args() {
		table, known := tables[name]
		if !known {
			log.Fatalf("there is no table %q", name)
		}
		if err := table(); err != nil {
			log.Fatal(err)
		}
		fmt.Println()
	}
}

func (b bench) load(name string, sets ...string) (*scenarios.Scenario, error) {
	return scenarios.Load(name, append(sets, b.sets()...)...)
}

func (b bench) sets() []string {
	return []string{"study.seed=" + strconv.FormatUint(b.seed, 10), "study.replications=" + strconv.Itoa(b.replications)}
}

func (b bench) compare(s *scenarios.Scenario, specs ...string) ([]study.PolicyResult, error) {
	var list []study.Policy
	for _, spec := range specs {
		newPolicy, err := policies.Parse(spec, s)
		if err != nil {
			return nil, err
		}
		list = append(list, study.Policy{Name: spec, New: newPolicy})
	}
	comparison, err := study.Compare(context.Background(), s, list, study.Options{Workers: b.workers})
	if err != nil {
		return nil, err
	}
	return comparison.Policies, nil
}

// figure formats an estimate, scaled, with the half-width of its 95% interval.
func figure(e study.Estimate, scale float64) string {
	return fmt.Sprintf("%.2f ± %.2f", e.Mean*scale, e.HalfWidth()*scale)
}

func hours(s *scenarios.Scenario) float64 { return scenarios.Hours.Number(s.Unit.Length()) }

// scrapAndCycle is two cells: the scrap in percent and the weighted cycle time in hours.
func scrapAndCycle(s *scenarios.Scenario, p study.PolicyResult) string {
	return figure(p.Metrics[sim.ScrapRate], 100) + " | " + figure(p.Metrics[sim.WeightedCycleTime], hours(s))
}
