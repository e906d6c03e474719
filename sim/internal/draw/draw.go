// Package draw makes the simulator's random draws. A draw is a pure function
// of its key, never of the draws before it, which is what lets every policy
// meet the same failures, arrivals and process times.
package draw

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Key names one draw, or a family of them that With narrows down.
type Key uint64

const golden = 0x9e3779b97f4a7c15

// With is the key of the n-th member of k's family.
func (k Key) With(n uint64) Key { return Key(mix(uint64(k) + golden*(n+1))) }

// mix is the finalizer of SplitMix64 (Steele, Lea and Flood, 2014).
func mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Fraction is uniform on [0, 1).
func (k Key) Fraction() float64 { return float64(k>>11) / (1 << 53) }

// Longest caps a draw at about 30 years, so that no tail overflows the clock.
const Longest = 11000 * scenarios.Day

// Source turns keys into times. It is scratch space and carries nothing from
// one draw to the next.
type Source struct {
	state uint64
}

// Uint64 feeds the distributions that need several numbers for one draw.
func (s *Source) Uint64() uint64 {
	s.state += golden
	return mix(s.state)
}

// Time draws from a distribution.
func (s *Source) Time(d *scenarios.Dist, k Key) scenarios.Time {
	switch d.Kind {
	case scenarios.Fixed:
		return d.Mean
	case scenarios.Uniform:
		return d.Min + scenarios.Time(k.Fraction()*float64(d.Max-d.Min))
	case scenarios.Empirical:
		return d.Sample.Times[int(k.Fraction()*float64(len(d.Sample.Times)))]
	default:
		s.state = uint64(k)
		return scenarios.Time(math.Round(min(s.sample(d), float64(Longest))))
	}
}

// Rest draws what is left of a time that has lasted so long already.
func (s *Source) Rest(d *scenarios.Dist, lasted scenarios.Time, k Key) scenarios.Time {
	if lasted <= 0 {
		return s.Time(d, k) - lasted
	}
	return d.RestQuantile(lasted, k.Fraction())
}

func (s *Source) sample(d *scenarios.Dist) float64 {
	mean := float64(d.Mean)
	if d.Kind == scenarios.Triangular {
		if d.Min == d.Max {
			return float64(d.Min)
		}
		return distuv.NewTriangle(float64(d.Min), float64(d.Max), float64(d.Mode), s).Rand()
	}
	if d.Kind == scenarios.Normal {
		for {
			if x := (distuv.Normal{Mu: mean, Sigma: float64(d.SD), Src: s}).Rand(); x >= 0 {
				return x
			}
		}
	}
	switch {
	case mean == 0:
		return 0
	case d.Kind == scenarios.Exponential:
		return distuv.Exponential{Rate: 1 / mean, Src: s}.Rand()
	case d.Kind == scenarios.Weibull:
		return distuv.Weibull{K: d.Shape, Lambda: mean / math.Gamma(1+1/d.Shape), Src: s}.Rand()
	case d.CV*d.CV == 0:
		return mean
	case d.Kind == scenarios.Gamma:
		shape := 1 / (d.CV * d.CV)
		return distuv.Gamma{Alpha: shape, Beta: shape / mean, Src: s}.Rand()
	default:
		variance := math.Log1p(d.CV * d.CV)
		return distuv.LogNormal{Mu: math.Log(mean) - variance/2, Sigma: math.Sqrt(variance), Src: s}.Rand()
	}
}
