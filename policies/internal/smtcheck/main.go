// Smtcheck runs the SMT2020 fabs and prints, as Markdown, how they compare with
// the AutoSched reports that come with them, and how the queue-time policies do.
//
//	go run ./policies/internal/smtcheck -data path/to/SMT2020
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

type settings struct {
	data, models, policies string
	families, misses       bool
	workers                int
	sets                   []string
}

func main() {
	var o settings
	flag.StringVar(&o.data, "data", "", "the `folder` that holds the models, each with its autosched_reports")
	flag.StringVar(&o.models, "models", "HVLM LVHM", "the models' folders, with spaces between them")
	flag.StringVar(&o.policies, "policies", "ranked qtcr qts", "the policies; ranked, if first, is compared with AutoSched")
	flag.BoolVar(&o.families, "families", false, "add a table of every tool family")
	flag.BoolVar(&o.misses, "misses", false, "add tables of where each policy misses timelinks, and why")
	flag.IntVar(&o.workers, "workers", 0, "replications at a time; every core by default")
	flag.Func("set", "a `PATH=VALUE` override, such as study.replications=1; may be repeated", func(set string) error {
		o.sets = append(o.sets, set)
		return nil
	})
	flag.Parse()
	if err := run(o); err != nil {
		fmt.Fprintln(os.Stderr, "smtcheck:", err)
		os.Exit(1)
	}
}

func run(o settings) error {
	if o.data == "" {
		return errors.New("give the folder that holds HVLM and LVHM with -data")
	}
	for model := range strings.FieldsSeq(o.models) {
		dir := filepath.Join(o.data, model)
		c, err := compare(dir, o)
		if err != nil {
			return err
		}
		fmt.Printf("### %s\n", model)
		if first := &c.Policies[0]; first.Name == "ranked" {
			reference, err := readReports(filepath.Join(dir, "autosched_reports"))
			if err != nil {
				return err
			}
			printLots(first, reference)
			printTools("Area", first.Areas, reference.areas)
			if o.families {
				printTools("Family", first.Groups, reference.families)
			}
		}
		printPolicies(c)
		for i := 0; o.misses && i < len(c.Policies); i++ {
			printMisses(&c.Policies[i])
		}
		fmt.Println()
	}
	return nil
}

func compare(dir string, o settings) (*study.Comparison, error) {
	s, err := scenarios.Load(dir, o.sets...)
	if err != nil {
		return nil, err
	}
	var contestants []study.Policy
	for name := range strings.FieldsSeq(o.policies) {
		made, err := policies.Parse(name, s)
		if err != nil {
			return nil, err
		}
		contestants = append(contestants, study.Policy{Name: name, New: made})
	}
	return study.Compare(context.Background(), s, contestants, study.Options{Workers: o.workers})
}
