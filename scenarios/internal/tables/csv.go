package tables

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/textfile"
)

// IsText reports whether a file's name is that of a CSV table.
func IsText(name string) bool {
	return slices.Contains([]string{".csv", ".tsv", ".txt"}, strings.ToLower(filepath.Ext(name)))
}

func stem(name string) string { return strings.TrimSuffix(name, filepath.Ext(name)) }

// IsFolder reports whether a folder holds a scenario's tables.
func IsFolder(path string) bool {
	files, _ := os.ReadDir(path) // a folder that cannot be read holds none
	return slices.ContainsFunc(files, func(file os.DirEntry) bool {
		return IsText(file.Name()) && strings.EqualFold(stem(file.Name()), tools.name) &&
			!isReportOfTools(filepath.Join(path, file.Name()))
	})
}

// isReportOfTools recognises the tools.csv that is among a report's tables.
func isReportOfTools(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	data, _ := textfile.ReadBytes(path) // the reader says what is wrong with it
	header, _, _ := strings.Cut(string(data), "\n")
	return strings.Contains(header, "policy,tool_group,") && strings.Contains(header, ",utilization")
}

// ReadFolder reads a scenario from a folder of CSV files.
func ReadFolder(path string, open func(path string) ([]byte, error), options Options) (*document.Document, error) {
	files, err := os.ReadDir(path)
	if err != nil {
		return nil, textfile.Unreadable(path, err)
	}
	r := reader{Options: options}
	grids, contents := map[*layout]*grid{}, map[*layout][]byte{}
	for _, file := range files {
		name := file.Name()
		isProse := strings.EqualFold(filepath.Ext(name), ".txt") && layoutCalled(stem(name)) == nil
		isHidden := strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$")
		if !IsText(name) || file.IsDir() || isProse || isHidden {
			continue
		}
		at := document.Position{File: filepath.Join(path, name)}
		if l := r.sort(stem(name), at, grids); l != nil {
			if contents[l], err = open(at.File); err != nil {
				return nil, err
			}
			grids[l] = &grid{at: at}
			r.Text.Preview(contents[l])
		}
	}
	cells := 0
	for _, l := range layouts {
		if grids[l] == nil {
			continue
		}
		if grids[l], err = r.csv(grids[l].at.File, contents[l], l, &cells); err != nil {
			return nil, err
		}
	}
	return r.scenario(document.Position{File: path}, grids)
}

// ReadLots reads a list of lots from the bytes of a CSV file or a workbook.
// The scenario that they are for tells what its columns and cells mean.
func ReadLots(name string, data []byte, scenario *document.Node, options Options) (*document.Document, error) {
	r := reader{Options: options, fab: fabOf(scenario), export: true}
	var g *grid
	var err error
	if IsWorkbook(data) {
		g, err = lotSheet(name, data)
	} else {
		g, err = r.csv(name, data, lots, new(0))
	}
	if err != nil {
		return nil, err
	}
	if len(g.rows) == 0 {
		return nil, document.Errorf(g.at,
			"the table is empty; it needs at least a header, such as id,route,release,due")
	}
	return r.finish(document.NewList(g.at, r.records(g, lots)...))
}

// csv splits a file into cells, and adds them to a count of all cells so far.
func (r *reader) csv(name string, data []byte, l *layout, cells *int) (*grid, error) {
	text, err := r.Text.Decode(name, data)
	if err != nil {
		return nil, err
	}
	g := &grid{at: document.Position{File: name}, separator: r.separator(text, l.header())}
	if *cells += strings.Count(text, string(g.separator)) + strings.Count(text, "\n"); *cells > maxCells {
		return nil, document.Errorf(g.at, "the tables have more than the limit of %d cells", maxCells)
	}
	records := newCSVReader(text, g.separator)
	records.LazyQuotes = quotesClose(text, g.separator)
	for {
		record, err := records.Read()
		if errors.Is(err, io.EOF) {
			return g, nil
		}
		if syntax, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, document.Errorf(document.Position{File: name, Line: syntax.StartLine},
				"a quote here is out of place or not closed; "+
					"put quotes around the whole value, and double those inside it")
		}
		line, _ := records.FieldPos(0)
		if len(record) > maxColumns && trim(strings.Join(record[maxColumns:], "")) != "" {
			return nil, document.Errorf(document.Position{File: name, Line: line},
				"the row has more than the limit of %d columns", maxColumns)
		}
		g.add(line, textCells(record))
	}
}

// quotesClose reports that each value that opens with a quote closes with one.
// Any other quote, as in 12" wafers, is then safe to take as text; one left
// open would swallow the rows after it.
func quotesClose(text string, separator rune) bool {
	ends := string(separator) + "\n"
	for text != "" {
		text = strings.TrimLeft(text, " ")
		for quoted := strings.HasPrefix(text, `"`); quoted; quoted = strings.HasPrefix(text, `"`) {
			var closed bool
			_, text, closed = strings.Cut(text[1:], `"`)
			if !closed || text != "" && !strings.ContainsAny(text[:1], ends+`"`) {
				return false
			}
		}
		end := strings.IndexAny(text, ends)
		if end < 0 {
			break
		}
		text = text[end+1:]
	}
	return true
}

func textCells(record []string) []cell {
	cells := make([]cell, min(len(record), maxColumns))
	for i := range cells {
		cells[i].text = trim(record[i])
	}
	return cells
}

func newCSVReader(text string, separator rune) *csv.Reader {
	records := csv.NewReader(strings.NewReader(text))
	records.Comma, records.FieldsPerRecord, records.TrimLeadingSpace = separator, -1, separator != '\t'
	return records
}

// separator is the mark with which the header names the most columns.
func (r *reader) separator(text string, l *layout) rune {
	best, most, number := ',', 0, 0
	for line := range strings.Lines(text) {
		const longest = 64 << 10
		if trim(line) == "" || len(line) > longest {
			continue
		}
		if number++; number > titleRows {
			break
		}
		for _, mark := range ",;\t|，；" {
			records := newCSVReader(line, mark)
			records.LazyQuotes = true
			record, _ := records.Read() // a line that does not split names no columns
			if score := l.score(textCells(record), r.Columns); score > most {
				best, most = mark, score
			}
		}
	}
	return best
}

// WriteCSV gives the content of each table's file, by the file's name.
func WriteCSV(root *document.Node) (map[string][]byte, error) {
	files := map[string][]byte{}
	for _, sheet := range sheets(root) {
		var out bytes.Buffer
		records := csv.NewWriter(&out)
		for _, row := range sheet.rows {
			record := make([]string, len(row))
			for i, c := range row {
				if record[i] = c.text; c.isName && strings.ContainsAny(c.text[:1], formulaStarts) {
					record[i] = "'" + c.text
				}
			}
			if err := records.Write(record); err != nil {
				return nil, err
			}
		}
		records.Flush()
		data := out.Bytes()
		// Excel takes a file for UTF-8 only if it is marked.
		if bytes.ContainsFunc(data, func(r rune) bool { return r > 127 }) {
			data = append([]byte("\ufeff"), data...)
		}
		files[sheet.name+".csv"] = data
	}
	return files, nil
}
