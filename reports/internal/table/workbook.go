package table

import (
	"fmt"
	"io"

	"github.com/xuri/excelize/v2"
)

const (
	headerFill  = "E8EEF4"
	columnWidth = 16
	proseWidth  = 110
)

// WriteWorkbook writes an xlsx file with a sheet for each table. The first
// table is the cover: labels and prose. Text is stored as text, never as a
// formula, and a table too long for one sheet goes on in the next.
func WriteWorkbook(w io.Writer, tables []Data) error {
	return writeWorkbook(w, tables, excelize.TotalRows)
}

func writeWorkbook(w io.Writer, tables []Data, sheetRows int) error {
	file := excelize.NewFile()
	defer file.Close()
	header, err := file.NewStyle(&excelize.Style{
		Font: &excelize.Font{Bold: true},
		Fill: excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{headerFill}},
	})
	if err != nil {
		return err
	}
	if err := file.SetSheetName(file.GetSheetName(0), tables[0].Name); err != nil {
		return err
	}
	for i, d := range tables {
		b := sheets{file: file, data: d, header: header, limit: sheetRows, cover: i == 0}
		if err := b.fill(); err != nil {
			return fmt.Errorf("sheet %s: %w", d.Name, err)
		}
	}
	return file.Write(w)
}

// sheets writes one table to as many sheets as it needs.
type sheets struct {
	file          *excelize.File
	data          Data
	header, limit int
	cover         bool

	stream      *excelize.StreamWriter
	count, rows int
}

func (s *sheets) fill() error {
	if err := s.open(); err != nil {
		return err
	}
	for row := range s.data.Rows {
		if s.rows == s.limit {
			if err := s.stream.Flush(); err != nil {
				return err
			}
			if err := s.open(); err != nil {
				return err
			}
		}
		values := make([]any, len(row))
		for i, cell := range row {
			if cell.isNumber {
				values[i] = cell.number
			} else if cell.text != "" {
				values[i] = cell.text
			}
		}
		if err := s.add(values); err != nil {
			return err
		}
	}
	return s.stream.Flush()
}

func (s *sheets) open() (err error) {
	name := s.data.Name
	s.count++
	if s.count > 1 {
		name = fmt.Sprintf("%s %d", name, s.count)
	}
	if _, err = s.file.NewSheet(name); err != nil {
		return err
	}
	if s.stream, err = s.file.NewStreamWriter(name); err != nil {
		return err
	}
	values := make([]any, len(s.data.Columns))
	for i, column := range s.data.Columns {
		values[i] = excelize.Cell{StyleID: s.header, Value: Text(column).text}
		width := float64(max(columnWidth, len(column)+2))
		if s.cover && i > 0 {
			width = proseWidth
		}
		if err = s.stream.SetColWidth(i+1, i+1, min(width, excelize.MaxColumnWidth)); err != nil {
			return err
		}
	}
	frozenHeader := &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}
	if err = s.stream.SetPanes(frozenHeader); err != nil {
		return err
	}
	s.rows = 0
	return s.add(values)
}

func (s *sheets) add(values []any) error {
	s.rows++
	return s.stream.SetRow(fmt.Sprintf("A%d", s.rows), values)
}
