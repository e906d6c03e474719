package scenarios_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

func roundTripText(t testing.TB, s *scenarios.Scenario) {
	t.Helper()
	for name, data := range map[string][]byte{"fab.json": must(s.JSON()), "fab.yaml": must(s.YAML())} {
		back, err := scenarios.Parse(name, data)
		if err != nil {
			t.Fatalf("%v\n%s", err, data)
		}
		wantSame(t, back, s)
	}
}

func roundTrip(t testing.TB, s *scenarios.Scenario) {
	t.Helper()
	roundTripText(t, s)
	for _, source := range []string{folderOf(t, must(s.CSV())), fileOf(t, "fab.xlsx", must(s.Workbook()))} {
		back := load(t, source)
		wantSame(t, back, s)
		for _, warning := range back.Warnings {
			if strings.Contains(warning, "ignored") || strings.Contains(warning, "blank") {
				t.Errorf("a table as written gives a warning: %s", warning)
			}
		}
	}
}

func TestRoundTrips(t *testing.T) {
	for _, source := range []string{fixture, "diffusion-area", "diffusion-shift", "maleck-30", "castro-p01-r1",
		"manzini-10", "dry-strip-8"} {
		t.Run(source, func(t *testing.T) { roundTrip(t, load(t, source)) })
	}
	t.Run("no lots", func(t *testing.T) { roundTrip(t, parse(t, "tools: [{name: a}]")) })
	t.Run("a release like a date", func(t *testing.T) { roundTrip(t, parse(t, closed, "lots.*.release=46000")) })
	t.Run("two benches", func(t *testing.T) {
		roundTrip(t, parse(t, `
tools: [&a {name: a, kind: wet_bench, baths: [water], transfers: [1, 1]}, {<<: *a, name: b}]
lots: [{id: L1, steps: [{name: s, tools: [a, b], baths: [1.125]}]}]`))
	})
}

func TestWholeFabRoundTrips(t *testing.T) {
	s := load(t, scenariotest.Shared(t, "data/smt2020/HVLM"))
	roundTripText(t, s)
	wantSame(t, load(t, folderOf(t, must(s.CSV()))), s)
}

func TestAwkwardNumbersRoundTrip(t *testing.T) {
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 1))
		s := scenariotest.Random(seed, scenariotest.Shape{Failures: true, Noise: true, Arrivals: true})
		s.Unit = []scenarios.Unit{scenarios.Seconds, scenarios.Minutes, scenarios.Hours, scenarios.Days}[seed%4]
		for i := range s.Lots {
			s.Lots[i].Weight, s.Lots[i].Due = random.Float64(), scenarios.Time(random.Int64N(1<<random.IntN(55)))
		}
		for i := range s.Routes[0].Steps {
			s.Routes[0].Steps[i].Skip = random.Float64() / float64(int(1)<<random.IntN(30))
		}
		roundTrip(t, s)
	}
}

var awkwardNames = []string{
	"=cmd()", "+1", "-1", "@sum", "'=x", `="007"`, `"q"`, "<script>", "a|b", "a;b, c", "a: b", "a=b", "#N/A", "# note",
	"\x1b[2J", "a\r\nb", "\tx", " pad ",
	"007", "1e3", "1,5", "null", "none", "~", "<<", "*a", "[x]", "{x}", "_x0041_", "Ätz 炉 🙂", "\u202eabc", "a\u0085",
	`a\b`, "2026-03-04", "name", "90s",
	// Written with escapes, these have a letter before an accent.
	"a\n\u0303", "\ufffe\u0308\u0301", "\u05fa\u0325\u030a",
}

func withAwkwardNames(t *testing.T) *scenarios.Scenario {
	s := parse(t, "tools: [{name: a}]")
	s.Name, s.Study.Policies, s.Groups, s.Routes = "=name", awkwardNames, nil, []scenarios.Route{{Name: "=route"}}
	lot := scenarios.Lot{Due: scenarios.Never, Weight: 1, Wafers: 25}
	for i, name := range awkwardNames {
		s.Groups = append(s.Groups, scenarios.ToolGroup{Name: name, Area: name, Kind: scenarios.Single, Count: 1,
			Capacity: 1, OnFailure: scenarios.Resume})
		options := []scenarios.Option{{Group: 0}, {Group: scenarios.GroupID(i)}}
		s.Routes[0].Steps = append(s.Routes[0].Steps,
			scenarios.Step{Name: name, Recipe: name + name, Options: options[:min(i+1, 2)]})
		if lot.ID, lot.Type, lot.AtStep = name, name, scenarios.StepID(i); i > 0 {
			lot.Finished = map[scenarios.StepID]scenarios.Time{lot.AtStep - 1: -minute}
		}
		s.Lots = append(s.Lots, lot)
	}
	return s
}

func TestAwkwardNamesRoundTrip(t *testing.T) { roundTrip(t, withAwkwardNames(t)) }

// In UTF-8, each of these names has the bytes of a likelier text in a Chinese or Korean code page.
func TestNamesThatPassForAnotherEncodingRoundTrip(t *testing.T) {
	for _, name := range []string{"\u05f4\u032c", "\u02b1\u05b5", "\u03bb\u0436", "\u0221\u0434\u05d0"} {
		t.Run(fmt.Sprintf("%+q", name), func(t *testing.T) {
			s := parse(t, closed)
			s.Lots[0].ID = name
			roundTripText(t, load(t, fileOf(t, "fab.xlsx", must(s.Workbook()))))
			roundTrip(t, s)
		})
	}
	if s := parse(t, closed, "name=Ätzen λ"); !bytes.Contains(must(s.JSON()), []byte(s.Name)) {
		t.Error("a name that cannot be misread is escaped")
	}
}

func TestANameIsMeasuredAsItIsKept(t *testing.T) {
	// The normal form has two characters for this one.
	_, err := scenarios.Parse("fab.yaml", []byte(closed), "name="+strings.Repeat("\u0958", format.MaxName))
	wantOne(t, problems(t, err), "longer than the limit")
}

func TestNamesAreNoFormulas(t *testing.T) {
	s := withAwkwardNames(t)
	for name, data := range must(s.CSV()) {
		for _, row := range must(csv.NewReader(bytes.NewReader(bytes.TrimPrefix(data, []byte("\ufeff")))).ReadAll()) {
			for _, cell := range row {
				if strings.IndexAny(cell, "=+-@\t\r") == 0 {
					t.Errorf("%s: a spreadsheet would evaluate %q", name, cell)
				}
			}
		}
	}
	book := must(excelize.OpenReader(bytes.NewReader(must(s.Workbook()))))
	defer book.Close()
	for i := range awkwardNames {
		place := fmt.Sprint("A", i+2)
		if must(book.GetCellFormula("lots", place)) != "" ||
			must(book.GetCellType("lots", place)) != excelize.CellTypeSharedString {
			t.Errorf("%s is not stored as text", place)
		}
	}
}
