package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// standInCaveats gives gate a caveat that differs with its parameters and the scenario.
func standInCaveats(t *testing.T) (restore func()) {
	original := builtInCaveats
	restore = func() { builtInCaveats = original }
	t.Cleanup(restore)
	builtInCaveats = func(s *scenarios.Scenario, specs ...string) []string {
		if !strings.HasPrefix(specs[0], "gate") {
			return nil
		}
		return []string{fmt.Sprintf("%s falls short with %d ovens", specs[0], s.Groups[1].Count)}
	}
	return restore
}

// everyOutput runs a command, and gives the text of each of its outputs.
func everyOutput(t *testing.T, args ...string) map[string]string {
	dir, texts := t.TempDir(), map[string]string{}
	for _, format := range []string{"json", "csv", "markdown"} {
		texts[format] = output(t, slices.Concat(args, []string{"--format", format})...)
	}
	page, book := filepath.Join(dir, "page.html"), filepath.Join(dir, "book.xlsx")
	files := []string{"--html", page, "--xlsx", book, "--tables", dir}
	texts["table"], texts["stderr"] = call(t, exitDone, slices.Concat(args, files)...)
	for name, path := range map[string]string{"page": page, "tables": filepath.Join(dir, "warnings.csv")} {
		data, err := os.ReadFile(path)
		must(t, err)
		texts[name] = string(data)
	}
	workbook, err := excelize.OpenFile(book)
	must(t, err)
	defer workbook.Close()
	rows, err := workbook.GetRows("about")
	must(t, err)
	texts["workbook"] = fmt.Sprint(rows)
	return texts
}

func expectEverywhere(t *testing.T, args []string, caveats ...string) {
	t.Helper()
	for name, text := range everyOutput(t, args...) {
		for _, caveat := range caveats {
			n := strings.Count(strings.Join(strings.Fields(text), " "), caveat)
			if n == 0 || name == "stderr" && n > 1 {
				t.Errorf("%s: the %s has %q %d times", args[0], name, caveat, n)
			}
		}
	}
}

func TestACaveatReachesEveryOutput(t *testing.T) {
	restore := standInCaveats(t)
	study := filepath.Join(t.TempDir(), "study")
	on := func(command, flags string, more ...string) []string {
		line := filepath.Join("testdata", "line.yaml")
		return slices.Concat([]string{command, line, "--horizon", "500"}, strings.Fields(flags), more)
	}
	const plain = "gate falls short with 2 ovens"
	expectEverywhere(t, on("run", "--policy gate"), plain)
	expectEverywhere(t, on("compare", "--policy fifo --policy gate --replications 2"), plain)
	expectEverywhere(t, on("forecast", "--policy fifo --policy gate --replications 20",
		"--set", "lots=[{id: A, route: logic}]"), plain)
	expectEverywhere(t, on("tune", "--policy gate --vary load=0.3,2 --replications 2 --search-replications 1"),
		plain, "gate:load=0.3 falls short", "gate:load=2 falls short")

	var atEachPoint []string
	for _, point := range [][2]int{{1, 2}, {1, 3}, {2, 2}, {2, 3}} {
		atEachPoint = append(atEachPoint, fmt.Sprintf("gate:load=%d falls short with %d ovens", point[0], point[1]))
	}
	const grid = "--policy fifo --policy gate --replications 2 --vary gate.load=1,2 --vary tools.bake.count=2,3"
	expectEverywhere(t, on("sweep", grid, "--out", study), atEachPoint...)

	// The folder has them, whatever a later build would say.
	restore()
	expectEverywhere(t, []string{"report", study}, atEachPoint...)
}
