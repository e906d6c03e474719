package main

import (
	"strconv"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

func TestTableOfPublishedRows(t *testing.T) {
	var out strings.Builder
	args := []string{"-scenarios", scenariotest.Shared(t, "scenarios"), "-rows", "p01-r1|manzini-10", "-methods", "auto,two-stage", "-effort", "200"}
	if err := run(t.Context(), args, &out); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"| castro-p01-r1 | 95.6 | 95.6 | **95.6** / 95.6 /", "| 95.6 / 95.1 /", "| manzini-10 | 1225 | 1426 | **1426.0** /"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
}

func TestLargeCasesBeatFIFO(t *testing.T) {
	var out strings.Builder
	if err := run(t.Context(), []string{"-effort", "100"}, &out); err != nil {
		t.Fatal(err)
	}
	rows := strings.Split(strings.TrimSpace(out.String()), "\n")[2:]
	if len(rows) != 4 {
		t.Fatalf("got\n%s", &out)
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
