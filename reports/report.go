// Package reports renders results: as a table for a terminal, JSON, CSV,
// Markdown, an xlsx workbook, charts and a self-contained web page.
//
// [Compare], [Sweep], [Tune], [Run], [Forecast] and [Solve] each make a [Report].
// Equal results give equal bytes, and names from a scenario stay text in every format.
package reports

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/reports/internal/chart"
	"github.com/fabhorizon/fabhorizon/reports/internal/gantt"
	"github.com/fabhorizon/fabhorizon/reports/internal/page"
	"github.com/fabhorizon/fabhorizon/reports/internal/plain"
	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Format is a way to print a report.
type Format string

// The formats.
const (
	Table    Format = "table" // for a terminal of 100 columns
	JSON     Format = "json"
	CSV      Format = "csv" // the first of [Report.Sheets]
	Markdown Format = "markdown"
)

// ImageFormat is a way to save a chart. It is also the file's extension.
type ImageFormat string

// The image formats.
const (
	SVG ImageFormat = "svg"
	PNG ImageFormat = "png"
)

// Report is one result, ready to be written in any format.
type Report struct {
	// Command and Version say how to reproduce the result. Only the web page
	// and the workbook show them.
	Command, Version string

	scenario *scenarios.Scenario
	kind     string // "Policy comparison"
	setting  string // what was run, in a line
	answer   string
	paste    string // lines for the user to copy, which end the text formats
	facts    []page.Fact
	tiles    []page.Tile
	warnings []string
	caveats  []string     // the warnings that a terminal shows too
	summary  page.Section // what a terminal shows of the page
	sketch   func() string
	details  func() []page.Section
	gantts   []func() gantt.Chart
	sheets   []table.Data
	json     func(io.Writer) error
	source   *Recording // where the rows of a long run are, if not in memory
}

// flush ends the writing of a report, which is not whole if its rows could not be read.
func (r *Report) flush(out *bufio.Writer) error { return r.checked(out.Flush()) }

func (r *Report) checked(err error) error {
	if err != nil || r.source == nil {
		return err
	}
	return r.source.Err()
}

// Write prints the report.
func (r *Report) Write(w io.Writer, format Format) error {
	out := bufio.NewWriter(w)
	var err error
	switch format {
	case Table:
		err = r.writeTerminal(out)
	case JSON:
		err = r.json(out)
	case CSV:
		err = r.sheets[0].WriteCSV(out)
	case Markdown:
		_, err = out.WriteString(r.markdown())
	default:
		err = fmt.Errorf("there is no format %q; use table, json, csv or markdown", format)
	}
	if err != nil {
		return err
	}
	return r.flush(out)
}

func (r *Report) title() string {
	if r.scenario.Name == "" {
		return "Scenario"
	}
	return r.scenario.Name
}

func (r *Report) writeTerminal(w io.Writer) error {
	var terminal table.Terminal
	blocks := []string{plain.Wrap("", r.title()+": "+r.setting)}
	if r.sketch != nil {
		blocks = append(blocks, r.sketch())
	}
	for _, t := range r.summary.Tables {
		text, err := terminal.Table(t)
		if err != nil {
			return err
		}
		blocks = append(blocks, text)
	}
	notes := terminal.Key()
	if r.summary.Note != "" {
		notes += plain.Wrap("", r.summary.Note)
	}
	answer := plain.Wrap("", r.answer)
	for _, point := range r.summary.Points {
		answer += plain.Wrap("- ", point)
	}
	blocks = append(blocks, notes, answer, r.terminalCaveats(), r.paste)
	blocks = slices.DeleteFunc(blocks, func(block string) bool { return block == "" })
	_, err := io.WriteString(w, strings.Join(blocks, "\n"))
	return err
}

func (r *Report) terminalCaveats() string {
	return strings.Join(mapped(r.caveats, func(caveat string) string { return plain.Wrap("Warning: ", caveat) }), "")
}

func (r *Report) markdown() string {
	escape := table.EscapeMarkdown
	// A lead-in keeps a name at the start of a line from being read as a list or a heading.
	blocks := []string{"# " + escape(r.title()), "**Answer:** " + escape(r.answer), "**Setting:** " + escape(r.setting)}
	for _, warning := range r.warnings {
		blocks = append(blocks, "**Warning:** "+escape(warning))
	}
	for _, t := range r.summary.Tables {
		blocks = append(blocks, strings.TrimSuffix(t.Markdown(), "\n"))
	}
	if len(r.summary.Points) > 0 {
		points := make([]string, len(r.summary.Points))
		for i, point := range r.summary.Points {
			points[i] = "- " + escape(point)
		}
		blocks = append(blocks, strings.Join(points, "\n"))
	}
	if r.summary.Note != "" {
		blocks = append(blocks, escape(r.summary.Note))
	}
	if r.paste != "" {
		// Unlike a fence, an indent cannot be ended by the text in it.
		blocks = append(blocks, "    "+strings.ReplaceAll(strings.TrimSpace(r.paste), "\n", "\n    "))
	}
	return strings.Join(blocks, "\n\n") + "\n"
}

// sections lists the parts of the web page.
func (r *Report) sections() []page.Section {
	sections := r.details()
	if len(r.gantts) == 0 {
		return sections
	}
	timeline := page.Section{
		Title: "Gantt chart",
		Lead:  "Scroll over the bars to zoom and drag to move. Hover for details, and click a bar to follow its lot.",
	}
	for _, build := range r.gantts {
		timeline.Gantts = append(timeline.Gantts, build())
	}
	if r.sketch != nil { // the schedule is the result itself
		return append([]page.Section{timeline}, sections...)
	}
	return append(sections, timeline)
}

func (r *Report) provenance() []page.Fact {
	facts := append([]page.Fact{{Name: "Scenario", Value: r.title()}}, r.facts...)
	if r.Version != "" {
		facts = append(facts, page.Fact{Name: "Version", Value: "fabhorizon " + r.Version})
	}
	return facts
}

// WriteHTML writes one web page that works offline.
func (r *Report) WriteHTML(w io.Writer) error {
	out := bufio.NewWriter(w)
	p := page.Page{
		Kind: r.kind, Title: r.title(), Setting: sentence(r.setting), Answer: r.answer,
		Tiles: r.tiles, Warnings: r.warnings,
		Sections: r.sections(), Facts: r.provenance(), Command: r.Command,
	}
	if r.scenarioIsShort() {
		text, err := r.scenario.YAML()
		if err != nil {
			return err
		}
		p.Scenario = string(text)
	}
	if err := p.Write(out); err != nil {
		return err
	}
	return r.flush(out)
}

// scenarioIsShort reports whether the page has room for the whole scenario.
func (r *Report) scenarioIsShort() bool {
	const mostLines = 2000
	lines := len(r.scenario.Groups) + len(r.scenario.Lots)
	for _, route := range r.scenario.Routes {
		lines += len(route.Steps) + len(route.Timelinks)
	}
	return lines <= mostLines
}

// WriteWorkbook writes an xlsx file: the answer on the first sheet, then every
// one of [Report.Sheets].
func (r *Report) WriteWorkbook(w io.Writer) error {
	facts := []page.Fact{{Name: "Report", Value: r.kind}, {Name: "Answer", Value: r.answer}}
	for _, point := range r.summary.Points {
		facts = append(facts, page.Fact{Name: "Finding", Value: point})
	}
	for _, warning := range r.warnings {
		facts = append(facts, page.Fact{Name: "Warning", Value: warning})
	}
	facts = append(facts, page.Fact{Name: "Setting", Value: r.setting},
		page.Fact{Name: "Time unit", Value: string(unitOf(r.scenario))})
	facts = append(facts, r.provenance()...)
	facts = append(facts, page.Fact{Name: "Command", Value: r.Command})
	about := sheetOf("about", "item value", facts, func(f page.Fact) row { return row{text(f.Name), text(f.Value)} })
	return r.checked(table.WriteWorkbook(w, append([]table.Data{about}, r.sheets...)))
}

// Sheet is one tidy table: a row for each observation and a column for each
// variable, with times in the scenario's unit.
type Sheet struct {
	Name   string // fit for a file name
	data   table.Data
	report *Report
}

// WriteCSV writes the sheet with a header row.
func (s Sheet) WriteCSV(w io.Writer) error { return s.report.checked(s.data.WriteCSV(w)) }

// WriteJSON writes the sheet as an object with a list of columns and a list of rows.
func (s Sheet) WriteJSON(w io.Writer) error { return s.report.checked(s.data.WriteJSON(w)) }

// Sheets lists the report's tables, the main one first.
func (r *Report) Sheets() []Sheet {
	sheets := make([]Sheet, len(r.sheets))
	for i, data := range r.sheets {
		sheets[i] = Sheet{data.Name, data, r}
	}
	return sheets
}

// Chart is one picture from the web page.
type Chart struct {
	Name  string // fit for a file name, and unique in its report
	chart chart.Chart
}

// Write draws the chart.
func (c Chart) Write(w io.Writer, format ImageFormat) error {
	switch format {
	case SVG:
		return c.chart.WriteSVG(w)
	case PNG:
		return c.chart.WritePNG(w)
	default:
		return fmt.Errorf("there is no image format %q; use svg or png", format)
	}
}

// Charts lists the report's charts, in the order of the web page.
func (r *Report) Charts() []Chart {
	var charts []Chart
	taken := map[string]bool{}
	add := func(stem string, c chart.Chart) {
		name := stem
		for n := 2; taken[name]; n++ {
			name = fmt.Sprintf("%s-%d", stem, n)
		}
		taken[name] = true
		charts = append(charts, Chart{name, c})
	}
	for _, section := range r.sections() {
		for _, figure := range section.Figures {
			add(figure.Name, figure.Chart)
		}
		for _, g := range section.Gantts {
			add("gantt", g.Picture())
		}
	}
	return charts
}
