package table

import (
	"encoding/csv"
	"io"
	"iter"
	"math"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/reports/internal/plain"
)

// Data is a tidy table: a row for each observation and a column for each
// variable. Rows are made as they are written, since a run can have millions.
type Data struct {
	Name    string
	Columns []string
	Rows    iter.Seq[[]Cell]
}

// Cell is text or a number. The zero Cell is empty.
type Cell struct {
	text     string
	number   float64
	isNumber bool
	isCount  bool
	isBool   bool
}

// Text makes a cell that stays text wherever it is opened.
func Text(text string) Cell { return Cell{text: plain.Text(text)} }

// Number makes a numeric cell, or an empty one when x is not finite.
func Number(x float64) Cell { return Cell{number: x, isNumber: !math.IsNaN(x) && !math.IsInf(x, 0)} }

// Count makes a cell of a whole number.
func Count(n int) Cell { return Cell{number: float64(n), isNumber: true, isCount: true} }

// Bool makes a cell of true or false.
func Bool(b bool) Cell { return Cell{text: strconv.FormatBool(b), isBool: true} }

// WriteCSV writes the table with a header row.
func (d Data) WriteCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	record := make([]string, len(d.Columns))
	for i, name := range d.Columns {
		record[i] = Text(name).csv()
	}
	if err := out.Write(record); err != nil {
		return err
	}
	for row := range d.Rows {
		for i, cell := range row {
			record[i] = cell.csv()
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// csv puts an apostrophe before text that a spreadsheet would run as a formula.
func (c Cell) csv() string {
	if c.isNumber {
		return strconv.FormatFloat(c.number, 'f', -1, 64)
	}
	if strings.IndexAny(strings.TrimSpace(c.text), "=+-@") == 0 {
		return "'" + c.text
	}
	return c.text
}
