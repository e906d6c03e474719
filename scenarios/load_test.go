package scenarios_test

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/internal/format"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

func TestDefaults(t *testing.T) {
	got := parse(t, `
time_unit: h
tools:
  - {name: etch}
  - {name: bench, kind: wet_bench, baths: [water], transfers: [0, 0]}
routes:
  - name: r
    steps: [{name: a, tool: etch, time: 1}, {name: b, tool: bench, baths: [2]}]
    timelinks: [{from: a, to: b, limit: 3}]
lots: [{id: L1, route: r}]
arrivals: [{route: r, every: 4, count: 2}]`)
	wantSame(t, got, &scenarios.Scenario{
		Name: "fab", Unit: scenarios.Hours,
		Groups: []scenarios.ToolGroup{
			{Name: "etch", Kind: scenarios.Single, Count: 1, Capacity: 1, OnFailure: scenarios.Resume},
			{
				Name: "bench", Kind: scenarios.WetBench, Count: 1, Capacity: 1, OnFailure: scenarios.Finish,
				Robots: 1, Baths: []scenarios.Bath{scenarios.Water}, Transfers: []scenarios.Time{0, 0},
			},
		},
		Routes: []scenarios.Route{{
			Name: "r",
			Steps: []scenarios.Step{
				{Name: "a", Recipe: "a", Options: []scenarios.Option{{Time: scenarios.Exactly(hour)}}},
				{Name: "b", Recipe: "b", Options: []scenarios.Option{{Group: 1}}, Baths: []scenarios.Time{2 * hour}},
			},
			Timelinks: []scenarios.Timelink{{To: 1, Limit: 3 * hour, OnMiss: scenarios.ScrapLot}},
		}},
		Lots: []scenarios.Lot{{ID: "L1", Type: "r", Due: scenarios.Never, Weight: 1, Wafers: 25}},
		Arrivals: []scenarios.Arrival{{
			Type: "r", Every: scenarios.Exactly(4 * hour), First: scenarios.Never, Count: 2, Lots: 1,
			DueAfter: scenarios.Never, Weight: 1, Wafers: 25,
		}},
		Study:     scenarios.Study{Replications: 30, Seed: 1},
		Optimizer: scenarios.Optimizer{Objective: scenarios.Makespan, Lookahead: hour},
	})
}

func TestFormat1StaysReadable(t *testing.T) {
	s := load(t, fixture)
	wantSame(t, s, load(t, "testdata/format1.json"))
	if len(s.Warnings) > 0 {
		t.Errorf("warnings: %q", s.Warnings)
	}
	// Both files pass through the same decoder, so hold it to plain values too.
	inspect, expose := s.Routes[0].Steps[1], s.Routes[0].Steps[7]
	for name, pair := range map[string][2]any{
		"sample": {inspect.Skip, 0.1},
		"rework": {*inspect.Rework, scenarios.Rework{To: 0, Chance: 0.02}},

		"normal": {inspect.Options[0].Time, scenarios.Dist{Kind: scenarios.Normal, Mean: 10 * minute, SD: 2 * minute}},

		"same_tool_as": {*expose.SameToolAs, scenarios.StepID(0)},
		"setup_time":   {expose.SetupTime, 12 * minute},
		"bare mttr": {s.Groups[1].Failures,
			scenarios.Failures{MTBF: 30 * hour, MTTR: scenarios.Dist{Kind: scenarios.Exponential, Mean: 90 * minute}}},
		"fixed mttr": {s.Groups[2].Failures.MTTR, scenarios.Exactly(hour)},
		"alias":      {s.Groups[3].Failures, s.Groups[0].Failures},
		"maintenance": {s.Groups[0].Maintenance[1],
			scenarios.Maintenance{Name: "lamp", Wafers: 5000, FirstWafers: 2000, Time: scenarios.Exactly(3 * hour)}},
		"date":     {s.Lots[0].Release, 90 * minute},
		"finished": {s.Lots[1].Finished, map[scenarios.StepID]scenarios.Time{2: -2 * hour, 4: -20 * minute}},
		"own type": {s.Lots[2].Type, "lot"},
		"outage":   {s.Outages[0], scenarios.Outage{Tool: 1, At: 4 * hour, Duration: 3 * hour}},
		"seed":     {s.Study.Seed, uint64(1<<64 - 1)},
	} {
		if !reflect.DeepEqual(pair[0], pair[1]) {
			t.Errorf("%s: got %+v, want %+v", name, pair[0], pair[1])
		}
	}
}

// eachKey visits every key of the format.
func eachKey(visit func(*format.Section, *format.Key)) {
	var walk func(*format.Section)
	walk = func(section *format.Section) {
		for i := range section.Keys {
			visit(section, &section.Keys[i])
			if inner := section.Keys[i].Section; inner != nil {
				walk(inner)
			}
		}
	}
	walk(format.Scenario)
	walk(format.Distribution)
}

func TestFormat1UsesEveryKey(t *testing.T) {
	text := string(must(os.ReadFile(fixture))) + string(must(os.ReadFile(stateFixture))) +
		string(must(os.ReadFile(rulesFixture)))
	eachKey(func(section *format.Section, key *format.Key) {
		if !strings.Contains(text, key.Name+":") {
			t.Errorf("the fixture has no %s on a %s", key.Name, section.Name)
		}
	})
}

func TestObjectivesMatchTheFormat(t *testing.T) {
	for _, objective := range scenarios.Objectives() {
		if got := load(t, "dry-strip-8",
			"optimizer.objective="+string(objective)).Optimizer.Objective; got != objective {
			t.Errorf("got %s, want %s", got, objective)
		}
	}
}

func TestExamplesLoadCleanly(t *testing.T) {
	examples := scenarios.Examples()
	if files := must(filepath.Glob("examples/*.yaml")); len(files) != len(examples) {
		t.Errorf("%d files, but %d examples are listed", len(files), len(examples))
	}
	for _, example := range examples {
		if s := load(t, example.Name); s.Name != example.Name || len(s.Warnings) > 0 || example.Summary == "" {
			t.Errorf("%s: name %q, summary %q, warnings %q", example.Name, s.Name, example.Summary, s.Warnings)
		}
	}
}

func TestExamplesHaveTheReferenceNumbers(t *testing.T) {
	folder := scenariotest.Shared(t, "scenarios")
	reference := map[string]*scenarios.Scenario{}
	for _, path := range slices.Concat(must(filepath.Glob(folder+"/*.json")), must(filepath.Glob(folder+"/*/*.json"))) {
		s := load(t, path)
		if reference[s.Name] = s; len(s.Warnings) > 0 {
			t.Errorf("%s: %q", path, s.Warnings)
		}
	}
	for _, example := range scenarios.Examples() {
		if example.Name != "diffusion-shift" && example.Name != "clean-deposit-area" {
			wantSame(t, load(t, example.Name), reference[example.Name])
		}
	}
}

func TestShiftIsTheDiffusionArea(t *testing.T) {
	shift, area := load(t, "diffusion-shift"), load(t, "diffusion-area")
	shift.Name, shift.Lots, shift.Arrivals, shift.Study = area.Name, nil, area.Arrivals, area.Study
	wantSame(t, shift, area)
}

func TestUnknownSource(t *testing.T) {
	_, err := scenarios.Load("difusion-area")
	wantOne(t, problems(t, err), `did you mean "diffusion-area"?`)
	_, err = scenarios.Load("testdata/format1.yml")
	wantOne(t, problems(t, err), `did you mean "testdata/format1.yaml"?`)
	_, err = scenarios.Load(t.TempDir())
	wantOne(t, problems(t, err), "holds no scenario")
	_, err = scenarios.Load(fileOf(t, "wip.csv", "id,route\n"))
	wantOne(t, problems(t, err), "lots: wip.csv")
}

func TestResultFolderDoesNotHideAnExample(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.Mkdir("maleck-5", 0o755); err != nil {
		t.Fatal(err)
	}
	if s := load(t, "maleck-5"); len(s.Lots) != 5 {
		t.Errorf("got %d lots, want 5", len(s.Lots))
	}
}

func utf16Of(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

// savedAs gives a text as different programs save it. Its only letter beyond ASCII may be ä.
func savedAs(text string) map[string]string {
	return map[string]string{
		"byte-order mark":      "\ufeff" + text,
		"CRLF":                 strings.ReplaceAll(text, "\n", "\r\n"),
		"CR":                   strings.ReplaceAll(text, "\n", "\r"),
		"UTF-16 little-endian": utf16Of("\ufeff"+text, binary.LittleEndian),
		"UTF-16 big-endian":    utf16Of("\ufeff"+text, binary.BigEndian),
		"UTF-16 with no mark":  utf16Of(text, binary.LittleEndian),
		"Windows-1252":         strings.ReplaceAll(text, "ä", "\xe4"),
	}
}

func TestEncodings(t *testing.T) {
	for name, text := range map[string]string{
		"fab.yaml": "name: Fläche\ntools:\n  - name: a\n",
		"fab.json": "{\"name\": \"Fläche\",\n\"tools\": [{\"name\": \"a\"}]}\n",
	} {
		for how, saved := range savedAs(text) {
			s, err := scenarios.Parse(name, []byte(saved))
			if err != nil || s.Name != "Fläche" || (len(s.Warnings) > 0) != (how == "Windows-1252") {
				t.Errorf("%s, %s: got %+v, %v", name, how, s, err)
			}
		}
	}
	_, err := scenarios.Parse("fab.yaml", []byte("name: Fläche\ntools: [{name: \xe4}]\n"))
	wantOne(t, problems(t, err), "fab.yaml:2", "not UTF-8")
}

func TestNamesThatLookLikeOtherValuesStayText(t *testing.T) {
	for _, name := range []string{"007", "1e3", "0x1F", "no", "true", "1.50", "2026-03-04", "12:30", ".inf", "1_000"} {
		if got := parse(t, "tools: [{name: "+name+"}]").Groups[0].Name; got != name {
			t.Errorf("got %q, want %q", got, name)
		}
	}
}

func TestMergeKeys(t *testing.T) {
	s := parse(t, "tools:\n  - &base {name: a, count: 2, area: x}\n  - {name: b, <<: *base}\n", "tools.b.count=3")
	if a, b := s.Groups[0], s.Groups[1]; a.Count != 2 || b.Name != "b" || b.Count != 3 || b.Area != "x" {
		t.Errorf("got %+v", s.Groups)
	}
}

func TestParseTime(t *testing.T) {
	for text, want := range map[string]scenarios.Time{
		"0": 0, "1.5": 90 * minute, "1e1": 10 * hour, "90s": 90 * scenarios.Second, "1h30m": 90 * minute,
		"1h 30min": 90 * minute,
		"2d":       48 * hour, "1.5 Hours": 90 * minute, "36:30:00": 36*hour + 30*minute, "250ms": scenarios.Second / 4,
		"300000d0.000001s": 300000*scenarios.Day + 1,
	} {
		if got, err := scenarios.ParseTime(text, scenarios.Hours); got != want || err != nil {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "h", "-1", "1h30", "1:30", "NaN", "inf", "1e400", "0x10", "1_0", "1/2",
		"3 fortnights", "9999999999d"} {
		if got, err := scenarios.ParseTime(text, scenarios.Hours); err == nil {
			t.Errorf("%q: got %d, want an error", text, got)
		}
	}
}

func BenchmarkParse(b *testing.B) {
	s := load(b, scenariotest.Shared(b, "data/smt2020/LVHM"), "study.horizon=730d")
	for name, data := range map[string][]byte{"fab.yaml": must(s.YAML()), "fab.json": must(s.JSON())} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			b.ReportAllocs()
			for b.Loop() {
				must(scenarios.Parse(name, data))
			}
		})
	}
}
