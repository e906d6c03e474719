package reports_test

import (
	"encoding/csv"
	"encoding/xml"
	"errors"
	"io"
	"strings"
	"testing"
	"unicode"

	"github.com/xuri/excelize/v2"

	"github.com/fabhorizon/fabhorizon/reports"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// named puts some text at the start of every name in the small area.
func named(text string) *scenarios.Scenario {
	s := smallArea()
	s.Name = text
	for i := range s.Groups {
		s.Groups[i].Name, s.Groups[i].Area = text+s.Groups[i].Name, text
	}
	route := &s.Routes[0]
	route.Name = text
	for i := range route.Steps {
		route.Steps[i].Name, route.Steps[i].Recipe = text+route.Steps[i].Name, text
	}
	for i := range s.Lots {
		s.Lots[i].ID, s.Lots[i].Type = text+s.Lots[i].ID, text
	}
	return s
}

const scriptTag = `</script><img src=x onerror=a()><!--"'`

func TestMarkupStaysTextInPagesAndPictures(t *testing.T) {
	for kind, r := range everyKind(t, named(scriptTag), scriptTag) {
		page := render(t, r.WriteHTML)
		if strings.Contains(page, "<img") || strings.Contains(page, "<!--") ||
			strings.Count(page, "<script") != strings.Count(page, "</script") {
			t.Errorf("%s: a name became markup", kind)
		}
		mentions(t, page, "&lt;/script&gt;&lt;img")
		if markdown := printed(t, r, reports.Markdown); strings.Contains(markdown, "<") {
			t.Errorf("%s: Markdown has raw HTML:\n%s", kind, markdown)
		}
	}
	for _, c := range everyKind(t, named(scriptTag+"\x00\x1b&"), scriptTag)["compare"].Charts() {
		decoder := xml.NewDecoder(strings.NewReader(render(t, func(w io.Writer) error {
			return c.Write(w, reports.SVG)
		})))
		for token, err := decoder.Token(); !errors.Is(err, io.EOF); token, err = decoder.Token() {
			if element, ok := token.(xml.StartElement); err != nil || ok && element.Name.Local == "img" {
				t.Fatalf("%s: %v %v", c.Name, token, err)
			}
		}
		if strings.ContainsAny(c.Name, `/\<>"' .`) {
			t.Errorf("%q is no file name", c.Name)
		}
	}
}

func TestFormulasStayTextInCSV(t *testing.T) {
	for _, formula := range []string{"=cmd()", " +A1", "-A1", "@SUM(A1)"} {
		guarded := 0
		for kind, r := range everyKind(t, named(formula), formula) {
			for _, sheet := range r.Sheets() {
				for _, record := range must(csv.NewReader(strings.NewReader(render(t, sheet.WriteCSV))).ReadAll()) {
					for _, field := range record {
						if strings.HasPrefix(field, formula) {
							t.Fatalf("%s, %s: %q would run", kind, sheet.Name, field)
						} else if strings.HasPrefix(field, "'"+formula) {
							guarded++
						}
					}
				}
			}
		}
		if guarded == 0 {
			t.Errorf("%q is nowhere", formula)
		}
	}
}

func TestWorkbookKeepsFormulasAsTextAndNumbersAsNumbers(t *testing.T) {
	report := everyKind(t, named("=cmd()"), "=cmd()")["run"]
	book := must(excelize.OpenReader(strings.NewReader(render(t, report.WriteWorkbook))))
	const want = "about activities lots misses metrics lot_types tools timelinks losses wip time_parts waits warnings"
	if got := strings.Join(book.GetSheetList(), " "); got != want {
		t.Errorf("the sheets are %s", got)
	}
	value, formula := must(book.GetCellValue("activities", "A2")), must(book.GetCellFormula("activities", "A2"))
	if value != "=cmd()L1" || formula != "" {
		t.Errorf("the lot is %q, with the formula %q", value, formula)
	}
	value, kind := must(book.GetCellValue("activities", "G2")), must(book.GetCellType("activities", "G2"))
	if value != "10" || kind == excelize.CellTypeInlineString {
		t.Errorf("the end is %q, of type %v", value, kind)
	}
}

func TestPipesDoNotSplitMarkdownCells(t *testing.T) {
	const name = "a|b\\|*c*\n# d"
	for kind, r := range everyKind(t, named(name), name) {
		markdown, cells := printed(t, r, reports.Markdown), 0
		mentions(t, markdown, `a\|b\\\|\*c\*\\n\# d`)
		for line := range strings.Lines(markdown) {
			here := strings.Count(strings.NewReplacer(`\\`, "", `\|`, "").Replace(line), "|")
			if here > 0 && cells > 0 && here != cells {
				t.Errorf("%s: a row has %d bars, not %d: %s", kind, here, cells, line)
			}
			cells = here
		}
	}
}

func TestEscapeCodesDoNotReachATerminal(t *testing.T) {
	const name = "\x1b[2J\a\r\u009b\u202e"
	s := named(name)
	texts := []string{
		render(t, func(w io.Writer) error { return reports.Explain(w, s, runFIFO(t, s).Trace, name+"L2") }),
	}
	for _, r := range everyKind(t, s, name) {
		texts = append(texts, printed(t, r, reports.Table), printed(t, r, reports.CSV),
			printed(t, r, reports.Markdown), printed(t, r, reports.JSON))
	}
	for _, text := range texts {
		if strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && unicode.IsControl(r) || r == '\u202e' }) {
			t.Errorf("a control character is left in %.300q", text)
		}
	}
	mentions(t, texts[0], `\x1b[2J`)
}

func TestTerminalOutputFits100Columns(t *testing.T) {
	for _, name := range []string{
		"gate", "rolling:" + strings.Repeat("survival=dynamic,", 4), strings.Repeat("炉", 70),
	} {
		for kind, r := range everyKind(t, named(name), name) {
			text := printed(t, r, reports.Table)
			for line := range strings.Lines(text) {
				if width := len([]rune(line)) - 1 + strings.Count(line, "炉"); width > 100 {
					t.Errorf("%s: %d columns: %s", kind, width, line)
				}
			}
			if !strings.Contains(strings.Join(strings.Fields(text), ""), name) {
				t.Errorf("%s: the name is never given in full", kind)
			}
		}
	}
}
