package study

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// alpha is the chance of error behind every interval and every claim of significance.
const alpha = 0.05

func estimate(values []float64) Estimate {
	e := Estimate{Values: values}
	if len(values) == 0 {
		return e
	}
	sorted := slices.Sorted(slices.Values(values))
	if first := sorted[0]; first == sorted[len(sorted)-1] {
		// Summing equal values would leave a spread made of rounding.
		e.Mean, e.Low, e.High, e.P95 = first, first, first, first
		return e
	}
	e.Mean, e.SD = stat.MeanStdDev(values, nil)
	e.P95 = stat.Quantile(1-alpha, stat.Empirical, sorted, nil)
	half := e.student().Quantile(1-alpha/2) * e.standardError()
	e.Low, e.High = e.Mean-half, e.Mean+half
	return e
}

// estimateOf takes one figure from each replication.
func estimateOf[T any](runs []T, figure func(T) float64) Estimate {
	values := make([]float64, len(runs))
	for i, run := range runs {
		values[i] = figure(run)
	}
	return estimate(values)
}

func (e Estimate) student() distuv.StudentsT {
	return distuv.StudentsT{Sigma: 1, Nu: float64(len(e.Values) - 1)}
}

func (e Estimate) standardError() float64 { return e.SD / math.Sqrt(float64(len(e.Values))) }

// pValue is the two-sided t-test of a mean of zero.
func (e Estimate) pValue() float64 {
	switch {
	case !e.HasInterval() || e.Mean == 0:
		return 1
	case e.SD == 0:
		return 0
	default:
		return 2 * e.student().CDF(-math.Abs(e.Mean)/e.standardError())
	}
}

// minus is a-b, or zero where the two differ only by rounding.
func minus(a, b float64) float64 {
	if math.Abs(a-b) <= 1e-12*max(math.Abs(a), math.Abs(b)) {
		return 0
	}
	return a - b
}
