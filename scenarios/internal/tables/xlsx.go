package tables

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

// IsWorkbook reports whether data is an xlsx workbook, or claims to be. The old
// xls format counts, so that it is refused in the right words.
func IsWorkbook(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0"))
}

// ReadWorkbook reads a scenario from the bytes of a workbook.
func ReadWorkbook(name string, data []byte, options Options) (*document.Document, error) {
	r := reader{Options: options}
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
	size    extent

	sheets     map[string]*sheetValues
	stale      bool // no spreadsheet has computed it, or it asks to be computed again
	referenced int  // the cells that computed formulas have referred to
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
	var size extent
	if err := size.measureWorkbook(data); err != nil {
		return err
	}
	limits := excelize.Options{UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked}
	file, err := excelize.OpenReader(bytes.NewReader(data), limits)
	if err != nil {
		return errDamaged
	}
	defer file.Close()
	if len(file.GetSheetList()) == 0 {
		return errDamaged
	}
	w := &workbook{
		File: file, name: name, size: size, epoch: time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC),
		formats: map[int]numberFormat{}, sheets: map[string]*sheetValues{},
	}
	if props, err := file.GetCalcProps(); err == nil {
		w.stale = props.FullCalcOnLoad != nil && *props.FullCalcOnLoad ||
			props.CalcMode != nil && *props.CalcMode == "manual"
	}
	w.stale = w.stale || size.unsaved > 0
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
	saved, err := w.values(sheet)
	if err != nil {
		return nil, errDamaged
	}
	cells := make([][]cell, len(saved.rows))
	for down, texts := range saved.rows {
		if len(texts) > maxColumns {
			return nil, fmt.Errorf("row %d of sheet %s has more than the limit of %d columns",
				down+1, sheet, maxColumns)
		}
		cells[down] = make([]cell, len(texts))
		for across, text := range texts {
			at := place{sheet, across + 1, down + 1}
			if f := saved.formulas[at]; f != nil {
				if err := w.settle(at, f, 0); err != nil {
					cells[down][across].fault = fmt.Sprintf("the cell has a formula but no result, and it cannot be "+
						"computed here, as %v; open the workbook in a spreadsheet and save it again", err)
					continue
				}
				text = f.result
			}
			if cells[down][across], err = w.cell(sheet, at.name(), trim(text)); err != nil {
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
	if notNumber != nil {
		return cell{text: text}, nil //nolint:nilerr // it is text
	}
	kind, err := w.GetCellType(sheet, place)
	if err != nil || kind != excelize.CellTypeUnset && kind != excelize.CellTypeNumber {
		return cell{text: text}, err
	}
	style, err := w.GetCellStyle(sheet, place)
	if err != nil {
		return cell{}, err
	}
	shape := w.numberFormat(style)
	c := shape.cell(number, w.epoch)
	if shape.padded || shape.label != "" {
		c.shown, err = w.GetCellValue(sheet, place)
	}
	return c, err
}
