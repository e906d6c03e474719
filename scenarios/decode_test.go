package scenarios_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// edited is the fixture with one piece of text replaced.
func edited(t *testing.T, old, replacement string) []byte {
	t.Helper()
	text := string(must(os.ReadFile(fixture)))
	if !strings.Contains(text, old) {
		t.Fatalf("the fixture has no %q", old)
	}
	return []byte(strings.Replace(text, old, replacement, 1))
}

func TestEachMistakeGetsOneMessage(t *testing.T) {
	for _, c := range [][3]string{
		// Keys and values.
		{"count: 2\n", "cuont: 2\n", `fab.yaml:14: tools.litho: unknown key "cuont"; did you mean "count"?`},
		{"limit: 4h", "limt: 4h", `unknown key "limt"; did you mean "limit"?`},
		{"routes:", "rotues:", `did you mean "routes"?`},
		{"variability: 0.05", "warmup: 1d", "it belongs under study"},
		{"count: 2\n", "count: 2\n    count: 3\n", "fab.yaml:15: tools.litho.count: is given twice"},
		{"count: 2\n", "count: 2.5\n", `tools.litho.count: "2.5" is not a whole number`},
		{"count: 20", "count: 0", "0 is out of range; give a whole number from 1 to 100000"},
		{"count: 20", "count: 99999999999999999999999", "is out of range"},
		{"count: 20", "count: [1]", "found a list where a single value belongs"},
		{"weight: 2.5", "weight: .nan", `lots.007.weight: ".nan" is not a number`},
		{"weight: 2.5", "weight: -1", "-1 is out of range"},
		{"kind: batch", "kind: bacth", `did you mean "batch"?`},
		{"kind: furnace", "kind: oven", "use one of single, batch, wet_bench, furnace, delay"},
		{"drain: true", "drain: maybe", "neither true nor false"},
		{"version: 1", "version: 2", "newer than this program"},
		{"seed: 18446744073709551615", "seed: -1", "is not a seed"},
		{"name: shelf, ", "", "name is missing"},
		// Times.
		{"time: 50", "time: -50", "routes.logic.steps.strip.time: -50 is negative"},
		{"time: 50", "time: .inf", "is not a time"},
		{"time: 50", "time: 1e30", "beyond the limit of 1000 years"},
		{"time: 50", "time: 1:30", "hours and minutes or minutes and seconds"},
		{"time: 50", "time: ~", "is blank"},
		{"time: 50, ", "", "is missing or blank"},
		{"time: 50", "time: 2026-03-04", "is a date, where a length of time belongs"},
		{"time: 80s", "time: 100000d", "more than the limit of 1000 years"},
		{"limit: 4h", "limit: {exponential: 4h}", "cannot be a distribution"},
		{
			"release: -5h, due: -10, at_step: deposit, finished: {etch: -2h, clean: -20}", "release: -5h",
			"-5h is negative",
		},
		{"2026-03-04 07:30", "04/03/2026", "write it as 2026-03-04 14:30"},
		{"07:30", "07:30:00Z", "names a time zone"},
		{
			"gamma: {mean: 2h, cv: 0.7}}}\n", "gamma: {mean: 2h, cv: 0.7}}\n",
			"fab.yaml:19: this is not valid YAML: a { on this line is never closed",
		},
		{"lognormal:", "lognromal:", `did you mean "lognormal"?`},
		{"min: 2, max: 4", "min: 5, max: 4", "5 min is above the max of 4 min"},
		{"mode: 2h", "mode: 5h", "give a time from 60 min to 240 min"},
		{"{mean: 10, sd: 2}", "{mean: 10}", "sd is missing"},
		// Tools.
		{"{name: shelf,", "{name: litho-2}\n  - {name: shelf,", `also the name of tool 2 of the group "litho"`},
		{"{name: shelf,", "{name: etch}\n  - {name: shelf,", `another tool is called "etch"`},
		{"{name: etch, f", "{name: etch, capacity: 3, f", "only batch and furnace tools have this"},
		{"[1.2, 0.6, 0.8]", "[1.2, 0.6]", "has 2 times for 2 baths; give 3"},
		{"mtbf: 30h", "mtbf: 0", "leave failures out"},
		{", mttr: 90", "", "mttr is missing"},
		{"[{time: 5}, ", "[{time: 5}, {time: 6}, ", "has a time already"},
		{"wafers: 5000", "wafers: 5000, every: 1d", "either every"},
		{"every: 7d", "every: 2h", "leaves no time for work"},
		{"tool: litho-2", "tool: litho", "litho-1 to litho-2"},
		{"tool: litho-2", "tool: litho-3", `there is no tool called "litho-3"`},
		// Steps.
		{"tool: strip", "tool: stirp", `there is no tool group called "stirp"; did you mean "strip"?`},
		{"tool: shelf, ", "", "names no tool"},
		{"name: rest", "name: inspect", `another step is called "inspect"`},
		{"[etch, etch-old]", "[etch, cvd]", "cannot share a step"},
		{"[4.3, 6.7]", "[4.3]", `has 1 times, and "bench" has 2 baths`},
		{"recipe: ash", "recipe: ash, cascade: 5", "only single tools have this"},
		{"cascade: 1", "cascade: 2", "longer than the step's time"},
		{"reactor: 1", "reactor: 2", "has no reactor 2"},
		{"max_wafers: 75", "max_wafers: 75, boat: 1", "only furnace tools have this"},
		{"min_wafers: 25, max_wafers: 75", "max_wafers: 20", "less than a lot of 25 wafers"},
		{"setup: mask-b, ", "", "need the name of the state"},
		{"to: expose-1", "to: strip", "comes later in the route"},
		{"chance: 0.02", "chance: 1", "out of range"},
		{"same_tool_as: expose-1", "same_tool_as: etch", "cannot do this step"},
		// Timelinks.
		{"from: clean, to: deposit", "from: deposit, to: clean", "does not come after"},
		{"from: clean", "from: inspect", `some lots skip "inspect"`},
		{
			"limit: 10h, on_miss: count", "limit: 1h",
			`from "etch" to "deposit" allows 60 min, but the steps inside it take 63.6 min and transport 6 min`,
		},
		{"limit: 2h", "limit: 1", "allows 1 min, but transport takes 2 min"},
		// Lots, arrivals and the study.
		{"id: L2, route: logic", "id: L2, route: logik", `did you mean "logic"?`},
		{"id: L2", "id: L3", `another lot is called "L3"`},
		{"at_step: deposit", "at_step: depot", `did you mean "deposit"?`},
		{"clean: -20", "rest: -20", `has not done "rest" yet`},
		{"clean: -20", "clean: 20", "20 min is after 0 min"},
		{"every: 1d", "every: 0", "no gap"},
		{"{exponential: 4h}", "{exponential: 0}", "give a time above 0"},
		{"{exponential: 4h}", "0.00001s", "more than the limit of 1000000000"},
		{"horizon: 10d, ", "", "these arrivals never end"},
		{"horizon: 10d", "horizon: soon", "is not a time"},
		{"warmup: 1d", "warmup: 10d", "not less than the horizon"},
	} {
		t.Run(c[1], func(t *testing.T) {
			_, err := scenarios.Parse("fab.yaml", edited(t, c[0], c[1]))
			wantOne(t, problems(t, err), "fab.yaml:", c[2])
		})
	}
}

func TestAllMistakesAtOnce(t *testing.T) {
	_, err := scenarios.Parse("fab.json", []byte(`{
  "study": {"replications": 0},
  "tools": [{"name": "etch", "kind": "singel"}],
  "routes": [{"name": "r", "steps": [
    {"name": "a", "tool": "etch", "time": 5},
    {"name": "b", "tool": "etch", "time": 50},
    {"name": "c", "tool": "etch", "time": "5 parsecs"}],
    "timelinks": [{"from": "a", "to": "c", "limit": 30}]}]
}`))
	want := []string{
		"fab.json:2: study.replications: 0 is out of range; give a whole number from 1 to 1000000",
		`fab.json:3: tools.etch.kind: "singel" is not known; did you mean "single"?`,
		`fab.json:7: routes.r.steps.c.time: "5 parsecs" is not a time; ` +
			`write a number of minutes, or 90s, 1.5h, 1h30m or 2d`,
		`fab.json:8: routes.r.timelinks.a.limit: the timelink from "a" to "c" allows 30 min, but the steps inside ` +
			`it take 50 min; raise the limit to at least that`,
	}
	if got := problems(t, err); !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestWarnings(t *testing.T) {
	for _, c := range [][3]string{
		{"time_unit: min\n", "", "bare numbers are read as minutes"},
		{"limit: 10h", "limit: 1h", "allows 60 min, but the steps inside it take 63.6 min and transport 9 min"},
		{"limit: 8h", "limit: 2", "allows 2 min, but transport takes 3 min"},
		{"clean: -20", "clean: -5h", "has spent 300 min in the timelink"},
		{"door: 1, purge: 10, ", "", "no time for door, purge"},
		{"to: mask-b", "to: mask_b", `did you mean "mask-b"?`},
		{"count: 20}", "count: 1, failures: {mtbf: 1h, mttr: 9h}}", `"shelf" is overloaded`},
	} {
		t.Run(c[2], func(t *testing.T) {
			wantOne(t, parse(t, string(edited(t, c[0], c[1]))).Warnings, c[2])
		})
	}
}

func TestEveryFailureModeSuitsEveryKind(t *testing.T) {
	for _, mode := range []scenarios.OnFailure{scenarios.Resume, scenarios.Restart, scenarios.ScrapWork,
		scenarios.Finish} {
		for _, group := range load(t, fixture, "tools.*.on_failure="+string(mode)).Groups {
			if group.OnFailure != mode {
				t.Errorf("%s: got %s, want %s", group.Name, group.OnFailure, mode)
			}
		}
	}
}

func TestMessagesCannotDriveATerminal(t *testing.T) {
	_, err := scenarios.Parse("fab.json", []byte(`{"tools": [{"name": "\u001b[2J", "count": "\u001b]0;x\u0007"}], `+
		`"outages": [{"tool": "b", "at": 0, "duration": 1}]}`))
	if text := err.Error(); strings.ContainsAny(text, "\x1b\a") || !strings.Contains(text, `\x1b[2J`) {
		t.Errorf("got %q", text)
	}
}

func TestValidate(t *testing.T) {
	if err := load(t, fixture).Validate(); err != nil {
		t.Fatal(err)
	}
	for want, spoil := range map[string]func(*scenarios.Scenario){
		"tools.shelf.count: 0 is out of range": func(s *scenarios.Scenario) { s.Groups[7].Count = 0 },
		"tools.etch.robots: only wet_bench":    func(s *scenarios.Scenario) { s.Groups[1].Robots = 2 },
		"has the group 99": func(s *scenarios.Scenario) {
			s.Routes[0].Steps[0].Options[0].Group = 99
		},
		"refers to step 99":             func(s *scenarios.Scenario) { s.Routes[0].Timelinks[0].To = 99 },
		"its route -1 is not in Routes": func(s *scenarios.Scenario) { s.Lots[0].Route = -1 },
		"AtStep or Finished":            func(s *scenarios.Scenario) { s.Lots[0].AtStep = 99 },
		"there is no tool 99":           func(s *scenarios.Scenario) { s.Outages[0].Tool = 99 },
		"no gap":                        func(s *scenarios.Scenario) { s.Arrivals[0].Every = scenarios.Dist{} },
		"limit of 1000 years":           func(s *scenarios.Scenario) { s.Lots[0].Release = scenarios.Never },
	} {
		s := load(t, fixture)
		spoil(s)
		wantOne(t, problems(t, s.Validate()), want)
	}
}
