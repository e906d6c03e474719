package reports_test

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer"
	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/reports"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// area scraps L2, which waits out an outage of the oven.
const area = `
version: 1
name: area
time_unit: min
tools:
  - {name: etch, setups: [{time: 5}]}
  - {name: oven, kind: batch, capacity: 2}
routes:
  - name: logic
    steps: [{name: cut, tool: etch, time: 10}, {name: bake, tool: oven, time: 30}]
    timelinks: [{from: cut, to: bake, limit: 25}]
lots:
  - {id: L1, route: logic, due: 50}
  - {id: L2, route: logic}
  - {id: L3, route: logic, release: 40}
outages: [{tool: oven, at: 35, duration: 20}]
study: {replications: 3}
`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func smallArea(sets ...string) *scenarios.Scenario {
	return must(scenarios.Parse("area.yaml", []byte(area), sets...))
}

func runFIFO(t *testing.T, s *scenarios.Scenario) *sim.Result {
	return must(sim.Run(t.Context(), s, must(policies.Parse("fifo", s))(),
		sim.Options{Seed: 1, Replication: 1, Trace: true}))
}

func contestants(s *scenarios.Scenario, names ...string) []study.Policy {
	all := make([]study.Policy, len(names))
	for i, name := range names {
		all[i] = study.Policy{Name: name, New: must(policies.Parse(name, s))}
	}
	return all
}

func compare(t *testing.T, s *scenarios.Scenario, names ...string) *study.Comparison {
	return must(study.Compare(t.Context(), s, contestants(s, names...), study.Options{}))
}

// plan is FIFO's schedule, as a solver might return it.
func plan(t *testing.T, s *scenarios.Scenario) *optimizer.Result {
	activities := must(policies.Schedule(t.Context(), s, "fifo"))
	value := must(check.Schedule(s, activities)).Values[scenarios.Makespan]
	return &optimizer.Result{
		Unit: s.Unit, Objective: scenarios.Makespan, Method: "auto", Status: optimizer.Feasible,
		Value: value, Bound: value * 0.9, Gap: 0.1, Activities: activities,
		Figures: []optimizer.Figure{{Name: "setups", Value: 2}},
	}
}

// everyKind makes a report of each kind on a scenario, with a name for the second policy.
func everyKind(t *testing.T, s *scenarios.Scenario, name string) map[string]*reports.Report {
	both := contestants(s, "fifo", "gate")
	both[1].Name = name
	grid := study.Grid{
		Axes: []study.Axis{{Path: name, Values: []string{"1", name}}, {Path: "transport", Values: []string{"5"}}},
	}
	for _, value := range grid.Axes[0].Values {
		grid.Points = append(grid.Points, study.Point{Values: []string{value, "5"}, Scenario: s, Policies: both})
	}
	swept := must(study.Sweep(t.Context(), grid, study.Options{}))
	c, result := swept.Points[0].Comparison, runFIFO(t, s)
	c.Warnings = append(c.Warnings, name)
	all := map[string]*reports.Report{
		"compare": reports.Compare(c), "sweep": reports.Sweep(swept),
		"run": reports.Run(s, name, 1, 1, result), "solve": reports.Solve(s, plan(t, s)),
		"forecast": reports.Forecast(must(study.Forecast(t.Context(), s, both, study.ForecastOptions{}))),
		"tune": reports.Tune(&study.Tuning{
			Policy: "fifo", Best: name, Goal: study.Goal{Metric: sim.ScrapRate}, Fresh: c, SearchReplications: 3,
			Candidates: []study.Candidate{
				{Name: name, Metrics: c.Policies[1].Metrics, Allowed: true}, {Name: "other", Failure: name},
			},
		}),
	}
	all["compare"].ShowRun(name, 1, result.Trace)
	for _, r := range all {
		r.Command, r.Version = "fabhorizon compare "+name, "v1.2.3"
	}
	return all
}

func render(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var b bytes.Buffer
	if err := write(&b); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func printed(t *testing.T, r *reports.Report, format reports.Format) string {
	t.Helper()
	return render(t, func(w io.Writer) error { return r.Write(w, format) })
}

// mentions checks for phrases, wherever lines break.
func mentions(t *testing.T, text string, phrases ...string) {
	t.Helper()
	flat := strings.Join(strings.Fields(text), " ")
	for _, phrase := range phrases {
		if !strings.Contains(flat, phrase) {
			t.Errorf("%q is missing from:\n%.3000s", phrase, text)
		}
	}
}
