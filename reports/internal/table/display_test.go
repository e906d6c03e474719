package table

import (
	"slices"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/reports/internal/plain"
)

func TestATableIsAlignedInATerminalAndInMarkdown(t *testing.T) {
	d := Display{Title: "Queues", Columns: append(Names("Tool"), Figures("Wait", "h"))}
	d.Add("炉|1", "2.5")
	got, err := new(Terminal).Table(d)
	if want := "Queues\nTool  Wait\n         h\n----  ----\n炉|1   2.5\n"; got != want || err != nil {
		t.Errorf("got %v\n%s", err, got)
	}
	if want := "## Queues\n\n| Tool | Wait (h) |\n|---|---:|\n| 炉\\|1 | 2.5 |\n"; d.Markdown() != want {
		t.Errorf("got\n%s", d.Markdown())
	}
}

func TestAWideTableGoesOnInBlocksThatRepeatTheNames(t *testing.T) {
	long := strings.Repeat("furnace", 9)
	d, cells := Display{Columns: Names("Tool")}, []string{long}
	for range 10 {
		d.Columns = append(d.Columns, Figures("Figure", ""))
		cells = append(cells, "1234567890")
	}
	d.Add(cells...)
	var terminal Terminal
	got, err := terminal.Table(d)
	if err != nil || strings.Count(got, "… [1]") != 2 || strings.Count(got, "1234567890") != 10 {
		t.Errorf("got %v\n%s", err, got)
	}
	for line := range strings.Lines(got) {
		if plain.Width(strings.TrimSpace(line)) > plain.Columns {
			t.Errorf("too wide: %s", line)
		}
	}
	if terminal.Key() != "[1] "+long+"\n" {
		t.Errorf("the key is %q", terminal.Key())
	}
}

func TestCSVGuardsFormulasButNotNegativeNumbers(t *testing.T) {
	rows := [][]Cell{{Text("-1"), Number(-1), Text("a,b"), {}}}
	var got strings.Builder
	err := Data{Columns: []string{"=a", "b", "c", "d"}, Rows: slices.Values(rows)}.WriteCSV(&got)
	if want := "'=a,b,c,d\n'-1,-1,\"a,b\",\n"; got.String() != want || err != nil {
		t.Errorf("got %q, %v", &got, err)
	}
}
