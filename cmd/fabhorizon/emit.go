package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/guard"
	"github.com/fabhorizon/fabhorizon/reports"
)

// emit prints a report and writes the files that the flags ask for. One that
// cannot be written does not cost the others.
func (o *outputFlags) emit(cmd *cobra.Command, r *reports.Report) error {
	return errors.Join(r.Write(cmd.OutOrStdout(), reports.Format(o.format)), o.writeFiles(r))
}

func (o *outputFlags) writeFiles(r *reports.Report) error {
	r.Version = version()
	return errors.Join(writeFile(o.html, r.WriteHTML), writeFile(o.xlsx, r.WriteWorkbook),
		o.writeTables(r), o.writeCharts(r), deliver(o.cmd, r))
}

func (o *outputFlags) writeTables(r *reports.Report) error {
	if o.tables == "" {
		return nil
	}
	for _, sheet := range r.Sheets() {
		if err := writeInto(o.cmd, "--tables", o.tables, sheet.Name+".csv", marked(sheet.WriteCSV)); err != nil {
			return err
		}
	}
	return nil
}

func (o *outputFlags) writeCharts(r *reports.Report) error {
	if o.charts == "" {
		return nil
	}
	for _, chart := range r.Charts() {
		err := writeInto(o.cmd, "--charts", o.charts, chart.Name+"."+o.chartFormat, func(w io.Writer) error {
			return chart.Write(w, reports.ImageFormat(o.chartFormat))
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// writeInto writes one file of a folder. The folder's claim foresaw most names; this one holds for any.
func writeInto(cmd *cobra.Command, flag, dir, name string, render func(io.Writer) error) error {
	path := filepath.Join(dir, name)
	if err := ledger(cmd).Write(guard.Claim{Flag: flag, Path: path}); err != nil {
		return usageError{err}
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	return writeFile(path, render)
}
