package tables

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"

	"github.com/xuri/excelize/v2"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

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
	if err := new(extent).measureWorkbook(out.Bytes()); err != nil {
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
		file.SetPanes(sheet.name,
			&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}),
	)
}

// characterCode starts what a workbook would read as the code of a character.
var characterCode = regexp.MustCompile(`_x[[:xdigit:]]{4}`)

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
		return file.SetCellStr(sheet, place, characterCode.ReplaceAllString(c.text, "_x005F$0"))
	}
}
