package page

import (
	"crypto/sha256"
	"encoding/base64"
	"html"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/reports/internal/chart"
	"github.com/fabhorizon/fabhorizon/reports/internal/table"
)

func written(t *testing.T, p Page) string {
	t.Helper()
	var b strings.Builder
	if err := p.Write(&b); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestThePolicyAllowsExactlyThePagesScript(t *testing.T) {
	text := written(t, Page{})
	_, script, _ := strings.Cut(text, "<script>")
	script, _, _ = strings.Cut(script, "</script>")
	digest := sha256.Sum256([]byte(script))
	want := "script-src 'sha256-" + base64.StdEncoding.EncodeToString(digest[:]) + "'"
	if script == "" || !strings.Contains(html.UnescapeString(text), want) {
		t.Errorf("the page lacks %s", want)
	}
}

func TestEveryTextIsEscaped(t *testing.T) {
	const x = `"><u>`
	grid := []table.Display{
		{Title: x, Columns: []table.Column{table.Figures(x, x)}, Rows: [][]table.Entry{{{Text: x}}}},
	}
	text := written(t, Page{
		Kind: x, Title: x, Setting: x, Answer: x, Command: x, Scenario: x,
		Tiles: []Tile{{Label: x, Value: x, Note: x}}, Warnings: []string{x}, Facts: []Fact{{x, x}},
		Sections: []Section{{
			Title: x, Lead: x, Note: x, Points: []string{x}, Tables: grid, Below: grid, Folded: grid,
			Choices: []string{x, x}, Figures: []Figure{{x, x, chart.Chart{Title: x, Body: chart.Lines{}}}},
		}},
	})
	if strings.Contains(text, "<u>") || strings.Count(text, "&lt;u&gt;") < 30 {
		t.Errorf("markup got through, or text is missing:\n%s", text)
	}
}

func TestOnlyTheChosenFigureShows(t *testing.T) {
	empty := chart.Chart{Body: chart.Lines{}}
	text := written(t, Page{Sections: []Section{{
		Choices: []string{"a", "b"}, Chosen: "b", Figures: []Figure{
			{"1", "a", empty}, {"2", "b", empty}, {"3", "", empty},
		},
	}}})
	for _, want := range []string{`data-choice="a" hidden>`, `data-choice="b">`, `data-name="3">`} {
		if !strings.Contains(text, want) {
			t.Errorf("the page lacks %s", want)
		}
	}
}
