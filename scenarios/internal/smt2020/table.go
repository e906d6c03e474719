package smt2020

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/timeunit"
)

// table is one tab-separated file. It notes which columns are asked for, so
// that the rest can be named in a warning.
type table struct {
	r            *reader
	file         string
	header       []string
	index        map[string]int
	asked, given []bool
}

type row struct {
	*table
	line  int
	cells []string
}

// labels are columns with no effect in AutoSched either.
var labels = []string{"IGNORE", "DESC", "PARTGRP", "STN"}

// split cuts a line into cells, without the quotes that a spreadsheet may add.
func split(line string) []string {
	cells := strings.Split(line, "\t")
	for i, cell := range cells {
		cell = strings.TrimSpace(cell)
		if len(cell) >= 2 && cell[0] == '"' && cell[len(cell)-1] == '"' {
			cell = strings.TrimSpace(strings.ReplaceAll(cell[1:len(cell)-1], `""`, `"`))
		}
		cells[i] = cell
	}
	return cells
}

func filled(cell string) bool { return cell != "" }

// table reads a file that must have the given columns.
func (r *reader) table(name string, columns ...string) []row {
	t := &table{r: r, file: r.path(name)}
	before := len(r.problems)
	var rows []row
	for i, line := range r.lines(name) {
		cells := split(line)
		// A cell that begins with ~ comments out the rest of its row.
		comment := slices.IndexFunc(cells, func(cell string) bool { return strings.HasPrefix(cell, "~") })
		if comment >= 0 {
			cells = cells[:comment]
		}
		at := document.Position{File: t.file, Line: i + 1}
		switch {
		case !slices.ContainsFunc(cells, filled):
		case t.header == nil:
			if !t.readHeader(at, cells, columns) {
				return nil
			}
		default:
			for c, cell := range cells {
				if cell != "" && (c >= len(t.header) || t.header[c] == "") {
					r.fail(at, "%s is in column %d, which has no header", document.Quote(cell), c+1)
				} else if cell != "" {
					t.given[c] = true
				}
			}
			rows = append(rows, row{t, i + 1, cells})
		}
	}
	if t.header == nil && len(r.problems) == before {
		r.fail(document.Position{File: t.file}, "the file is empty; it needs at least a header with %s",
			strings.Join(columns, ", "))
	}
	r.tables = append(r.tables, t)
	return rows
}

func (t *table) readHeader(at document.Position, cells, required []string) bool {
	t.header, t.index = cells, map[string]int{}
	t.asked, t.given = make([]bool, len(cells)), make([]bool, len(cells))
	for c, cell := range cells {
		name := strings.ToUpper(cell)
		if _, repeated := t.index[name]; repeated && name != "" && name != "IGNORE" {
			t.r.fail(at, "the column %s is there twice; remove one", document.Quote(cell))
			return false
		}
		t.index[name], t.asked[c] = c, slices.Contains(labels, name)
	}
	for _, name := range required {
		if _, present := t.index[name]; !present {
			t.r.fail(at, "the header has no column %s; the first row must name the columns, with tabs between them",
				name)
			return false
		}
	}
	return true
}

func (t *table) unread() []string {
	var names []string
	for c, name := range t.header {
		if t.given[c] && !t.asked[c] {
			names = append(names, document.Shorten(name))
		}
	}
	return names
}

func (w row) at(column string) document.Position {
	at := document.Position{File: w.file, Line: w.line}
	if c, present := w.index[column]; present {
		at.Column = w.header[c]
	}
	return at
}

func (w row) fail(column, format string, args ...any) { w.r.fail(w.at(column), format, args...) }

func (w row) warn(column, format string, args ...any) { w.r.warn(w.at(column), format, args...) }

// text is a cell, which is empty in a short row or without the column.
func (w row) text(column string) string {
	c, present := w.index[column]
	if !present {
		return ""
	}
	if w.asked[c] = true; c >= len(w.cells) {
		return ""
	}
	return w.cells[c]
}

func (w row) has(column string) bool { return w.text(column) != "" }

func (w row) required(column string) string {
	if !w.has(column) {
		w.fail(column, "this row needs a value for %s", column)
	}
	return w.text(column)
}

// word is a keyword in lower case. It must be one of the choices, or empty.
func (w row) word(column string, choices ...string) string {
	word := strings.ToLower(timeunit.Narrow(w.text(column)))
	if word != "" && !slices.Contains(choices, word) {
		w.fail(column, "%s is not supported; use %s", document.Quote(w.text(column)), strings.Join(choices, " or "))
		return ""
	}
	return word
}

// assume warns of a cell that holds anything but what the simulator does anyway.
func (w row) assume(column string, modelled ...string) {
	text := w.text(column)
	if text != "" && !slices.ContainsFunc(modelled, func(m string) bool { return strings.EqualFold(m, text) }) {
		w.warn(column, "%s %s is ignored; the model runs as with %s", column, document.Quote(text), modelled[0])
	}
}

func (w row) node(column string) *document.Node {
	return document.Text(w.at(column), w.required(column))
}

// copy sets a key to a cell, if that is filled.
func (w row) copy(to *document.Node, key, column string) {
	if w.has(column) {
		to.Set(key, w.node(column))
	}
}

func (w row) number(column string) float64 {
	text := w.required(column)
	x, err := strconv.ParseFloat(timeunit.Narrow(text), 64)
	if text != "" && (err != nil || x < 0 || math.IsNaN(x) || math.IsInf(x, 0)) {
		w.fail(column, "%s is not a number of 0 or more, such as 12 or 7.5", document.Quote(text))
		return 0
	}
	return x
}

// value is a computed number, rid of the last digits of binary arithmetic.
func (w row) value(column string, x float64) *document.Node {
	return document.Number(w.at(column), math.Round(x*1e9)/1e9)
}

// copyNumber is copy for counts, which PySCFabSim writes as 10.0.
func (w row) copyNumber(to *document.Node, key, column string) {
	if _, decimals, _ := strings.Cut(w.text(column), "."); len(decimals) == 3 {
		w.fail(column, "%s could be thousands or a decimal; write the count without a point",
			document.Quote(w.text(column)))
	}
	if w.has(column) {
		to.Set(key, w.value(column, w.number(column)))
	}
}

func (w row) percent(column string) *document.Node {
	x := w.number(column)
	if x > 100 {
		w.fail(column, "%s is a percentage, so it cannot be above 100", document.Quote(w.text(column)))
	}
	return w.value(column, x/100)
}

func (w row) minutes(column, units string) float64 {
	x := w.number(column)
	length, known := timeunit.Length(w.text(units))
	if units == "CQTUNITS" && !w.has(units) {
		length, known = time.Hour, true // the one unit that the testbed's format gives a default
	}
	if !known && x > 0 {
		w.fail(units, "%s is not a unit for %s; give sec, min, hr or day in %s", document.Quote(w.text(units)), column,
			units)
	}
	return x * length.Minutes()
}

func (w row) time(column, units string) *document.Node {
	return w.value(column, w.minutes(column, units))
}

// dist reads a distribution from the column of its family, and from a column
// with its mean. The column of that name and "2" has its spread.
func (w row) dist(family, mean, units string) *document.Node {
	before := len(w.r.problems)
	at, m := w.at(mean), w.minutes(mean, units)
	dist := document.NewMap(at)
	switch w.word(family, "constant", "uniform", "exponential", "normal") {
	case "exponential":
		return dist.Set("exponential", w.value(mean, m))
	case "uniform":
		half := w.minutes(mean+"2", units)
		if half > m && len(w.r.problems) == before {
			w.fail(mean+"2", "a uniform time is a mean and a half-width, so %s cannot be above %s", mean+"2", mean)
		}
		return dist.Set("uniform",
			document.NewMap(at).Set("min", w.value(mean, m-half)).Set("max", w.value(mean, m+half)))
	case "normal":
		return dist.Set("normal", document.NewMap(at).Set("mean", w.value(mean, m)).Set("sd", w.time(mean+"2", units)))
	default:
		return dist.Set("fixed", w.value(mean, m))
	}
}

func (w row) date(column string) time.Time { return w.r.date(w.at(column), w.text(column)) }

func (r *reader) date(at document.Position, text string) time.Time {
	for _, day := range []string{"1/2/06", "1/2/2006", time.DateOnly} {
		for _, clock := range []string{" 15:04:05", " 15:04", ""} {
			if date, err := time.Parse(day+clock, text); err == nil {
				return date
			}
		}
	}
	r.fail(at, "%s is not a date; write MM/DD/YY HH:MM:SS", document.Quote(text))
	return time.Time{}
}
