package scenarios_test

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

// modelFiles is an SMT2020 model's text by file name.
type modelFiles map[string]string

func minifab(t *testing.T) modelFiles {
	t.Helper()
	files := modelFiles{}
	paths, _ := filepath.Glob("testdata/minifab/*.[td]*")
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[filepath.Base(path)] = strings.ReplaceAll(string(data), "\r", "")
	}
	return files
}

func (m modelFiles) load(t *testing.T) (*scenarios.Scenario, error) {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "minifab")
	err := os.Mkdir(dir, 0o700)
	for name, text := range m {
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	if err != nil {
		t.Fatal(err)
	}
	return scenarios.Load(dir)
}

func (m modelFiles) mustLoad(t *testing.T) *scenarios.Scenario {
	t.Helper()
	s, err := m.load(t)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func sameModel(a, b *scenarios.Scenario) bool {
	x, y := *a, *b
	x.Warnings, y.Warnings = nil, nil
	return reflect.DeepEqual(x, y)
}

func TestSMT2020ColumnsBecomeScenarioFeatures(t *testing.T) {
	const minute, hour, day = scenarios.Minute, scenarios.Hour, scenarios.Day
	uniform := func(low, high scenarios.Time) scenarios.Dist {
		return scenarios.Dist{Kind: scenarios.Uniform, Min: low, Max: high}
	}
	s := minifab(t).mustLoad(t)
	furnace, litho, met, implant, planar, delay := s.Groups[1], s.Groups[2], s.Groups[3], s.Groups[4], s.Groups[5],
		s.Groups[6]
	steps, engineering := s.Routes[0].Steps, s.Routes[1].Steps
	for name, c := range map[string]struct{ got, want any }{
		"warnings":  {len(s.Warnings), 3},
		"transport": {s.Transport, uniform(4*minute, 8*minute)},
		"kinds": {[]scenarios.Kind{furnace.Kind, planar.Kind, delay.Kind},
			[]scenarios.Kind{"batch", "single", "delay"}},
		"empty count":        {met.Count, 1},
		"load in seconds":    {met.Load, minute / 2},
		"continued ranks":    {implant.Ranks, []scenarios.Rank{"priority", "setup", "fifo"}},
		"step setups unseen": {litho.Ranks, []scenarios.Rank{"priority", "fifo"}},
		"wake":               {litho.WakeLeastSetup, true},
		"setups": {implant.Setups,
			[]scenarios.Setup{{To: "boron", Time: 40 * minute}, {From: "boron", To: "arsenic", Time: 30 * minute}}},
		"minimum runs": {implant.MinRuns, []scenarios.MinRun{{Setup: "boron", Lots: 3}, {Setup: "arsenic", Lots: 4}}},
		"failures by area": {met.Failures,
			scenarios.Failures{MTBF: 5 * day, MTTR: scenarios.Dist{Kind: scenarios.Exponential, Mean: 2 * hour}}},
		"stops by calendar": {furnace.Maintenance, []scenarios.Maintenance{{Name: "Furnace_2_WK", Every: 7 * day,
			First: 6 * day, Time: uniform(4*hour, 6*hour)}}},
		"stops by wafers": {planar.Maintenance, []scenarios.Maintenance{{Name: "Planar_6_WK", Wafers: 2000,
			FirstWafers: 1800, Time: uniform(270*minute, 450*minute)}}},
		"half-width":       {steps[1].Options[0].Time, uniform(380*minute, 420*minute)},
		"batch limits":     {[]int{steps[1].MinWafers, steps[1].MaxWafers}, []int{75, 100}},
		"one draw a batch": {steps[1].PerBatch, true},
		"twins batch":      {steps[1].Recipe, engineering[1].Recipe},
		"cascades": {[]scenarios.Time{steps[0].Cascade, steps[7].Cascade},
			[]scenarios.Time{45 * scenarios.Second, 95 * minute}},
		"setup always": {[]bool{steps[2].SetupAlways, engineering[2].SetupAlways}, []bool{false, true}},
		"sampling":     {steps[3].Skip, 0.6},
		"rework":       {*steps[3].Rework, scenarios.Rework{To: 2, Chance: 0.05}},
		"dedication":   {*steps[8].SameToolAs, scenarios.StepID(2)},
		"queue time": {s.Routes[0].Timelinks[0],
			scenarios.Timelink{From: 0, To: 1, Limit: 4 * hour, OnMiss: scenarios.CountMiss}},
		"stream": {s.Arrivals[1], scenarios.Arrival{
			Type: "HotLot_1", Every: scenarios.Exactly(2 * day), First: 6 * hour, Count: 2000, Lots: 1,
			DueAfter: 36 * hour, Weight: 1, Wafers: 25, Priority: 20,
		}},
		"initial lot": {s.Lots[2], scenarios.Lot{
			ID: "Init_HotLot_1_1", Type: "Init_WIP", Due: 750 * minute, Weight: 1, Wafers: 25, Priority: 20, AtStep: 4,
		}},
	} {
		if !reflect.DeepEqual(c.got, c.want) {
			t.Errorf("%s: got %+v, want %+v", name, c.got, c.want)
		}
	}
}

func TestSMT2020DialectsReadAlike(t *testing.T) {
	want := minifab(t).mustLoad(t)

	shipped := minifab(t)
	for name, text := range shipped {
		shipped[name], _ = unicode.UTF16(unicode.LittleEndian,
			unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
	}

	peer := minifab(t)
	tools := peer["tool.txt"]
	for joined := regexp.MustCompile(`(rank_\w+)(\t.*)\n\t\t\t(rank_\w+)\t*`); joined.MatchString(tools); {
		tools = joined.ReplaceAllString(tools, "$1;$3$2")
	}
	peer["tool.txt.1l"] = strings.ReplaceAll(tools, "\t2\t2\t", "\t2.0\t2.0\t")
	delete(peer, "tool.txt")
	delete(peer, "options.def")

	for name, files := range map[string]modelFiles{"UTF-16": shipped, "PySCFabSim": peer} {
		if !sameModel(files.mustLoad(t), want) {
			t.Errorf("the %s dialect reads differently", name)
		}
	}
}

func TestSMT2020OrderLists(t *testing.T) {
	files := minifab(t)
	files["options.def"] = strings.NewReplacer("~order_list", "order_list", "\torder.txt",
		"\t~order.txt").Replace(files["options.def"])
	if s := files.mustLoad(t); len(s.Arrivals) != 3 ||
		!strings.Contains(strings.Join(s.Warnings, ""), "released by order.txt") {
		t.Errorf("without the list: %d streams, warnings %q", len(s.Arrivals), s.Warnings)
	}
	files["order_list.txt"] = "LOT\tPART\tPRIOR\tPIECES\tSTART\tDUE\tORDER\n" +
		"Lot_1_1\tpart_1\t10\t25\t01/01/18 01:30:00\t01/03/18 00:00:00\tO_Lot_1\n" +
		"Lot_1_2\tpart_E1\t10\t3\t01/02/18 00:00:00\t01/05/18 00:00:00\t\n"
	s := files.mustLoad(t)
	if len(s.Arrivals) != 0 || len(s.Lots) != 5 {
		t.Fatalf("%d streams and %d lots, want 0 and 5", len(s.Arrivals), len(s.Lots))
	}
	if a, b := s.Lots[0], s.Lots[1]; a.Release != 90*scenarios.Minute || a.Due != 2*scenarios.Day ||
		a.Type != "Lot_1" || b.Type != "Lot_1" || b.Route != 1 {
		t.Errorf("got %+v and %+v", a, b)
	}
}

func TestSMT2020NamesMistakesAndWhatItIgnores(t *testing.T) {
	for _, c := range []struct {
		file, old, new, want string
		warns                bool
	}{
		{"route_1.txt", "400", "4o0", `route_1.txt, row 3, column PTIME: "4o0" is not a number`, false},
		{"route_1.txt", "Met_4", "Met_9", `row 5, column STNFAM: the tool file has no family "Met_9"`, false},
		{"route_1.txt", "yes\t9", "yes\t99", `column FORSTEP: the route has no step "99"`, false},
		{"route_1.txt", "2\t4\thr", "2\t4\tshift", `column CQTUNITS: "shift" is not a unit`, false},
		{"tool.txt", "rule_HotLotFIRST", "rule_LSSU", `column RULE: RULE "rule_LSSU" is ignored`, true},
		{"tool.txt", "crit_samepartfam", "", "the criterion crit_samestepname is ignored", true},
		{"route_1.txt", "\t3\t5\tlot", "\t33\t5\tlot", `row 5, column RWKSTEP`, false},
		{"order.txt", "01/03/18", "18.03.01", `order.txt, row 2, column DUE: "18.03.01 12:00:00" is not a date`, false},
		{"order.txt", "200000", "200.000", `column RPT#: "200.000" could be thousands`, false},
		{"WIP.txt", "part_1", "part_7", `WIP.txt, row 2, column PART`, false},
		{"tool.txt", "STNFAM", "FAMILY", `tool.txt:1: the header has no column STNFAM`, false},
		{"tool.txt", "piece", "lot", `column BATCHPER: "lot" is not supported`, false},
		{"attach.txt", "Planar_6_WK", "Planar_6_QT", `there is no "pm" calendar "Planar_6_QT"`, false},
		{
			"options.def", "route_2.txt", "../route_2.txt",
			`options.def:9: "../route_2.txt" is not in the model's folder`, false,
		},
		{"options.def", "DELAYS\tN", "DELAYS\tY", `SEQ_ADDS_SETUP_DELAYS "Y" is ignored`, true},
		{"options.def", "FILES\tnone", "FILES\tfile\toper.txt", `OPERATOR_FILES`, true},
		{"order.txt", "\tno", "\tyes", `HOTLOT "yes" is ignored`, true},
		{"tool.txt", "rank_CR", "rank_EDD", `the rank "rank_edd" is ignored`, true},
		{"setup.txt", "IGNORE", "STIME2", `the spread of setup times is ignored`, true},
		{"setup.txt", "IGNORE", "CREW", `ignored: setup.txt (CREW)`, true},
		{"extra.txt", "", "x", `ignored: extra.txt`, true},
	} {
		files := minifab(t)
		files[c.file] = strings.Replace(files[c.file], c.old, c.new, 1)
		s, err := files.load(t)
		var got string
		if input, is := errors.AsType[*scenarios.InputError](err); is && !c.warns {
			got = input.Error()
		} else if err == nil && c.warns {
			got = strings.Join(s.Warnings, "\n")
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%q for %q in %s: got %q and error %v, want %q", c.new, c.old, c.file, got, err, c.want)
		}
	}
}

func requireSameAsYAML(t *testing.T, s *scenarios.Scenario) {
	t.Helper()
	text, err := s.YAML()
	if err != nil {
		t.Fatal(err)
	}
	if back, err := scenarios.Parse("model.yaml", text); err != nil || !sameModel(back, s) {
		t.Errorf("the model changed on its way through YAML; error %v", err)
	}
}

func TestSMT2020ConvertsWithoutLoss(t *testing.T) { requireSameAsYAML(t, minifab(t).mustLoad(t)) }

func TestSMT2020TestbedHasItsPublishedCounts(t *testing.T) {
	for model, want := range map[string][4]int{
		"HVLM": {1443, 926, 66, 2256}, "HVLM-ascii": {1443, 926, 66, 2255}, "LVHM": {1313, 4013, 264, 2156},
	} {
		s, err := scenarios.Load(scenariotest.Shared(t, "data/smt2020/"+model))
		if err != nil {
			t.Fatal(err)
		}
		got := [4]int{len(s.Tools()), 0, 0, len(s.Lots)}
		for _, route := range s.Routes {
			got[1], got[2] = got[1]+len(route.Steps), got[2]+len(route.Timelinks)
		}
		if got != want {
			t.Errorf("%s has %v tools, steps, links and lots, want %v", model, got, want)
		}
	}
}

func TestSMT2020BlankLinkUnitIsHours(t *testing.T) {
	files := minifab(t)
	want := files.mustLoad(t)
	files["route_1.txt"] = strings.Replace(files["route_1.txt"], "2\t4\thr", "2\t4\t", 1)
	if !sameModel(files.mustLoad(t), want) {
		t.Error("a blank CQTUNITS gives another model than hr")
	}
}
