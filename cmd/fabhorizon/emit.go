package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/words"
	"github.com/fabhorizon/fabhorizon/reports"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// emit prints a report and writes the files that the flags ask for. One that
// cannot be written does not cost the others.
func (o *outputFlags) emit(cmd *cobra.Command, r *reports.Report) error {
	return errors.Join(r.Write(cmd.OutOrStdout(), reports.Format(o.format)), o.writeFiles(r))
}

func (o *outputFlags) writeFiles(r *reports.Report) error {
	r.Version = version()
	return errors.Join(writeFile(o.html, r.WriteHTML), writeFile(o.xlsx, r.WriteWorkbook), o.writeCharts(r))
}

func (o *outputFlags) writeCharts(r *reports.Report) error {
	if o.charts == "" {
		return nil
	}
	if err := os.MkdirAll(o.charts, 0o777); err != nil {
		return err
	}
	for _, chart := range r.Charts() {
		err := writeFile(filepath.Join(o.charts, chart.Name+"."+o.chartFormat), func(w io.Writer) error {
			return chart.Write(w, reports.ImageFormat(o.chartFormat))
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// warnOfStudy prints a point's warnings and what it lacks.
func warnOfStudy(cmd *cobra.Command, axes []study.Axis, point study.PointResult) {
	var settings []string
	for i, axis := range axes {
		settings = append(settings, axis.Path+"="+point.Values[i])
	}
	place := ""
	if len(settings) > 0 {
		place = "at " + strings.Join(settings, ", ") + ": "
	}
	const reasonsShown = 10
	for i, m := range point.Comparison.Missing {
		if i == reasonsShown {
			warn(cmd, fmt.Sprintf("%s%d more are listed by --format json", place, len(point.Comparison.Missing)-i))
			break
		}
		warn(cmd, fmt.Sprintf("%s%s is missing replication %s: %s", place, m.Policy, words.Ranges(m.Replications), m.Reason))
	}
	for _, warning := range point.Comparison.Warnings {
		warn(cmd, place+warning)
	}
}
