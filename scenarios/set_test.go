package scenarios_test

import (
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Each override must equal the edit of the file that it stands for.
func TestSetsEqualEdits(t *testing.T) {
	for set, edits := range map[string][]string{
		"tools.litho.count=4": {"count: 2\n", "count: 4\n"},
		"tools.etch.count=x3": {"{name: etch, f", "{name: etch, count: 3, f"},
		"tools.etch*.area=dry": {"{name: etch, f", "{name: etch, area: dry, f", "name: etch-old,",
			"name: etch-old, area: dry,"},
		"tools.*.purge=15": {"purge: 30", "purge: 15", "purge: 10", "purge: 15"},
		"tools.*.robots=1": {"robots: 2", "robots: 1"},
		"tools.*.failures.mtbf=x0.5": {"mtbf: 40h", "mtbf: 20h", "mtbf: 30h", "mtbf: 15h", "{mtbf: 20h, mttr: {f",
			"{mtbf: 10h, mttr: {f"},

		"tools.*.failures.mtbf=9h": {"mtbf: 40h", "mtbf: 9h", "mtbf: 30h", "mtbf: 9h", "mtbf: 20h", "mtbf: 9h"},

		"tools.*.failures.mttr=x2": {"mean: 2h", "mean: 4h", "mttr: 90", "mttr: 180", "fixed: 1h", "fixed: 2h"},

		"tools.*.failures.mttr.mean=3h": {"mean: 2h", "mean: 3h", "mttr: 90", "mttr: 3h", "fixed: 1h", "fixed: 3h"},

		"tools.*.failures.mttr.gamma.cv=1":        {"cv: 0.7", "cv: 1"},
		"tools.strip.failures=null":               {", failures: *failures", ""},
		"tools.strip.failures.mtbf=1d":            {"*failures", "{mtbf: 1d, mttr: {gamma: {mean: 2h, cv: 0.7}}}"},
		"tools.cvd.failures={mtbf: 9h, mttr: 1h}": {"order: free", "failures: {mtbf: 9h, mttr: 1h}"},
		"tools.bench.transfers=x2":                {"[1.2, 0.6, 0.8]", "[2.4, 1.2, 1.6]"},
		"tools.bench.transfers.2=1":               {"[1.2, 0.6, 0.8]", "[1.2, 1, 0.8]"},
		"tools.*.maintenance.*.every=14d":         {"every: 7d", "every: 14d"},

		"tools.litho.maintenance.*=null": {"    maintenance:\n", "", "- {name: weekly", "#", "- {name: lamp", "#"},

		"transport=x1.5":                           {"min: 2, max: 4", "min: 3, max: 6"},
		"transport.exponential=3":                  {"{uniform: {min: 2, max: 4}}", "{exponential: 3}"},
		"routes.*.timelinks.*.on_miss=scrap":       {", on_miss: rework", "", ", on_miss: count", ""},
		"routes.logic.timelinks.clean.limit=x0.25": {"limit: 4h", "limit: 1h"},
		"routes.logic.timelinks.2.limit=11h":       {"limit: 10h", "limit: 11h"},
		"routes.logic.steps.etch.time=x2":          {"mean: 30", "mean: 60", "mean: 38", "mean: 76"},
		"routes.logic.steps.etch.tools.etch=25":    {"{lognormal: {mean: 30, cv: 0.2}}", "25"},
		"routes.logic.steps.etch.tools.strip=25":   {"tools: {etch:", "tools: {strip: 25, etch:"},
		"routes.logic.steps.strip.recipe=x2":       {"recipe: ash", "recipe: x2"},
		"routes.*.steps.*.reactor=2":               {"recipe: nitride", "recipe: nitride, reactor: 2"},
		"lots.007.due=3d":                          {"due: 2d", "due: 3d"},
		"lots.L2.finished.strip=-1h":               {"etch: -2h", "etch: -2h, strip: -1h"},

		"arrivals.*.every=x0.9": {"exponential: 4h", "exponential: 3.6h", "every: 1d", "every: 21.6h"},

		"arrivals.trial.count=9":                       {"count: 3", "count: 9"},
		"study.policies=cr, edd":                       {`[fifo, "mbs:min=2,max_wait=1h"]`, "[cr, edd]"},
		"outages.litho-2.duration=1h":                  {"duration: 3h", "duration: 1h"},
		"routes.logic.steps.inspect.rework.chance=x10": {"chance: 0.02", "chance: 0.2"},
	} {
		t.Run(set, func(t *testing.T) {
			text := string(edited(t, edits[0], edits[1]))
			for rest := edits[2:]; len(rest) > 0; rest = rest[2:] {
				text = strings.Replace(text, rest[0], rest[1], 1)
			}
			wantSame(t, load(t, fixture, set), parse(t, text))
		})
	}
}

func TestSetsMakeAbsentSections(t *testing.T) {
	s := parse(t, "tools: [{name: v1.2}, {name: v1}]", "study.horizon=2d", "tools.*.failures.mtbf=9h",
		"tools.*.failures.mttr=1h", "tools.v1.2.count=3")
	if s.Study.Horizon != 48*hour || s.Groups[1].Failures.MTBF != 9*hour || s.Groups[0].Count != 3 ||
		s.Groups[1].Count != 1 {
		t.Errorf("got %+v", s)
	}
}

func TestSetMistakes(t *testing.T) {
	for set, want := range map[string]string{
		"tools.cvd":                          "write PATH=VALUE",
		"tool.cvd.count=4":                   `did you mean "tools"?`,
		"tools.cdv.count=4":                  `did you mean "cvd"?`,
		"tools.cvd.cuont=4":                  `did you mean "count"?`,
		"tools.count=4":                      "tools.*.count",
		"tools.cvd.mtbf=4h":                  "it belongs under failures",
		"tools.x*.count=4":                   `nothing in tools matches "x*"`,
		"tools.cvd.count.more=4":             "is a single value",
		"tools.cvd.count=0":                  "tools.cvd.count: 0 is out of range",
		"tools.cvd.failures.mtbf=x2":         "no mtbf is given there to scale",
		"tools.cvd.maintenance.*.time=1h":    "there are no maintenance",
		"tools.cvd.kind=x2":                  "cannot be scaled",
		"tools.etch.purge=5":                 "only furnace tools have this",
		"tools.etch.failures={mtbf: 1h":      "not valid YAML",
		"routes.logic.timelinks.9.limit=1h":  "a place from 1 to 3",
		"routes.logic.timelinks.3.limit=x-1": "is negative",
		"lots.007.release=x2":                "cannot be scaled",
	} {
		t.Run(set, func(t *testing.T) {
			_, err := scenarios.Load(fixture, set)
			wantOne(t, problems(t, err), "--set "+set, want)
		})
	}
}

func TestSetRefusesBlanksInAPath(t *testing.T) {
	for _, set := range []string{" =0", "\t=null", "\u3000=x2", "=0"} {
		_, err := scenarios.Load(fixture, set)
		wantOne(t, problems(t, err), "write PATH=VALUE")
	}
	for _, path := range []string{".", ".tools", "tools.", "tools. ", "tools..count", "tools. .count", "tools.cvd.",
		"tools.*.", "tools.1.", "tools.cvd..count", "tools.cvd.count.", "transport.mean.", "lots.L2.finished.",
		"lots.L2.finished..", "lots.L2.finished.strip.", "routes.logic.steps.etch.time."} {
		t.Run(path, func(t *testing.T) {
			_, err := scenarios.Load(fixture, path+"=null")
			wantOne(t, problems(t, err), "a part of the path is blank")
		})
	}
}

func TestSetTakesTheDotsOfANameForNoBlanks(t *testing.T) {
	s := parse(t, `tools: [{name: "no."}, {name: ".a..b"}, {name: "etc."}]`,
		"tools.no..count=2", "tools..a..b.count=3", "tools.etc.=null")
	if len(s.Groups) != 2 || s.Groups[0].Count != 2 || s.Groups[1].Count != 3 {
		t.Errorf("got %+v", s.Groups)
	}
}

func TestSetPointsToStepsOnLots(t *testing.T) {
	_, err := scenarios.Load("maleck-5", "routes.*.timelinks.*.limit=x2")
	wantOne(t, problems(t, err), "use lots.*.timelinks.*.limit")
	if got := load(t, "maleck-5",
		"lots.*.timelinks.*.limit=x2").Routes[0].Timelinks[0].Limit; got != 17200*scenarios.Second {
		t.Errorf("got %d, want 17200 s", got)
	}
}
