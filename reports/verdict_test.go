package reports_test

import (
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/reports"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

func estimate(mean, halfWidth float64) study.Estimate {
	return study.Estimate{Mean: mean, Low: mean - halfWidth, High: mean + halfWidth, Values: []float64{mean, mean}}
}

// outcome is a policy's scrap rate, and its cycle time in minutes.
type outcome struct {
	name         string
	scrap, cycle float64
}

// madeUp is a comparison with fifo, at 4% and 20 h, in which differences of
// over half a point or half an hour are significant.
func madeUp(outcomes ...outcome) *study.Comparison {
	base := outcome{"fifo", 0.04, 1200}
	c := &study.Comparison{Scenario: smallArea(), Seed: 1, Replications: []int{1, 2}, Tests: 8}
	difference := func(change, noise float64) study.Difference {
		return study.Difference{Estimate: estimate(change, noise), Significant: change > noise || change < -noise}
	}
	for i, o := range append([]outcome{base}, outcomes...) {
		p := study.PolicyResult{Name: o.name, Metrics: map[sim.Metric]study.Estimate{
			sim.ScrapRate: estimate(o.scrap, 0.003), sim.CycleTime: estimate(o.cycle, 18),
			sim.WeightedCycleTime: estimate(o.cycle, 18),
			sim.Throughput:        estimate(40, 1), sim.WeightedTardiness: estimate(0, 0),
		}}
		if i > 0 {
			p.VsBaseline = map[sim.Metric]study.Difference{
				sim.ScrapRate: difference(o.scrap-base.scrap, 0.005), sim.CycleTime: difference(o.cycle-base.cycle, 30),
				sim.Throughput: difference(0, 1), sim.WeightedTardiness: difference(0, 0),
			}
		}
		c.Policies = append(c.Policies, p)
	}
	return c
}

func TestTheComparisonTable(t *testing.T) {
	got := printed(t, reports.Compare(madeUp(outcome{"gate", 0.01, 1380})), reports.Table)
	mentions(t, got, "area: 2 replications until the fab is empty, seed 1",
		"Policy Scrap Cycle time Throughput Tardiness % h lots/d min",
		"fifo 4.00 ±0.30 20.0 ±0.3 40.0 ±1.0 0 ±0 gate 1.00 ±0.30 23.0 ±0.3 40.0 ±1.0 0 ±0",
		"gate -3.00 ±0.50* +3.0 ±0.5* 0.0 ±1.0 0 ±0", "correction for 8 tests", "There is no makespan",
		"gate: less scrap (-75%), but a longer cycle time (+15%); no significant difference in throughput or "+
			"tardiness.")
}

func TestTheAnswerClaimsOnlyWhatIsSignificant(t *testing.T) {
	for want, outcomes := range map[string][]outcome{
		"gate gives significantly less scrap than fifo: 1.00% against 4.00%. " +
			"The price is a longer cycle time (+15%).": {
			{"gate", 0.01, 1380}, {"mbs", 0.03, 1200},
		},
		"rolling gives significantly less scrap than fifo: 1.10% against 4.00%. It also gives a shorter cycle " +
			"time (-5.0%).": {
			{"gate", 0.01, 1380}, {"rolling", 0.011, 1140},
		},
		"Nothing here does significantly better than fifo on scrap, cycle time, throughput or tardiness.": {
			{"mbs", 0.037, 1180},
		},
		"Nothing here is a clear gain over fifo. spt gives a shorter cycle time (-10%), but at the price of " +
			"more scrap (+100%).": {
			{"spt", 0.08, 1080},
		},
		"Nothing here cuts scrap significantly, but cr gives a significantly shorter cycle time than fifo: " +
			"19.0 h against 20.0 h.": {
			{"spt", 0.08, 1080}, {"cr", 0.04, 1140},
		},
	} {
		mentions(t, printed(t, reports.Compare(madeUp(outcomes...)), reports.Table), want)
	}
}

func TestOneReplicationGivesNoIntervalAndNoWinner(t *testing.T) {
	r := reports.Compare(compare(t, smallArea("study.replications=1"), "fifo", "gate"))
	text := printed(t, r, reports.Table)
	mentions(t, text, "With one replication there is no interval")
	if strings.ContainsAny(text, "±*") || strings.Contains(text, "significant") {
		t.Errorf("one replication makes a claim:\n%s", text)
	}
	mentions(t, printed(t, r, reports.JSON), `"low": null, "high": null`)
}

func TestAWholeFabIsReadByLotTypeAndArea(t *testing.T) {
	s := smallArea("tools.*.area=front", "routes.logic.timelinks.*.on_miss=count")
	mentions(t, printed(t, reports.Compare(compare(t, s, "fifo", "gate")), reports.Table),
		"Link misses", "Lot types", "logic gate 3 0", "Areas", "front fifo 2")
}

func TestAStalledPolicyGetsNoGoodWord(t *testing.T) {
	c := compare(t, smallArea(), "fifo", "gate")
	c.Policies[1].Stalled = "stalls in 3 replications"
	r := reports.Compare(c)
	mentions(t, printed(t, r, reports.Table), "Under gate, lots stay in the fab that another policy completes.",
		"lots left in the fab, so no gain is claimed.", "Warning: gate stalls in 3 replications")
	mentions(t, printed(t, r, reports.CSV), "significant,warning", ",gate stalls in 3 replications")
}
