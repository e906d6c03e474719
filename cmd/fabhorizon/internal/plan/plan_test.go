package plan

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

const line = `
time_unit: min
tools: [{name: oven}]
routes: [{name: r, steps: [{name: bake, tool: oven, time: 5}]}]
arrivals: [{route: r, every: 10}]
study: {horizon: 100, replications: 3, seed: 7}`

func request(vary ...string) Request {
	return Request{
		Loader: scenarios.Loader{Text: []byte(line)}, Source: "line.yaml",
		Policies: []string{"fifo", "gate"}, Vary: vary,
	}
}

func mustPlan(t *testing.T, r Request) *Plan {
	t.Helper()
	p, _, err := New(r)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestASweepVariesScenariosAndPoliciesAndSharesWhatIsEqual(t *testing.T) {
	p := mustPlan(t, request("tools.oven.count=1,2", "gate.load=0.5,0.8"))
	grid, err := p.Grid(policies.Parse)
	if err != nil || len(grid.Points) != 4 {
		t.Fatalf("%d points, %v", len(grid.Points), err)
	}
	last := grid.Points[3]
	if last.Scenario.Groups[0].Count != 2 || last.Scenario != grid.Points[2].Scenario ||
		last.Policies[0].Spec != "fifo" || last.Policies[1].Spec != "gate:load=0.8" || last.Policies[1].Name != "gate" {
		t.Errorf("the last point is %+v", last)
	}
	if got, want := len(grid.Jobs()), 3*(2+4); got != want {
		t.Errorf("%d jobs, want %d", got, want)
	}
	const command = "fabhorizon sweep line.yaml --vary tools.oven.count=1,2 --vary gate.load=0.5,0.8 " +
		"--policy fifo --policy gate --replications 3 --seed 7"
	if p.Command() != command {
		t.Errorf("the command is %s", p.Command())
	}
}

func TestAMistakeInAnyAxisIsNamed(t *testing.T) {
	const eleven = "=1,2,3,4,5,6,7,8,9,10,11"
	for vary, want := range map[string]string{
		"transport":                      "write PATH=A,B,C",
		"transport=1,,2":                 "value 2 is empty",
		"transport=1,1":                  "listed twice",
		"study.seed=1,2":                 "the same at every point",
		"gate.load=1 policy.gate.load=2": "varied twice",
		"mbs.min=1,2":                    "does not run mbs",
		"policy.none.x=1":                "NAME.KEY",
		"tools.oven.count=1,0":           "at tools.oven.count=0",

		"a" + eleven + " b" + eleven + " c" + eleven: "1000 points",
	} {
		if _, _, err := New(request(strings.Fields(vary)...)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", vary, err, want)
		}
	}
}

func TestValuesSplitOnlyOutsideBrackets(t *testing.T) {
	want := []string{"5", "{uniform: {min: 2, max: 8}}", "[a, b]"}
	if got := splitValues(strings.Join(want, " , ")); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestSharesAreNeverGuessed(t *testing.T) {
	for text, want := range map[string]float64{"5%": 0.05, " 0.05": 0.05, "150 %": 1.5, "5": -1, "-1%": -1, "NaN": -1} {
		if got, err := ParseShare(text); (err != nil) != (want < 0) || err == nil && got != want {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
	p, err := NewPrecision("2%", []string{"cycle-time"}, 50)
	if err != nil || !reflect.DeepEqual(p, &Precision{0.02, []sim.Metric{sim.CycleTime}, 50}) {
		t.Errorf("got %v, %v", p, err)
	}
	if _, err := NewPrecision("2%", []string{"speed"}, 50); err == nil {
		t.Error("an unknown metric passes")
	}
}

func TestShardsDealOutEveryJobOnce(t *testing.T) {
	jobs := make([]study.Job, 7)
	for i := range jobs {
		jobs[i].Replication = i
	}
	for _, count := range []int{1, 3, 7, 9} {
		var dealt []int
		for i := range count {
			for _, job := range (&Shard{i + 1, count}).Of(jobs) {
				dealt = append(dealt, job.Replication)
			}
		}
		slices.Sort(dealt)
		if !slices.Equal(dealt, []int{0, 1, 2, 3, 4, 5, 6}) {
			t.Errorf("%d shards get %v", count, dealt)
		}
	}
	if got := Unfinished(jobs, 3, func(j study.Job) bool { return j.Replication == 4 }); !slices.Equal(got, []int{1}) {
		t.Errorf("the unfinished shards are %v", got)
	}
	for _, text := range []string{"0/2", "3/2", "2"} {
		if new(Shard).Set(text) == nil {
			t.Errorf("%s passes for a shard", text)
		}
	}
}

func TestASearchKeepsWhatThePolicyFixes(t *testing.T) {
	s := mustPlan(t, request()).Scenarios[0]
	r := TuneRequest{
		Policy: "gate:load=0.6", Vary: []string{"gate.load=0.3,0.9"}, Goal: "scrap_rate",
		Within: []string{"cycle_time=5%"}, Reference: "fifo",
	}
	search, err := NewSearch(r, s)
	if err != nil || !slices.Equal(search.Goal.Limits, []study.Limit{{Metric: sim.CycleTime, Share: 0.05}}) {
		t.Fatalf("got %+v, %v", search.Goal, err)
	}
	for value, want := range map[string]string{"": "gate:load=0.6", "0.9": "gate:load=0.9"} {
		if p, err := search.Policy([]string{value}); err != nil || p.Name != want {
			t.Errorf("%q gives %s, %v", value, p.Name, err)
		}
	}
	r.Goal = "makespan"
	if _, err := NewSearch(r, s); err == nil || !strings.Contains(err.Error(), "ends empty") {
		t.Errorf("a makespan with no end gives %v", err)
	}
}
