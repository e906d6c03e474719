package main

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// reportTables are the files that --tables may write. They are known in advance so that a refusal costs no run.
var reportTables = csvFiles("activities candidates conflicts losses lot_types lots metrics misses " +
	"replications summary timelinks tools wip")

// scenarioTables are the files that convert writes into a folder.
var scenarioTables = csvFiles("settings tools steps timelinks lots arrivals outages setups min_runs maintenance")

func csvFiles(names string) []string {
	var files []string
	for name := range strings.FieldsSeq(names) {
		files = append(files, name+".csv")
	}
	return files
}

// reportColumns has the tables that both scenarios and reports have, with
// columns that together only a report's has.
var reportColumns = map[string][]string{
	"tools":     {"policy", "tool_group", "utilization"},
	"timelinks": {"policy", "closed", "missed"},
	"lots":      {"lot", "fate", "end"},
}

// holdsNoScenarioTables refuses a folder in which a report's table would take
// the place of a scenario's, whether or not this command reads that scenario.
func holdsNoScenarioTables(dir string) error {
	entries, _ := os.ReadDir(dir) // a folder not made yet holds nothing
	for _, entry := range entries {
		stem, extension, _ := strings.Cut(strings.ToLower(entry.Name()), ".")
		marks, shared := reportColumns[stem]
		// A table of tools makes the folder a scenario, under any of its names.
		clashes := shared && extension == "csv" || stem == "tools" && extension == "tsv"
		path := filepath.Join(dir, entry.Name())
		if clashes && !hasColumns(path, marks) {
			return fmt.Errorf("%s is not from an earlier report, and a report has a table of that name; name another folder", path)
		}
	}
	return nil
}

// hasColumns reports whether a CSV file's header has all these names, or the file has nothing to lose.
func hasColumns(path string, names []string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return true
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	lines := bufio.NewScanner(file)
	lines.Scan()
	// A line that does not split names no columns.
	header, _ := csv.NewReader(strings.NewReader(strings.TrimPrefix(lines.Text(), byteOrderMark))).Read()
	return !slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(header, name) })
}

// byteOrderMark starts a CSV file, since Excel takes a file for UTF-8 only if it is marked.
const byteOrderMark = "\ufeff"
