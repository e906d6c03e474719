package study

import (
	"fmt"
	"testing"

	"github.com/fabhorizon/fabhorizon/sim"
)

// erlangWait is the mean wait in an M/M/c queue, in mean service times.
func erlangWait(servers int, offered float64) float64 {
	blocked := 1.0
	for n := 1; n <= servers; n++ {
		blocked = offered * blocked / (float64(n) + offered*blocked)
	}
	c := float64(servers)
	return c * blocked / (c - offered*(1-blocked)) / (c - offered)
}

func TestQueuesMatchMMc(t *testing.T) {
	const gap = 2.0
	for servers, service := range map[int]float64{1: 1.2, 2: 2.8, 5: 7.5} {
		s := parse(t, singleQueue, "study.horizon=30000", "study.replications=10",
			fmt.Sprint("tools.server.count=", servers),
			fmt.Sprintf("routes.job.steps.serve.time={exponential: %v}", service))
		p := mustCompare(t, s, Options{}, "fifo").Policies[0]
		wait, q := service*erlangWait(servers, service/gap), p.Flow.Queues[0]
		for what, c := range map[string]struct {
			got  Estimate
			want float64
		}{
			"queue time": {q.Time, wait}, "queue length": {q.Length, wait / gap},
			"x-factor": {p.Metrics[sim.XFactor], 1 + wait/service}, "load": {q.Load, service / gap / float64(servers)},
		} {
			t.Logf("M/M/%d %s: %.4f ± %.4f for %.4f", servers, what, c.got.Mean, c.got.HalfWidth(), c.want)
			within(t, fmt.Sprintf("M/M/%d %s", servers, what), c.got.Mean, c.want,
				min(0.06*c.want, 1.5*c.got.HalfWidth()))
		}
	}
}

func TestTheMeanPartsAddUpToTheMeanCycleTime(t *testing.T) {
	for _, p := range mustCompare(t, parse(t, linkedLine, "transport=1"), Options{}, "fifo", "gate").Policies {
		whole := 0.0
		for _, part := range p.Flow.Parts {
			whole += part.Mean
		}
		within(t, p.Name+": all parts", whole, p.Metrics[sim.CycleTime].Mean, 1e-9)
		for _, q := range p.Flow.Queues {
			causes := 0.0
			for _, time := range q.Causes {
				causes += time
			}
			within(t, p.Name+": all causes", causes, q.Time.Mean, 1e-9)
		}
	}
}

func TestAStudyWithAResultStoredBeforeFlowsHasNone(t *testing.T) {
	s, store := parse(t, linkedLine), &memory{}
	mustCompare(t, s, Options{Store: store}, "fifo")
	for key, result := range store.results {
		if key.replication == 2 {
			result.Flow = nil
		}
	}
	if p := mustCompare(t, s, Options{Store: store}, "fifo").Policies[0]; p.Flow != nil || len(p.Groups) != 3 {
		t.Errorf("got %+v", p.Flow)
	}
}
