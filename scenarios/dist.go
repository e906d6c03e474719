package scenarios

import "math"

// DistKind names a family of distributions.
type DistKind uint8

// The distributions a time may follow.
const (
	Fixed       DistKind = iota // Mean
	Exponential                 // Mean
	Uniform                     // Min, Max
	Triangular                  // Min, Mode, Max
	Normal                      // Mean, SD; redrawn when negative
	Lognormal                   // Mean, CV
	Gamma                       // Mean, CV
	Weibull                     // Mean, Shape
	Empirical                   // Sample; made by Measured
)

// Dist is a duration that may be random. The zero Dist is a fixed time of 0.
type Dist struct {
	Kind           DistKind
	Mean, SD       Time
	Min, Mode, Max Time
	CV, Shape      float64
	Sample         *Sample
}

// Exactly is the distribution that always gives t.
func Exactly(t Time) Dist { return Dist{Mean: t} }

// Expected is the time that plans use: the distribution's mean. For a normal
// it is the mean as stated, before negative draws are rejected.
func (d Dist) Expected() Time {
	switch d.Kind {
	case Uniform:
		return (d.Min + d.Max) / 2
	case Triangular:
		return (d.Min + d.Mode + d.Max) / 3
	default:
		return d.Mean
	}
}

// Spread is the standard deviation.
func (d Dist) Spread() Time {
	mean := float64(d.Mean)
	switch d.Kind {
	case Exponential:
		return d.Mean
	case Uniform:
		return Time(float64(d.Max-d.Min) / math.Sqrt(12))
	case Triangular:
		rise, width := float64(d.Mode-d.Min), float64(d.Max-d.Min)
		return Time(math.Sqrt((rise*rise + width*width - rise*width) / 18))
	case Normal, Empirical:
		return d.SD
	case Lognormal, Gamma:
		return Time(mean * d.CV)
	case Weibull:
		first := math.Gamma(1 + 1/d.Shape)
		return Time(min(float64(Never), mean*math.Sqrt(math.Gamma(1+2/d.Shape)/(first*first)-1)))
	default:
		return 0
	}
}

// Varied gives a fixed time lognormal noise with the given coefficient of
// variation. A time that is random already is left as it is.
func (d Dist) Varied(cv float64) Dist {
	if d.Kind != Fixed || cv == 0 || d.Mean == 0 {
		return d
	}
	return Dist{Kind: Lognormal, Mean: d.Mean, CV: cv}
}
