package main

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/guard"
)

func addRulesFlag(cmd *cobra.Command) {
	cmd.Flags().Var(&inputFiles{}, "rules", "add the dispatch rules in this file to the scenario's; may be repeated")
}

// rulesFiles are those given with --rules, if the command has the flag.
func rulesFiles(cmd *cobra.Command) []string {
	if flag := cmd.Flags().Lookup("rules"); flag != nil {
		return flag.Value.(*inputFiles).paths
	}
	return nil
}

// inputFiles is an inputFile that may be repeated.
type inputFiles struct{ paths []string }

var _ pflag.SliceValue = (*inputFiles)(nil)

func (f *inputFiles) String() string        { return strings.Join(f.paths, ",") }
func (f *inputFiles) Type() string          { return "FILE" }
func (f *inputFiles) GetSlice() []string    { return f.paths }
func (f *inputFiles) Set(path string) error { return f.Append(path) }

func (f *inputFiles) Append(path string) error {
	f.paths = append(f.paths, path)
	return nil
}

func (f *inputFiles) Replace(paths []string) error {
	f.paths = paths
	return nil
}

func (f *inputFiles) claim(l *guard.Ledger, flag string) error {
	for _, path := range f.paths {
		if err := (inputFile{&path}).claim(l, flag); err != nil {
			return err
		}
	}
	return nil
}
