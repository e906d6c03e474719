package check_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

const shop = `
start: 1
transport: 2
tools:
  - {name: etch, count: 2}
  - name: strip
    kind: batch
    capacity: 2
    failures: {mtbf: 600, mttr: 5}
    setups: [{time: 9}, {to: b, time: 3}]
    qual_run: {after: 1, time: 4}
lots:
  - {id: A, due: 20, weight: 2, wafers: 10, timelinks: [{from: e, to: s, limit: 8}],
     steps: [{name: e, tool: etch, time: 0.5, per: wafer}, {name: s, tool: strip, recipe: a, time: 10}]}
  - {id: B, release: 3, steps: [{name: e, tool: etch, time: {uniform: {min: 4, max: 8}}},
       {name: s, tool: strip, recipe: a, time: 12}]}
  - {id: C, steps: [{name: e, tool: etch, time: 5}, {name: s, tool: strip, recipe: b, time: 12}]}
`

const shopPlan = `
process A e etch-1 - 1 6
process B e etch-2 - 3 9
process C e etch-1 - 6 11
process A s strip - 11 23
process B s strip - 11 23
setup - - strip b 23 26
process C s strip - 30 42
`

func TestScheduleOfPlainTools(t *testing.T) {
	rejects(t, shop, shopPlan, asSchedule,
		spoil("unknown tool", check.Record, "no such tool", "etch-2", "etch-3"),
		spoil("unknown lot", check.Record, "no such lot", "setup - - strip b", "process D e strip -"),
		spoil("unknown step", check.Record, "no such step", "A e", "A x"),
		spoil("unknown activity", check.Record, "no such activity", "process A e", "bath A e"),
		spoil("backwards", check.Record, "ends before it starts", "1 6", "6 1"),
		spoil("before the start", check.Record, "nothing starts before 1 min", "1 6", "0 5"),
		spoil("cut", check.Record, "cut short", "30 42", "30 41 cut"),
		spoil("step left out", check.Route, `step "e" of lot "B" is not scheduled`, "process B e etch-2 - 3 9", ""),
		spoil("last step left out", check.Route, `step "s" of lot "C" is not scheduled`, "process C s strip - 30 42",
			""),
		spoil("step twice", check.Route, "done twice", "setup - - strip b 23 26", "process C e etch-1 - 11 16"),
		spoil("before release", check.Route, "cannot be there before 3 min", "3 9", "2 8"),
		spoil("no transport", check.Route, `lot "B" at step "s" on "strip" from 10 min to 22 min`, "11 23", "10 22"),
		spoil("not qualified", check.Qualification, "not qualified", "C s strip", "C s etch-2"),
		spoil("per lot for per wafer", check.Duration, "should take 5 min", "1 6", "1 1.5"),
		spoil("not the mean", check.Duration, "should take 6 min", "3 9", "3 8"),
		spoil("not the longest member", check.Duration, "should take 12 min", "11 23", "11 21"),
		spoil("overlap", check.Capacity, `still busy with process of lot "A"`, "6 11", "5 10"),
		spoil("setup over work", check.Capacity, "still busy", "23 26", "22 25"),
		spoil("overfull", check.Capacity, "the tool holds 1", "tools.strip.capacity=1"),
		spoil("mixed recipes", check.Batching, `its recipe is "b"`, "B s strip - 11 23", "B s strip - 60 72", "11 23",
			"13 25", "30 42", "13 25", "23 26", "25 28"),
		spoil("no time for the qual-run", check.Setup, "3 min of setup and 4 min of qual-run", "30 42", "29 41"),
	)
}

const bench = `
tools: [{name: w, kind: wet_bench, robots: 2, baths: [chemical, water], transfers: [1, 1, 1]}]
routes: [{name: r, steps: [{name: c, tool: w, baths: [4, 3]}]}]
lots: [{id: A, route: r}, {id: B, route: r}]
`

// B lands in the first bath at the instant the other robot lifts A out.
const benchPlan = `
transfer A c w robot-1 0 1
bath A c w bath-1 1 5
transfer A c w robot-1 5 6
bath A c w bath-2 6 9.5
transfer A c w robot-1 9.5 10.5
transfer B c w robot-2 4 5
bath B c w bath-1 5 9
transfer B c w robot-2 9 10
bath B c w bath-2 10 13
transfer B c w robot-2 13 14
`

func TestScheduleOfAWetBench(t *testing.T) {
	rejects(t, bench, benchPlan, asSchedule,
		spoil("bath left out", check.Sequence, "3 transfers and 1 baths", "bath B c w bath-2 10 13", ""),
		spoil("wrong bath", check.Sequence, "bath-2 comes next", "bath-2 10", "bath-1 10"),
		spoil("robot waits with a lot", check.Sequence, "never waits", "robot-2 4 5", "robot-2 3 4"),
		spoil("lot lies about", check.Sequence, "leaves bath 2 at 13 min", "13 14", "14 15"),
		spoil("slow transfer", check.Duration, "should take 1 min", "13 14", "13 15"),
		spoil("too long in acid", check.Duration, "should take 4 min", "4 5", "3.5 4.5", "5 9", "4.5 9"),
		spoil("too short in water", check.Duration, "at least 3 min", "10 13", "10 12", "13 14", "12 13"),
		spoil("no such robot", check.Record, `no robot "robot-2"`, "tools.w.robots=1"),
		spoil("two in a bath", check.Capacity, `lot "A" does not leave bath 2 until 11 min`, "6 9.5", "6 11",
			"9.5 10.5", "11 12"),
		spoil("one robot swaps", check.Capacity, "robot-1 cannot bring it to bath 1", "robot-2 4 5", "robot-1 4 5"),
	)
}

const furnace = `
tools: [{name: f, kind: furnace, reactors: 2, boats: 2, wip_slots: 2, capacity: 2, door: 1, purge: 3, wafer_move: 2,
     cooling: 4, order: fixed}]
lots:
  - {id: A, steps: [{name: d, tool: f, time: 10, reactor: 1}]}
  - {id: B, steps: [{name: d, tool: f, time: 10}]}
`

const furnacePlan = `
door_in A d f door 0 1
door_in B d f door 1 2
wafer_load A d f reactor-1/boat-1 5 7
wafer_load B d f reactor-1/boat-2 7 9
deposition A d f reactor-1/boat-1 7 17
cooling A d f reactor-1/boat-1 17 21
deposition B d f reactor-1/boat-2 17 27
cooling B d f reactor-1/boat-2 27 31
wafer_unload A d f reactor-1/boat-1 21 23
door_out A d f door 23 24
wafer_unload B d f reactor-1/boat-2 31 33
door_out B d f door 33 34
`

func TestScheduleOfAFurnace(t *testing.T) {
	rejects(t, furnace, furnacePlan, asSchedule,
		spoil("no cooling", check.Sequence, "no cooling", "cooling B d f reactor-1/boat-2 27 31", ""),
		spoil("never leaves", check.Sequence, "no door_out", "door_out B d f door 33 34", ""),
		spoil("late cooling", check.Sequence, "cooling starts as the deposition ends", "27 31", "28 32"),
		spoil("unloads hot", check.Sequence, "cooling does not end until 31 min", "31 33", "30 32"),
		spoil("changes boat", check.Sequence, "was loaded into reactor-1/boat-2", "boat-2 31", "boat-1 31"),
		spoil("short deposition", check.Duration, "should take 10 min", "7 17", "8 17"),
		spoil("no such boat", check.Record, "no boat", "boat-2", "boat-3"),
		spoil("leaves its reactor", check.Qualification, "pinned to reactor 1", "reactor-1/boat-1", "reactor-2/boat-1"),
		spoil("one boat for two", check.Capacity, "reactor-1/boat-1 is needed twice", "boat-2", "boat-1"),
		spoil("two depositions", check.Capacity, "reactor-1 is needed twice", "17 27", "16 26", "27 31", "26 30"),
		spoil("two wafer moves", check.Capacity, "wafer robot is needed twice", "7 9", "6 8"),
		spoil("door during a move", check.Capacity, "wafer robot is needed twice", "23 24", "32 33"),
		spoil("load in another's purge", check.Purge, "the door closed at 2 min", "5 7", "4 6"),
		spoil("unload in a purge", check.Purge, "the door closed at 29 min", "23 24", "28 29"),
		spoil("no free slot", check.Capacity, "WIP slots are taken", "tools.f.wip_slots=1"),
		spoil("out of order", check.Sequence, "the order is fixed", "door 0 1", "door 1 2", "door 1 2", "door 0 1"),
		spoil("batch parts", check.Batching, "parts from", "door 1 2", "door 0 1", "23 24", "33 34"),
	)
}

func TestObjectives(t *testing.T) {
	s := parse(t, shop)
	report, err := check.Schedule(s, transcribe(t, s, shopPlan).Activities)
	if err != nil {
		t.Fatal(err)
	}
	nws := 2.0/10*23/2 + 1.0/25*20/2 + 1.0/25*42/2
	for objective, want := range map[scenarios.Objective]float64{
		scenarios.Makespan: 42, scenarios.MaxCycleTime: 42, scenarios.WeightedCompletion: 2*23 + 23 + 42,
		scenarios.WeightedCycleTime: 2*23 + 20 + 42, scenarios.WeightedTardiness: 6, scenarios.TardinessAndMakespan: 48,
		scenarios.NWS: nws, scenarios.BNWS: nws + 2.0/10*5,
	} {
		if got := report.Values[objective]; math.Abs(got-want) > 1e-9 {
			t.Errorf("%s is %v, want %v", objective, got, want)
		}
	}
}

func TestTimelinksAreReportedNotRejected(t *testing.T) {
	for _, c := range []struct {
		stated, survival string
		limit            float64
		missed           bool
	}{
		{"5", "off", 5, false},
		{"4.99", "off", 4.99, true},
		{"5.5", "static", 5.5 * math.Exp(-60.0/600), true},
		{"5.5", "dynamic", 5.5 * math.Exp(-22.0/600), false},
	} {
		s := parse(t, strings.Replace(shop, "limit: 8", "limit: "+c.stated, 1), "optimizer.survival="+c.survival)
		report, err := check.Schedule(s, transcribe(t, s, shopPlan).Activities)
		if err != nil {
			t.Fatal(err)
		}
		if w := report.Waits[0]; w.Wait != 5*scenarios.Minute || math.Abs(s.Unit.Number(w.Limit)-c.limit) > 1e-6 ||
			(len(report.Misses) == 1) != c.missed {
			t.Errorf("%+v: got %+v and %d misses", c, w, len(report.Misses))
		}
	}
}

func TestRoundingIsForgivenAndNoMore(t *testing.T) {
	rejects(t, shop, strings.Replace(shopPlan, "6 11", "5.99995 11.00003", 1), asSchedule,
		spoil("a thousandth", check.Duration, "", "11.00003", "11.001"))
}

func TestClaims(t *testing.T) {
	good := check.Report{Values: map[scenarios.Objective]float64{scenarios.Makespan: 42}}
	missing := check.Report{Values: good.Values, Misses: []check.LinkWait{{Lot: "A"}}}
	for _, c := range []struct {
		report       check.Report
		value, bound float64
		status, says string
	}{
		{good, 42, 42, "optimal", ""},
		{good, 42.0004, 30, "feasible", ""},
		{missing, 42, 50, "infeasible", ""},
		{good, 41, 30, "feasible", "the value is given as 41"},
		{good, 42, 43, "feasible", "the lower bound 43 is above"},
		{good, 42, 41, "optimal", "the bound does not reach"},
		{good, 42, 30, "infeasible", "meets every timelink"},
		{missing, 42, 30, "feasible", `lot "A" misses`},
	} {
		err := c.report.Supports(check.Claims{Objective: scenarios.Makespan, Value: &c.value, Bound: &c.bound,
			Status: c.status})
		if (err == nil) != (c.says == "") || err != nil && !strings.Contains(err.Error(), c.says) {
			t.Errorf("%v, %v, %s: got %v, want %q", c.value, c.bound, c.status, err, c.says)
		}
	}
}

// longPlan repeats the furnace's plan, 12 rows at a time.
func longPlan(t *testing.T, repeats int) (*scenarios.Scenario, []schedule.Activity) {
	s := parse(t, furnace)
	pair, rows := s.Lots, transcribe(t, s, furnacePlan).Activities
	s.Lots = nil
	var all []schedule.Activity
	for n := range repeats {
		for _, l := range pair {
			l.ID += fmt.Sprint(n)
			s.Lots = append(s.Lots, l)
		}
		for _, a := range rows {
			shift := scenarios.Time(n) * 40 * scenarios.Minute
			a.Lot, a.Start, a.End = a.Lot+fmt.Sprint(n), a.Start+shift, a.End+shift
			all = append(all, a)
		}
	}
	return s, all
}

func TestOneFaultIsFoundInALargeSchedule(t *testing.T) {
	s, rows := longPlan(t, 10_000)
	rows[len(rows)-10].Start -= scenarios.Minute
	rows[len(rows)-10].End -= scenarios.Minute
	if _, err := check.Schedule(s, rows); err == nil ||
		!strings.Contains(err.Error(), `purge rule broken: wafer_load of lot "A9999"`) {
		t.Errorf("got %v", err)
	}
}
