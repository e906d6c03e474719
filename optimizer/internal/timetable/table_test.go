package timetable

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

const ampleWork = 1 << 30

func randomProblem(seed uint64) *Problem {
	s, _ := scenariotest.RandomList(seed).AsPlanned()
	return NewProblem(s)
}

func someTool(t *Table, op OpID, rng *rand.Rand) ToolID {
	if only := t.Dedicated(op); only != NoTool {
		return only
	}
	options := t.Ops[op].Options
	g := &t.Groups[options[rng.IntN(len(options))].Group]
	return g.First + ToolID(rng.IntN(g.Count))
}

// lotByLot appends each lot's steps behind all others.
func lotByLot(p *Problem, rng *rand.Rand) *Table {
	t := New(p)
	for op := range OpID(len(p.Ops)) {
		t.Append(someTool(t, op, rng), []OpID{op}, NoHold)
	}
	t.Complete()
	return t
}

// editAtRandom moves or holds an operation with no regard to cycles.
func editAtRandom(t *Table, rng *rand.Rand) {
	op := OpID(rng.IntN(len(t.Ops)))
	at := t.Job(t.JobOf(op)).Start + Time(rng.IntN(120)-60)*scenarios.Minute
	switch rng.IntN(6) {
	case 0:
		t.Hold(t.JobOf(op), at)
	case 1:
		t.Release(t.JobOf(op))
	default:
		tool := someTool(t, op, rng)
		t.Remove(op)
		after := t.Before(tool, at, JobID(tool))
		if t.HasRoom(after, op) {
			t.Join(op, after)
		} else {
			t.Insert(op, after, at)
		}
	}
}

// fromScratch times the same decisions naively: again and again it looks for a tool whose
// next job has all its lots, and appends that job to an empty table. It gives nil for a cycle.
func fromScratch(t *Table) *Table {
	fresh := New(t.Problem)
	next := make([]*Job, len(t.Tools))
	for tool := range next {
		next[tool] = t.Job(t.Job(JobID(tool)).Next)
	}
	for left := len(t.Ops); left > 0; {
		before := left
		for tool, job := range next {
			members := t.Members(job, nil)
			slices.Reverse(members)
			waits := slices.ContainsFunc(members, func(op OpID) bool {
				return t.Ops[op].Prev != NoOp && fresh.JobOf(t.Ops[op].Prev) == NoJob
			})
			if job.Size == 0 || waits {
				continue
			}
			added := fresh.Append(ToolID(tool), members, NoHold)
			added.Hold = job.Hold
			added.Timing = fresh.time(added, nil)
			next[tool], left = t.Job(job.Next), left-len(members)
		}
		if left == before {
			return nil
		}
	}
	fresh.Complete()
	return fresh
}

func sameTimes(t, other *Table) error {
	if other == nil {
		return errors.New("the order has a cycle")
	}
	for op := range OpID(len(t.Ops)) {
		a, b := t.Job(t.JobOf(op)), other.Job(other.JobOf(op))
		if a.Begin != b.Begin || a.Start != b.Start || a.End != b.End {
			return fmt.Errorf(
				"operation %d runs from %d to %d, and should from %d to %d",
				op,
				a.Start,
				a.End,
				b.Start,
				b.End,
			)
		}
	}
	if a, b := t.Score(), other.Score(); a.Misses != b.Misses || math.Abs(a.Value-b.Value) > 1e-6 {
		return fmt.Errorf("the score is %v, and should be %v", a, b)
	}
	return nil
}

func TestIncrementalTimingAgreesWithTimingFromScratch(t *testing.T) {
	settled := 0
	for seed := range uint64(80) {
		p, rng := randomProblem(seed), rand.New(rand.NewPCG(seed, 0))
		table := lotByLot(p, rng)
		for move := 0; move < 60 && len(p.Ops) > 0; move++ {
			mark := table.Mark()
			for range 1 + rng.IntN(2) {
				editAtRandom(table, rng)
			}
			timed := table.Settle(ampleWork)
			if timed && rng.IntN(2) == 0 {
				timed = table.LoosenLinks(ampleWork) && table.MendLinks(func(LinkID) bool { return true }, ampleWork)
			}
			if !timed || rng.IntN(4) == 0 {
				table.Undo(&mark)
			} else {
				settled++
			}
			table.Commit()
			if err := sameTimes(table, fromScratch(table)); err != nil {
				t.Fatalf("seed %d, move %d: %v", seed, move, err)
			}
		}
	}
	if settled < 1200 {
		t.Errorf("only %d edits were kept", settled)
	}
}

func TestTheCheckerAgreesWithAnyTable(t *testing.T) {
	for seed := range uint64(120) {
		p, rng := randomProblem(seed), rand.New(rand.NewPCG(seed, 0))
		table := lotByLot(p, rng)
		for move := 0; move < 40 && len(p.Ops) > 0; move++ {
			mark := table.Mark()
			editAtRandom(table, rng)
			if !table.Settle(ampleWork) || !table.KeepsRules() {
				table.Undo(&mark)
			}
			table.Commit()
		}
		rows := table.Activities()
		report, err := check.Schedule(p.Scenario, rows)
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
			continue
		}
		want := report.Values[p.Scenario.Optimizer.Objective] + p.Goal.Unit.Number(p.Goal.Shift)
		if got := table.Score(); got.Misses != len(report.Misses) || math.Abs(got.Value-want) > 1e-6 {
			t.Errorf(
				"seed %d: the score is %v, and the checker's %v with %d misses",
				seed,
				got,
				want,
				len(report.Misses),
			)
		}
		if again := New(
			p,
		); table.KeepsAllRules() &&
			(!again.Follow(p.Read(rows)) || table.Score().Better(again.Score())) {
			t.Errorf("seed %d: read back, a score of %v became %v", seed, table.Score(), again.Score())
		}
	}
}

func parse(t *testing.T, text string) *Problem {
	t.Helper()
	s, err := scenarios.Parse("fab.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return NewProblem(s)
}

func TestAMinimumRunHoldsOnlyWhileALotWaitsForIt(t *testing.T) {
	const fab = `
tools: [{name: implant, setups: [{time: 5}], min_runs: [{setup: b, lots: 2}]}]
lots:
  - {id: A, steps: [{name: s, tool: implant, time: 10, setup: a}]}
  - {id: B, steps: [{name: s, tool: implant, time: 10, setup: b}]}
  - {id: C, steps: [{name: s, tool: implant, time: 10, setup: a}]}
  - {id: D, release: %d, steps: [{name: s, tool: implant, time: 10, setup: b}]}`
	// The tool would leave the run at 25.
	for release, want := range map[int]bool{25: false, 26: true} {
		table := lotByLot(parse(t, fmt.Sprintf(fab, release)), rand.New(rand.NewPCG(1, 1)))
		if got := table.KeepsAllRules(); got != want {
			t.Errorf("with the last lot there at %d, keeping the rules is %v", release, got)
		}
	}
}

func TestMendingHoldsBackTheFirstStepOfALink(t *testing.T) {
	table := lotByLot(parse(t, `
tools: [{name: clean}, {name: oven}]
routes:
  - name: r
    steps: [{name: clean, tool: clean, time: 10}, {name: bake, tool: oven, time: 30}]
    timelinks: [{from: clean, to: bake, limit: 5}]
lots: [{id: A, route: r}, {id: B, route: r}]`), rand.New(rand.NewPCG(1, 1)))
	table.Touch(1)
	missed := table.Score().Misses
	table.MendLinks(func(LinkID) bool { return true }, ampleWork)
	if start := table.Job(
		table.JobOf(2),
	).Start; missed != 1 || table.Score().Misses != 0 ||
		start != 25*scenarios.Minute {
		t.Errorf("%d misses became %v, with the second lot cleaned from %d", missed, table.Score(), start)
	}
}
