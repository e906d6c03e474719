package sim_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/sim"
)

// server takes 10 minutes for a lot.
const server = `
tools: [{name: server}]
routes: [{name: r, steps: [{name: s, tool: server, time: {exponential: 10}}]}]
`

// lastLook serves the lots in order, and tells how far the run got, in days.
func lastLook(t *testing.T, yaml string, replication int) (days float64, err error) {
	t.Helper()
	s := area(t, yaml)
	_, err = sim.Run(t.Context(), s, policyFunc(func(f *sim.Fab) error {
		days = s.Unit.Number(f.Now()) / (24 * 60)
		if len(f.Idle(0)) == 0 || len(f.Queue(0)) == 0 {
			return nil
		}
		return f.Idle(0)[0].Start(f.Queue(0)[0])
	}), sim.Options{Seed: 1, Replication: replication})
	return days, err
}

func TestAClearOverloadStopsEarly(t *testing.T) {
	for every, latest := range map[string]float64{"5": 9, "8": 45, "9": 120} {
		days, err := lastLook(t,
			server+"arrivals: [{route: r, every: {exponential: "+every+"}}]\nstudy: {horizon: 365d}", 1)
		if !errors.Is(err, sim.ErrOverloaded) || !strings.Contains(err.Error(), `waiting for "server"`) ||
			days > latest {
			t.Errorf("a lot every %s min: after %.0f days, got %v", every, days, err)
		}
	}
}

func TestABacklogThatPassesIsNoOverload(t *testing.T) {
	const steady = "{route: r, every: {exponential: 12}}"
	for name, yaml := range map[string]string{
		"a campaign":     "arrivals: [{route: r, every: 2, count: 4000}, " + steady + "]",
		"bulk releases":  "arrivals: [{route: r, first: 1d, every: {fixed: 30d}, lots: 4000}]",
		"a long outage":  "arrivals: [" + steady + "]\noutages: [{tool: server, at: 1d, duration: 20d}]",
		"a long repair":  "arrivals: [" + steady + "]",
		"a run to drain": "arrivals: [{route: r, every: 7}]",
		"a short run":    "arrivals: [{route: r, every: 5}]",
	} {
		tools, study := server, "\nstudy: {horizon: 100d}"
		switch name {
		case "a long repair":
			tools = strings.Replace(server, "server}", "server, maintenance: [{every: 200d, first: 1d, time: 20d}]}", 1)
		case "a run to drain":
			study = "\nstudy: {horizon: 60d, drain: true}"
		case "a short run":
			study = "\nstudy: {horizon: 12d}"
		}
		if _, err := lastLook(t, tools+yaml+study, 1); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// Releases of 50 lots make the queue swing past 1,000.
func TestAStableQueueAt97PercentIsNoOverload(t *testing.T) {
	for replication := 1; replication <= 4; replication++ {
		yaml := server + "arrivals: [{route: r, every: {exponential: 515.5}, lots: 50}]\nstudy: {horizon: 700d}"
		if _, err := lastLook(t, yaml, replication); err != nil {
			t.Errorf("replication %d: %v", replication, err)
		}
	}
}
