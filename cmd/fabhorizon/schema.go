package main

import (
	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

func init() { register(newSchema) }

func newSchema() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the JSON Schema of scenarios, for editors",
		Long: `Print the JSON Schema of scenarios. For completion and help in an editor, save it
and start a YAML scenario with this line:

  # yaml-language-server: $schema=scenario.schema.json`,
		Example: `  fabhorizon schema > scenario.schema.json`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			schema, err := scenarios.Schema()
			if err != nil {
				return err
			}
			_, err = cmd.OutOrStdout().Write(schema)
			return err
		},
	}
}
