package scenarios_test

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

const stateFixture = "testdata/state.yaml"

func TestStateIsReadAsWritten(t *testing.T) {
	s := load(t, stateFixture)
	down, stop := s.ToolStates[1].Down, s.Stops[1]
	switch {
	case len(s.Warnings) > 0:
		t.Errorf("warnings: %q", s.Warnings)
	case *down != scenarios.Downtime{Since: -2 * hour, Back: 6 * hour}:
		t.Errorf("the repair is %+v", *down)
	case stop != scenarios.Stop{Group: 1, Tool: scenarios.EveryTool, At: -2 * hour, Duration: hour, Every: 24 * hour}:
		t.Errorf("the stop is %+v", stop)
	case s.Lots[8].HoldUntil != 4*hour || s.Lots[8].Hold || !s.Lots[9].Hold:
		t.Errorf("the holds are %+v", s.Lots[8:])
	case s.Transport.Expected() != 157500*scenarios.Second/1000 || s.Groups[0].Failures.MTBF != 40*hour:
		t.Errorf("the means are %d and %d", s.Transport.Expected(), s.Groups[0].Failures.MTBF)
	case s.InLink(&s.Lots[6], 0) || s.InLink(&s.Lots[4], 0):
		t.Error("a link that the lot has left is open")
	}
}

func TestStateSurvivesEveryFormat(t *testing.T) {
	s := load(t, stateFixture)
	wantSame(t, must(scenarios.Parse("fab.yaml", must(s.YAML()))), s)
	wantSame(t, must(scenarios.Parse("fab.json", must(s.JSON()))), s)
	wantSame(t, load(t, fileOf(t, "fab.xlsx", must(s.Workbook()))), s)
	wantSame(t, load(t, folderOf(t, must(s.CSV()))), s)

	schema := must(jsonschema.NewCompiler().Compile("scenario.schema.json"))
	text := string(must(yaml.YAMLToJSON(must(os.ReadFile(stateFixture)))))
	if err := schema.Validate(must(jsonschema.UnmarshalJSON(strings.NewReader(text)))); err != nil {
		t.Error(err)
	}
}

func TestStateTakesOverrides(t *testing.T) {
	s := load(t, stateFixture, "tool_states.litho-2.back=9h", "stops.strip.duration=x2", "lots.L1.running.since=-30",
		"lots.L10.hold=false", "transport=x2", "tools.litho.failures.mtbf.mean=20h")
	got := []scenarios.Time{
		s.ToolStates[1].Down.Back, s.Stops[1].Duration, s.Lots[0].Running.Since, s.Transport.Max,
		s.Groups[0].Failures.MTBF,
	}
	for i, want := range []scenarios.Time{9 * hour, 2 * hour, -30 * minute, 8 * minute, 20 * hour} {
		if got[i] != want || s.Lots[9].Hold {
			t.Errorf("override %d gives %d, want %d", i, got[i], want)
		}
	}
}

const smallFab = `time_unit: min
tools:
  - {name: etch, count: 2, setups: [{time: 5}], maintenance: [{every: 7d, time: 1h}]}
  - {name: strip, kind: batch, capacity: 2, on_failure: scrap}
  - {name: bench, kind: wet_bench, baths: [chemical], transfers: [1, 1]}
  - {name: cvd, kind: furnace, boats: 2, door: 2, purge: 10, wafer_move: 5, cooling: 20}
routes:
  - name: r
    steps:
      - {name: a, tool: etch, time: 30}
      - {name: b, tool: strip, time: 30}
      - {name: c, tool: strip, time: 30}
      - {name: d, tool: bench, baths: [10]}
      - {name: e, tool: cvd, time: 100}
lots:
`

// running writes a lot on line 16 or later of smallFab.
func running(id, step, keys string) string {
	return "  - {id: " + id + ", route: r, at_step: " + step + ", running: {tool: " + keys + "}}\n"
}

func TestContradictionsNameBothRows(t *testing.T) {
	state := func(keys string) string { return "tool_states: [{tool: " + keys + "}]\n" }
	for says, rows := range map[string]string{
		"one lot at a time":   running("A", "a", "etch-1, since: -5") + running("B", "a", "etch-1, since: -3"),
		"takes one at a time": running("A", "a", "etch-1, since: -5") + running("B", "a", "etch-1, since: -5"),
		"one batch at a time": running("A", "b", "strip, since: -5") + running("B", "b", "strip, since: -3"),
		"differ in their rec": running("A", "b", "strip, since: -5") + running("B", "c", "strip, since: -5"),
		"cannot have taken":   running("A", "d", "bench, since: -5") + running("B", "d", "bench, since: -3"),
		"another lot has": running("A", "d", "bench, since: -5") +
			running("B", "d", "bench, since: -3, moves: [-3, 8]"),
		"both batches are dep": running("A", "e", "cvd, since: -50, stage: deposition") +
			running("B", "e", "cvd, since: -30, stage: deposition"),
		"the same boat": running("A", "e", "cvd, since: -50, stage: deposition, boat: 2") +
			running("B", "e", "cvd, since: -30, stage: loaded, boat: 2"),
		"one door operation": running("A", "e", "cvd, since: -50, stage: wafer_load") +
			running("B", "e", "cvd, since: -1, stage: door_in"),
		"has been down since": running("A", "a", "etch-1, since: -5") + state("etch-1, down_since: -9, back: 5"),
		"thrown the lot out":  running("A", "b", "strip, since: -5") + state("strip, down_since: -2, back: 5"),
		"is set up for":       running("A", "a", "etch-1, since: -5") + state("etch-1, recipe: b"),
		"in maintenance": running("A", "a", "etch-1, since: -5") +
			state("etch-1, maintenance_due: [1], maintenance_since: -2"),
		"a state already": "tool_states: [{tool: strip, recipe: b},\n  {tool: strip, recipe: c}]",
	} {
		t.Run(says, func(t *testing.T) {
			_, err := scenarios.Parse("fab.yaml", []byte(smallFab+rows))
			wantOne(t, problems(t, err), says, "fab.yaml:16", "fab.yaml:17")
		})
	}
}

func TestContradictionInAnExportNamesBothRows(t *testing.T) {
	folder := folderOf(t, map[string]string{
		"fab.yaml": "start: 2026-03-04 06:00\n" + strings.Replace(smallFab, "lots:", "lots: wip.csv", 1),
		"wip.csv": "id,route,at_step,running_tool,running_since\n" +
			"A,r,a,etch-1,2026-03-04 05:40\nB,r,a,,\nC,r,a,etch-1,2026-03-04 05:50\n",
	})
	_, err := scenarios.Load(filepath.Join(folder, "fab.yaml"))
	wantOne(t, problems(t, err), "one lot at a time", "lots.A", "lots.C", "wip.csv, row 2", "wip.csv, row 4")
}

func TestMistakesInTheState(t *testing.T) {
	for says, rows := range map[string]string{
		"is not qualified":     running("A", "b", "etch-1, since: -5"),
		"is a group":           running("A", "a", "etch, since: -5"),
		"is after the start":   running("A", "a", "etch-1, since: 5"),
		"has no stage cooling": running("A", "a", "etch-1, since: -5, stage: cooling"),
		"only furnace tools":   running("A", "a", "etch-1, since: -5, boat: 1"),
		"as setup_until":       running("A", "a", "etch-1, since: -5, stage: setup"),
		"is not the recipe's":  running("A", "d", "bench, since: -5, moves: [-5, 9]"),
		"running and on hold":  "  - {id: A, route: r, hold_until: 5, running: {tool: etch-1, since: -5}}",
		"not released until":   "  - {id: A, route: r, release: 5, running: {tool: etch-1, since: -5}}",
		"there is no mttr":     "tool_states: [{tool: strip, down_since: -5}]",
		"the tool is not down": "tool_states: [{tool: strip, down_since: -5, back: -1}]",
		"leaves no time":       "stops: [{tool: etch, at: 0, duration: 1d, every: 1d}]",
		"never leaves its":     "  - {id: A, route: r}\nstops: [{tool: etch, at: 0, duration: 40, every: 1h}]",
		"the list is empty":    "transport: {empirical: []}",
	} {
		t.Run(says, func(t *testing.T) {
			_, err := scenarios.Parse("fab.yaml", []byte(smallFab+rows))
			wantOne(t, problems(t, err), says, "fab.yaml:")
		})
	}
}

func TestWorkAtTheStartHasWhatRemains(t *testing.T) {
	const cvd = 4
	for _, c := range []struct {
		rows  string
		tool  int
		stage scenarios.Stage
		end   scenarios.Time // of the last batch, in minutes
	}{
		{running("A", "a", "etch-1, since: -20"), 0, scenarios.StageProcess, 10},
		{running("A", "a", "etch-1, since: -45"), 0, scenarios.StageProcess, 0},
		{running("A", "a", "etch-1, since: -20") + "tool_states: [{tool: etch-1, down_since: -15, back: 60}]",
			0, scenarios.StageProcess, 85},
		{running("A", "d", "bench, since: -5"), 3, "", 7},
		{running("A", "e", "cvd, since: -1"), cvd, scenarios.StageDoorIn, 143},
		{running("A", "e", "cvd, since: -5"), cvd, scenarios.StageStaged, 139},
		{running("A", "e", "cvd, since: -44"), cvd, scenarios.StageDeposition, 100},
		{running("A", "e", "cvd, since: -130"), cvd, scenarios.StageCooling, 14},
		{running("A", "e", "cvd, since: -500"), cvd, scenarios.StageDoorOut, 0},
		{running("A", "e", "cvd, since: -60") + running("B", "e", "cvd, since: -44"), cvd, scenarios.StageLoaded, 127},
		{running("A", "e", "cvd, since: -127") + running("B", "e", "cvd, since: -44"), cvd, scenarios.StageDeposition,
			117},
	} {
		works := parse(t, smallFab+c.rows).ToolsAtStart()[c.tool].Work
		if last := works[len(works)-1]; last.Stage != c.stage || last.End != c.end*minute {
			t.Errorf("%sgot %s until %v, want %s until %d", c.rows, last.Stage, last.End/minute, c.stage, c.end)
		}
	}
}

func TestStopsAgreeWithACountOfMinutes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		var stops scenarios.Stops
		for range 1 + random.IntN(3) {
			stop := scenarios.Stop{At: scenarios.Time(random.IntN(60) - 20),
				Duration: scenarios.Time(1 + random.IntN(9))}
			stop.Every = scenarios.Time(random.IntN(2) * (30 + random.IntN(20)))
			stops = append(stops, stop)
		}
		stopped := func(at scenarios.Time) bool {
			for _, s := range stops {
				if at >= s.At && (at < s.At+s.Duration || s.Every > 0 && (at-s.At)%s.Every < s.Duration) {
					return true
				}
			}
			return false
		}
		after, length := scenarios.Time(random.IntN(100)), scenarios.Time(1+random.IntN(6))
		from, until := stops.Next(after)
		for at := after; at <= min(until, 300); at++ {
			if stopped(at) != (from <= at && at < until) {
				t.Fatalf("%+v after %d: got %d to %d", stops, after, from, until)
			}
		}
		fit := after
		for at := after; at < fit+length && fit < 1000; at++ {
			if stopped(at) {
				fit = at + 1
			}
		}
		if got := stops.Fit(after, length); min(got, 1000) != min(fit, 1000) {
			t.Fatalf("%+v: work of %d after %d fits at %d, want %d", stops, length, after, got, fit)
		}
	}
}

func TestShiftsLowerAvailability(t *testing.T) {
	s := parse(t,
		smallFab+"stops: [{tool: strip, at: 22h, duration: 8h, every: 1d}, {tool: strip, at: 0, duration: 6h}]",
		"study.horizon=10d")
	if loads, _ := s.Loads(); math.Abs(loads[1].Availability-2.0/3) > 1e-9 {
		t.Errorf("got %v, want 2/3", loads[1].Availability)
	}
}

func TestRestOfATimeThatHasLasted(t *testing.T) {
	for form, want := range map[string]float64{ // after 30 minutes
		"50":                               20,
		"20":                               0,
		"{exponential: 50}":                50,
		"{uniform: {min: 10, max: 70}}":    20,
		"{empirical: [10, 30, 40, 80]}":    30,
		"{normal: {mean: 30, sd: 5}}":      5 * math.Sqrt(2/math.Pi),
		"{weibull: {mean: 50, shape: 1}}":  50,
		"{gamma: {mean: 20, cv: 0.70711}}": 12.5, // Erlang 2 with scale 10: 10 (2+3)/(1+3)

		"{triangular: {min: 0, mode: 30, max: 60}}": 10,
	} {
		d := parse(t, smallFab, "transport="+form).Transport
		if got := scenarios.Minutes.Number(d.Rest(30 * minute)); math.Abs(got-want) > want/200 {
			t.Errorf("%s: got %v, want %v", form, got, want)
		}
	}
}
