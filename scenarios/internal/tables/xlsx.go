package tables

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/timeunit"
)

// IsWorkbook reports whether data is an xlsx workbook, or claims to be. The old
// xls format counts, so that it is refused in the right words.
func IsWorkbook(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0"))
}

// ReadWorkbook reads a scenario from the bytes of a workbook.
func ReadWorkbook(name string, data []byte) (*document.Document, error) {
	var r reader
	grids := map[*layout]*grid{}
	err := withWorkbook(name, data, func(w *workbook) error {
		for _, sheet := range w.GetSheetList() {
			if layoutCalled(sheet) == nil && w.isEmpty(sheet) {
				continue
			}
			if l := r.sort(sheet, document.Position{File: name, Sheet: sheet}, grids); l != nil {
				var err error
				if grids[l], err = w.grid(sheet); err != nil {
					return err
				}
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return r.scenario(document.Position{File: name}, grids)
}

// lotSheet is the sheet called lots, or else the only one with anything in it.
func lotSheet(name string, data []byte) (g *grid, err error) {
	err = withWorkbook(name, data, func(w *workbook) error {
		sheets := slices.DeleteFunc(w.GetSheetList(), w.isEmpty)
		if i := slices.IndexFunc(sheets, func(sheet string) bool { return layoutCalled(sheet) == lots }); i >= 0 {
			sheets = sheets[i : i+1]
		}
		if len(sheets) != 1 {
			return errors.New("it is unclear which sheet lists the lots; call it lots")
		}
		g, err = w.grid(sheets[0])
		return err
	})
	return g, err
}

type workbook struct {
	*excelize.File
	name    string
	epoch   time.Time // day 0 of its dates
	formats map[int]numberFormat
}

func withWorkbook(name string, data []byte, read func(*workbook) error) (err error) {
	defer func() {
		// The library panics on some damaged workbooks.
		if recover() != nil {
			err = errDamaged
		}
		if err != nil {
			err = document.Errorf(document.Position{File: name}, "%v", err)
		}
	}()
	if err := checkWorkbook(data); err != nil {
		return err
	}
	file, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked})
	if err != nil {
		return errDamaged
	}
	defer file.Close()
	if len(file.GetSheetList()) == 0 {
		return errDamaged
	}
	w := &workbook{File: file, name: name, epoch: time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC), formats: map[int]numberFormat{}}
	if props, err := file.GetWorkbookProps(); err == nil && props.Date1904 != nil && *props.Date1904 {
		w.epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	return read(w)
}

var raw = excelize.Options{RawCellValue: true}

func (w *workbook) isEmpty(sheet string) bool {
	rows, _ := w.GetRows(sheet, raw) // a chart sheet has none
	return len(rows) == 0
}

func (w *workbook) grid(sheet string) (*grid, error) {
	rows, err := w.GetRows(sheet, raw)
	if err != nil {
		return nil, errDamaged
	}
	cells := make([][]cell, len(rows))
	for down, texts := range rows {
		if len(texts) > maxColumns {
			return nil, fmt.Errorf("row %d of sheet %s has more than the limit of %d columns", down+1, sheet, maxColumns)
		}
		cells[down] = make([]cell, len(texts))
		for across, text := range texts {
			if cells[down][across], err = w.cell(sheet, columnLetter(across)+strconv.Itoa(down+1), trim(text)); err != nil {
				return nil, errDamaged
			}
		}
	}
	if err := w.fillMerged(sheet, cells); err != nil {
		return nil, errDamaged
	}
	g := &grid{at: document.Position{File: w.name, Sheet: sheet}}
	for down := range cells {
		g.add(down+1, cells[down])
	}
	return g, nil
}

// fillMerged repeats a value down the rows that it is merged over.
func (w *workbook) fillMerged(sheet string, cells [][]cell) error {
	merges, err := w.GetMergeCells(sheet, true)
	if err != nil {
		return err
	}
	for _, merge := range merges {
		across, top, startErr := excelize.CellNameToCoordinates(merge.GetStartAxis())
		_, bottom, endErr := excelize.CellNameToCoordinates(merge.GetEndAxis())
		if startErr != nil || endErr != nil || top > len(cells) || across > len(cells[top-1]) {
			continue
		}
		for down := top; down < min(bottom, len(cells)); down++ {
			if len(cells[down]) == 0 {
				continue
			}
			if short := across - len(cells[down]); short > 0 {
				cells[down] = append(cells[down], make([]cell, short)...)
			}
			cells[down][across-1] = cells[top-1][across-1]
		}
	}
	return nil
}

func (w *workbook) cell(sheet, place, text string) (cell, error) {
	number, notNumber := strconv.ParseFloat(text, 64)
	if text != "" && notNumber != nil {
		return cell{text: text}, nil
	}
	kind, err := w.GetCellType(sheet, place)
	if err != nil || kind != excelize.CellTypeUnset && kind != excelize.CellTypeNumber {
		return cell{text: text}, err
	}
	if text == "" {
		formula, err := w.GetCellFormula(sheet, place)
		if formula != "" {
			return cell{fault: "the cell has a formula but no result; open the workbook in a spreadsheet and save it again"}, err
		}
		return cell{}, err
	}
	style, err := w.GetCellStyle(sheet, place)
	if err != nil {
		return cell{}, err
	}
	c := cell{text: w.numberFormat(style).spell(number, w.epoch), exact: true}
	if w.formats[style].padded {
		c.shown, err = w.GetCellValue(sheet, place)
	}
	return c, err
}

// numberFormat is what a cell's format says of its number's meaning.
type numberFormat struct {
	date, clock bool
	padded      bool   // it shows 7 as 007
	unit        string // it shows 1.5 as 1.5 h, or 0.1 as 10%
}

var (
	literals   = regexp.MustCompile(`"[^"]*"|(\\.)+`)
	directives = regexp.MustCompile(`\[[^\]hms][^\]]*\]|\[magenta\]|[_*].|general|am/pm`)
)

func (w *workbook) numberFormat(id int) numberFormat {
	f, known := w.formats[id]
	if known {
		return f
	}
	style, err := w.GetStyle(id)
	switch {
	case err != nil: // no style, so a plain number
	case style.CustomNumFmt != nil:
		code := strings.ToLower(*style.CustomNumFmt)
		if word := trim(strings.NewReplacer(`"`, "", `\`, "").Replace(literals.FindString(code))); word != "" {
			if _, isUnit := timeunit.Length(word); isUnit {
				f.unit = word
			}
		}
		code = directives.ReplaceAllString(literals.ReplaceAllString(code, ""), "")
		f.date, f.clock, f.padded = strings.ContainsAny(code, "yd"), strings.ContainsAny(code, "hms"), strings.HasPrefix(code, "00")
		if strings.Contains(code, "%") {
			f.unit = "%"
		}
	default:
		n := style.NumFmt // the built-in formats of ECMA-376, with the East Asian ones
		f.clock = n >= 18 && n <= 21 || n >= 45 && n <= 47 || n >= 32 && n <= 35
		f.date = !f.clock && (n >= 14 && n <= 22 || n >= 27 && n <= 36 || n >= 50 && n <= 58)
		if n == 9 || n == 10 {
			f.unit = "%"
		}
	}
	w.formats[id] = f
	return f
}

// spell writes a number as the format makes it read. Dates and clock times are
// stored in days.
func (f numberFormat) spell(number float64, epoch time.Time) string {
	const msPerDay, lastDay = 86_400_000, 2_958_465 // the end of the year 9999
	switch {
	case f.date && math.Abs(number) <= lastDay:
		return time.UnixMilli(epoch.UnixMilli() + int64(math.Round(number*msPerDay))).UTC().Format(timeunit.DateLayout)
	case f.clock:
		return strconv.FormatFloat(math.Round(number*msPerDay)/1000, 'f', -1, 64) + "s"
	case f.unit == "%":
		number *= 100
	}
	// A spreadsheet keeps 15 digits, and shows 0.1+0.2 as 0.3.
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(number, 'e', 14, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64) + f.unit
}

// WriteWorkbook lays a tree out as a workbook.
func WriteWorkbook(root *document.Node) ([]byte, error) {
	file := excelize.NewFile()
	defer file.Close()
	bold, err := file.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	if err != nil {
		return nil, err
	}
	if err := file.SetSheetName(file.GetSheetName(0), settings.name); err != nil {
		return nil, err
	}
	for _, sheet := range sheets(root) {
		if err := writeSheet(file, sheet, bold); err != nil {
			return nil, fmt.Errorf("sheet %s: %w", sheet.name, err)
		}
	}
	out, err := file.WriteToBuffer()
	if err != nil {
		return nil, err
	}
	if err := checkWorkbook(out.Bytes()); err != nil {
		return nil, err // it could not be read back
	}
	return out.Bytes(), nil
}

func writeSheet(file *excelize.File, sheet sheet, headerStyle int) error {
	if _, err := file.NewSheet(sheet.name); err != nil {
		return err
	}
	widths := make([]int, len(sheet.rows[0]))
	for down, row := range sheet.rows {
		for across, c := range row {
			if err := writeCell(file, sheet.name, columnLetter(across)+strconv.Itoa(down+1), c); err != nil {
				return err
			}
			widths[across] = max(widths[across], len(c.text))
		}
	}
	for across, width := range widths {
		letter := columnLetter(across)
		if err := file.SetColWidth(sheet.name, letter, letter, float64(min(max(width+3, 9), 60))); err != nil {
			return err
		}
	}
	return cmp.Or(
		file.SetCellStyle(sheet.name, "A1", columnLetter(len(widths)-1)+"1", headerStyle),
		file.SetPanes(sheet.name, &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}),
	)
}

// writeCell stores a number as one only if a spreadsheet keeps all its digits.
// Text is stored as text, which no spreadsheet takes for a formula.
func writeCell(file *excelize.File, sheet, place string, c output) error {
	number, err := strconv.ParseFloat(c.text, 64)
	switch {
	case c.text == "":
		return nil
	case len(c.text) > excelize.TotalCellChars:
		return fmt.Errorf("cell %s would be longer than a workbook allows; write YAML instead", place)
	case err == nil && !c.isName && len(c.text) <= 15:
		return file.SetCellFloat(sheet, place, number, -1, 64)
	default:
		return file.SetCellStr(sheet, place, c.text)
	}
}
