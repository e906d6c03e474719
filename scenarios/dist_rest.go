package scenarios

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// Sample holds the times of an empirical distribution, in rising order.
type Sample struct{ Times []Time }

// Measured is the empirical distribution that gives each of the times with equal chance.
func Measured(times ...Time) Dist {
	if len(times) == 0 {
		return Dist{}
	}
	sorted := slices.Sorted(slices.Values(times))
	mean := meanOf(sorted)
	squares := 0.0
	for _, t := range sorted {
		squares += float64(t-mean) * float64(t-mean)
	}
	return Dist{
		Kind: Empirical, Mean: mean, SD: Time(math.Sqrt(squares / float64(len(sorted)))),
		Min: sorted[0], Max: sorted[len(sorted)-1], Sample: &Sample{Times: sorted},
	}
}

func meanOf(times []Time) Time {
	sum := 0.0
	for _, t := range times {
		sum += float64(t)
	}
	return Time(math.Round(sum / float64(len(times))))
}

// Above is the times that are longer than a given one.
func (s *Sample) Above(t Time) []Time {
	first, _ := slices.BinarySearch(s.Times, t+1)
	return s.Times[first:]
}

// Outlasts is the chance that the time is longer than t.
func (d Dist) Outlasts(t Time) float64 {
	x, mean := float64(t), float64(d.Mean)
	switch {
	case t < 0:
		return 1
	case d.Kind == Empirical:
		return float64(len(d.Sample.Above(t))) / float64(len(d.Sample.Times))
	case d.Spread() == 0 && t < d.Expected():
		return 1
	case d.Spread() == 0:
		return 0
	}
	switch d.Kind {
	case Exponential:
		return math.Exp(-x / mean)
	case Uniform:
		return distuv.Uniform{Min: float64(d.Min), Max: float64(d.Max)}.Survival(x)
	case Triangular:
		return distuv.NewTriangle(float64(d.Min), float64(d.Max), float64(d.Mode), nil).Survival(x)
	case Normal:
		return normalTail((x-mean)/float64(d.SD)) / normalTail(-mean/float64(d.SD))
	case Lognormal:
		variance := math.Log1p(d.CV * d.CV)
		return normalTail((math.Log(x/mean) + variance/2) / math.Sqrt(variance))
	case Gamma:
		shape := 1 / (d.CV * d.CV)
		return distuv.Gamma{Alpha: shape, Beta: shape / mean}.Survival(x)
	default:
		return distuv.Weibull{K: d.Shape, Lambda: mean / math.Gamma(1+1/d.Shape)}.Survival(x)
	}
}

// normalTail keeps its precision far out, where 1 less the distribution function is 0.
func normalTail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

// longestRest is about 30 years, so that no tail overflows the clock.
const longestRest = 11000 * Day

// RestQuantile is a quantile, from 0 up to but not including 1, of what is left
// of a time that has lasted so long already. It is 0 for one that has outlasted
// all that the distribution allows.
func (d Dist) RestQuantile(lasted Time, share float64) Time {
	lasted = max(0, lasted)
	switch {
	case d.Kind == Empirical:
		if longer := d.Sample.Above(lasted); len(longer) > 0 {
			return longer[int(share*float64(len(longer)))] - lasted
		}
		return 0
	case d.Spread() == 0:
		return max(0, d.Expected()-lasted)
	case d.Kind == Exponential:
		return Time(min(-math.Log1p(-share)*float64(d.Mean), float64(longestRest)))
	}
	tail := d.Outlasts(lasted) * (1 - share)
	if tail == 0 {
		return 0
	}
	// The rest lies in (low, high]. A part in a million is closer than any clock in a fab.
	const precision = 1_000_000
	low, high := Time(0), min(d.Spread(), longestRest)
	for high < longestRest && d.Outlasts(lasted+high) > tail {
		low, high = high, 2*high
	}
	for high-low > 1+high/precision {
		if middle := (low + high) / 2; d.Outlasts(lasted+middle) > tail {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// Rest is the mean of what is left of a time that has lasted so long already.
// It is exact for fixed, exponential and empirical times. For the others it
// averages quantiles, which takes some thousand operations.
func (d Dist) Rest(lasted Time) Time {
	switch {
	case lasted <= 0 || d.Kind == Exponential:
		return d.Expected()
	case d.Kind == Empirical && lasted < d.Max:
		return meanOf(d.Sample.Above(lasted)) - lasted
	case d.Kind == Empirical || d.Spread() == 0:
		return max(0, d.Expected()-lasted)
	}
	// Substituting share = 1 - u² puts more points in the tail, where the quantile is steep.
	const points = 64
	sum := 0.0
	for i := range points {
		u := (float64(i) + 0.5) / points
		sum += 2 * u * float64(d.RestQuantile(lasted, 1-u*u))
	}
	return max(Time(sum/points), d.Expected()-lasted)
}
