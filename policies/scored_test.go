package policies_test

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

func playScored(t *testing.T, s *scenarios.Scenario, p sim.Policy) (*sim.Result, error) {
	return sim.Run(t.Context(), s, p, sim.Options{Seed: s.Study.Seed, Replication: 1, Trace: true})
}

func scoreByWait(f *sim.Fab, _ sim.GroupID, candidates []policies.Candidate) error {
	for i := range candidates {
		candidates[i].Score = -float64(f.Now() - candidates[i].Lot.Since())
	}
	return nil
}

func TestScoringByWaitIsFIFO(t *testing.T) {
	for seed := range uint64(100) {
		s := randomFab(seed)
		want, wantErr := try(t, s, "fifo")
		got, err := playScored(t, s, policies.Scored(scoreByWait))
		if (err == nil) != (wantErr == nil) || !reflect.DeepEqual(got, want) {
			t.Fatalf("%s: the runs differ (%v, %v)", s.Name, err, wantErr)
		}
	}
}

func TestAScorerSharesAFabWithEveryPolicy(t *testing.T) {
	for _, spec := range everyPolicy() {
		t.Run(spec, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(40) {
				shareFab(t, randomFab(seed), spec)
			}
		})
	}
}

func shareFab(t *testing.T, s *scenarios.Scenario, spec string) {
	var groups []sim.GroupID
	for g := range s.Groups {
		if (g+int(s.Study.Seed/8))%2 == 0 {
			groups = append(groups, sim.GroupID(g))
		}
	}
	lastFirst := policies.Scored(func(_ *sim.Fab, g sim.GroupID, candidates []policies.Candidate) error {
		if !slices.Contains(groups, g) {
			t.Errorf("%s: asked about group %d, which is not among %v", s.Name, g, groups)
		}
		for i := range candidates {
			candidates[i].Score = -float64(i)
		}
		return nil
	})
	newRest, err := policies.Parse(spec, s)
	if err != nil {
		t.Fatal(err)
	}
	result, err := playScored(t, s, sim.Split(groups, lastFirst, newRest()))
	// Lots that send each other back to rework for ever are the fab's doing.
	if errors.Is(err, sim.ErrStuck) && strings.Contains(err.Error(), "sent back") {
		return
	}
	if err == nil {
		err = check.Run(s, result.Trace)
	}
	if err != nil {
		t.Fatalf("%s: %v", s.Name, err)
	}
}

const twoInLine = `
version: 1
time_unit: min
tools: [{name: etch}, {name: strip}]
routes: [{name: r, steps: [{name: etch, tools: [etch], time: 10}, {name: strip, tools: [strip], time: 10}]}]
lots: [{id: A, route: r}, {id: B, route: r}]
`

func TestAHeldLotIsLeftAloneByThePolicyOfTheOtherGroups(t *testing.T) {
	s := parse(t, twoInLine)
	// A is ready for strip at 10, and is kept until B joins it at 20.
	waitForTwo := policies.Scored(func(f *sim.Fab, _ sim.GroupID, candidates []policies.Candidate) error {
		candidates[0].Held = f.Now() < 20*scenarios.Minute
		return nil
	})
	fifo := policies.Rule(func(*sim.Fab, sim.Lot) float64 { return 0 })
	result, err := playScored(t, s, sim.Split([]sim.GroupID{1}, waitForTwo, fifo))
	if err != nil {
		t.Fatal(err)
	}
	if got := result.Metrics[sim.Makespan]; got != 40 {
		t.Errorf("the makespan is %g, want 40", got)
	}
}

func TestAScorerIsAskedOnceForEachStartAndItsErrorEndsTheRun(t *testing.T) {
	s := parse(t, twoInLine)
	var sizes []int
	counting := policies.Scored(func(_ *sim.Fab, _ sim.GroupID, candidates []policies.Candidate) error {
		sizes = append(sizes, len(candidates))
		return nil
	})
	if _, err := playScored(t, s, counting); err != nil || !slices.Equal(sizes, []int{2, 1, 1, 1}) {
		t.Errorf("asked about %v candidates (%v), want 2, 1, 1 and 1", sizes, err)
	}
	broken := errors.New("broken")
	failing := policies.Scored(func(*sim.Fab, sim.GroupID, []policies.Candidate) error { return broken })
	if _, err := playScored(t, s, failing); !errors.Is(err, broken) {
		t.Errorf("the run ended with %v", err)
	}
}

func TestALotDoesNotGoToAFasterGroupThatHoldsIt(t *testing.T) {
	s := parse(t, `
version: 1
time_unit: min
tools: [{name: fast}, {name: slow}]
lots: [{id: L, steps: [{name: s, tools: {fast: 1, slow: 5}}]}]`)
	slowOnly := policies.Scored(func(_ *sim.Fab, g sim.GroupID, candidates []policies.Candidate) error {
		candidates[0].Held = g == 0
		return nil
	})
	result, err := playScored(t, s, slowOnly)
	if err != nil {
		t.Fatal(err)
	}
	if got := result.Metrics[sim.Makespan]; got != 5 {
		t.Errorf("the makespan is %g, want 5", got)
	}
}
