package plan

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/sim"
)

// ParseShare reads a percentage, or a fraction below 1. A bare 5 could mean
// either, so it is refused.
func ParseShare(text string) (float64, error) {
	number, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	share, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil || !(share >= 0) || math.IsInf(share, 0) || !percent && share >= 1 {
		return 0, fmt.Errorf("%q is no share; write it as 5%% or 0.05", text)
	}
	if percent {
		share /= 100
	}
	return share, nil
}

// MetricNames lists the metrics as flags take them.
func MetricNames() []string {
	var names []string
	for _, metric := range sim.Metrics() {
		names = append(names, string(metric))
	}
	return names
}

// ParseMetric reads a metric's name, with hyphens or underscores.
func ParseMetric(text string) (sim.Metric, error) {
	metric := sim.Metric(strings.ReplaceAll(strings.TrimSpace(text), "-", "_"))
	if !slices.Contains(sim.Metrics(), metric) {
		return "", fmt.Errorf("there is no metric %q; use one of %s", text, strings.Join(MetricNames(), ", "))
	}
	return metric, nil
}

// NewPrecision reads the flags of --precision.
func NewPrecision(share string, metrics []string, limit int) (*Precision, error) {
	p := &Precision{Cap: limit}
	var err error
	if p.Share, err = ParseShare(share); err != nil {
		return nil, fmt.Errorf("--precision: %w", err)
	}
	if p.Share == 0 || p.Share >= 1 {
		return nil, fmt.Errorf("--precision %s must lie between 0 and 100%%", share)
	}
	if limit < 2 {
		return nil, fmt.Errorf("--max-replications is %d, but an interval needs 2", limit)
	}
	for _, name := range metrics {
		metric, err := ParseMetric(name)
		if err != nil {
			return nil, fmt.Errorf("--precision-of: %w", err)
		}
		p.Metrics = append(p.Metrics, metric)
	}
	return p, nil
}
