package study

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/fabhorizon/fabhorizon/sim"
)

// Goal says which setting of a policy is best: the one with the best mean of
// Metric among those that keep within every limit.
type Goal struct {
	Metric sim.Metric
	Limits []Limit
}

// Limit lets a metric be worse than the reference policy's by at most a share of it.
type Limit struct {
	Metric sim.Metric
	Share  float64
}

// String states the goal in words.
func (g Goal) String() string {
	text := "least " + string(g.Metric)
	if HigherIsBetter(g.Metric) {
		text = "most " + string(g.Metric)
	}
	limits := make([]string, len(g.Limits))
	for i, l := range g.Limits {
		limits[i] = fmt.Sprintf("%s within %.4g%%", l.Metric, 100*l.Share)
	}
	if len(limits) > 0 {
		text += ", with " + strings.Join(limits, " and ") + " of the reference"
	}
	return text
}

// cost turns a metric's mean into a number that is better when lower.
func cost(m sim.Metric, metrics map[sim.Metric]Estimate) float64 {
	if HigherIsBetter(m) {
		return -metrics[m].Mean
	}
	return metrics[m].Mean
}

// excess is how far figures lie beyond the limits, in shares of the reference's.
func (g Goal) excess(metrics, reference map[sim.Metric]Estimate) float64 {
	total := 0.0
	for _, l := range g.Limits {
		base := cost(l.Metric, reference)
		over := minus(cost(l.Metric, metrics), base+l.Share*math.Abs(base))
		total += max(0, over) / cmp.Or(math.Abs(base), 1)
	}
	return total
}

// check refuses a goal on a metric that the runs do not give.
func (g Goal) check(metrics map[sim.Metric]Estimate) error {
	for _, l := range append([]Limit{{Metric: g.Metric}}, g.Limits...) {
		if _, has := metrics[l.Metric]; !has {
			return fmt.Errorf("the goal needs %q, which runs of this scenario do not give", l.Metric)
		}
	}
	return nil
}
