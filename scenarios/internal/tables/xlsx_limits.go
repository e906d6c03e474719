package tables

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/xuri/excelize/v2"
)

// Limits on a workbook. The library holds all of it in memory, and fills in the
// gaps between cells, so these are checked by streaming through it first.
const (
	maxUnpacked = 64 << 20
	maxParts    = 1000
	maxMerges   = 2000
	maxXMLDepth = 100
)

var errDamaged = errors.New("this is not an xlsx workbook, or it is damaged; " +
	"save it again as .xlsx, without a password")

func (e *extent) measureWorkbook(data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return errDamaged
	}
	if len(archive.File) > maxParts {
		return fmt.Errorf("the workbook has more than the limit of %d parts", maxParts)
	}
	var unpacked uint64
	for _, part := range archive.File {
		// The zip reader stops a part that is longer than it claims.
		if unpacked += min(part.UncompressedSize64, maxUnpacked+1); unpacked > maxUnpacked {
			return fmt.Errorf("the workbook unpacks to more than the limit of %d MiB; use a folder of CSV files",
				maxUnpacked>>20)
		}
	}
	for _, part := range archive.File {
		content, err := part.Open()
		if err != nil {
			return errDamaged
		}
		err = e.measure(content)
		content.Close()
		if err != nil {
			return err
		}
	}
	return nil
}

// extent counts a workbook's cells, the gaps before them included.
type extent struct {
	cells, elements, merges, formulas int
	unsaved                           int // formulas with no value beside them
}

func (e *extent) measure(content io.Reader) error {
	tokens := xml.NewDecoder(content)
	tokens.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	row, column, depth, isSheet := 0, 0, 0, false
	previous, inFormula := "", false
	for {
		token, err := tokens.RawToken()
		if err != nil {
			if isSheet && (depth > 0 || !errors.Is(err, io.EOF)) {
				return errDamaged // the library would read a sheet as far as it goes
			}
			return nil // the end, or a part that is not XML
		}
		if _, ok := token.(xml.EndElement); ok {
			depth--
		}
		element, ok := token.(xml.StartElement)
		if !ok {
			continue
		}
		depth++
		e.elements++
		switch place := attribute(element, "r"); element.Name.Local {
		case "worksheet":
			isSheet = true
		case "row":
			number, _ := strconv.Atoi(place)
			number = min(max(row+1, number), maxCells+1)
			e.cells, row, column = e.cells+number-row, number, 0
		case "c":
			across, down, _ := excelize.CellNameToCoordinates(place) // a cell with no place is the next
			across = max(column+1, across)
			e.cells += across - column + max(0, down-row)
			column, row = across, max(row, down)
		case "f":
			if previous != "c" { // charts and rules of validation have formulas too
				break
			}
			e.formulas++
			e.unsaved++
		case "v":
			if inFormula {
				e.unsaved--
			}
		case "mergeCell":
			e.merges++
		}
		inFormula = previous == "c" && element.Name.Local == "f"
		previous = element.Name.Local
		switch {
		case e.cells > maxCells || e.elements > maxCells:
			return fmt.Errorf("the workbook spans more than the limit of %d cells; delete unused rows and columns",
				maxCells)
		case e.merges > maxMerges:
			return fmt.Errorf("the workbook has more than the limit of %d merged ranges", maxMerges)
		case depth > maxXMLDepth:
			return errDamaged
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	value := ""
	for _, attr := range element.Attr {
		if attr.Name.Local == name {
			value = attr.Value
		}
	}
	return value
}
