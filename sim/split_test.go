package sim_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

func TestEachSideOfASplitHasOnlyItsOwnTools(t *testing.T) {
	s := area(t, `
tools: [{name: a}, {name: b}]
lots: [{id: L, steps: [{name: s, tools: [a, b], time: 10}]}]`)
	stop := errors.New("seen")
	expect := func(own, other sim.GroupID, changed []sim.GroupID, outcome error) sim.Policy {
		return policyFunc(func(f *sim.Fab) error {
			tool := f.Tools(other)[0]
			if len(f.Idle(own)) != 1 || len(f.Idle(other)) != 0 || tool.Idle() || f.IdleCount(other) != 1 {
				t.Errorf("the side of group %d sees the wrong tools idle", own)
			}
			for _, err := range []error{tool.Start(f.Queue(other)[0]), tool.SetUp(0, 0)} {
				if !errors.Is(err, sim.ErrRefused) {
					t.Errorf("a command to the other side's tool gave %v", err)
				}
			}
			if !slices.Equal(f.Changed(), changed) {
				t.Errorf("the side of group %d is told of %v, want %v", own, f.Changed(), changed)
			}
			return outcome
		})
	}
	p := sim.Split([]sim.GroupID{1}, expect(1, 0, []sim.GroupID{1}, nil), expect(0, 1, []sim.GroupID{0, 1}, stop))
	if _, err := sim.Run(t.Context(), s, p, sim.Options{}); !errors.Is(err, stop) {
		t.Errorf("the run ended with %v", err)
	}
}

func TestTotalsEndAsTheResult(t *testing.T) {
	s, err := scenarios.Load("diffusion-area", "study.horizon=6d", "study.warmup=1d")
	if err != nil {
		t.Fatal(err)
	}
	var fab *sim.Fab
	fifo := builtIn(t, s, "fifo")
	watching := policyFunc(func(f *sim.Fab) error {
		fab = f
		return fifo.Decide(f)
	})
	r, err := sim.Run(t.Context(), s, watching, sim.Options{Seed: 1, Replication: 1, Trace: true})
	if err != nil {
		t.Fatal(err)
	}
	want := sim.Totals{
		Completed: int(r.Metrics[sim.Completed]), Scrapped: int(r.Metrics[sim.Scrapped]),
		WeightedTardiness: r.Metrics[sim.WeightedTardiness],
	}
	for _, link := range r.Links {
		want.Missed += link.Missed
	}
	got := fab.Totals()
	for _, lot := range r.Trace.Lots {
		want.LotTime += s.Unit.Number(max(0, lot.End-max(lot.Release, s.Study.Warmup)))
	}
	if math.Abs(got.LotTime/want.LotTime-1) < 1e-9 {
		want.LotTime = got.LotTime
	}
	if got != want || want.Missed == 0 || want.WeightedTardiness == 0 {
		t.Errorf("the totals are %+v, want %+v with misses and tardiness", got, want)
	}
}
