// Package table holds the two kinds of table in a report: [Display], rounded
// for people to read, and [Data], tidy and exact for programs.
package table

// Display is a table for a terminal, a Markdown file or a web page.
type Display struct {
	Title   string
	Columns []Column // those that name the row come first
	Rows    [][]Entry
}

// Column heads a column of a Display.
type Column struct {
	Name, Unit string
	Figures    bool // it holds figures, not names, and is aligned to the right
}

// Heading is the column's name with its unit.
func (c Column) Heading() string {
	if c.Unit == "" {
		return c.Name
	}
	return c.Name + " (" + c.Unit + ")"
}

// Entry is one cell of a Display.
type Entry struct {
	Text string
	Tone Tone
}

// Tone marks a significant difference, where there is colour to show it.
type Tone string

// The tones; the zero Tone is neutral.
const (
	Better Tone = "better"
	Worse  Tone = "worse"
)

// Names makes columns of names.
func Names(names ...string) []Column {
	columns := make([]Column, len(names))
	for i, name := range names {
		columns[i].Name = name
	}
	return columns
}

// Figures makes a column of figures.
func Figures(name, unit string) Column { return Column{Name: name, Unit: unit, Figures: true} }

// Entries makes neutral entries.
func Entries(texts ...string) []Entry {
	entries := make([]Entry, len(texts))
	for i, text := range texts {
		entries[i].Text = text
	}
	return entries
}

// Add appends a row of neutral entries.
func (d *Display) Add(texts ...string) { d.Rows = append(d.Rows, Entries(texts...)) }
