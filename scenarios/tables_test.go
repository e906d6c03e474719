package scenarios_test

import (
	"bytes"
	"maps"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

const wipScenario = `
time_unit: min
start: 2026-03-14 06:00
tools: [{name: a}]
routes: [{name: Fläche, steps: [{name: s, tool: a, time: 1}, {name: t, tool: a, time: 1}]}]
lots: wip.csv`

const cleanWIP = "id,route,release,due,weight\nL1,Fläche,2026-03-14 07:30,2026-03-16,1.5\nL2,Fläche,2026-03-14 " +
	"14:00,2026-03-17,1250\n"

func loadWIP(t *testing.T, table string, sets ...string) (*scenarios.Scenario, error) {
	return scenarios.Load(
		filepath.Join(folderOf(t, map[string]string{"fab.yaml": wipScenario, "wip.csv": table}), "fab.yaml"), sets...)
}

func wantCleanWIP(t *testing.T, s *scenarios.Scenario, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	wantSame(t, s, parse(t, wipScenario,
		"lots=[{id: L1, route: Fläche, release: 90, due: 42h, weight: 1.5}, {id: L2, route: Fläche, release: 8h, "+
			"due: 66h, weight: 1250}]"))
}

func TestLotsAsPeopleSaveThem(t *testing.T) {
	tables := savedAs(cleanWIP)
	edit := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanWIP) }
	dates := func(a, b, c, d string) string {
		return edit("2026-03-14 07:30", a, "2026-03-16", b, "2026-03-14 14:00", c, "2026-03-17", d)
	}
	const header = "id,route,release,due,weight"
	maps.Copy(tables, map[string]string{
		"clean":                     cleanWIP,
		"semicolons, decimal comma": edit(",", ";", "1.5", "1,5", "1250", "1.250"),
		"accents stored apart":      edit("ä", "a\u0308"),
		"tabs":                      edit(",", "\t"),
		"separator line":            "sep=;\n" + edit(",", ";"),
		"thousands":                 edit("1250", `"1,250"`),
		"thousands by a space":      edit("1250", "1\u202f250,00", ",", ";"),
		"header case and spaces":    edit(header, " Lot ID , ROUTE,Release Date,Due_date ,Weight"),
		"title":                     "WIP report, 12\" line\nroute,,,,\n\n" + cleanWIP,
		"empty rows and a comment":  edit("\nL2", "\n\n,,,,\n# late\nL2"),
		"header on every page":      edit("\nL2", "\n"+header+"\nL2"),
		"spaces and quotes":         edit("L1,", ` "L1", `, "L2,", "L2\u00a0,"),
		"trailing separators":       edit("\n", ",,\n"),
		"other columns": edit("weight\n", "weight,Notes,owner\n", "1.5", `1.5,"two`+"\n"+`lines",me`, "1250",
			"1250,,me"),
		"day first":      dates("14/03/2026 07:30", "16/03/2026", "14/3/2026 14:00:00", "17/03/2026"),
		"month first":    dates("3/14/2026 7:30 AM", "3/16/2026", "3/14/2026 2:00:00 pm", "3/17/26"),
		"dots":           dates("14.03.2026 07:30", "16.03.2026", "14.03.2026 14:00", "17.3.2026"),
		"month names":    dates("14 Mar 2026 07:30", "16-MAR-26", `"March 14, 2026 2:00 PM"`, "17 March 2026"),
		"ISO":            dates("2026-03-14T07:30:00", "2026/03/16", "2026-03-14 14:00:00.000", "2026-3-17"),
		"h:mm:ss":        dates("1:30:00", "42:00:00", "8:00:00", "66:00:00"),
		"units in cells": dates("90", "42 h", `"8,0h"`, "2d18h"),
		"units in the header": strings.Replace(dates("1.5", "1.75", "8", "2.75"), "release,due",
			"release [hours],due_d", 1),
	})
	for how, table := range tables {
		t.Run(how, func(t *testing.T) {
			s, err := loadWIP(t, table)
			wantCleanWIP(t, s, err)
		})
	}
}

func TestUnclearLotsAreRefused(t *testing.T) {
	for table, want := range map[string]string{
		"id,route,due\nL1,Fläche,03/04/2026":        `wip.csv, row 2, column C (due): "03/04/2026" is ambiguous`,
		"id,route,due\nL1,Fläche,30/02/2026":        "is not a date",
		"id,route,due\nL1,Fläche,1:30":              "hours and minutes or minutes and seconds",
		"id,route,release\nL1,Fläche,5\nL2,Fläche,": "row 3, column C (release): lots.L2.release: is blank",
		"id,route,release,due\nL1,Fläche,2026-03-14,46100": "row 2, column D (due): 46100 is a bare number where " +
			"dates are used",
		"id,route,due date\nL1,Fläche,46100.5":           "format it as a date",
		"id,route,due (shifts)\nL1,Fläche,3":             "is not a unit of time",
		"id,route,weight\nL1,Fläche,\"1,250\"":           "could be 1250 or 1.2500",
		"id;route;weight\nL1;Fläche;1.250":               "could be 1250 or 1.2500",
		"id,route,weight\nL1,Fläche,1,5":                 "row 2, column D: the row has more cells than the header",
		"id,ID,route\nL1,L1,Fläche":                      "gives the id already",
		"id,route,due\nL1,Fläche,#N/A":                   "spreadsheet error",
		"id,route,type\nL1,Fläche,\"hot\nL2,Fläche,cold": "wip.csv:2: a quote here",
		"id,route,release\nL1,Fläche,46095.25":           "look like dates that lost their format",
		"L1,Fläche,5":                                    "no row names the table's columns",
		"":                                               "the table is empty",
		"id,route\nL1,Flache": `row 2, column B (route): lots.L1.route: there is no route called "Flache"; ` +
			`did you mean "Fläche"?`,
		"id,route,release\nL1,Fläche,2026-03-14T07:00:00+01:00":     "names a time zone",
		"id,route,finished\nL1,Fläche,2026-03-14 05:00":             "has done no step yet",
		"id,route,current step,finished\nL1,Fläche,t,s=-5; t=-1min": `has not done "t" yet`,
	} {
		t.Run(want, func(t *testing.T) {
			_, err := loadWIP(t, table)
			wantOne(t, problems(t, err), want)
		})
	}
}

func TestAssumptionsAboutLotsAreStated(t *testing.T) {
	for table, want := range map[string]string{
		"id,route,due\nL1,Fläche,03/04/2026\nL2,Fläche,13/04/2026": "read as day/month/year",

		"id,route,due\nL1,Fläche,5\nL2,Fläche,": "row 3, column C (due): a lot whose due is blank has no due date",

		"id,route,customer\nL1,Fläche,x":   "column C (customer): this column is not known",
		"id,route,weight\nL1,Fläche":       "fewer cells than the header",
		"id,route,due\nL1,Fläche,46095.25": "look like dates that lost their format",

		"id,route,weight\nL1,Fläche,2\nL2,Fläche,n/a": "row 3, column C (weight): a blank here is taken as 1",
	} {
		wantOne(t, must(loadWIP(t, table)).Warnings, want)
	}
}

func TestDates(t *testing.T) {
	s := must(loadWIP(t,
		"id,route,release,due (mm/dd/yyyy),at_step,finished\nL1,Fläche,2026-03-13 06:00,04/03/2026,t,2026-03-14 05:40"))
	if lot := s.Lots[0]; lot.Release != -24*hour || lot.Due != (20*24-6)*hour || lot.Finished[0] != -20*minute {
		t.Errorf("got %+v", lot)
	}
	s = must(loadWIP(t, cleanWIP, "start=null", "lots.L2.weight=x2"))
	wantOne(t, s.Warnings, "time zero is the earliest release, 2026-03-14 07:30")
	if s.Lots[0].Release != 0 || s.Lots[1].Release != 390*minute || s.Lots[1].Weight != 2500 {
		t.Errorf("got %+v", s.Lots)
	}
	_, err := loadWIP(t, "id,route,due\nL1,Fläche,2026-03-16", "start=null")
	wantOne(t, problems(t, err), "no date marks time zero")
}

func TestLotFiles(t *testing.T) {
	s, err := loadWIP(t, "", "lots="+fileOf(t, "other.csv", cleanWIP))
	wantCleanWIP(t, s, err)
	_, err = loadWIP(t, "", "lots=absent.csv")
	wantOne(t, problems(t, err), "absent.csv: cannot be read")
	_, err = scenarios.Parse("fab.yaml", []byte(wipScenario))
	wantOne(t, problems(t, err), "fab.yaml:6", "Parse reads no files")
}

var typedTables = map[string]string{
	"Settings.csv": "Setting;Value\nname;fab\nTime unit;hours\nHorizon (d);2,5\n",
	"tools.csv": "Tool;Kind;Baths;Transfers (min);MTBF;MTTR\na;;;;40;\"gamma(1,5; " +
		"0,7)\"\nb;Single;;;-;\nbench;Wet bench;chemical, water;1,2 0,6 0,8;;\n",
	"steps.csv": "Route;Step;Tool;Time;Baths;Sample\nr;s;a;0:01:30;;\nr;s;b;0,5;;\nr;t;bench;;4 min | 6 min;\n" +
		"r;u;a;uniform(1, 2);;10 %\n",
	"timelink.csv": "route;from;to;limit\nr;s;t;2\n",
	"arrivals.tsv": "route\tevery\nr\t{exponential: 3}\n",
}

func TestTablesTypedByHand(t *testing.T) {
	want := parse(t, `
time_unit: h
tools:
  - {name: a, failures: {mtbf: 40, mttr: {gamma: {mean: 1.5, cv: 0.7}}}}
  - {name: b}
  - {name: bench, kind: wet_bench, baths: [chemical, water], transfers: [72s, 36s, 48s]}
routes:
  - name: r
    steps:
      - {name: s, tools: {a: 90s, b: 0.5}}
      - {name: t, tool: bench, baths: [4m, 6m]}
      - {name: u, tool: a, time: {uniform: {min: 1, max: 2}}, sample: 0.1}
    timelinks: [{from: s, to: t, limit: 2}]
arrivals: [{route: r, every: {exponential: 3}}]
study: {horizon: 60}`)
	wantSame(t, load(t, folderOf(t, typedTables)), want)
}

func TestMistakesInTables(t *testing.T) {
	for _, c := range [][3]string{
		{
			"settings.csv", "setting,value\n", `steps.csv, row 2, column D (time): 5 has no unit; ` +
				`write 5min or 5h, add the unit to the header as in "time (min)"`,
		},
		{
			"settings.csv", "setting,value\ntime_unit,h\nhorizn,5",
			`row 3, column A (setting): unknown setting "horizn"; did you mean "horizon"?`,
		},
		{"steps.csv", "route,name,tool,time\nr,s,a,", "row 2, column D (time): routes.r.steps.s.time: is blank"},
		{"steps.csv", "route,name,tool,time\nr,s,a,5\nr,s,b,", "row 3, column D (time): the time is blank"},
		{
			"steps.csv", "route,name,tool,time,per\nr,s,a,5,lot\nr,s,b,5,wafer",
			"row 3, column E (per): this differs from row 2",
		},
		{"steps.csv", "route,name,tool,time\n,s,a,5", "does not say which route"},
		{"steps.csv", "route,name,tool,time\nr,s,a,gamma(5)", "write gamma(mean; cv)"},
		{"setups.csv", "tool,time\nc,5", `there is no tool called "c"`},
		{"timelnks.csv", "", `did you mean "timelinks"?`},
		{"tools.csv", "name,mtbf,mttr\na,5,", "row 2, column C (mttr): tools.a.failures.mttr: is blank"},
	} {
		t.Run(c[2], func(t *testing.T) {
			files := map[string]string{"settings.csv": "setting,value\ntime_unit,h", "tools.csv": "name\na\nb",
				"steps.csv": "route,name,tool,time\nr,s,a,5"}
			files[c[0]] = c[1]
			_, err := scenarios.Load(folderOf(t, files))
			wantOne(t, problems(t, err), c[2])
		})
	}
}

func TestARouteSpeltInTwoWaysGetsAWarning(t *testing.T) {
	files := map[string]string{"tools.csv": "name\na", "steps.csv": "route,name,tool,time\nR1,s,a,1h\nr1,t,a,1h"}
	wantOne(t, load(t, folderOf(t, files)).Warnings, `"r1" is another route than "R1"`)
}

// sheetEditor changes the workbook of a scenario as a user would.
type sheetEditor struct {
	*excelize.File
	t *testing.T
}

func (e sheetEditor) ok(err error) {
	e.t.Helper()
	if err != nil {
		e.t.Fatal(err)
	}
}

func (e sheetEditor) set(sheet, place string, value any, style excelize.Style) {
	e.ok(e.SetCellValue(sheet, place, value))
	e.ok(e.SetCellStyle(sheet, place, place, must(e.NewStyle(&style))))
}

func loadEdited(t *testing.T, edit func(sheetEditor)) (*scenarios.Scenario, error) {
	book := must(excelize.OpenReader(bytes.NewReader(must(parse(t, closed).Workbook()))))
	defer book.Close()
	edit(sheetEditor{book, t})
	return scenarios.Load(fileOf(t, "fab.xlsx", must(book.WriteToBuffer()).Bytes()))
}

func TestCellFormatsCarryMeaning(t *testing.T) {
	for _, from1904 := range []bool{false, true} {
		s, err := loadEdited(t, func(e sheetEditor) {
			e.ok(e.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
			e.set("steps", "E2", 1.5/24, excelize.Style{NumFmt: 46})
			e.set("steps", "E3", 2, excelize.Style{CustomNumFmt: new(`0.0 "h"`)})
			e.ok(e.SetCellValue("steps", "A3", nil))
			e.ok(e.MergeCell("steps", "A2", "A3"))
			e.set("lots", "A2", 7, excelize.Style{CustomNumFmt: new("000")})
			e.set("lots", "C2", time.Date(2026, 3, 4, 6, 0, 0, 0, time.UTC), excelize.Style{NumFmt: 22})
			e.set("lots", "C3", "2026-03-04 06:20", excelize.Style{})
			e.set("lots", "D2", time.Date(2026, 3, 5, 6, 10, 0, 0, time.UTC),
				excelize.Style{CustomNumFmt: new(`[$-409]dd\.mm\.yy`)})
			e.set("lots", "E2", 0.30000000000000004, excelize.Style{CustomNumFmt: new("[Red]0.00")})
			e.ok(e.InsertRows("lots", 1, 2))
			e.set("lots", "A1", "Lots in week 10", excelize.Style{})
			must(e.NewSheet("Sheet2"))
		})
		if err != nil {
			t.Fatal(err)
		}
		wantSame(t, s, parse(t, closed, "routes.r.steps.s.time=90", "routes.r.steps.t.time=2h",
			"lots.1.due=1450", "lots.1.weight=0.3", "lots.2.release=20", "lots.1.id=007"))
	}
}

func TestMistakesInAWorkbook(t *testing.T) {
	for want, edit := range map[string]func(sheetEditor){
		"fab.xlsx, sheet steps, row 3, column E (time): routes.r.steps.t.time: is blank": func(e sheetEditor) {
			e.ok(e.SetCellValue("steps", "E3", nil))
		},
		`sheet lots, row 2, column D (due): "03/04/2026" is ambiguous`: func(
			e sheetEditor) {
			e.ok(e.SetCellValue("lots", "D2", "03/04/2026"))
		},
		"sheet lots, row 2, column D (due): the cell has a formula but no result": func(e sheetEditor) {
			e.ok(e.SetCellFormula("lots", "D2", "TODAY()+5"))
		},
		"is a date, where a length of time belongs": func(e sheetEditor) {
			e.set("steps", "E2", 46143, excelize.Style{NumFmt: 14})
		},
		`sheet arivals: unknown table; did you mean "arrivals"?`: func(
			e sheetEditor) {
			e.ok(e.SetSheetName("arrivals", "arivals"))
		},
		"there is no table of tools": func(e sheetEditor) { e.ok(e.DeleteSheet("tools")) },
	} {
		t.Run(want, func(t *testing.T) {
			_, err := loadEdited(t, edit)
			wantOne(t, problems(t, err), want)
		})
	}
}
