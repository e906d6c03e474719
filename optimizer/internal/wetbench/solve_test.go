package wetbench

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/onetool/onetooltest"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

// randomBench has whole minutes, so that transfers often touch, and slow
// robots, so that they often clash. No time is below least minutes.
func randomBench(seed uint64, lots, baths, robots, least int) *scenarios.Scenario {
	random := rand.New(rand.NewPCG(seed, 0))
	bench := scenarios.ToolGroup{
		Name: "bench", Kind: scenarios.WetBench, Count: 1, Capacity: 1, Robots: robots, OnFailure: scenarios.Finish,
		Transfers: []Time{onetooltest.Minutes(random, least, 3)},
	}
	for range baths {
		bench.Baths = append(bench.Baths, []scenarios.Bath{scenarios.Chemical, scenarios.Water}[random.IntN(2)])
		bench.Transfers = append(bench.Transfers, onetooltest.Minutes(random, least, 3))
	}
	steps := make([]scenarios.Step, lots)
	for i := range steps {
		steps[i] = scenarios.Step{Name: "etch", Recipe: "etch", Options: []scenarios.Option{{}}}
		for range baths {
			steps[i].Baths = append(steps[i].Baths, onetooltest.Minutes(random, least, 9))
		}
		// Else two lots can tie, and their order is a guess.
		steps[i].Baths[0] = max(steps[i].Baths[0], scenarios.Minute)
		if random.IntN(6) == 0 {
			steps[i] = steps[0]
		}
	}
	name := fmt.Sprintf("seed %d, %d lots, %d baths, %d robots", seed, lots, baths, robots)
	s := onetooltest.Plain(name, bench, steps)
	onetooltest.Vary(s, random, 7*lots)
	return s
}

func tinyBench(seed uint64) *scenarios.Scenario {
	sizes := [][3]int{{4, 3, 1}, {3, 5, 1}, {3, 3, 2}, {4, 2, 2}, {3, 2, 3}, {5, 1, 1}, {1, 3, 2}}
	size := sizes[seed%uint64(len(sizes))]
	return randomBench(seed, size[0], size[1], size[2], 1)
}

func solve(t *testing.T, request solver.Request) solver.Outcome {
	t.Helper()
	outcome, err := Solve(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

func TestExactMethodsMatchBruteForce(t *testing.T) {
	for seed := range uint64(70) {
		s := tinyBench(seed)
		optimum := bruteForce(s)
		onetooltest.WantProven(t, s, solve(t, solver.Request{Scenario: s, Effort: 2000}), optimum)
		if s.Groups[0].Robots == 1 {
			onetooltest.WantProven(t, s, solve(t, solver.Request{Scenario: s, Method: "cp", Effort: 2000}), optimum)
		}
	}
}

func TestStoppedMethodsKeepValidBounds(t *testing.T) {
	for seed := range uint64(40) {
		s := randomBench(seed, 6, 4, 1+int(seed%3), 1)
		best := solve(t, solver.Request{Scenario: s, Effort: 2000})
		optimum := onetooltest.Value(t, s, best)
		onetooltest.WantProven(t, s, best, optimum)
		for _, figure := range best.Figures {
			applies := figure.Name == "no_robot_bound" || s.Groups[0].Robots == 1
			if applies && figure.Value > optimum+1e-6 {
				t.Errorf("%s: %v is above the optimum %v", s.Name, figure, optimum)
			}
		}
		for _, method := range []string{"", "cp", "two-stage"} {
			got := solve(t, solver.Request{Scenario: s, Method: method, Effort: 1 + int64(seed%5)})
			if got.Bound > optimum+1e-6 || got.Infeasible && !best.Infeasible {
				t.Errorf("%s, %q: bound %v, infeasible %v, but the optimum is %v",
					s.Name, method, got.Bound, got.Infeasible, optimum)
			}
			if got.Activities != nil && onetooltest.Value(t, s, got) < optimum-1e-6 {
				t.Errorf("%s, %q: beats the proven %v", s.Name, method, optimum)
			}
		}
	}
}

func TestMILPMatchesBruteForce(t *testing.T) {
	scenariotest.Program(t, "cbc")
	for seed := range uint64(7) {
		s := tinyBench(seed)
		onetooltest.WantProven(t, s, solve(t, solver.Request{Scenario: s, Method: "milp"}), bruteForce(s))
	}
}

func TestWarmStartSatisfiesTheMILP(t *testing.T) {
	for seed := range uint64(60) {
		s := randomBench(seed, 5, 4, 1+int(seed%3), 1)
		w, m, _ := read(s)
		p := newProgram(w, m, m.follow(nil))
		if broken := p.build().Violated(p.start, 1e-6); broken != "" && p.known.cost.Missed == 0 {
			t.Errorf("%s: the start breaks %s", s.Name, broken)
		}
	}
}

// The beam and the tree are exact for different reasons, so each checks the other.
func TestBeamAndTreeAgree(t *testing.T) {
	for seed := range uint64(60) {
		s := randomBench(seed, 5, 6, 1, 1)
		s.Optimizer.Objective = []scenarios.Objective{scenarios.Makespan, scenarios.MaxCycleTime}[seed%2]
		_, m, _ := read(s)
		meter := onetool.NewMeter(t.Context(), 0, 1)
		var byTree tree
		byTree.reset(newLoadBound(m.relax(true)), nil, math.Inf(1), meter)
		byTree.extend(0)
		beat := onetool.Cost{Value: byTree.limit + 1}
		task := beamTask{guide: m.arrivalOrder(), window: 5, beat: beat, width: 1 << 20}
		moves, bound := new(beam).run(m.relax(true), m.mirror().relax(true), task, meter)
		if bound != byTree.limit || (moves == nil) != (byTree.best == nil) ||
			moves != nil && m.timeMoves(moves).cost != byTree.best.cost {
			t.Errorf("%s: the beam proves %v and the tree %v", s.Name, bound, byTree.limit)
		}
	}
}

func TestLargerAndDegenerateBenchesPassTheChecker(t *testing.T) {
	for seed := range uint64(60) {
		s := randomBench(seed, []int{4, 9, 26}[seed/3%3], 2+int(seed%7), 1+int(seed%3), int(seed%2))
		onetooltest.Value(t, s, solve(t, solver.Request{Scenario: s, Effort: 10}))
	}
}

func TestEffortGivesOneResultForAnyWorkers(t *testing.T) {
	for seed := range uint64(4) {
		s := randomBench(seed, 12, 6, 1+int(seed%2), 1)
		one := solve(t, solver.Request{Scenario: s, Effort: 20, Workers: 1})
		two := solve(t, solver.Request{Scenario: s, Effort: 20, Workers: 2})
		if !reflect.DeepEqual(one, two) {
			t.Errorf("%s: the results differ", s.Name)
		}
	}
}

func TestCancelledSolveIsNoWorseThanItsStart(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for seed := range uint64(6) {
		s := randomBench(seed, 8, 5, 1+int(seed%2), 1)
		start := solve(t, solver.Request{Scenario: s, Effort: 10})
		for _, method := range []string{"", "cp", "two-stage"} {
			got, err := Solve(ctx, solver.Request{Scenario: s, Method: method, Start: start.Activities})
			if err != nil || onetooltest.Value(t, s, got) > onetooltest.Value(t, s, start) {
				t.Errorf("%s, %q: worse than the start, or %v", s.Name, method, err)
			}
		}
	}
}

func TestCastrosOptimaAndRelaxations(t *testing.T) {
	for name, want := range map[string][3]float64{
		"castro-p01-r1": {95.6, 83.8, 95.1},
		"castro-p03-r1": {134.1, 115.5, 133.7},
		"castro-p06-r1": {131.6, 118.2, 130},
		"castro-p06-r2": {118.7, 118.2, 130},
		"castro-p10-r1": {170.6, 156.5, 170.3},
	} {
		s, err := scenarios.Load(scenariotest.Shared(t, "scenarios/wet-etch/"+name+".json"))
		if err != nil {
			t.Fatal(err)
		}
		got := solve(t, solver.Request{Scenario: s, Effort: 3000})
		onetooltest.WantProven(t, s, got, want[0])
		if math.Abs(got.Figures[0].Value-want[1])+math.Abs(got.Figures[1].Value-want[2]) > 1e-6 {
			t.Errorf("%s: the relaxations give %v, want %v", name, got.Figures, want[1:])
		}
	}
}

// Placement keeps agendas, and scenarios tries every transfer of every lot ahead.
func TestPlacementAgreesWithThePlainEarliestPass(t *testing.T) {
	for seed := range uint64(60) {
		s := randomBench(seed, 9, 2+int(seed%7), 1+int(seed%3), 1)
		w, m, _ := read(s)
		placed := m.follow(nil)
		var ahead []scenarios.Passage
		for position, lot := range placed.order {
			want := w.Tool.EarliestMoves(ahead, w.Step(lot).Baths, m.jobs[lot].Release, nil)
			if got := m.pass(placed.transfers, position); !slices.Equal(got, want) {
				t.Fatalf("%s: lot %d has %v, want %v", s.Name, lot, got, want)
			}
			ahead = append(ahead, w.Tool.Passage(want))
		}
	}
}

// Lots that come at nine tenths of the bench's best pace back up without end if each takes its earliest pass.
func TestReleasesUnderASumDoNotBackUp(t *testing.T) {
	s, err := scenarios.Load("testdata/bench-releases.json")
	if err != nil {
		t.Fatal(err)
	}
	mean := onetooltest.Value(t, s, solve(t, solver.Request{Scenario: s, Effort: 2000})) / float64(len(s.Lots))
	if mean > 139 {
		t.Errorf("the mean cycle time is %v, want at most 139", mean)
	}
}
