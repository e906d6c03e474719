package reports_test

import (
	"encoding/json"
	"errors"
	"image/png"
	"io"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/reports"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

var formats = []reports.Format{reports.Table, reports.JSON, reports.CSV, reports.Markdown}

// field follows keys and indices into a JSON text.
func field(t *testing.T, text string, path ...any) (value any) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatal(err)
	}
	for _, step := range path {
		if key, ok := step.(string); ok {
			value = value.(map[string]any)[key]
		} else {
			value = value.([]any)[step.(int)]
		}
	}
	return value
}

func TestJSONHasTheDocumentedFields(t *testing.T) {
	all := everyKind(t, smallArea(), "gate")
	for _, c := range []struct {
		kind string
		want any
		path []any
	}{
		{"compare", 1.0, []any{"version"}},
		{"compare", "min", []any{"time_unit"}},
		{"compare", 3.0, []any{"replications"}},
		{"compare", "fifo", []any{"baseline"}},
		{"compare", "gate", []any{"policies", 1, "name"}},
		{"compare", []any{1.0, 1.0, 1.0}, []any{"policies", 0, "metrics", "scrapped", "values"}},
		{"compare", 90.0, []any{"policies", 0, "metrics", "makespan", "high"}},
		{"compare", 0.0, []any{"policies", 1, "vs_baseline", "released", "low"}},
		{"compare", 55.0, []any{"policies", 0, "lot_types", "logic", "cycle_time", "mean"}},
		{"compare", 1.0, []any{"policies", 0, "tools", "etch", "availability", "mean"}},
		{"sweep", "5", []any{"points", 1, "values", "transport"}},
		{"sweep", 0.0, []any{"points", 1, "policies", 0, "vs_first", "makespan", "mean"}},
		{"tune", "gate", []any{"best"}},
		{"run", 1.0, []any{"metrics", "scrapped"}},
		{"run", "L2", []any{"misses", 0, "lot"}},
		{"solve", "feasible", []any{"status"}},
		{"solve", 2.0, []any{"figures", "setups"}},
		{
			"solve", map[string]any{"lot": "L1", "step": "cut", "tool": "etch",
				"resource": "", "activity": "process", "start": 0.0, "end": 10.0}, []any{"activities", 0},
		},
	} {
		if got := field(t, printed(t, all[c.kind], reports.JSON), c.path...); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s %v is %v, want %v", c.kind, c.path, got, c.want)
		}
	}
}

func TestCSVIsTidy(t *testing.T) {
	all := everyKind(t, smallArea(), "gate")
	mentions(t, printed(t, all["compare"], reports.CSV),
		"policy,metric,unit,replications,mean,low,high,sd,p95,difference,difference_low,difference_high,p,significant",
		"fifo,makespan,min,3,90,90,90,0,90,,,,,")
	mentions(t, printed(t, all["run"], reports.CSV),
		"lot,step,tool,resource,activity,start,end,cut L1,cut,etch,,process,0,10,false")
	mentions(t, render(t, all["compare"].Sheets()[1].WriteCSV),
		"policy,replication,metric,unit,value", "fifo,3,scrapped,lots,1")
}

func TestEqualResultsGiveEqualBytes(t *testing.T) {
	first, second := everyKind(t, smallArea(), "gate"), everyKind(t, smallArea(), "gate")
	for kind, r := range first {
		if render(t, r.WriteHTML) != render(t, second[kind].WriteHTML) {
			t.Errorf("the pages of %s differ", kind)
		}
		r.Command, r.Version = "elsewhere", "another"
		for _, format := range formats {
			if printed(t, r, format) != printed(t, second[kind], format) {
				t.Errorf("%s differs as %s", kind, format)
			}
		}
	}
}

func TestEmptyResultsGiveNoNaN(t *testing.T) {
	s := smallArea()
	s.Lots, s.Outages = nil, nil
	all := everyKind(t, s, "gate")
	unfinished := &study.Comparison{
		Scenario: s, Missing: []study.Missing{{Policy: "fifo", Replications: []int{1}, Reason: "not run yet"}},
	}
	all["unfinished"] = reports.Compare(unfinished)
	all["unfinished sweep"] = reports.Sweep(&study.SweepResult{Points: []study.PointResult{{Comparison: unfinished}}})
	all["no schedule"] = reports.Solve(smallArea(), &optimizer.Result{Status: optimizer.Unknown})
	for kind, r := range all {
		texts := []string{strings.Split(render(t, r.WriteHTML), "<script>")[0]}
		for _, format := range formats {
			texts = append(texts, printed(t, r, format))
		}
		for _, text := range texts {
			if strings.Contains(text, "NaN") || strings.Contains(text, "Inf") || strings.Contains(text, "%!") {
				t.Errorf("%s:\n%.2000s", kind, text)
			}
		}
	}
	mentions(t, printed(t, all["unfinished"], reports.Markdown), "No replication has finished",
		"fifo is missing 1 replication: not run yet")
}

func TestEveryPageHasItsCharts(t *testing.T) {
	all := everyKind(t, smallArea(), "gate")
	for kind, want := range map[string]string{
		"compare": "scrap-against-cycle-time scrap cycle-time makespan cycle-time-parts " +
			"queues-fifo queues-gate lot-types-fifo lot-types-gate scrap-by-timelink scrap-by-tool-group " +
			"scrap-by-cause timelinks-fifo timelinks-gate tools-fifo tools-gate wip gantt",
		"run": "cycle-time-parts queues-gate lot-types-gate " +
			"scrap-by-timelink scrap-by-tool-group scrap-by-cause timelinks-gate tools-gate wip gantt",
		"solve": "gantt timelinks-plan tools-plan wip",
	} {
		var names []string
		for _, c := range all[kind].Charts() {
			names = append(names, c.Name)
		}
		if got := strings.Join(names, " "); got != want {
			t.Errorf("%s has %s\nwant %s", kind, got, want)
		}
		mentions(t, render(t, all[kind].WriteHTML), "fabhorizon compare gate", "fabhorizon v1.2.3", "name: area")
	}
	first := all["sweep"].Charts()[0]
	mentions(t, render(t, func(w io.Writer) error { return first.Write(w, reports.SVG) }),
		">Scrap (%)<", ">transport=5<")
	picture := render(t, func(w io.Writer) error { return first.Write(w, reports.PNG) })
	if size := must(png.DecodeConfig(strings.NewReader(picture))); size.Width < 1000 {
		t.Errorf("the PNG is %d wide", size.Width)
	}
}

func TestSolveDrawsAGanttChartAndNamesConflicts(t *testing.T) {
	s := smallArea()
	result := plan(t, s)
	text := printed(t, reports.Solve(s, result), reports.Table)
	mentions(t, text, "etch |AAAAAAAAABBBBBBBBBB...", "CCCC| 0 50 100 min A=L1 B=L2 C=L3",
		"makespan auto feasible 100 90 10", "setups 2", "the gap is at most 10%")
	result.Status = optimizer.Infeasible
	result.Conflicts = []optimizer.Conflict{
		{
			Lot: "L2", From: "cut", To: "bake", Wait: 30 * scenarios.Minute,
			Limit: 25 * scenarios.Minute, With: []string{"L1"},
		},
	}
	mentions(t, printed(t, reports.Solve(s, result), reports.Table),
		"no schedule can meet every timelink", "Lot L2 waits 30 min between cut and bake, and the limit is 25 "+
			"min. It competes with L1.")
}

func TestExplainTellsWhatScrappedALot(t *testing.T) {
	s := smallArea()
	trace := runFIFO(t, s).Trace
	story := func(lot string) string {
		return render(t, func(w io.Writer) error { return reports.Explain(w, s, trace, lot) })
	}
	mentions(t, story("L2"), "0.0 Waits 10 min for step cut, mostly because the tools were busy.",
		"10.0 Step cut on etch, for 10 min. Then it has 25 min to start bake, until 45.0.",
		"45.0 Missed the 25 min link from cut to bake at oven, and was scrapped",
		"45.0 Leaves the fab as scrap.", "Of 45 min in the fab, it spent 10 min on tools")
	mentions(t, story("L1"), "The tool was down from 35.0 to 55.0.", "Completed, 10 min late.")
	trace.Waits[0].Lot, trace.Waits[0].End, trace.Waits[0].Note = "L3", trace.Waits[0].Start+1, "the oven is down"
	mentions(t, story("L3"), "The policy's reason: the oven is down.")
	if err := reports.Explain(io.Discard, s, trace, "L9"); !errors.Is(err, reports.ErrUnknownLot) ||
		!strings.Contains(err.Error(), `"L2" is the first with a miss`) {
		t.Errorf("an unknown lot gives %v", err)
	}
}

func TestARunReadsBackExactly(t *testing.T) {
	s := must(scenarios.Load("diffusion-area", "study.horizon=2d", "study.warmup=3h", "study.drain=false"))
	result := runFIFO(t, s)
	text := printed(t, reports.Run(s, "fifo", 1, 1, result), reports.JSON)
	result.Trace.Waits = nil
	wide := must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text))
	for _, saved := range []string{text, "\ufeff" + text, wide} {
		read := must(reports.Read([]byte(saved), must(scenarios.Load("diffusion-area"))))
		if !reflect.DeepEqual(read.Trace.Activities, result.Trace.Activities) ||
			!reflect.DeepEqual(read.Trace.Lots, result.Trace.Lots) || !reflect.DeepEqual(read.Study, s.Study) {
			t.Fatal("the run changed on its way through JSON")
		}
		if err := check.RunWithMetrics(s, read.Trace, read.Metrics); err != nil {
			t.Error(err)
		}
	}
}

func TestReadConvertsUnitsAndRefusesWhatItCannotUse(t *testing.T) {
	saved := must(reports.Read([]byte(`{"time_unit": "h", "value": 2,
		"activities": [{"lot": 7, "step": "a", "tool": "t", "resource": null,
			"activity": "process", "start": 0.5, "end": 2}]}`), smallArea()))
	if a := saved.Activities[0]; a.Lot != "7" || a.Start != 30*scenarios.Minute ||
		*saved.Claims.Value != 120 || saved.Claims.Bound != nil || saved.IsRun {
		t.Errorf("got %+v", saved)
	}
	for text, want := range map[string]string{
		"":                                     "not JSON",
		"{\n\"a\": 1,\n}":                      "line 3",
		`[]`:                                   "the result cannot be a JSON array",
		`{}`:                                   "no list of activities",
		`{"policies": []}`:                     "a study's result",
		`{"version": 2}`:                       "version is 2",
		`{"activities": [], "time_unit": "y"}`: `time_unit is "y"`,
		`{"activities": [], "status": "good"}`: `status is "good"`,
		`{"activities": [], "objective": "x"}`: `objective is "x"`,
		`{"activities": [{"start": "3"}]}`:     "activities.start cannot be a JSON string",
		`{"activities": [{"tool": "t", "activity": "down", "start": 0}]}`: "activities[0] needs",

		`{"activities": [{"tool": "t", "activity": "down", "start": 0, "end": 1e30}]}`: "activities[0]: " +
			"the time 1e+30 min is out of range",

		`{"activities": [], "policy": "p", "end": 1, "misses": [], "lots": [{"route": "zz"}]}`: `lots[0] ` +
			`is on route "zz"`,
	} {
		if _, err := reports.Read([]byte(text), smallArea()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", text, err, want)
		}
	}
}
