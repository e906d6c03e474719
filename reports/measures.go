package reports

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/fabhorizon/fabhorizon/reports/internal/chart"
	"github.com/fabhorizon/fabhorizon/reports/internal/table"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// quantity is what a metric measures.
type quantity int

const (
	tally quantity = iota
	share
	span
	pace
	multiple
)

// wording is how a metric is spoken of.
type wording struct {
	heading, noun string
	lower, higher string
	quantity      quantity
}

var wordings = map[sim.Metric]wording{
	sim.ScrapRate:        {"Scrap", "scrap", "less scrap", "more scrap", share},
	sim.TimelinkMissRate: {"Link misses", "timelink misses", "fewer timelink misses", "more timelink misses", share},
	sim.CycleTime:        {"Cycle time", "cycle time", "a shorter cycle time", "a longer cycle time", span},
	sim.WeightedCycleTime: {"Weighted CT", "weighted cycle time",
		"a shorter weighted cycle time", "a longer weighted cycle time", span},
	sim.Throughput:        {"Throughput", "throughput", "lower throughput", "higher throughput", pace},
	sim.WeightedTardiness: {"Tardiness", "tardiness", "less tardiness", "more tardiness", span},
	sim.OnTimeRate:        {"On time", "lots on time", "fewer lots on time", "more lots on time", share},
	sim.Makespan:          {"Makespan", "makespan", "a shorter makespan", "a longer makespan", span},
	sim.XFactor:           {"X-factor", "x-factor", "a lower x-factor", "a higher x-factor", multiple},
	sim.CycleTimeP95:      {"Cycle time P95", "95th percentile of cycle time", "a shorter tail", "a longer tail", span},
	sim.WIP:               {"WIP", "WIP", "less WIP", "more WIP", tally},
}

// measure is a metric with the unit and the decimals that suit the figures at hand.
type measure struct {
	wording
	metric   sim.Metric
	unit     string
	scale    float64
	decimals int
}

// newMeasure fits a metric's presentation to its estimates: three digits for
// the largest, and up to two more for small figures and narrow intervals.
func newMeasure(metric sim.Metric, own scenarios.Unit, estimates, differences []study.Estimate) measure {
	m := measure{wording: wordings[metric], metric: metric, scale: 1, unit: "lots"}
	largest := 0.0
	for _, e := range estimates {
		largest = max(largest, math.Abs(e.Mean))
	}
	switch m.quantity {
	case share:
		m.unit, m.scale = "%", 100
	case span:
		unit := readableUnit(own, largest)
		m.unit, m.scale = string(unit), perUnit(own, unit)
	case pace:
		m.unit = "lots/d"
	case multiple:
		m.unit = ""
	}
	// decimalsFor is how many it takes to show that many digits of x.
	decimalsFor := func(x float64, digits int) int {
		if x = math.Abs(x); x <= largest/1e9 {
			return 0
		}
		return max(0, digits-1-int(math.Floor(math.Log10(x*m.scale))))
	}
	m.decimals = decimalsFor(largest, 3)
	for _, e := range estimates {
		m.decimals = max(m.decimals, decimalsFor(e.Mean, 2), decimalsFor(e.HalfWidth(), 1))
		if m.quantity == span && e.HalfWidth() <= largest/1e9 {
			m.decimals = max(m.decimals, decimalsFor(largest, 4)) // exact times often differ in the fourth digit
		}
	}
	for _, d := range differences {
		m.decimals = max(m.decimals, decimalsFor(max(math.Abs(d.Mean), d.HalfWidth()), 1))
	}
	m.decimals = min(m.decimals, decimalsFor(largest, 5), 4)
	return m
}

func measureOf(metric sim.Metric, own scenarios.Unit, policies []study.PolicyResult) measure {
	return newMeasure(metric, own,
		mapped(policies, func(p study.PolicyResult) study.Estimate { return p.Metrics[metric] }),
		mapped(policies, func(p study.PolicyResult) study.Estimate { return p.VsBaseline[metric].Estimate }))
}

// headlines picks the metrics that say something about these results.
func headlines(own scenarios.Unit, policies []study.PolicyResult) []measure {
	somewhere := func(test func(map[sim.Metric]study.Estimate) bool) bool {
		return slices.ContainsFunc(policies, func(p study.PolicyResult) bool { return test(p.Metrics) })
	}
	metrics := []sim.Metric{sim.ScrapRate}
	if slices.ContainsFunc(policies, missesWithoutScrap) {
		metrics = append(metrics, sim.TimelinkMissRate)
	}
	metrics = append(metrics, sim.CycleTime)
	if somewhere(func(m map[sim.Metric]study.Estimate) bool {
		return math.Abs(m[sim.CycleTime].Mean-m[sim.WeightedCycleTime].Mean) > m[sim.CycleTime].Mean/1e6
	}) {
		metrics = append(metrics, sim.WeightedCycleTime)
	}
	metrics = append(metrics, sim.Throughput, sim.WeightedTardiness)
	if somewhere(func(m map[sim.Metric]study.Estimate) bool { _, given := m[sim.Makespan]; return given }) {
		metrics = append(metrics, sim.Makespan)
	}
	return mapped(metrics, func(metric sim.Metric) measure { return measureOf(metric, own, policies) })
}

func missesWithoutScrap(p study.PolicyResult) bool {
	if len(p.Losses) == 0 {
		return p.Metrics[sim.TimelinkMissRate].Mean > 0
	}
	return slices.ContainsFunc(p.Losses, func(l study.Loss) bool { return l.Missed > l.Scrapped })
}

// find gives the measure of the first of some metrics that is among measures.
func find(measures []measure, metrics ...sim.Metric) (measure, bool) {
	for _, metric := range metrics {
		if i := slices.IndexFunc(measures, func(m measure) bool { return m.metric == metric }); i >= 0 {
			return measures[i], true
		}
	}
	return measure{}, false
}

func (m measure) column() table.Column { return table.Figures(m.heading, m.unit) }

func (m measure) axis() string { return capital(m.noun) + " (" + m.unit + ")" }

func (m measure) number(x float64) string {
	return strconv.FormatFloat(math.Abs(x*m.scale), 'f', m.decimals, 64)
}

// amount is a figure with its unit, for a sentence.
func (m measure) amount(x float64) string {
	if m.quantity == share {
		return m.number(x) + "%"
	}
	return m.number(x) + " " + m.unit
}

const noFigure = "-"

// estimate is a mean with the half-width of its interval.
func (m measure) estimate(e study.Estimate) string {
	switch {
	case len(e.Values) == 0:
		return noFigure
	case !e.HasInterval():
		return m.number(e.Mean)
	default:
		return m.number(e.Mean) + " ±" + m.number(e.HalfWidth())
	}
}

// difference is a signed estimate, starred when it is significant.
func (m measure) difference(d study.Difference) table.Entry {
	text := m.estimate(d.Estimate)
	switch {
	case m.number(d.Mean) == m.number(0):
	case d.Mean < 0:
		text = "-" + text
	default:
		text = "+" + text
	}
	if !d.Significant {
		return table.Entry{Text: text + " "}
	}
	return table.Entry{Text: text + "*", Tone: m.tone(d)}
}

func (m measure) tone(d study.Difference) table.Tone {
	switch {
	case !d.Significant:
		return ""
	case m.gain(d.Mean) > 0:
		return table.Better
	default:
		return table.Worse
	}
}

// gain turns a change into a number that is higher when better.
func (m measure) gain(change float64) float64 {
	if study.HigherIsBetter(m.metric) {
		return change
	}
	return -change
}

// direction names a change: "less scrap".
func (m measure) direction(change float64) string {
	if change < 0 {
		return m.lower
	}
	return m.higher
}

// relative gives a change as a share of where it started, or else as an amount.
func (m measure) relative(change, base float64) string {
	sign := "+"
	if change < 0 {
		sign = "-"
	}
	switch size := math.Abs(100 * change / base); {
	case base == 0:
		return sign + m.amount(change)
	case size >= 10 && (size < 99 || size >= 100):
		return fmt.Sprintf("%s%.0f%%", sign, size)
	case size >= 0.1:
		return fmt.Sprintf("%s%.1f%%", sign, size)
	default:
		return sign + chart.Brief(size) + "%"
	}
}
