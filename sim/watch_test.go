package sim_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

func TestAWatchIsToldAllThatATraceKeeps(t *testing.T) {
	s, err := scenarios.Load("diffusion-area", "study.horizon=5d", "study.warmup=0", "study.drain=false")
	if err != nil {
		t.Fatal(err)
	}
	want := traced(t, s, "fifo")
	got := &schedule.Trace{End: want.Trace.End, Lots: make([]schedule.Lot, len(want.Trace.Lots))}
	watch := &sim.Watch{
		Activity: func(a schedule.Activity) { got.Activities = append(got.Activities, a) },
		Wait:     func(w schedule.Wait) { got.Waits = append(got.Waits, w) },
		Miss:     func(_ int, m schedule.Miss) { got.Misses = append(got.Misses, m) },
		Stay:     func(stay sim.Stay) { got.Lots[stay.Serial] = stay.Lot },
	}
	result, err := sim.Run(t.Context(), s, builtIn(t, s, "fifo"), sim.Options{Seed: 1, Replication: 1, Watch: watch})
	if err != nil {
		t.Fatal(err)
	}
	schedule.Sort(got.Activities)
	if len(got.Misses) == 0 || !reflect.DeepEqual(got, want.Trace) {
		t.Error("the watch and the trace differ, or there is no miss to compare")
	}
	want.Trace = nil
	if !reflect.DeepEqual(result, want) {
		t.Error("watching changed the result")
	}
}

func TestAWatchSeesQueuesAndCanEndTheRun(t *testing.T) {
	s := area(t, `
tools: [{name: a, count: 2}, {name: b}]
routes: [{name: r, steps: [{name: s, tool: a, time: 10}, {name: t, tool: b, time: 30}]}]
lots: [{id: A, route: r}, {id: B, route: r}, {id: C, route: r, release: 20}]`)
	var atB []sim.Time
	stays := map[string]sim.Stay{}
	watch := &sim.Watch{
		Stay:   func(stay sim.Stay) { stays[stay.ID] = stay },
		Enough: func(next sim.Time) bool { return next > 35*scenarios.Minute },
		Arrival: func(g sim.GroupID, at sim.Time) {
			if g == 1 {
				atB = append(atB, at/scenarios.Minute)
			}
		},
	}
	if _, err := sim.Run(t.Context(), s, builtIn(t, s, "fifo"), sim.Options{Replication: 1, Watch: watch}); err != nil {
		t.Fatal(err)
	}
	b := stays["B"]
	if b.Fate != schedule.InProcess || b.Listed != 1 || b.SlowestQueue != 1 || b.SlowestWait != 20*scenarios.Minute {
		t.Errorf("B's stay is %+v", b)
	}
	if !slices.Equal(atB, []sim.Time{10, 10, 30}) {
		t.Errorf("lots came to b at %v", atB)
	}
}
