package main

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer"
)

// bench runs a subcommand, and holds its output to some lines.
func bench(t *testing.T, args string, want ...string) string {
	t.Helper()
	var out strings.Builder
	if err := run(t.Context(), strings.Fields(args), &out); err != nil {
		t.Fatal(err)
	}
	for _, line := range want {
		if !strings.Contains(out.String(), line) {
			t.Errorf("no %q in\n%s", line, &out)
		}
	}
	return out.String()
}

func TestShopsNeedNoFilesForThePapersInstances(t *testing.T) {
	bench(t, "shops --sets dry-strip --match strip-8 --seeds 1 --effort 200 --data nowhere",
		"| dry-strip-8 | auto | effort 200 | 192 | 192 | 192 | 0.00% | 0.00% |",
		"| dry-strip | auto | 1 | 0.00% | 0.00% | 1 |")
}

func TestMissingDataSaysWhereToGetIt(t *testing.T) {
	err := run(t.Context(), []string{"shops", "--sets", "dauzere", "--data", t.TempDir()}, &strings.Builder{})
	if err == nil || !strings.Contains(err.Error(), "01a.txt") ||
		!strings.Contains(err.Error(), "ScheduleOpt/benchmarks") {
		t.Errorf("got %v", err)
	}
}

func TestDataIsFoundAtAnyDepth(t *testing.T) {
	dir := t.TempDir()
	write := func(name, text string) {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, name := range numbered("mk%02d", 15) {
		write("a/b/"+name+".txt", "2 2 1\n1 1 1 3\n1 2 1 4 2 5\n") // made up
	}
	write("a/flexible-jobshop/solutions/bks.json", `[{"instance": "mk02", "upper_bound": 4}]`)
	bench(t, "shops --sets brandimarte --match mk02 --effort 5 --data "+dir,
		"| mk02 | auto | effort 5 | 4 | 5 | 5 | 25.00% |")
	bench(t, "data --data "+dir, "job shops: found", "SMT2020: missing")
}

func TestTightAreaGetsAFeasibleSchedule(t *testing.T) {
	result, err := optimizer.Solve(t.Context(), tightArea(300, 1), optimizer.Settings{Effort: 100})
	if err != nil {
		t.Fatal(err)
	}
	if result.Status != optimizer.Feasible || len(result.Activities) <= 1000 {
		t.Errorf("%s with %d steps", result.Status, len(result.Activities))
	}
}

func TestToolsOnPublishedInstances(t *testing.T) {
	bench(t, "tools --match p01-r1|manzini-10 --methods auto,two-stage --effort 200",
		"| castro-p01-r1 | 95.6 | 95.6 | **95.6** / 95.6 /", "| 95.6 / 95.1 /",
		"| manzini-10 | 1225 | 1426 | **1426.0** /")
}

func TestLargeToolsBeatFIFO(t *testing.T) {
	rows := strings.Split(strings.TrimSpace(bench(t, "tools --match large --effort 100")), "\n")[2:]
	if len(rows) != 4 {
		t.Fatalf("got %q", rows)
	}
	for _, row := range rows {
		cells := strings.Split(row, " | ")
		fifo, _ := strconv.ParseFloat(cells[1], 64)
		ours, err := strconv.ParseFloat(strings.Trim(strings.Fields(cells[3])[0], "*"), 64)
		if err != nil || ours >= fifo {
			t.Errorf("no better than FIFO: %s", row)
		}
	}
}
