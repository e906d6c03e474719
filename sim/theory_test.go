package sim_test

import (
	"fmt"
	"testing"

	"github.com/fabhorizon/fabhorizon/sim"
)

// queue runs about 150,000 Poisson arrivals, one in 10 minutes, through one
// tool group. The tolerances below are some three standard errors at that length.
func queue(t *testing.T, tool, time string) *sim.Result {
	t.Helper()
	s := area(t, fmt.Sprintf(`
tools: [{name: server, %s}]
routes: [{name: r, steps: [{name: s, tool: server, time: %s}]}]
arrivals: [{route: r, every: {exponential: 10}}]
study: {horizon: 1500000, warmup: 5000}`, tool, time))
	result, err := sim.Run(t.Context(), s, builtIn(t, s, "fifo"), sim.Options{Seed: 1, Replication: 1})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

const arrivalRate = 0.1

func TestMM1(t *testing.T) {
	r := queue(t, "count: 1", "{exponential: 6}")
	within(t, "time in system", r.Metrics[sim.CycleTime], 6/(1-0.6), 0.04)
	within(t, "utilization", r.Groups[0].Utilization(), 0.6, 0.015)
}

func TestMMcFollowsErlangC(t *testing.T) {
	const offered, servers, service = 2.0, 3.0, 20.0
	allBusy := offered * offered * offered / 6 * servers / (servers - offered)
	waits := allBusy / (1 + offered + offered*offered/2 + allBusy)
	r := queue(t, "count: 3", "{exponential: 20}")
	within(t, "time in system", r.Metrics[sim.CycleTime], service+waits*service/(servers-offered), 0.03)
}

func TestMG1FollowsPollaczekKhinchineForEveryDistribution(t *testing.T) {
	const mean = 6.0
	for time, variance := range map[string]float64{
		"6":                            0,
		"{uniform: {min: 0, max: 12}}": 12,
		"{triangular: {min: 0, mode: 3, max: 15}}": 10.5,
		"{normal: {mean: 6, sd: 1.5}}":             2.25,
		"{lognormal: {mean: 6, cv: 0.8}}":          23.04,
		"{gamma: {mean: 6, cv: 0.5}}":              9,
		"{weibull: {mean: 6, shape: 2}}":           9.8366,
	} {
		wait := arrivalRate * (variance + mean*mean) / (2 * (1 - arrivalRate*mean))
		within(t, time, queue(t, "count: 1", time).Metrics[sim.CycleTime], mean+wait, 0.03)
	}
}

// Failures that strike busy or idle are a class of customers with preemptive
// priority, of whom there is one at a time (Avi-Itzhak and Naor, 1963, model A).
func TestQueueWithBreakdowns(t *testing.T) {
	const service, mtbf, mttr = 5.0, 100.0, 20.0
	up := mtbf / (mtbf + mttr)
	completion := service / up
	second := 2*completion*completion + service/mtbf*2*mttr*mttr
	load := arrivalRate * completion
	want := completion + arrivalRate*second/(2*(1-load)) + (1-up)*mttr

	r := queue(t, "failures: {mtbf: 100, mttr: 20}", "{exponential: 5}")
	within(t, "time in system", r.Metrics[sim.CycleTime], want, 0.05)
}

func TestAvailabilityIsMTBFOverMTBFPlusMTTRInEveryMode(t *testing.T) {
	for _, mode := range []string{"resume", "restart", "scrap", "finish"} {
		r := queue(t, "count: 2, on_failure: "+mode+", failures: {mtbf: 200, mttr: {gamma: {mean: 50, cv: 0.7}}}", "5")
		within(t, mode, r.Groups[0].Availability(), 200.0/(200+50), 0.01)
	}
}

func TestLittlesLaw(t *testing.T) {
	r := queue(t, "kind: batch, capacity: 3, failures: {mtbf: 300, mttr: 30}", "{gamma: {mean: 15, cv: 0.5}}")
	perMinute := r.Metrics[sim.Throughput] / (24 * 60)
	within(t, "WIP", r.Metrics[sim.WIP], perMinute*r.Metrics[sim.CycleTime], 0.001)
	within(t, "throughput", perMinute, arrivalRate, 0.01)
}
