// Command fabbench measures fabhorizon against published results and other
// solvers, and prints Markdown tables. Each subcommand has a file of its name.
//
//	go run ./cmd/fabbench --help
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"

	"github.com/spf13/cobra"
)

// commands makes the subcommands. Each file adds its own.
var commands []func() *cobra.Command

func register(command func() *cobra.Command) { commands = append(commands, command) }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "fabbench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, out io.Writer) error {
	root := &cobra.Command{
		Use:   "fabbench",
		Short: "Measure fabhorizon against published results and other solvers",
		Long: `Fabbench repeats every figure in the manual, and prints it as a Markdown table.
The papers' instances are built in. For other people's data sets, run
"fabbench data", which says where to get them and where to put them.`,
		SilenceErrors:     true,
		SilenceUsage:      true,
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
	}
	for _, command := range commands {
		root.AddCommand(command())
	}
	root.SetArgs(args)
	root.SetOut(out)
	return root.ExecuteContext(ctx)
}

// printHead begins a table whose first column is text and whose others are figures.
func printHead(out io.Writer, columns ...string) {
	fmt.Fprintf(out, "\n| %s |\n|---|%s\n", strings.Join(columns, " | "), strings.Repeat("--:|", len(columns)-1))
}

func printRow(out io.Writer, cells ...string) {
	fmt.Fprintf(out, "| %s |\n", strings.Join(cells, " | "))
}
