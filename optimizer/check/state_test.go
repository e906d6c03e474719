package check_test

import (
	"errors"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

const morning = `
tools:
  - {name: etch, count: 3, setups: [{time: 5}]}
  - {name: strip, kind: batch, capacity: 2}
routes:
  - name: r
    steps: [{name: e, tool: etch, time: 30}, {name: s, tool: strip, time: 20}]
    timelinks: [{from: e, to: s, limit: 5h}]
tool_states: [{tool: etch-1, down_since: -1h, back: 40}, {tool: etch-3, recipe: old}]
stops: [{tool: strip, at: -40, duration: 50, every: 130}]
lots:
  - {id: A, route: r, running: {tool: etch-2, since: -20}}
  - {id: B, route: r}
  - {id: C, route: r, hold_until: 15}
  - {id: D, route: r, hold: true}
`

const morningRows = `
process A e etch-2 - 0 10
process A s strip - 10 30
process B e etch-1 - 40 70
process B s strip - 70 90
setup - - etch-3 e 15 20
process C e etch-3 - 20 50
process C s strip - 50 70
`

var morningFaults = []fault{
	spoil("a tool that is down", check.Downtime, "etch-1", "tool_states.etch-1.back=41"),
	spoil("too little of a running lot", check.Duration, "should take 15 min", "lots.A.running.since=-15"),
	spoil("all of a running lot again", check.Duration, "should take 5 min", "lots.A.running.since=-25"),
	spoil("a running lot moved", check.Route, `is running step "e" on "etch-2"`, "A e etch-2", "A e etch-3"),
	spoil("a running lot paused", check.Route, "since before the start", "etch-2 - 0 10", "etch-2 - 1 10"),
	spoil("a hold", check.Route, "on hold until 21 min", "lots.C.hold_until=21"),
	spoil("a start in a stop", check.Downtime, "run into the planned stop", "stops.strip.duration=51"),
	spoil("an end in a stop", check.Downtime, "from 89 min to 139 min", "stops.strip.every=129"),
}

func TestAPlanKeepsToTheState(t *testing.T) {
	rejects(t, morning, morningRows, asSchedule, append(morningFaults,
		spoil("a lot with no end to its hold", check.Route, "on hold with no end", "lots.B.hold=true"),
		spoil("no time for a change", check.Setup, "needs 25 min of setup", "tools.etch.setups.1.time=25"),
		spoil("no room for it between stops", check.Setup, "needs 5 min",
			"stops=[{tool: etch-3, at: 3, duration: 14}]"),
		spoil("a running lot left out", check.Route, "is running step", "process A e etch-2 - 0 10", ""),
	)...)
	// Another program may give a running lot's row from its true start, and leave setups out.
	rejects(t, morning, "process A e etch-2 - -20 10\n"+morningRows[len("\nprocess A e etch-2 - 0 10"):], asSchedule)
}

func TestARunKeepsToTheState(t *testing.T) {
	const fates = `
down - - etch-1 - 0 40
stop - - strip - 0 10
lot A completed 30
lot B completed 90
lot C completed 70
end 90`
	rejects(t, morning, morningRows+fates, check.Run, append(morningFaults[:6:6],
		spoil("a stop that is not planned", check.Downtime, "plans no stop at 9 min", "stops.strip.duration=49"),
		spoil("work that cannot end in time", check.Downtime, "expected to run into", "stops.strip.every=129"),
		spoil("no change of setup", check.Setup, `is set for "old"`, "setup - - etch-3 e 15 20", ""),
		spoil("a lot with no end to its hold", check.Accounting, "on hold with no end", "lots.B.hold=true"),
	)...)
}

func TestWorkInsideABenchAndAFurnaceGoesOn(t *testing.T) {
	rejects(t, `
tools:
  - {name: b, kind: wet_bench, baths: [chemical, water], transfers: [1, 1, 1]}
  - {name: f, kind: furnace, boats: 2, door: 1, purge: 10, wafer_move: 2, cooling: 5}
lots:
  - {id: A, running: {tool: b, since: -4}, steps: [{name: s, tool: b, baths: [10, 10]}]}
  - {id: B, running: {tool: f, since: -23}, steps: [{name: s, tool: f, time: 30}]}
  - {id: C, running: {tool: f, since: -4}, steps: [{name: s, tool: f, time: 30}]}`, `
bath A s b bath-1 0 7
transfer A s b robot-1 7 8
bath A s b bath-2 8 18
transfer A s b robot-1 18 19
deposition B s f reactor-1/boat-1 0 20
cooling B s f reactor-1/boat-1 20 25
wafer_unload B s f reactor-1/boat-1 25 27
door_out B s f door 27 28
wafer_load C s f reactor-1/boat-2 7 9
deposition C s f reactor-1/boat-2 20 50
cooling C s f reactor-1/boat-2 50 55
wafer_unload C s f reactor-1/boat-2 55 57
door_out C s f door 57 58`, asSchedule,
		spoil("too long in the acid", check.Duration, "should take 6 min", "lots.A.running.since=-5"),
		spoil("a short deposition", check.Duration, "should take 21 min", "lots.B.running.since=-22"),
		spoil("a load in the purge", check.Purge, "purging at the start", "boat-2 7 9", "boat-2 6 8"),
		spoil("a boat that is taken", check.Capacity, "needed twice", "boat-2", "boat-1"),
		spoil("a reactor that is taken", check.Capacity, "needed twice", "boat-2 20 50", "boat-2 19 49", "2 50 55",
			"2 49 54"),
	)
}

func TestAPlanCannotUseAToolInAnOutageFromTheStart(t *testing.T) {
	s, err := scenarios.Load("testdata/tool-is-down.yaml", "time_unit=min")
	if err != nil {
		t.Fatal(err)
	}
	err = asSchedule(s, transcribe(t, s, "process A e etch-1 - 0 2\nprocess B e etch-2 - 0 2"))
	if v, ok := errors.AsType[*check.Violation](err); !ok || v.Rule != check.Downtime {
		t.Errorf("got %v, want the downtime rule", err)
	}
	if err := asSchedule(s, transcribe(t, s, "process A e etch-2 - 2 4\nprocess B e etch-2 - 0 2")); err != nil {
		t.Error(err)
	}
}

func TestADoorOfNoLengthMayOpenAsMaintenanceBegins(t *testing.T) {
	s, err := scenarios.Load("testdata/zero-door.yaml")
	if err != nil {
		t.Fatal(err)
	}
	trace, metrics := simulate(t, s, "fifo")
	if err := errors.Join(check.RunWithMetrics(s, trace, metrics),
		check.Rows(s, bare(trace.Activities), metrics)); err != nil {
		t.Error(err)
	}
}
