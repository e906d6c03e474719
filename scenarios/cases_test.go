package scenarios_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

const inputCases = "testdata/cases/input/"

// Each list of lots is held to the same lots in plain YAML.
func TestLotListsThatWereMisread(t *testing.T) {
	const logic, own = "{route: logic, ", "{route: r, "
	cases := map[string]struct{ fab, lots, warning string }{
		"yyyymmdd.csv": {"fab.yaml", logic + "id: A1, release: 2026-03-04, due: 2026-03-05}, " +
			logic + "id: A2, release: 2026-03-05, due: 2026-03-06}", ""},
		"yy-mm-dd.csv": {"fab.yaml", logic + "id: A1, release: 2h, due: 11d2h}", "read as year/month/day"},
		"unit-in-format.xlsx": {"fab.yaml", logic + "id: A, due: 2h}, " + logic + "id: B, due: 2h}, " +
			logic + "id: C, due: 2d}, " + logic + "id: D, due: 2h}", ""},
		"datetime-shown-as-time.xlsx": {"fab.yaml", logic + "id: A, release: 90}", ""},
		"formulas-saved-as-zero.xlsx": {"one-tool.yaml", own + "id: L1, release: 10, due: 610, weight: 3}, " +
			own + "id: L2, release: 20, due: 620, weight: 3}", ""},
		"formulas-not-computed.xlsx": {"one-tool.yaml", own + "id: L2, release: 20, due: 620}, " +
			own + "id: L3, release: 30, due: 630}", ""},
		"due-before-release.csv": {"fab.yaml", logic + "id: A1, release: 2026-03-10, due: 2025-03-15}",
			"due 360 days before its release"},
		"big5-step.csv": {"fab-zh.yaml", logic + "id: A1, at_step: 氧化}", "read as big5"},
		"sjis-bar.csv":  {"fab.yaml", logic + "id: A1, type: ポリ}", "read as shift_jis"},
		"cjk-dates.csv": {"fab.yaml", logic + "id: A1, due: 32.5h}, " + logic + "id: A2, due: 32.5h}, " +
			logic + "id: A3, due: 18h}, " + logic + "id: A4, due: 18h}, " + logic + "id: A5, due: 32.5h}", ""},
		"fullwidth.csv": {"fab.yaml", logic + "id: A1, wafers: 25}", ""},
		"mes-columns.csv": {"fab.yaml", logic + "id: A1, at_step: bake, wafers: 12, hold: true}, " +
			logic + "id: A2, at_step: bake}", "column B (PRODUCT)"},
		"mes-near-miss.csv": {"fab.yaml", logic + "id: A1}", "ignored; also ignored: D (Die)"},
	}
	for _, file := range must(os.ReadDir(inputCases)) {
		if filepath.Ext(file.Name()) == ".yaml" {
			continue
		}
		t.Run(file.Name(), func(t *testing.T) {
			c := cases[file.Name()]
			got := load(t, inputCases+c.fab, "lots="+inputCases+file.Name())
			wantSame(t, got, load(t, inputCases+c.fab, "lots=["+c.lots+"]"))
			if c.warning != "" || len(got.Warnings) > 0 {
				wantOne(t, got.Warnings, c.warning)
			}
			if c.warning == "" && len(got.Warnings) > 0 {
				t.Errorf("warnings: %q", got.Warnings)
			}
		})
	}
}

func TestTypedForms(t *testing.T) {
	_, err := scenarios.Load(inputCases + "typed-forms.yaml")
	wantOne(t, problems(t, err), "typed-forms.yaml:4", "the comma in 1,5h", "1.5h")
	text := string(must(os.ReadFile(inputCases + "typed-forms.yaml")))
	s := parse(t, strings.Replace(text, "1,5h", "1.5", 1))
	if s.Unit != scenarios.Hours || s.Variability != 0.1 || s.Groups[0].Kind != scenarios.Batch {
		t.Errorf("got %+v", s)
	}
}

func TestKeysAndUnitsInAnySpelling(t *testing.T) {
	want := parse(t, `
time_unit: h
tools: [{name: Oven, kind: batch, capacity: 4, failures: {mtbf: 40, mttr: {gamma: {mean: 2, cv: 0.5}}}}]
routes: [{name: R, steps: [{name: Time, tool: Oven, time: 90min, sample: 0.2}]}]
arrivals: [{route: R, every: {exponential: 3}, due_after: 2d}]
study: {horizon: 1w, drain: true}
optimizer: {objective: weighted-cycle-time}`)
	wantSame(t, parse(t, `
Time Unit: Hours
TOOLS: [{Name: Oven, KIND: Batch, Capacity: ２, Failures: {MTBF: 40 Std., MTTR: {Gamma: {Mean: 2時間, CV: 50%}}}}]
Routes: [{name: R, Steps: [{name: Time, Tool: OVEN, Time: 1小時30分, Sample: 10 %}]}]
Arrivals: [{Route: Ｒ, Every: {Exponential: {Mean: ３}}, dueAfter: 2 Days}]
Study: {Horizon: 1 week, Drain: Y}`,
		"Tools.Oven.Capacity=4", "routes.R.Steps.Time.SAMPLE=x2", "Optimizer={Objective: Weighted_Cycle_Time}"), want)
}

func TestImplausibleTimesGetAWarning(t *testing.T) {
	const fab = "time_unit: min\ntools: [{name: a}]\nroutes: [{name: r, steps: [{name: s, tool: a, time: 1}]}]\n"
	for more, want := range map[string]string{
		"lots: [{id: a, route: r, due: 20260304}, {id: b, route: r, due: 20260305}]": "20260304 is read as 39 years",
		"transport: 9000d": "9000d is read as 25 years",
		"start: 2026-03-04\nlots: [{id: a, route: r, release: 2004-03-26}]": "22 years from time zero, 2026-03-04",
		"start: 2026-03-04\nlots: [{id: a, route: r, due: 2025-03-15}]":     "due 354 days before its release",
		"lots: [{id: a, route: r, release: 600, due: 10}]":                  "due 590 min before its release",
	} {
		wantOne(t, parse(t, fab+more).Warnings, want)
	}
	for _, more := range []string{
		"study: {horizon: 2190d}",
		"lots: [{id: a, route: r, at_step: s, due: -30d}]",
		"start: 20260304\nlots: [{id: a, route: r, release: 2026/3/5 14:00, due: 20260305}]",
	} {
		if warnings := parse(t, fab+more).Warnings; len(warnings) > 0 {
			t.Errorf("%s: %q", more, warnings)
		}
	}
}

func TestJobShopsThatWereRefused(t *testing.T) {
	const ragged, square = "M1=5 M2=4; M3=3 M1=2 M2=6; ", "M1=5 M2=4; M2=3 M1=2; "
	want := map[string]string{
		"dacol.txt": ragged, "ragged.txt": ragged, "orlib.txt": square, "taillard-original.txt": square,
		"fjsp-from-zero.txt": "M1=5M2=4 M2=3; M1=2M2=6; ",
	}
	for _, path := range must(filepath.Glob("testdata/cases/jobshop/*")) {
		s, got := load(t, path), ""
		for _, lot := range s.Lots {
			for _, step := range s.Routes[lot.Route].Steps {
				for _, option := range step.Options {
					got += fmt.Sprintf("%s=%v", s.Groups[option.Group].Name, s.Unit.Number(option.Time.Mean))
				}
				got += " "
			}
			got = strings.TrimSpace(got) + "; "
		}
		if got != want[filepath.Base(path)] || len(s.Warnings) > 0 {
			t.Errorf("%s: got %q, with warnings %q", path, got, s.Warnings)
		}
	}
}
