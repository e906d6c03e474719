package main

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const guardedFab = `time_unit: min
tools: [{name: etch}]
routes: [{name: r, steps: [{name: s, tool: etch, time: 10}]}]
`

// enterInputs makes a folder with every kind of input, and works in it.
func enterInputs(t *testing.T) {
	t.Helper()
	model, err := filepath.Abs(filepath.Join("..", "..", "scenarios", "testdata", "minifab"))
	must(t, err)
	t.Chdir(t.TempDir())
	must(t, os.CopyFS("smt", os.DirFS(model)))
	must(t, os.Mkdir("export", 0o777))
	for name, text := range map[string]string{
		"fab.yaml":        guardedFab + "lots: [{id: L1, route: r}]\n",
		"refers.yaml":     guardedFab + "lots: export/lots.csv\n",
		"export/lots.csv": "id,route\nL1,r\n",
		"export/wip.csv":  "id,route\nL2,r\n",
		"shop.txt":        "1 1\n0 5\n",
	} {
		must(t, os.WriteFile(name, []byte(text), 0o666))
	}
	for _, name := range []string{"fab.json", "fab.xlsx", "tables"} {
		output(t, "convert", "fab.yaml", "-o", name)
	}
	output(t, "compare", "fab.yaml", "--policy", "fifo", "--replications", "1", "--out", "study")
}

// contents has every file below the working folder.
func contents(t *testing.T) map[string]string {
	t.Helper()
	files := map[string]string{}
	must(t, filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		data, _ := os.ReadFile(path) // a folder is listed with no content
		files[path] = string(data)
		return err
	}))
	return files
}

// source is a way to give a command its input, and a file that it then reads.
type source struct {
	args []string
	file string
}

// sources lists the kinds of input that a command takes.
func sources(t *testing.T, cmd *cobra.Command) []source {
	t.Helper()
	if !strings.Contains(cmd.Use, "SCENARIO") {
		stored, err := filepath.Glob(filepath.Join("study", "scenarios", "*"))
		must(t, err)
		study := []string{"study"}
		result := filepath.Join("study", results("study")[0])
		return []source{{study, "study/study.json"}, {study, stored[0]}, {study, result}, {study, "fab.yaml"}}
	}
	all := []source{
		{[]string{"fab.yaml"}, "fab.yaml"},
		{[]string{"fab.json"}, "fab.json"},
		{[]string{"fab.xlsx"}, "fab.xlsx"},
		{[]string{"shop.txt"}, "shop.txt"},
		{[]string{"tables"}, "tables/steps.csv"},
		{[]string{"smt"}, "smt/part.txt"},
		{[]string{"refers.yaml"}, "export/lots.csv"},
		{[]string{"fab.yaml", "--set", "lots=export/wip.csv"}, "export/wip.csv"},
	}
	if cmd.Name() == "sweep" {
		varied := []string{"fab.yaml", "--vary", "lots=export/lots.csv,export/wip.csv"}
		all = append(all, source{varied, "export/wip.csv"})
	}
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if reads(f) {
			all = append(all, source{[]string{"fab.yaml", "--" + f.Name, "fab.json"}, "fab.json"})
		}
	})
	return all
}

func reads(f *pflag.Flag) bool {
	switch f.Value.(type) {
	case inputFile, *inputFiles:
		return true
	}
	return false
}

// outputsOf lists a command's flags that write.
func outputsOf(cmd *cobra.Command) (outputs []*pflag.Flag) {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if _, isPath := f.Value.(pathFlag); isPath && !reads(f) {
			outputs = append(outputs, f)
		}
	})
	return outputs
}

// required has what a command needs before it reads its input.
var required = map[string][]string{
	"run": {"--policy", "fifo"}, "tune": {"--policy", "gate"}, "sweep": {"--vary", "variability=0,0.1"},
}

// needs has the flags that go with an output flag.
var needs = map[string][]string{"snapshot": {"--snapshot-at", "5"}}

var refused = regexp.MustCompile("which this command reads|is not from an earlier")

// routesTo lists values for an output flag that would have it write to a file, and makes the links among them.
func routesTo(t *testing.T, flag *pflag.Flag, file string) []string {
	t.Helper()
	full, err := filepath.Abs(file)
	must(t, err)
	links := t.TempDir()
	var routes []string
	throughLinks := func(name string, isMember bool) {
		for kind, link := range map[string]func(string, string) error{"symbolic": os.Symlink, "hard": os.Link} {
			path := filepath.Join(links, kind+filepath.Ext(name), name)
			must(t, os.MkdirAll(filepath.Dir(path), 0o777))
			if link(full, path) != nil {
				continue // not every system has links
			}
			if isMember {
				path = filepath.Dir(path)
			}
			routes = append(routes, path)
		}
	}
	if folder, isFolder := flag.Value.(outputFolder); isFolder {
		throughLinks(strings.ReplaceAll(folder.members[0], "*", "gantt"), true)
		return routes
	}
	if _, takesFolder := flag.Value.(scenarioOutput); takesFolder {
		throughLinks("steps.csv", true)
	}
	throughLinks("link.yaml", false)
	_, byExtension := flag.Value.(scenarioOutput)
	if byExtension && !slices.Contains([]string{".yaml", ".json", ".xlsx"}, filepath.Ext(file)) {
		return routes
	}
	if os.Symlink(filepath.Dir(full), filepath.Join(links, "folder")) == nil {
		routes = append(routes, filepath.Join(links, "folder", filepath.Base(file)))
	}
	return append(routes, file, full, "export/../"+file)
}

func TestNoOutputReplacesAnyInput(t *testing.T) {
	enterInputs(t)
	before, tried := contents(t), 0
	for _, cmd := range newRoot().Commands() {
		for _, flag := range outputsOf(cmd) {
			for _, in := range sources(t, cmd) {
				for _, route := range routesTo(t, flag, in.file) {
					args := slices.Concat([]string{cmd.Name()}, in.args, required[cmd.Name()], needs[flag.Name])
					args = append(args, "--"+flag.Name, route)
					stdout, stderr := call(t, exitBadInput, args...)
					if stdout != "" || !refused.MatchString(stderr) {
						t.Fatalf("%q is not refused for its output, or not at once:\n%s%s", args, stdout, stderr)
					}
					tried++
				}
			}
		}
	}
	t.Logf("%d command lines were refused", tried)
	if tried == 0 || !maps.Equal(before, contents(t)) {
		t.Errorf("%d command lines were tried, and files changed or none was", tried)
	}
}

func TestEveryFlagThatNamesAPathIsGuarded(t *testing.T) {
	for _, cmd := range newRoot().Commands() {
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			value, _ := pflag.UnquoteUsage(f)
			_, guarded := f.Value.(pathFlag)
			if !guarded && (strings.HasPrefix(value, "FILE") || strings.HasPrefix(value, "DIR")) {
				t.Errorf("%s --%s needs the type inputFile, outputFile or outputFolder", cmd.Name(), f.Name)
			}
		})
	}
}

func TestTwoOutputsNeverShareAPlace(t *testing.T) {
	enterInputs(t)
	before := contents(t)
	for _, more := range [][]string{
		{"--html", "out", "--xlsx", "./out"},
		{"--html", "out", "--tables", "out"},
		{"--html", "out", "--charts", "out/charts"},
		{"--html", "summary.csv", "--tables", "."},
		{"--xlsx", "study/study.json", "--out", "study"},
		{"--xlsx", "study/study.2.json", "--out", "study"},
	} {
		_, stderr := call(t, exitBadInput, append([]string{"compare", "fab.yaml"}, more...)...)
		if !strings.Contains(stderr, "the same place") {
			t.Errorf("%q: %s", more, stderr)
		}
	}
	if !maps.Equal(before, contents(t)) {
		t.Error("files changed")
	}
}

func TestOutputFoldersSpareAScenariosTables(t *testing.T) {
	enterInputs(t)
	before := contents(t)
	for _, line := range []string{
		"run tables --policy fifo --tables tables",
		"run smt --policy fifo --tables smt",
		"run refers.yaml --policy fifo --tables export",
		"run fab.yaml --policy fifo --tables tables",
		"run fab.yaml --policy fifo --tables export",
		"run fab.yaml --policy fifo --tables fab.json",
		"run tables --policy fifo --html tables/stops.csv",
		"convert tables -o tables/",
		"convert smt -o smt",
		"convert refers.yaml -o export",
		"convert fab.yaml -o export",
		"convert fab.yaml -o smt",
		"run smt --policy fifo --html smt/setup.txt",
		"run tables --policy fifo --html tables/LOTS.TXT",
		"run tables/../tables/. --policy fifo --tables tables/new/..",
		"compare study/../fab.yaml --policy fifo --out study --html study/study.json",
	} {
		if stdout, _ := call(t, exitBadInput, strings.Fields(line)...); stdout != "" ||
			!maps.Equal(before, contents(t)) {
			t.Fatalf("%s did some work", line)
		}
	}
}

func TestEarlierOutputsAreReplaced(t *testing.T) {
	enterInputs(t)
	must(t, os.Rename("export/wip.csv", "mes.csv"))
	for _, line := range []string{
		"run fab.yaml --set lots=mes.csv --policy fifo --tables . --html r.html --xlsx r.xlsx",
		"run maleck-5 --policy fifo --tables maleck-5",
		"run tables --policy fifo --html tables/r.html --tables tables/out",
		"run fab.yaml --policy fifo --html " + os.DevNull + " --xlsx " + os.DevNull,
		"report study --html study/r.html --tables study",
		"compare fab.yaml --policy fifo --replications 1 --out . --tables results",
		"convert fab.yaml -o fab.xlsx",
		"convert fab.yaml -o tables",
	} {
		output(t, strings.Fields(line)...)
		output(t, strings.Fields(line)...)
	}
}

// A folder's claim must foresee its files, or a refusal would come only after the run.
func TestFoldersForeseeTheirFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, cmd := range newRoot().Commands() {
		if cmd.Flag("tables") == nil || !strings.Contains(cmd.Use, "SCENARIO") {
			continue
		}
		args := slices.Concat([]string{cmd.Name(), "maleck-5", "--tables", "reports"}, required[cmd.Name()])
		for flag, value := range map[string]string{
			"replications": "2", "search-replications": "1", "max-candidates": "2", "effort": "5",
		} {
			if cmd.Flag(flag) != nil {
				args = append(args, "--"+flag, value)
			}
		}
		if cmd.Flag("policy") != nil && !slices.Contains(args, "--policy") {
			args = append(args, "--policy", "fifo")
		}
		output(t, args...)
		output(t, args...) // each command's tables pass for a report's
	}
	output(t, "convert", "maleck-5", "-o", "tables")
	for folder, foreseen := range map[string][]string{"reports": reportTables, "tables": scenarioTables} {
		written, err := os.ReadDir(folder)
		must(t, err)
		for _, file := range written {
			if !slices.Contains(foreseen, file.Name()) {
				t.Errorf("%s/%s is missing from the list in table_files.go", folder, file.Name())
			}
		}
	}
}

func TestReportTablesAreMarkedForExcel(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("fab.yaml", []byte(guardedFab+"lots: [{id: 批1, route: r}]"), 0o666))
	for range 2 { // the marked tables are still known as a report's
		printed := output(t, "run", "fab.yaml", "--policy", "fifo", "--format", "csv", "--tables", "out")
		if strings.Contains(printed, byteOrderMark) {
			t.Error("standard output is marked")
		}
	}
	if lots := contents(t)[filepath.Join("out", "lots.csv")]; !strings.HasPrefix(lots, byteOrderMark+"lot,") {
		t.Errorf("lots.csv is %q", lots)
	}
}
