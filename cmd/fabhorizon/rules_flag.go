package main

import (
	"github.com/spf13/cobra"
)

// addRulesFlag adds --rules. The loader claims its files as it opens them, as it does a scenario's.
func addRulesFlag(cmd *cobra.Command) {
	cmd.Flags().StringArray("rules", nil, "add the dispatch rules in this `FILE` to the scenario's; may be repeated")
}

// rulesFiles are those given with --rules, if the command has the flag.
func rulesFiles(cmd *cobra.Command) []string {
	files, _ := cmd.Flags().GetStringArray("rules")
	return files
}
