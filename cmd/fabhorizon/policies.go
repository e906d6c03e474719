package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

func init() { register(newPolicies) }

// blankScenario carries the files of --rules when the user names no scenario.
const blankScenario = "{time_unit: min, tools: [{name: any}], lots: []}"

func newPolicies() *cobra.Command {
	var in scenarioFlags
	var format string
	cmd := &cobra.Command{
		Use:   "policies [SCENARIO]",
		Short: "List the policies, their parameters, and the names that your own rules can use",
		Long: `Policies lists the built-in policies with their parameters, and every name and function that
the expressions of a rule can use. With a SCENARIO or --rules it lists those rules too.`,
		Example: `  fabhorizon policies
  fabhorizon policies --format json`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := rulesToList(cmd, &in, args)
			if err != nil {
				return err
			}
			all := append(policies.Catalog(), policies.WrittenRules(s)...)
			if format == "json" {
				return writePoliciesJSON(cmd.OutOrStdout(), all)
			}
			_, err = io.WriteString(cmd.OutOrStdout(), policiesText(all))
			return err
		},
	}
	in.addSet(cmd)
	choiceFlag(cmd, &format, "format", "how to print the lists", "table", "json")
	return cmd
}

func rulesToList(cmd *cobra.Command, in *scenarioFlags, args []string) (*scenarios.Scenario, error) {
	if len(args) > 0 {
		return in.load(cmd, args[0])
	}
	loader := in.loader(cmd)
	loader.Text = []byte(blankScenario)
	s, err := loader.Load("policies", in.overrides()...)
	return s, refusal(err)
}

func policiesText(all []policies.Info) string {
	var b strings.Builder
	b.WriteString("A policy is NAME or NAME:KEY=VALUE,KEY=VALUE, such as mbs:min=3:\n" + policyList(all))
	b.WriteString("\nThe expressions of a rule can use these names. A time is in the scenario's time_unit.\n")
	topic := ""
	for _, name := range policies.Names() {
		if name.Topic != topic {
			topic = name.Topic
			b.WriteString("\n" + topic + ":\n")
		}
		label := fmt.Sprintf("  %-18s %-10s", name.Name, name.Unit)
		if name.Unit == "" {
			label = fmt.Sprintf("  %-29s", name.Name)
		}
		b.WriteString(hanging(label, name.Help))
	}
	b.WriteString("\noperators:\n" + hanging(" ", "+ - * / % ^, == != < <= > >=, and or not, in [...], "+
		"contains startsWith endsWith matches, c ? a : b, let x = ...; ..."))
	return b.String()
}

func writePoliciesJSON(w io.Writer, all []policies.Info) error {
	type param struct {
		Name    string `json:"name"`
		Default string `json:"default"`
		Help    string `json:"help"`
	}
	type policy struct {
		Name    string  `json:"name"`
		Summary string  `json:"summary"`
		Params  []param `json:"params"`
	}
	type name struct {
		Name  string `json:"name"`
		Topic string `json:"topic"`
		Unit  string `json:"unit"`
		Help  string `json:"help"`
	}
	lists := struct {
		Version  int      `json:"version"`
		Policies []policy `json:"policies"`
		Names    []name   `json:"names"`
	}{Version: 1}
	for _, info := range all {
		listed := policy{info.Name, info.Summary, []param{}}
		for _, p := range info.Params {
			listed.Params = append(listed.Params, param{p.Name, p.Default, p.Help})
		}
		lists.Policies = append(lists.Policies, listed)
	}
	for _, n := range policies.Names() {
		lists.Names = append(lists.Names, name(n))
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(lists)
}
