package main

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
)

// reportTables are the files that --tables may write. They are known in advance so that a refusal costs no run.
var reportTables = csvFiles("activities candidates conflicts losses lot_types lots metrics misses " +
	"replications summary timelinks tools wip time_parts waits warnings " +
	"forecast outs outs_by_type shift_arrivals switch")

// scenarioTables are the files that convert writes into a folder.
var scenarioTables = csvFiles(
	"settings tools steps timelinks lots arrivals outages setups min_runs maintenance rules " +
		"tool_states stops")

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
		clashes := shared && extension == "csv" || stem == "tools" && (extension == "tsv" || extension == "txt")
		path := filepath.Join(dir, entry.Name())
		if clashes && !hasColumns(path, marks) {
			return fmt.Errorf("%s is not from an earlier report, and a report has a table of that name; "+
				"name another folder", path)
		}
	}
	return nil
}

// holdsNoOtherData refuses a folder in which convert's tables would replace an
// export, or hide an SMT2020 model. Tables of an earlier convert may be replaced.
func holdsNoOtherData(dir string) error {
	entries, _ := os.ReadDir(dir) // a folder not made yet holds nothing
	converted := !slices.ContainsFunc([]string{"settings.csv", "tools.csv", "steps.csv", "lots.csv"},
		func(name string) bool {
			return !slices.ContainsFunc(entries, func(entry os.DirEntry) bool { return entry.Name() == name })
		})
	for _, entry := range entries {
		name, path := strings.ToLower(entry.Name()), filepath.Join(dir, entry.Name())
		stem, extension, _ := strings.Cut(name, ".")
		marks, shared := reportColumns[stem]
		switch {
		case slices.Contains([]string{"options.def", "part.txt", "tool.txt", "tool.txt.1l"}, name):
			return fmt.Errorf("%s is from an SMT2020 model, which the tables would hide; name another folder", path)
		case !slices.Contains(scenarioTables, stem+".csv"), !slices.Contains([]string{"csv", "tsv", "txt"}, extension):
		case converted && entry.Name() == stem+".csv", shared && hasColumns(path, marks):
		case !nothingToLose(path):
			return fmt.Errorf("%s is not from an earlier convert, and a scenario has a table of that name; "+
				"name another folder", path)
		}
	}
	return nil
}

func nothingToLose(path string) bool {
	info, err := os.Stat(path)
	return err != nil || !info.Mode().IsRegular() || info.Size() == 0
}

// hasColumns reports whether a CSV file's header has all these names, or the file has nothing to lose.
func hasColumns(path string, names []string) bool {
	if nothingToLose(path) {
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

// marked adds the byte-order mark to a table that has more than ASCII in it, as a scenario's tables have.
// It renders the table twice, since that of a long run would not fit in memory.
func marked(render func(io.Writer) error) func(io.Writer) error {
	return func(w io.Writer) error {
		err := render(onlyASCII{})
		if errors.Is(err, errNotASCII) {
			_, err = io.WriteString(w, byteOrderMark)
		}
		if err != nil {
			return err
		}
		return render(w)
	}
}

var errNotASCII = errors.New("more than ASCII")

// onlyASCII is a writer that keeps nothing, and fails at the first byte beyond ASCII.
type onlyASCII struct{}

func (onlyASCII) Write(data []byte) (int, error) {
	if bytes.ContainsFunc(data, func(r rune) bool { return r > unicode.MaxASCII }) {
		return 0, errNotASCII
	}
	return len(data), nil
}
