package main

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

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
			write, err := scenarioWriter(cmd, output)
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
	cmd.Flags().StringVarP(&output, "output", "o", "", "the `FILE` or folder to write")
	return cmd
}

// scenarioWriter picks a format by the name of the output.
func scenarioWriter(cmd *cobra.Command, path string) (func(*scenarios.Scenario) error, error) {
	extension := strings.ToLower(filepath.Ext(path))
	save := func(data []byte) error { return wholefile.Write(path, data) }
	if path == "" || path == "-" {
		extension, save = ".yaml", func(data []byte) error {
			_, err := cmd.OutOrStdout().Write(data)
			return err
		}
	}
	if info, err := os.Stat(path); extension == "" || err == nil && info.IsDir() {
		return func(s *scenarios.Scenario) error { return writeTables(s, path) }, nil
	}
	encode, known := map[string]func(*scenarios.Scenario) ([]byte, error){
		".yaml": (*scenarios.Scenario).YAML,
		".yml":  (*scenarios.Scenario).YAML,
		".json": (*scenarios.Scenario).JSON,
		".xlsx": (*scenarios.Scenario).Workbook,
	}[extension]
	if !known {
		return nil, usagef("-o %s: name a .yaml, .json or .xlsx file, or a folder such as tables/ for CSV files", path)
	}
	if err := (outputFile{new("")}).Set(path); err != nil {
		return nil, usagef("-o %s: %w", path, err)
	}
	return func(s *scenarios.Scenario) error {
		data, err := encode(s)
		if err != nil {
			return err
		}
		return save(data)
	}, nil
}

func writeTables(s *scenarios.Scenario, folder string) error {
	files, err := s.CSV()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	for name, data := range files {
		if err := wholefile.Write(filepath.Join(folder, name), data); err != nil {
			return err
		}
	}
	return nil
}
