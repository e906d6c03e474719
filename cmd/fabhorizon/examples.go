package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

func init() { register(newExamples) }

func newExamples() *cobra.Command {
	return &cobra.Command{
		Use:   "examples [NAME]",
		Short: "List the built-in scenarios, or print one to edit",
		Long: `List the built-in scenarios, or print one as commented YAML.
Every command takes a built-in's name in place of a file.`,
		Example: `  fabhorizon examples
  fabhorizon examples diffusion-area > my-area.yaml`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: cobra.FixedCompletions(exampleCompletions(), cobra.ShellCompDirectiveNoFileComp),
		RunE: func(cmd *cobra.Command, args []string) error {
			text := exampleList()
			if len(args) == 1 {
				example, err := scenarios.FindExample(args[0])
				if err != nil {
					return usageError{err}
				}
				text = example.YAML
			}
			_, err := io.WriteString(cmd.OutOrStdout(), text)
			return err
		},
	}
}

func exampleList() string {
	var list strings.Builder
	for _, example := range scenarios.Examples() {
		fmt.Fprintf(&list, "%-19s %s\n", example.Name, example.Summary)
	}
	return list.String()
}

func exampleCompletions() []cobra.Completion {
	var names []cobra.Completion
	for _, example := range scenarios.Examples() {
		names = append(names, cobra.CompletionWithDesc(example.Name, example.Summary))
	}
	return names
}
