package sim_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

func movesAt(minutes ...sim.Time) (moves []sim.Move) {
	for _, start := range minutes {
		moves = append(moves, sim.Move{Start: start * scenarios.Minute})
	}
	return moves
}

// A is in the water and B in the chemical when the policy retimes them, at 6 min.
func TestRetimingKeepsToThePhysics(t *testing.T) {
	s := area(t, `
tools: [{name: bench, kind: wet_bench, baths: [chemical, water], transfers: [1, 1, 1]}]
lots:
  - {id: A, steps: [{name: etch, tool: bench, baths: [4, 3]}]}
  - {id: B, release: 6, steps: [{name: etch, tool: bench, baths: [5, 3]}]}`)
	a, b := movesAt(0, 5, 9), movesAt(6, 12, 16)
	for _, c := range []struct {
		moves   [][]sim.Move
		refusal string
	}{
		{[][]sim.Move{movesAt(0, 5, 11), movesAt(6, 12, 20)}, ""},
		{[][]sim.Move{a}, "holds 2 lots"},
		{[][]sim.Move{movesAt(0, 4, 9), b}, "move 2 has begun"},
		{[][]sim.Move{movesAt(0, 5, 8), b}, "water bath 2"},
		{[][]sim.Move{a, movesAt(6, 13, 17)}, "chemical bath 1"},
		{[][]sim.Move{movesAt(0, 5, 13), b}, "another lot has"},
	} {
		var refusal error
		result, err := sim.Run(t.Context(), s, policyFunc(func(f *sim.Fab) error {
			if len(f.Queue(0)) == 0 {
				return nil
			}
			if f.Now() == 0 {
				return f.Tool(0).StartMoves(f.Queue(0)[0], a)
			}
			err := f.Tool(0).StartMoves(f.Queue(0)[0], b)
			refusal = f.Tool(0).Retime(slices.Clone(c.moves))
			return err
		}), sim.Options{Replication: 1, Trace: true})
		if err != nil {
			t.Fatal(err)
		}
		makespan := 21.0
		if c.refusal != "" {
			makespan = 17
			if !errors.Is(refusal, sim.ErrRefused) || !strings.Contains(refusal.Error(), c.refusal) {
				t.Errorf("got %v, want a refusal with %q", refusal, c.refusal)
			}
		}
		if err := check.Run(s, result.Trace); err != nil || result.Metrics[sim.Makespan] != makespan {
			t.Errorf("%v: the makespan is %v, want %v (%v)", c.moves, result.Metrics[sim.Makespan], makespan, err)
		}
	}
}
