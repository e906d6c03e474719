package study

import (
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

// allows reports whether figures keep within every limit.
func (g Goal) allows(metrics, reference map[sim.Metric]Estimate) bool {
	for _, l := range g.Limits {
		base := cost(l.Metric, reference)
		if cost(l.Metric, metrics) > base+l.Share*math.Abs(base) {
			return false
		}
	}
	return true
}
