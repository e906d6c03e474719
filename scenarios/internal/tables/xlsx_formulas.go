package tables

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/efp"
	"github.com/xuri/excelize/v2"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

// Libraries that write workbooks compute no formulas: they save no result, or 0.
// Such a formula is computed here, after the ones that it refers to, and is then
// replaced by its result. So excelize never follows a reference to a formula,
// and no workbook can make it recurse.

// Limits on computing, which keep it to seconds.
const (
	maxFormula    = 2000      // characters
	maxResult     = 1000      // characters, so that no chain of cells can keep doubling a text
	maxChain      = 20_000    // formulas that wait for each other
	maxReferenced = 5_000_000 // cells, summed over all formulas
)

// computable are the functions that give the same result on any day, at a cost bounded by their arguments.
var computable = strings.Fields(`ABS AND AVERAGE AVERAGEIF CEILING CHOOSE COLUMN CONCAT CONCATENATE COUNT COUNTA
	COUNTIF COUNTIFS DATE DATEVALUE DAY DAYS EDATE EOMONTH EXACT EXP FALSE FIND FLOOR HLOOKUP HOUR IF IFERROR IFNA IFS
	INDEX INT ISBLANK ISERROR ISNA ISNUMBER ISTEXT LEFT LEN LN LOG LOG10 LOWER MATCH MAX MEDIAN MID MIN MINUTE MOD MONTH
	NOT OR POWER PRODUCT RIGHT ROUND ROUNDDOWN ROUNDUP ROW SECOND SQRT SUM SUMIF SUMIFS SUMPRODUCT SWITCH TEXT TIME
	TIMEVALUE TRIM TRUE TRUNC UPPER VALUE VLOOKUP WEEKDAY XLOOKUP YEAR`)

// place is a cell of a workbook, counted from 1.
type place struct {
	sheet        string
	across, down int
}

func (p place) name() string { return columnLetter(p.across-1) + strconv.Itoa(p.down) }

// formula is a cell's formula, and what is known of its result.
type formula struct {
	text      string
	result    string
	err       error
	settled   bool
	computing bool
}

// sheetValues is a sheet as it was saved.
type sheetValues struct {
	rows     [][]string
	width    int
	formulas map[place]*formula
}

// values reads a sheet once. All its formulas are taken then, since replacing
// one by its result would lose those that share it.
func (w *workbook) values(sheet string) (*sheetValues, error) {
	if known := w.sheets[sheet]; known != nil {
		return known, nil
	}
	rows, err := w.GetRows(sheet, raw)
	if err != nil {
		return nil, err
	}
	v := &sheetValues{rows: rows, formulas: map[place]*formula{}}
	for down, texts := range rows {
		v.width = max(v.width, len(texts))
		for across, text := range texts {
			if w.size.formulas == 0 {
				break
			}
			at := place{sheet, across + 1, down + 1}
			written, err := w.GetCellFormula(sheet, at.name())
			if err != nil {
				return nil, err
			}
			if written != "" {
				v.formulas[at] = &formula{text: written, result: text}
			}
		}
	}
	w.sheets[sheet] = v
	return v, nil
}

// settle makes sure of a formula's result, or of why it has none.
func (w *workbook) settle(at place, f *formula, waiting int) error {
	switch {
	case f.settled:
		return f.err
	case f.computing:
		return errors.New("it refers to itself")
	case waiting > maxChain:
		return fmt.Errorf("it ends a chain of more than %d formulas", maxChain)
	}
	kind, err := w.GetCellType(at.sheet, at.name())
	f.computing = true
	switch {
	case err != nil:
	case w.stale && (f.result == "" || f.result == "0"), f.result == "" && kind != excelize.CellTypeFormula:
		f.result, err = w.compute(at, f.text, waiting)
		kind = kindOf(f.result)
	case f.result == "0":
		err = w.checkZero(at, f.text, waiting)
	}
	if err == nil {
		err = w.replace(at, f.result, kind)
	}
	f.settled, f.err = true, err
	return err
}

// checkZero tests a saved 0 in a workbook that claims to have been computed. It
// stands unless the formula clearly gives another number.
func (w *workbook) checkZero(at place, text string, waiting int) error {
	const noise = 1e-9
	result, _ := w.compute(at, text, waiting) // with no result there is no evidence
	if number, err := strconv.ParseFloat(result, 64); err == nil && math.Abs(number) > noise {
		return fmt.Errorf("it gives %s where 0 was saved", result)
	}
	return nil
}

// replace puts a result in its formula's place.
func (w *workbook) replace(at place, result string, kind excelize.CellType) error {
	number, err := strconv.ParseFloat(result, 64)
	switch {
	case kind == excelize.CellTypeBool:
		return w.SetCellBool(at.sheet, at.name(), result == "TRUE" || result == "1")
	case err == nil && (kind == excelize.CellTypeNumber || kind == excelize.CellTypeUnset):
		return w.SetCellFloat(at.sheet, at.name(), number, -1, 64)
	}
	return w.SetCellStr(at.sheet, at.name(), result)
}

// kindOf tells a computed number from text, and from text of digits such as 007.
func kindOf(result string) excelize.CellType {
	switch {
	case result == "TRUE" || result == "FALSE":
		return excelize.CellTypeBool
	case strings.Trim(result, "0123456789.+-eE") != "", len(result) > 1 && result[0] == '0' && result[1] != '.':
		return excelize.CellTypeSharedString
	}
	return excelize.CellTypeNumber
}

func (w *workbook) compute(at place, text string, waiting int) (string, error) {
	if len(text) > maxFormula {
		return "", fmt.Errorf("it is longer than %d characters", maxFormula)
	}
	parser := efp.ExcelParser()
	for _, token := range parser.Parse(text) {
		name := strings.TrimPrefix(strings.ToUpper(token.TValue), "_XLFN.")
		switch {
		case token.TType == efp.TokenTypeFunction && token.TSubType == efp.TokenSubTypeStart:
			if !slices.Contains(computable, name) {
				return "", fmt.Errorf("it uses %s", document.Shorten(name))
			}
		case token.TType == efp.TokenTypeOperand && token.TSubType == efp.TokenSubTypeRange:
			if err := w.settleRange(at.sheet, w.referent(at.sheet, token.TValue), waiting); err != nil {
				return "", err
			}
		}
	}
	if err := w.SetCellFormula(at.sheet, at.name(), text); err != nil {
		return "", err
	}
	result, err := w.CalcCellValue(at.sheet, at.name(), raw)
	switch {
	case err != nil:
		return "", fmt.Errorf("it gives %s", document.Shorten(err.Error()))
	case len(result) > maxResult:
		return "", fmt.Errorf("it gives more than %d characters", maxResult)
	}
	return result, nil
}

// referent is the range that a defined name stands for. Any other reference is its own.
func (w *workbook) referent(sheet, reference string) string {
	found := reference
	for _, name := range w.GetDefinedName() {
		if name.Name == reference && (name.Scope == sheet || name.Scope == "Workbook" && found == reference) {
			found = strings.TrimPrefix(name.RefersTo, "=")
		}
	}
	return found
}

// settleRange settles the formulas in a range such as C2, Routes!A:B or $A$1:$B$9.
func (w *workbook) settleRange(sheet, reference string, waiting int) error {
	unknown := fmt.Errorf("it refers to %s", document.Quote(reference))
	if cut := strings.LastIndex(reference, "!"); cut >= 0 {
		named := strings.ReplaceAll(strings.Trim(reference[:cut], "'"), "''", "'")
		sheets := w.GetSheetList()
		i := slices.IndexFunc(sheets, func(sheet string) bool { return strings.EqualFold(sheet, named) })
		if i < 0 {
			return unknown
		}
		sheet, reference = sheets[i], reference[cut+1:]
	}
	v, err := w.values(sheet)
	if err != nil {
		return unknown
	}
	from, to, ok := corners(strings.ReplaceAll(reference, "$", ""), len(v.rows))
	if !ok {
		return unknown
	}
	w.referenced += (to.across - from.across + 1) * (to.down - from.down + 1)
	if w.referenced > maxReferenced {
		return fmt.Errorf("the formulas refer to more than %d cells", maxReferenced)
	}
	for down := from.down; down <= min(to.down, len(v.rows)); down++ {
		for across := from.across; across <= min(to.across, v.width); across++ {
			at := place{sheet, across, down}
			if f := v.formulas[at]; f != nil {
				if err := w.settle(at, f, waiting+1); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// corners gives the top left and the bottom right of a range. Whole columns end with the sheet's rows.
func corners(reference string, rows int) (from, to place, ok bool) {
	first, last, isRange := strings.Cut(reference, ":")
	if !isRange {
		last = first
	} else if !strings.ContainsAny(reference, "0123456789") {
		first, last = first+"1", last+strconv.Itoa(max(rows, 1))
	}
	left, top, firstErr := excelize.CellNameToCoordinates(first)
	right, bottom, lastErr := excelize.CellNameToCoordinates(last)
	from = place{across: min(left, right), down: min(top, bottom)}
	to = place{across: max(left, right), down: max(top, bottom)}
	return from, to, firstErr == nil && lastErr == nil
}
