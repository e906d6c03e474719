package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/encoding/unicode"
)

// reference holds AutoSched's last report, which covers all time after the warm-up.
type reference struct {
	orders, areas, families map[string]record
	fab                     record
	days                    float64
}

// record is a row of a report, by column.
type record map[string]string

// number is NaN for a missing figure, which then shows in the table.
func (r record) number(column string) float64 {
	x, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

// days reads a duration written as hours:mm:ss.
func (r record) days(column string) float64 {
	var h, m, s float64
	if _, err := fmt.Sscanf(r[column], "%f:%f:%f", &h, &m, &s); err != nil {
		return math.NaN()
	}
	return (h + m/60 + s/3600) / 24
}

func readReports(dir string) (*reference, error) {
	var r reference
	var whole map[string]record
	for _, report := range []struct {
		file, key string
		into      *map[string]record
	}{
		{"order.rep", "ORDER", &r.orders}, {"stngrp.rep", "STNGRP", &r.areas},
		{"stnfam.rep", "STNFAM", &r.families}, {"perf.rep", "", &whole},
	} {
		var err error
		if *report.into, r.days, err = readReport(filepath.Join(dir, report.file), report.key); err != nil {
			return nil, err
		}
	}
	r.fab = whole[""]
	return &r, nil
}

// readReport returns the last row for each value of a column, and the days
// from the first report to the last.
func readReport(path, key string) (map[string]record, float64, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, 0, err
	}
	if data, err = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Bytes(data); err != nil {
		return nil, 0, fmt.Errorf("%s: %w", path, err)
	}
	lines := strings.Split(strings.ReplaceAll(string(data), "\r", ""), "\n")
	header, rows := strings.Split(lines[0], "\t"), map[string]record{}
	var dates []time.Time
	for _, line := range lines[1:] {
		if stamp, isStamp := strings.CutPrefix(line, "~Report time: "); isStamp {
			day, _, _ := strings.Cut(stamp, " ")
			date, err := time.Parse("01/02/2006", day)
			if err != nil {
				return nil, 0, fmt.Errorf("%s: %w", path, err)
			}
			dates = append(dates, date)
		} else if cells := strings.Split(line, "\t"); len(cells) >= len(header) {
			row := record{}
			for i, name := range header {
				row[name] = cells[i]
			}
			rows[row[key]] = row
		}
	}
	if len(dates) < 2 {
		return nil, 0, fmt.Errorf("%s has no report after the warm-up", path)
	}
	return rows, dates[len(dates)-1].Sub(dates[0]).Hours() / 24, nil
}
