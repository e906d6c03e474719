package check_test

import (
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/check"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

func asRows(s *scenarios.Scenario, trace *schedule.Trace) error {
	return check.Rows(s, bare(trace.Activities), nil)
}

// outage is a 10-minute job on a tool that is down from 4 to 7.
func outage(mode string) string {
	return `
tools: [{name: t, on_failure: ` + mode + `}]
outages: [{tool: t, at: 4, duration: 3}]
lots: [{id: A, steps: [{name: s, tool: t, time: 10}]}]
`
}

func TestEachFailureModeHasItsOwnOutcome(t *testing.T) {
	records := map[string]string{
		"resume":  "process A s t - 0 13\nlot A completed 13\nend 13",
		"restart": "process A s t - 0 17\nlot A completed 17\nend 17",
		"finish":  "process A s t - 0 10\nlot A completed 10\nend 10",
		"scrap":   "process A s t - 0 4 cut\nlot A scrapped 4\nmiss A - - 0 4 scrap\nend 7",
	}
	for mode := range records {
		s := parse(t, outage(mode))
		for recorded, record := range records {
			trace := transcribe(t, s, "down - - t - 4 7\n"+record)
			for name, verify := range map[string]func(*scenarios.Scenario, *schedule.Trace) error{"Run": check.Run,
				"Rows": asRows} {
				if err := verify(s, trace); (err == nil) != (recorded == mode) {
					t.Errorf("%s: the record of %s under %s gives %v", name, recorded, mode, err)
				}
			}
		}
	}
}

func TestDowntime(t *testing.T) {
	rejects(t, outage("finish"), "down - - t - 4 7\nprocess A s t - 7 17\nlot A completed 17\nend 20", check.Run,
		spoil("starts while down", check.Downtime, "starts during down", "7 17", "6 16"),
		spoil("starts as it fails", check.Downtime, "starts during down", "7 17", "4 14"),
		spoil("outage left out", check.Downtime, "not down all through its outage", "down - - t - 4 7", ""),
		spoil("down without cause", check.Downtime, "never fails", "t - 4 7", "t - 3 7"),
		spoil("unplanned maintenance", check.Downtime, "plans none", "end 20", "end 20\nmaintenance - - t - 18 19"),
		spoil("cut without cause", check.Downtime, "cut short", "7 17", "7 12 cut"),
	)
}

const noisy = `
transport: {uniform: {min: 1, max: 3}}
tools:
  - {name: t, failures: {mtbf: 100, mttr: {uniform: {min: 2, max: 4}}}, setups: [{time: 2}],
       qual_run: {after: 2, time: 3}}
lots:
  - id: A
    steps:
      - {name: a, tool: t, time: {triangular: {min: 4, mode: 5, max: 9}}}
      - {name: b, tool: t, time: {exponential: 5}}
      - {name: c, tool: t, time: 5}
`

// The tool is first set up for a recipe that it then does not run.
const noisyRun = `
process A a t - 0 8
setup - - t c 8 10
setup - - t b 10 15
down - - t - 11 14
process A b t - 15 55
setup - - t c 55 57
qual_run - - t c 57 60
process A c t - 60 65
lot A completed 65
end 65
`

func TestRandomTimesAndSetupRows(t *testing.T) {
	faults := []fault{
		spoil("outside the support", check.Duration, "should take 4 min to 9 min", "0 8", "5 8"),
		spoil("fixed time varies", check.Duration, "should take 5 min", "60 65", "61 65"),
		spoil("impossible repair", check.Duration, "should take 2 min to 4 min", "11 14", "11 12"),
		spoil("setup goes on while down", check.Duration, "works for 1 min", "b 10 15", "b 10 14"),
		spoil("set up for another recipe", check.Setup, `set for "c"`, "setup - - t b 10 15", ""),
		spoil("no qual-run", check.Setup, "qual-run of 3 min is due", "qual_run - - t c 57 60", ""),
	}
	rejects(t, noisy, noisyRun, check.Run, faults...)
	rejects(t, noisy, noisyRun, asRows, faults...)
}

// linked has a link from a to c that runs out at 15 when a ends at 5.
func linked(onMiss string) string {
	return `
tools: [{name: t}]
lots:
  - id: A
    steps: [{name: a, tool: t, time: 5}, {name: b, tool: t, time: 5}, {name: c, tool: t, time: 5}]
    timelinks: [{from: a, to: c, limit: 10, on_miss: ` + onMiss + `}]
`
}

const justInTime = "process A a t - 0 5\nprocess A b t - 5 10\nprocess A c t - 15 20\nlot A completed 20\nend 30"

func TestALinkMetExactlyIsNoMiss(t *testing.T) {
	late := spoil("late and unpunished", check.Timelink, "ran out at 15 min", "15 20", "16 21", "completed 20",
		"completed 21")
	for _, onMiss := range []string{"scrap", "rework", "count"} {
		rejects(t, linked(onMiss), justInTime, check.Run, late)
	}
	rejects(t, linked("scrap"), justInTime, asRows,
		spoil("late and unpunished", check.Accounting, "was scrapped at 15 min", "15 20", "16 21"),
		spoil("step left out", check.Route, `step "b" comes next`, "process A b t - 5 10", ""),
		spoil("never starts", check.Accounting, `never finishes step "a"`, justInTime, "end 0"))
}

func TestAccounting(t *testing.T) {
	rejects(t, linked("scrap"), justInTime, check.Run,
		spoil("lot vanishes", check.Accounting, "never released", justInTime, "end 0"),
		spoil("lot twice", check.Accounting, "released twice", "end 30", "end 30\nlot A completed 20"),
		spoil("stranger", check.Accounting, "neither listed", "end 30", "end 30\nlot Z completed 20"),
		spoil("steps out of order", check.Route, `step "a" comes next`, "A a t", "A b t", "A b t", "A a t"),
		spoil("step repeated", check.Route, "past that step", "end 30", "end 30\nprocess A c t - 20 25"),
		spoil("unfinished", check.Accounting, `never finishes step "c"`, "process A c t - 15 20", ""),
		spoil("wrong end", check.Accounting, "last step ends at 20 min", "completed 20", "completed 19"),
		spoil("scrapped for nothing", check.Accounting, "no missed link or failure", "completed", "scrapped"),
		spoil("finished but listed inside", check.Accounting, "still in process", "completed", "in_process"),
		spoil("false miss", check.Timelink, "was not over its limit", "completed 20",
			"scrapped 20\nmiss A a c 10 20 scrap"),
		spoil("false wreck", check.Downtime, "no failure cut its work", "completed 20",
			"scrapped 20\nmiss A - - 0 20 scrap"),
		spoil("after the end", check.Record, "the run ends at 18 min", "end 30", "end 18"),
		spoil("wrong horizon", check.Accounting, "the horizon is 25 min", "study.horizon=25"),
	)
}

func TestScrapComesAtTheRightMoment(t *testing.T) {
	rejects(t, linked("scrap"), "process A a t - 0 5\nmiss A a c 10 15 scrap\nlot A scrapped 15\nend 30", check.Run,
		spoil("early", check.Timelink, "calls for scrap at 15 min", " 15", " 14"),
		spoil("late", check.Timelink, "calls for scrap at 15 min", " 15", " 16"),
		spoil("another consequence", check.Timelink, "with rework", "15 scrap", "15 rework"),
		spoil("works on", check.Accounting, "was scrapped at 15 min", "end 30", "end 30\nprocess A b t - 16 21"),
		spoil("listed as good", check.Accounting, "is scrapped at 15 min", "scrapped", "completed"))
	rejects(t, linked("scrap"),
		"process A a t - 0 5\nprocess A b t - 12 17\nmiss A a c 10 17 scrap\nlot A scrapped 17\nend 17", check.Run,
		spoil("while in process", check.Timelink, "calls for scrap at 17 min", "17 scrap", "15 scrap"))
	rejects(t, linked("scrap")+"study: {horizon: 20}", "process A a t - 6 11\nlot A in_process 20\nend 20", check.Run,
		spoil("overdue when the run ends", check.Timelink, "ran out at 15 min", "6 11", "0 5"))
}

func TestReworkRepeatsStepsAndReopensTheLink(t *testing.T) {
	const record = `
process A a t - 0 5
miss A a c 10 15 rework
process A a t - 15 20
process A b t - 20 25
process A c t - 30 35
lot A completed 35
end 40`
	rejects(t, linked("rework"), record, check.Run,
		spoil("not redone", check.Route, `step "a" comes next`, "process A a t - 15 20", ""),
		spoil("redone without a miss", check.Route, `step "b" comes next`, "miss A a c 10 15 rework", ""),
		spoil("late the second time", check.Timelink, "ran out at 30 min", "30 35", "31 36"))
	rejects(t, linked("rework"), record, asRows, spoil("redone too soon", check.Route, `step "b" comes next`, "15 20",
		"14 19"))
}

func TestMetricsMustFollowFromTheRecord(t *testing.T) {
	s := parse(t, linked("count"))
	trace := transcribe(t, s, strings.NewReplacer("15 20", "25 30", "completed 20",
		"completed 30\nmiss A a c 10 25 count").Replace(justInTime))
	for name, value := range map[string]float64{
		"released": 1, "completed": 1, "scrapped": 0, "wip_start": 0, "wip_end": 0, "scrap_rate": 0,
		"timelink_miss_rate": 1,
		"cycle_time":         30, "weighted_cycle_time": 30, "weighted_tardiness": 0, "on_time_rate": 1,
		"throughput": 48, "wip": 1, "makespan": 30, "lot_steps": 3,
	} {
		if err := check.RunWithMetrics(s, trace, map[string]float64{name: value}); err != nil {
			t.Error(err)
		}
		if err := check.RunWithMetrics(s, trace, map[string]float64{name: value + 0.01}); err == nil ||
			!strings.Contains(err.Error(), name) {
			t.Errorf("a false %s gives %v", name, err)
		}
	}
	for _, name := range []string{"makespan", "lot_steps", "completed", "cycle_time"} {
		if err := check.Rows(s, trace.Activities, map[string]float64{"released": 1, name: 7}); err == nil ||
			!strings.Contains(err.Error(), name) {
			t.Errorf("from rows alone, a false %s gives %v", name, err)
		}
	}
}
