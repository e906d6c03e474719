package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/wholefile"
	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/words"
)

// choice is a flag that takes one of a few words.
type choice struct {
	value   *string
	allowed []string
}

func (c choice) String() string { return *c.value }
func (c choice) Type() string   { return strings.Join(c.allowed, "|") }

func (c choice) Set(value string) error {
	value = strings.ToLower(value)
	if !slices.Contains(c.allowed, value) {
		return fmt.Errorf("use one of %s", strings.Join(c.allowed, ", "))
	}
	*c.value = value
	return nil
}

// choiceFlag adds a flag with completion. The first allowed word is the default.
func choiceFlag(cmd *cobra.Command, value *string, name, usage string, allowed ...string) {
	*value = allowed[0]
	cmd.Flags().Var(choice{value, allowed}, name, usage)
	complete(cmd, name, cobra.FixedCompletions(allowed, cobra.ShellCompDirectiveNoFileComp))
}

// complete gives a flag its shell completion.
func complete(cmd *cobra.Command, flag string, f cobra.CompletionFunc) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, f))
}

// outputFlags say where a report goes.
type outputFlags struct {
	format      string
	html        string
	xlsx        string
	tables      string
	charts      string
	chartFormat string
	cmd         *cobra.Command // that has the flags
}

func (o *outputFlags) writesFiles() bool { return o.html+o.xlsx+o.tables+o.charts != "" }

// needsRows reports whether any output lists a run's activities, lots and misses.
func (o *outputFlags) needsRows() bool {
	return o.format == "json" || o.format == "csv" || o.writesFiles() || requestOf(o.cmd) != nil
}

// addFormat adds --format alone, for a command that has no page.
func (o *outputFlags) addFormat(cmd *cobra.Command) {
	o.cmd = cmd
	choiceFlag(cmd, &o.format, "format", "what to print", "table", "json", "csv", "markdown")
}

// add adds --format and the flags that write files.
func (o *outputFlags) add(cmd *cobra.Command) {
	o.addFormat(cmd)
	cmd.Flags().Var(outputFile{&o.html}, "html", "also write a self-contained web page")
	cmd.Flags().Var(outputFile{&o.xlsx}, "xlsx", "also write the tables as a workbook")
	cmd.Flags().Var(outputFolder{&o.tables, reportTables, holdsNoScenarioTables}, "tables",
		"also write each table as a CSV file in this `DIR`")
	cmd.Flags().Var(outputFolder{&o.charts, []string{"*.svg", "*.png"}, nil}, "charts",
		"also write each chart as a file in this `DIR`")
	choiceFlag(cmd, &o.chartFormat, "chart-format", "the format of --charts", "svg", "png")
}

// writeFile renders into a file that appears whole or not at all. An empty path writes nothing.
func writeFile(path string, render func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	return wholefile.Stream(path, render)
}

// incidental lists the flags that change no result.
var incidental = []string{"format", "html", "xlsx", "tables", "charts", "chart-format", "workers"}

// commandLine is the command that gives the same result again.
func commandLine(cmd *cobra.Command, args []string) string {
	line := append(strings.Fields(cmd.CommandPath()), args...)
	cmd.Flags().Visit(func(f *pflag.Flag) {
		switch list, repeated := f.Value.(pflag.SliceValue); {
		case slices.Contains(incidental, f.Name):
		case repeated:
			for _, value := range list.GetSlice() {
				line = append(line, "--"+f.Name, value)
			}
		case f.NoOptDefVal != "":
			line = append(line, "--"+f.Name+"="+f.Value.String())
		default:
			line = append(line, "--"+f.Name, f.Value.String())
		}
	})
	return words.Command(line...)
}
