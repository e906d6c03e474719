package study

import (
	"errors"
	"sync"
	"testing"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

// singleQueue is M/M/1 at half load, so the mean cycle time is 2 minutes.
const singleQueue = `
version: 1
name: queue
time_unit: min
tools: [{name: server}]
routes: [{name: job, steps: [{name: serve, tool: server, time: {exponential: 1}}]}]
arrivals: [{route: job, every: {exponential: 2}}]
study: {horizon: 600, warmup: 100, replications: 8, seed: 1}
`

// linkedLine scraps lots that queue for its second, slower tool.
const linkedLine = `
version: 1
name: line
time_unit: min
variability: 0.2
tools:
  - {name: clean, area: wet}
  - {name: bake, area: hot, count: 2, failures: {mtbf: 600, mttr: 30}}
  - {name: cool, area: hot}
routes:
  - name: logic
    steps:
      - {name: clean, tool: clean, time: 2}
      - {name: bake, tool: bake, time: 16}
      - {name: cool, tool: cool, time: 1}
    timelinks: [{from: clean, to: bake, limit: 20}]
arrivals: [{route: logic, every: {exponential: 10}, due_after: 40}]
study: {horizon: 3000, warmup: 300, replications: 8, seed: 1}
`

func parse(t testing.TB, text string, sets ...string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Parse("test.yaml", []byte(text), sets...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func builtIn(t testing.TB, s *scenarios.Scenario, specs ...string) []Policy {
	t.Helper()
	var list []Policy
	for _, spec := range specs {
		newPolicy, err := policies.Parse(spec, s)
		if err != nil {
			t.Fatal(err)
		}
		list = append(list, Policy{Name: spec, Spec: spec, New: newPolicy})
	}
	return list
}

func mustCompare(t testing.TB, s *scenarios.Scenario, o Options, specs ...string) *Comparison {
	t.Helper()
	c, err := Compare(t.Context(), s, builtIn(t, s, specs...), o)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// memory is a Store that counts what it is given.
type memory struct {
	sync.Mutex
	results map[jobKey]*sim.Result
	saves   int
	fault   error
}

func (m *memory) Load(job Job) (*sim.Result, error) {
	m.Lock()
	defer m.Unlock()
	if result := m.results[job.key()]; result != nil {
		return result, nil
	}
	return nil, errors.New("absent")
}

func (m *memory) Save(job Job, result *sim.Result, _ error) error {
	m.Lock()
	defer m.Unlock()
	if m.results == nil {
		m.results = map[jobKey]*sim.Result{}
	}
	m.results[job.key()] = result
	m.saves++
	return m.fault
}
