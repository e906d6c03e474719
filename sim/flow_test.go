package sim_test

import (
	"math"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

func TestQueueFiguresFollowErlangC(t *testing.T) {
	const offered, servers, service = 2.0, 3.0, 20.0
	allBusy := offered * offered * offered / 6 * servers / (servers - offered)
	wait := allBusy / (1 + offered + offered*offered/2 + allBusy) * service / (servers - offered)
	r := queue(t, "count: 3", "{exponential: 20}")
	q := r.Flow.Queues[0]
	within(t, "queue time", q.Time, wait, 0.05)
	within(t, "queue length", q.Length, arrivalRate*wait, 0.05)
	within(t, "x-factor", r.Metrics[sim.XFactor], 1+wait/service, 0.02)
	within(t, "load", q.Load, offered/servers, 0.01)
	within(t, "waiting for a busy tool", q.Causes[schedule.CauseQueue], q.Time, 1e-9)
	t.Logf("queue time %.3f for %.3f, length %.4f for %.4f, x-factor %.4f for %.4f",
		q.Time, wait, q.Length, arrivalRate*wait, r.Metrics[sim.XFactor], 1+wait/service)
}

// Under FIFO, the time in an M/M/1 queue is exponential.
func TestPercentilesOfCycleTimeFollowMM1(t *testing.T) {
	const mean = 6 / (1 - 0.6)
	r := queue(t, "count: 1", "{exponential: 6}")
	within(t, "95th percentile", r.Metrics[sim.CycleTimeP95], mean*math.Log(20), 0.05)
	within(t, "median", r.Flow.Spreads[0].P50, mean*math.Ln2, 0.03)
}

// Each case lists the total minutes of its completed lots in every part that is not 0.
func TestCycleTimeSplitsAsWorkedOutByHand(t *testing.T) {
	queued, down := sim.Waited(schedule.CauseQueue), sim.Waited(schedule.CauseDown)
	for name, c := range map[string]struct {
		yaml string
		want map[sim.Part]float64
	}{
		"a setup, a queue and transport": {`
transport: 3
tools: [{name: a, setups: [{time: 5}]}, {name: b}]
routes:
  - {name: x, steps: [{name: s, tool: a, time: 10, recipe: x}, {name: t, tool: b, time: 2}]}
  - {name: y, steps: [{name: s, tool: a, time: 10, recipe: y}]}
lots: [{id: A, route: x}, {id: B, route: y}]`,
			map[sim.Part]float64{sim.PartProcess: 22, sim.PartTransport: 3, sim.PartSetup: 5, queued: 10}},
		"a failure that restarts the work": {`
tools: [{name: a, on_failure: restart}]
routes: [{name: r, steps: [{name: s, tool: a, time: 10}]}]
lots: [{id: A, route: r}, {id: B, route: r}]
outages: [{tool: a, at: 4, duration: 7}]`,
			map[sim.Part]float64{sim.PartProcess: 20, sim.PartStalled: 11, queued: 14, down: 7}},
		"a planned stop that the work would run into": {`
tools: [{name: a}]
routes: [{name: r, steps: [{name: s, tool: a, time: 10}]}]
lots: [{id: A, route: r}]
stops: [{tool: a, at: 4, duration: 7}]`,
			map[sim.Part]float64{sim.PartProcess: 10, down: 11}},
		"a hold, and a lot that is running at the start": {`
tools: [{name: a, count: 2}]
routes: [{name: r, steps: [{name: s, tool: a, time: 10}]}]
lots: [{id: A, route: r, hold_until: 6}, {id: B, route: r, release: -7, at_step: s, running: {tool: a-1, since: -4}}]`,
			map[sim.Part]float64{sim.PartProcess: 20, sim.PartHold: 6, sim.PartBeforeStart: 3}},
		"rework after a missed link": {`
tools: [{name: a}, {name: b}]
routes:
  - name: r
    steps: [{name: s, tool: a, time: 10}, {name: t, tool: b, time: 2}]
    timelinks: [{from: s, to: t, limit: 5, on_miss: rework}]
lots: [{id: A, route: r}]
outages: [{tool: b, at: 0, duration: 20}]`,
			map[sim.Part]float64{sim.PartProcess: 12, sim.PartRework: 10, down: 5}},
		"a scrapped lot, whose wait does not count": {`
tools: [{name: a, count: 2}, {name: b}]
routes:
  - name: r
    steps: [{name: s, tool: a, time: 1}, {name: t, tool: b, time: 30}]
    timelinks: [{from: s, to: t, limit: 5}]
lots: [{id: A, route: r}, {id: B, route: r}]`,
			map[sim.Part]float64{sim.PartProcess: 31}},
		"a lot that was under way at the start": {`
start: 100
tools: [{name: a}]
routes: [{name: r, steps: [{name: s, tool: a, time: 10}, {name: t, tool: a, time: 2}]}]
lots: [{id: A, route: r, release: 0, at_step: t}]`,
			map[sim.Part]float64{sim.PartProcess: 12, sim.PartBeforeStart: 90}},
		"a second batch that waits for the reactor": {`
tools: [{name: f, kind: furnace, capacity: 1, reactors: 1, boats: 2, wip_slots: 2, door: 0, purge: 0, wafer_move: 0,
     cooling: 0}]
routes: [{name: r, steps: [{name: s, tool: f, time: 60}]}]
lots: [{id: A, route: r}, {id: B, route: r}]`,
			map[sim.Part]float64{sim.PartProcess: 120, sim.PartStalled: 60}},
	} {
		r := traced(t, area(t, c.yaml), "fifo")
		total := 0.0
		for _, part := range sim.Parts() {
			within(t, name+": "+string(part), r.Flow.Parts[part]*r.Metrics[sim.Completed], c.want[part], 1e-9)
			total += c.want[part]
		}
		within(t, name+": x-factor", r.Metrics[sim.XFactor], total/c.want[sim.PartProcess], 1e-9)
	}
}

func TestThePartsOfCycleTimeAddUpToTheWhole(t *testing.T) {
	for _, c := range []struct {
		example, policy string
		sets            []string
	}{
		{"diffusion-area", "fifo", nil},
		{"diffusion-area", "gate", []string{"tools.*.on_failure=restart", "study.drain=true"}},
		{"diffusion-area", "mbs", []string{"tools.*.on_failure=scrap", "routes.*.timelinks.*.on_miss=rework"}},
		{"timelink-area", "atc-batc", nil},
		{"maleck-30", "gate", nil},
	} {
		s, err := scenarios.Load(c.example, append(c.sets, "study.horizon=20d", "study.warmup=1h")...)
		if err != nil {
			t.Fatal(err)
		}
		r, name := traced(t, s, c.policy), c.example+" under "+c.policy
		var whole, byCause, byGroup, length float64
		for _, part := range sim.Parts() {
			if r.Flow.Parts[part] < 0 {
				t.Errorf("%s: %s is negative", name, part)
			}
			whole += r.Flow.Parts[part]
		}
		for _, cause := range schedule.Causes() {
			byCause += r.Flow.Parts[sim.Waited(cause)]
		}
		for _, q := range r.Flow.Queues {
			byGroup += q.PerLot
			length += q.Length
		}
		within(t, name+": the sum of the parts", whole, r.Metrics[sim.CycleTime], 1e-9)
		within(t, name+": the waiting at all groups", byGroup, byCause, 1e-9)
		perLot, waiting := waitingOnRecord(s, r)
		within(t, name+": the waiting of completed lots", byGroup, perLot, 1e-9)
		within(t, name+": the lots in all queues", length, waiting, 1e-9)
	}
}

// waitingOnRecord finds, from a trace, the wait of a completed lot and the mean number waiting.
func waitingOnRecord(s *scenarios.Scenario, r *sim.Result) (perLot, waiting float64) {
	counted := map[string]bool{}
	for _, l := range r.Trace.Lots {
		counted[l.ID] = l.Fate == schedule.Completed && l.End >= s.Study.Warmup
	}
	for _, w := range r.Trace.Waits {
		if counted[w.Lot] {
			perLot += s.Unit.Number(w.End-w.Start) / r.Metrics[sim.Completed]
		}
		waiting += float64(max(0, min(w.End, s.Study.Horizon)-max(w.Start, s.Study.Warmup)))
	}
	return perLot, waiting / float64(s.Study.Horizon-s.Study.Warmup)
}

func TestAWaitCountsAtTheGroupThatEndsIt(t *testing.T) {
	r := traced(t, area(t, `
tools: [{name: slow}, {name: fast}]
routes:
  - {name: long, steps: [{name: s, tool: slow, time: 100}]}
  - {name: short, steps: [{name: s, tool: fast, time: 10}]}
  - {name: either, steps: [{name: s, tools: [slow, fast], time: 1}]}
lots: [{id: A, route: long}, {id: B, route: short}, {id: C, route: either, release: 2}]`), "fifo")
	within(t, "the wait for slow", r.Flow.Queues[0].Time, 0, 0)
	within(t, "the wait for fast", r.Flow.Queues[1].Time, 8.0/2, 1e-9)
	within(t, "the queue of fast", r.Flow.Queues[1].Length, 8.0/100, 1e-9)
}

func TestHalfEmptyBatchesLeaveCapacity(t *testing.T) {
	for _, tool := range []string{
		"kind: batch, capacity: 4",
		"kind: furnace, capacity: 4, reactors: 1, boats: 1, wip_slots: 1, door: 0, purge: 0, wafer_move: 0, cooling: 0",
	} {
		r := traced(t, area(t, `
tools: [{name: oven, `+tool+`}]
routes: [{name: r, steps: [{name: s, tool: oven, time: 60}]}]
arrivals: [{route: r, first: 0, every: {fixed: 60}, lots: 2}]
study: {horizon: 6000}`), "fifo")
		within(t, tool+": utilization", r.Groups[0].Utilization(), 1, 1e-9)
		within(t, tool+": batch fill", r.Flow.Queues[0].BatchFill, 0.5, 1e-9)
		within(t, tool+": load", r.Flow.Queues[0].Load, 0.5, 1e-9)
	}
}

func TestARunThatCompletesNothingHasNoXFactor(t *testing.T) {
	r := traced(t, area(t, `
tools: [{name: a}]
routes: [{name: r, steps: [{name: s, tool: a, time: 100}]}]
lots: [{id: A, route: r}]
study: {horizon: 10}`), "fifo")
	for _, metric := range []sim.Metric{sim.XFactor, sim.CycleTimeP95} {
		if value, given := r.Metrics[metric]; given {
			t.Errorf("%s is %v", metric, value)
		}
	}
}
