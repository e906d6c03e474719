package sim_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

func TestImpossibleCommandsAreRefused(t *testing.T) {
	s := area(t, `
tools:
  - {name: single}
  - {name: oven, kind: batch, capacity: 2}
  - {name: bench, kind: wet_bench, baths: [chemical], transfers: [1, 1]}
  - {name: cvd, kind: furnace, reactors: 1, boats: 1, wip_slots: 2, door: 2, purge: 30, wafer_move: 5, cooling: 5,
       order: fixed}
  - {name: broken}
lots:
  - {id: S1, steps: [{name: s, tools: {single: 5, broken: 5}}]}
  - {id: S2, steps: [{name: s, tool: single, time: 5}]}
  - {id: O1, steps: [{name: a, tool: oven, time: 5}]}
  - {id: O2, steps: [{name: b, tool: oven, time: 5}]}
  - {id: B1, steps: [{name: s, tool: bench, baths: [4]}]}
  - {id: B2, steps: [{name: s, tool: bench, baths: [4]}]}
  - {id: F1, steps: [{name: s, tool: cvd, time: 5}]}
  - {id: F2, steps: [{name: s, tool: cvd, time: 5}]}
outages: [{tool: broken, at: 0, duration: 9}]`)
	refused := func(err error, why string) {
		t.Helper()
		if !errors.Is(err, sim.ErrRefused) || !strings.Contains(err.Error(), why) {
			t.Errorf("got %v, want a refusal that says %q", err, why)
		}
	}
	done := errors.New("done")
	_, err := sim.Run(t.Context(), s, policyFunc(func(f *sim.Fab) error {
		single, oven, bench, cvd, broken := f.Tool(0), f.Tool(1), f.Tool(2), f.Tool(3), f.Tool(4)
		if f.Now() > 0 {
			refused(cvd.Load(0, 0, 0), "purging")
			refused(cvd.Unload(0), "no batch that is ready")
			refused(cvd.Deposit(0), "no batch whose deposition")
			return done
		}
		lots := map[string]sim.Lot{}
		for l := range f.Lots() {
			lots[l.Name()] = l
		}
		pass := func(out sim.Time, robot int) []sim.Move {
			return []sim.Move{{}, {Start: out * scenarios.Minute, Robot: robot}}
		}
		refused(broken.Start(lots["S1"]), "down")
		refused(single.Start(), "not 0")
		refused(single.Start(sim.Lot{}), "not waiting")
		refused(single.Start(lots["S1"], lots["S2"]), "not 2")
		refused(single.Start(lots["O1"]), "not qualified")
		refused(single.SetUp(99, 0), "no step")
		refused(oven.Start(lots["O1"], lots["O2"]), "cannot share")
		refused(oven.Start(lots["O1"], lots["O1"]), "not waiting")
		refused(bench.Start(lots["B1"]), "with its moves")
		refused(bench.StartMoves(lots["B1"], pass(6, 0)), "chemical bath 1")
		refused(bench.StartMoves(lots["B1"], pass(5, 1)), "no robot 2")
		refused(cvd.Start(lots["F2"]), "fixed order")
		if err := errors.Join(single.Start(lots["S1"]), bench.StartMoves(lots["B1"], pass(5, 0)),
			cvd.Start(lots["F1"])); err != nil {
			return err
		}
		refused(single.Start(lots["S2"]), "busy")
		refused(bench.StartMoves(lots["B2"], pass(5, 0)), "another lot")
		refused(cvd.Start(lots["F2"]), "busy")
		return nil
	}), sim.Options{})
	if !errors.Is(err, done) {
		t.Fatal(err)
	}
}

func TestARunThatCannotProgressSaysWhichLotsAndWhy(t *testing.T) {
	const oneLot = "lots: [{id: A, steps: [{name: bake, tool: t, time: 1000}]}]\n"
	failing := area(t, oneLot+"tools: [{name: t, on_failure: restart, failures: {mtbf: 1, mttr: 1}}]")
	looping := area(t, `
tools: [{name: t, setups: [{time: 10}]}]
lots: [{id: A, steps: [{name: s1, tool: t, time: 1}, {name: s2, tool: t, time: 1}],
     timelinks: [{from: s1, to: s2, limit: 5, on_miss: rework}]}]`)
	for why, c := range map[string]struct {
		s      *scenarios.Scenario
		policy sim.Policy
	}{
		"the policy does not start it": {failing, policyFunc(func(*sim.Fab) error { return nil })},
		"no step ends": {area(t, oneLot+"tools: [{name: t}]"), policyFunc(func(f *sim.Fab) error {
			f.WakeAt(f.Now()+1, 0)
			return nil
		})},
		"keeps failing": {failing, builtIn(t, failing, "fifo")},
		"sent back":     {looping, builtIn(t, looping, "fifo")},
	} {
		_, err := sim.Run(t.Context(), c.s, c.policy, sim.Options{})
		if !errors.Is(err, sim.ErrStuck) || !strings.Contains(err.Error(), `lot "A"`) ||
			!strings.Contains(err.Error(), why) {
			t.Errorf("got %v, want ErrStuck with the lot and %q", err, why)
		}
	}
}

func TestAnOverloadedFabStopsAndNamesItsBottleneck(t *testing.T) {
	s := area(t, `
tools: [{name: slow}]
routes: [{name: r, steps: [{name: s, tool: slow, time: 1d}]}]
arrivals: [{route: r, every: 1s}]
study: {horizon: 300d, drain: true}`)
	_, err := sim.Run(t.Context(), s, builtIn(t, s, "fifo"), sim.Options{})
	if !errors.Is(err, sim.ErrOverloaded) || !strings.Contains(err.Error(), `"slow"`) ||
		!strings.Contains(err.Error(), "10100 lots") {
		t.Errorf("got %v", err)
	}
}

func TestACancelledRunStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s := area(t, blockedLink)
	if _, err := sim.Run(ctx, s, builtIn(t, s, "fifo"), sim.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
