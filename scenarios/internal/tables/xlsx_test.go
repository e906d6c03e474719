package tables_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// lotsBook is a workbook with one lot, whose cell C2 is under the given header.
func lotsBook(t testing.TB, header string, edit func(*excelize.File) error) []byte {
	t.Helper()
	book := excelize.NewFile()
	defer book.Close()
	err := errors.Join(book.SetSheetName("Sheet1", "lots"),
		book.SetSheetRow("lots", "A1", &[]string{"id", "route", header, "#"}),
		book.SetSheetRow("lots", "A2", &[]string{"A", "r"}), edit(book))
	data, writeErr := book.WriteToBuffer()
	if err := errors.Join(err, writeErr); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

func TestNumberFormats(t *testing.T) {
	const march4 = 46085.3125
	for _, c := range []struct {
		header, code  string
		number        float64
		want, message string
	}{
		{"due", `0.0\ \S\t\d\.`, 2, "2std", ""},
		{"due", `0" Tage";[Red]-0" Tage"`, 2, "2tage", ""},
		{"due", `"約"0.0"時間"`, 2, "2時間", ""},
		{"due", `[$-404]0小時`, 2, "2小時", ""},
		{"due", `G/通用格式"天"`, 2, "2天", ""},
		{"due", `General" 시간"`, 2, "2시간", ""},
		{"due", `#,##0 [$h-407]`, 2, "2h", ""},
		{"due (d)", `0" (min)"`, 2, "2min", ""},
		{"due", `0" shifts"`, 2, "2", `shows "shifts"`},
		{"due", `[h]:mm`, 1.5, "129600s", ""},
		{"due", `[m]`, 0.5, "43200s", ""},
		{"due", `d"日"h"時間"mm"分"`, 1.5, "129600s", ""},
		{"due", `hh:mm`, 0.3125, "27000s", "not as a time of day"},
		{"due", `h:mm AM/PM`, march4, "2026-03-04 07:30", ""},
		{"due", `[h]:mm:ss`, march4, "2026-03-04 07:30", ""},
		{"due", `上午/下午h"時"mm"分"`, march4, "2026-03-04 07:30", ""},
		{"due", `[$-411]ggge"年"m"月"d"日"`, march4, "2026-03-04 07:30", ""},
		{"due", `mmm`, march4, "2026-03-04 07:30", ""},
		{"due", `0`, 20260304, "2026-03-04", ""},
		{"due", `0000\-00\-00`, 20260304, "2026-03-04", ""},
		{"wafers", `0"w"`, 12, "12", ""},
		{"wafers", `0"枚"`, 12, "12", ""},
		{"type", `"W"000`, 7, "W007", ""},
	} {
		lots, messages := readLots(t, dated, lotsBook(t, c.header, func(book *excelize.File) error {
			style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &c.code})
			return errors.Join(err, book.SetCellValue("lots", "C2", c.number),
				book.SetCellStyle("lots", "C2", "C2", style))
		}))
		key, _, _ := strings.Cut(c.header, " ")
		expect(t, c.code, lots, messages, "id=A route=r "+key+"="+c.want, c.message)
	}
}

func withFormula(formula string) func(*excelize.File) error {
	return func(book *excelize.File) error {
		_, err := book.NewSheet("lead times")
		return errors.Join(err,
			book.SetSheetRow("lead times", "A1", &[]any{"q", 100}), book.SetCellValue("lead times", "A2", "r"),
			book.SetCellFormula("lead times", "B2", "B1*6"), book.SetCellFormula("lead times", "D1", "NOW()"),
			book.SetDefinedName(&excelize.DefinedName{Name: "lead", RefersTo: "'lead times'!$B$2"}),
			book.SetCellValue("lots", "D2", 10), book.SetCellFormula("lots", "C2", formula))
	}
}

func TestFormulasWithNoResult(t *testing.T) {
	for _, c := range [][3]string{
		{"D2+600", " due=610", ""},
		{"$D$2+lead", " due=610", ""},
		{"D2+VLOOKUP(B2,'lead times'!A:B,2,FALSE)", " due=610", ""},
		{`IF(D2>5,"",1)`, "", ""},
		{`IF(D2="","",D2+600)`, " due=610", ""},
		{`IF(D2="","",TODAY())`, "", "as it uses TODAY"},
		{"DATE(2026,3,5)-46000+TIME(6,0,0)", " due=86.25", ""},
		{`D2&"h"`, " due=10h", ""},
		{"TODAY()+5", "", "as it uses TODAY"},
		{"'lead times'!D1+5", "", "as it uses NOW"},
		{"C2+1", "", "as it refers to itself"},
		{"1/0", "", "#DIV/0!"},
		{"[1]other!A1", "", "as it refers to"},
		{"SUM(E1:XFD1048576)", "", "refer to more than"},
	} {
		lots, messages := readLots(t, dated, lotsBook(t, "due", withFormula(c[0])))
		want := "id=A route=r" + c[1]
		if c[2] != "" {
			want = ""
		}
		expect(t, c[0], lots, messages, want, c[2])
	}
}

// A workbook that claims to have been computed is believed, except for a zero that is plainly wrong.
func TestSavedResults(t *testing.T) {
	for _, c := range [][4]string{
		{"TODAY()-46000", "85", "id=A route=r due=85"},
		{"TODAY()*0", "0", "id=A route=r due=0"},
		{"5-5", "0", "id=A route=r due=0"},
		{"5+5", "0", "", "it gives 10 where 0 was saved"},
	} {
		lots, messages := readLots(t, dated, lotsBook(t, "due", func(book *excelize.File) error {
			sheet, err := book.NewStreamWriter("lots")
			return errors.Join(err, sheet.SetRow("A1", []any{"id", "route", "due"}),
				sheet.SetRow("A2", []any{"A", "r", excelize.Cell{Formula: c[0], Value: c[1]}}), sheet.Flush())
		}))
		expect(t, c[0], lots, messages, c[2], c[3])
	}
}

func TestAChainOfSharedFormulas(t *testing.T) {
	const last = 300
	lots, messages := readLots(t, dated, lotsBook(t, "due", func(book *excelize.File) error {
		err := book.SetCellValue("lots", "C2", 10)
		for row := 3; row <= last; row++ {
			err = errors.Join(err, book.SetSheetRow("lots", fmt.Sprint("A", row), &[]string{"A", "r"}))
		}
		shared := excelize.FormulaOpts{Type: new(excelize.STCellFormulaTypeShared), Ref: new(fmt.Sprint("C3:C", last))}
		return errors.Join(err, book.SetCellFormula("lots", "C3", "C2+10", shared))
	}))
	if !strings.HasSuffix(lots, "due=2990") || messages != "" {
		t.Errorf("the lots end in %q, with %q", lots[max(0, len(lots)-40):], messages)
	}
}

// FuzzFormula gives a cell any formula and any number format.
func FuzzFormula(f *testing.F) {
	f.Add("D2+VLOOKUP(B2,'lead times'!A:B,2,FALSE)", `0.0" Std"`)
	f.Add(`IF(D2="","",DATE(2026,3,4)+lead/1440)`, `[$-411]yyyy"年"m"月"d"日" h:mm`)
	f.Add(`TEXT(ROUND(SUM(D1:D9)^2,1),"0.0")&LEFT(A2,1)`, `"W"000`)
	f.Fuzz(func(t *testing.T, formula, code string) {
		data := lotsBook(t, "due", func(book *excelize.File) error {
			if style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &code}); err == nil {
				_ = book.SetCellStyle("lots", "C2", "C2", style) // a format that is refused leaves the cell plain
			}
			return withFormula(formula)(book)
		})
		if lots, messages := readLots(t, dated, data); lots == "" && !strings.HasPrefix(messages, "wip") {
			t.Errorf("neither a lot nor an error with a place: %q", messages)
		}
	})
}
