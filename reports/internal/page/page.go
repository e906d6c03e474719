// Package page writes a report as one web page that needs no other file and
// no network.
package page

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"io"
	"sync"

	"github.com/fabhorizon/fabhorizon/reports/internal/chart"
	"github.com/fabhorizon/fabhorizon/reports/internal/gantt"
	"github.com/fabhorizon/fabhorizon/reports/internal/plain"
	"github.com/fabhorizon/fabhorizon/reports/internal/table"
)

// Page is all that a report shows.
type Page struct {
	Kind, Title, Setting string
	Answer               string
	Tiles                []Tile
	Warnings             []string
	Sections             []Section
	Facts                []Fact
	Command              string
	Scenario             string // the resolved scenario, when it is short enough
}

// Tile is one headline figure.
type Tile struct {
	Label, Value, Note string
	Tone               table.Tone
}

// Fact is one line of what reproduces the report.
type Fact struct{ Name, Value string }

// Section answers one question.
type Section struct {
	Title, Lead string
	Tables      []table.Display
	Points      []string // a list under the tables
	Note        string
	// Choices names the alternatives of which the section shows one at a time,
	// starting with Chosen.
	Choices []string
	Chosen  string
	Figures []Figure
	Below   []table.Display // tables that go with the figures
	Gantts  []gantt.Chart
	Folded  []table.Display // long tables, closed until asked for
}

// Figure is a chart with a name for its file.
type Figure struct {
	Name   string
	Choice string // shown only under this choice; empty for always
	chart.Chart
}

//go:embed page.html page.css page.js gantt.js gantt-paint.js
var assets embed.FS

// asset reads embedded files, one after the other.
func asset(names ...string) (text string) {
	for _, name := range names {
		data, err := assets.ReadFile(name)
		if err != nil {
			panic(err) // the names are fixed at compile time
		}
		text += string(data)
	}
	return text
}

var layout = sync.OnceValue(func() *template.Template {
	script := "\"use strict\";\n" + asset("gantt-paint.js", "gantt.js", "page.js")
	digest := sha256.Sum256([]byte(script))
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"text":   plain.Text,
		"css":    func() template.CSS { return template.CSS(asset("page.css")) },
		"script": func() template.JS { return template.JS(script) },
		// The page's policy lets only the script with this digest run.
		"digest": func() string { return base64.StdEncoding.EncodeToString(digest[:]) },
		"svg": func(f Figure) (template.HTML, error) {
			svg, err := f.SVG()
			return template.HTML(svg), err
		},
	}).Parse(asset("page.html")))
})

// Write renders the page.
func (p Page) Write(w io.Writer) error { return layout().Execute(w, p) }
