package dispatch_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/policies/internal/dispatch"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

func parse(t *testing.T, yaml string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Parse("test.yaml", []byte("time_unit: min\n"+yaml))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// starts lists each process as lot@minute:tool, by time and lot.
func starts(t *testing.T, s *scenarios.Scenario, p sim.Policy) string {
	t.Helper()
	result, err := sim.Run(t.Context(), s, p, sim.Options{Replication: 1, Trace: true})
	if err != nil {
		t.Fatal(err)
	}
	slices.SortFunc(result.Trace.Activities, func(a, b schedule.Activity) int {
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.Lot, b.Lot))
	})
	var all []string
	for _, a := range result.Trace.Activities {
		if a.Kind == schedule.Process {
			all = append(all, fmt.Sprintf("%s@%g:%s", a.Lot, s.Unit.Number(a.Start), a.Tool))
		}
	}
	return strings.Join(all, " ")
}

// heavyFirst breaks ties by due date.
type heavyFirst struct{}

func (heavyFirst) Rank(_ *sim.Fab, _ sim.GroupID, l sim.Lot) float64       { return -l.Weight() }
func (heavyFirst) Ties(sim.GroupID) int                                    { return 1 }
func (heavyFirst) Tie(_ *sim.Fab, _ sim.GroupID, l sim.Lot, _ int) float64 { return float64(l.Due()) }

func TestEachDriverFollowsTheRule(t *testing.T) {
	const lots = `
lots:
  - {id: A, route: r, due: 50}
  - {id: B, route: r, due: 40}
  - {id: C, route: r, due: 60, weight: 2}`
	for _, c := range []struct {
		name, yaml    string
		want, byHabit string
	}{
		{"single", `
tools: [{name: t}]
routes: [{name: r, steps: [{name: s, tool: t, time: 10}]}]` + lots, "C@0:t B@10:t A@20:t", ""},
		{"batch", `
tools: [{name: t, kind: batch, capacity: 2}]
routes: [{name: r, steps: [{name: s, tool: t, time: 10}]}]` + lots, "B@0:t C@0:t A@10:t", ""},
		{"the best lot takes the fastest group", `
tools: [{name: slow}, {name: fast}]
routes: [{name: r, steps: [{name: s, tools: {slow: 30, fast: 10}}]}]` + lots, "B@0:slow C@0:fast A@10:fast", ""},
		{"a minimum batch waits for a lot upstream, but not for one that cannot come", `
transport: 1
tools: [{name: up}, {name: t, kind: batch, capacity: 3}]
routes: [{name: r, steps: [{name: u, tool: up, time: 7}, {name: s, tool: t, time: 10, min_wafers: 50}]}]` + lots,
			"C@0:up B@7:up A@14:up B@15:t C@15:t A@25:t", ""},
		{"by habit a tool waits to finish its minimum run", `
tools: [{name: t, setups: [{time: 1}], min_runs: [{setup: y, lots: 2}]}]
lots:
  - {id: A, steps: [{name: x, tool: t, time: 5}]}
  - {id: B, release: 1, steps: [{name: y, tool: t, time: 5}]}
  - {id: C, release: 2, steps: [{name: x, tool: t, time: 5}]}
  - {id: D, release: 30, steps: [{name: y, tool: t, time: 5}]}`,
			"A@0:t B@6:t C@12:t D@31:t", "A@0:t B@6:t D@30:t C@36:t"},
		{"a lot that would run into a stop lets a shorter one by", `
tools: [{name: t}]
stops: [{tool: t, at: 8, duration: 10}]
lots:
  - {id: A, weight: 2, steps: [{name: s, tool: t, time: 9}]}
  - {id: B, steps: [{name: s, tool: t, time: 5}]}`, "B@0:t A@18:t", ""},
		{"a batch takes the tool that has no stop", `
tools: [{name: t, kind: batch, capacity: 3, count: 2}]
stops: [{tool: t-1, at: 8, duration: 10}]
routes: [{name: r, steps: [{name: s, tool: t, time: 10}]}]` + lots, "A@0:t-2 B@0:t-2 C@0:t-2", ""},
	} {
		s := parse(t, c.yaml)
		if got := starts(t, s, dispatch.New(heavyFirst{})); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
		d := dispatch.New(heavyFirst{})
		d.KeepHabits = true
		if c.byHabit == "" {
			c.byHabit = c.want
		}
		if got := starts(t, s, d); got != c.byHabit {
			t.Errorf("%s, by habit: got %s, want %s", c.name, got, c.byHabit)
		}
	}
}

// notBefore holds every lot until a given time.
type notBefore struct {
	heavyFirst
	time sim.Time
}

func (notBefore) Started(sim.Lot) {}

func (r notBefore) Admits(d *dispatch.Dispatcher, g sim.GroupID, _ sim.Lot) bool {
	d.RevisitAt(r.time, g)
	return d.Fab.Now() >= r.time
}

func TestAHeldLotStartsAtItsAlarm(t *testing.T) {
	for _, kind := range []string{"single", "batch"} {
		s := parse(t, "tools: [{name: t, kind: "+kind+"}]\nlots: [{id: A, steps: [{name: s, tool: t, time: 5}]}]")
		for _, habits := range []bool{false, true} {
			d := dispatch.New(notBefore{time: 17 * scenarios.Minute})
			d.KeepHabits = habits
			if got := starts(t, s, d); got != "A@17:t" {
				t.Errorf("%s, habits %v: %s", kind, habits, got)
			}
		}
	}
}
