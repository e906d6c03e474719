package main

import (
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/guard"
	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/wholefile"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

func init() { register(newConvert) }

func newConvert() *cobra.Command {
	var in scenarioFlags
	var output string
	cmd := &cobra.Command{
		Use:   "convert SCENARIO -o FILE",
		Short: "Write a scenario as YAML, JSON, a workbook or CSV tables",
		Long: `Write a scenario in another format, which gives the same results.

The name after -o picks the format: .yaml, .json (with bare numbers for times) or .xlsx.
A name with no extension, or ending in a slash, is a folder for CSV tables.
Without -o the YAML is printed. Comments are not carried over.`,
		Example: `  fabhorizon convert diffusion-area -o area.xlsx
  fabhorizon convert area.xlsx -o tables/
  fabhorizon convert diffusion-area --set tools.cvd.count=4 -o bigger.yaml`,
		RunE: func(cmd *cobra.Command, args []string) error {
			write, err := scenarioWriter(cmd, "--output", output)
			if err != nil {
				return err
			}
			s, err := in.load(cmd, args[0])
			if err != nil {
				return err
			}
			return write(s)
		},
	}
	in.add(cmd)
	cmd.Flags().VarP(scenarioOutput{&output}, "output", "o", "the `FILE` or folder to write")
	return cmd
}

// scenarioOutput is a flag that names a file, a folder for tables, or "-" for standard output.
type scenarioOutput struct{ path *string }

func (f scenarioOutput) String() string { return *f.path }
func (f scenarioOutput) Type() string   { return "FILE" }

func (f scenarioOutput) Set(path string) error {
	*f.path = path
	return nil
}

func (f scenarioOutput) claim(l *guard.Ledger, flag string) error {
	switch {
	case *f.path == "-":
		return nil
	case namesFolder(*f.path):
		return outputFolder{f.path, scenarioTables, holdsNoOtherData}.claim(l, flag)
	}
	return outputFile(f).claim(l, flag)
}

func namesFolder(path string) bool {
	return path != "" && path != "-" && (filepath.Ext(path) == "" || isFolder(path))
}

// scenarioWriter picks a format by the name of the output.
func scenarioWriter(cmd *cobra.Command, flag, path string) (func(*scenarios.Scenario) error, error) {
	extension := strings.ToLower(filepath.Ext(path))
	save := func(data []byte) error { return wholefile.Write(path, data) }
	if path == "" || path == "-" {
		extension, save = ".yaml", func(data []byte) error {
			_, err := cmd.OutOrStdout().Write(data)
			return err
		}
	}
	if namesFolder(path) {
		return func(s *scenarios.Scenario) error { return writeTables(cmd, s, flag, path) }, nil
	}
	encode, known := map[string]func(*scenarios.Scenario) ([]byte, error){
		".yaml": (*scenarios.Scenario).YAML,
		".yml":  (*scenarios.Scenario).YAML,
		".json": (*scenarios.Scenario).JSON,
		".xlsx": (*scenarios.Scenario).Workbook,
	}[extension]
	if !known {
		return nil, usagef("%s %s: name a .yaml, .json or .xlsx file, or a folder such as tables/ for CSV files",
			flag, path)
	}
	if err := (outputFile{new("")}).Set(path); err != nil {
		return nil, usagef("%s %s: %w", flag, path, err)
	}
	return func(s *scenarios.Scenario) error {
		data, err := encode(s)
		if err != nil {
			return err
		}
		return save(data)
	}, nil
}

func writeTables(cmd *cobra.Command, s *scenarios.Scenario, flag, folder string) error {
	files, err := s.CSV()
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		err := writeInto(cmd, flag, folder, name, func(w io.Writer) error {
			_, err := w.Write(files[name])
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}
