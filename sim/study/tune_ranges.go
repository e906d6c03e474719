package study

import (
	"math"
	"strconv"
)

// Range is a parameter that [Tune] may give any number.
type Range struct {
	Name      string
	Start     float64
	Low, High float64 // both zero for no bounds
}

// The search works in coordinates in which a step of 1 is a bold one.
const (
	stepsAcross = 4 // a bounded range is that many steps wide
	digits      = 4 // of a value tried; more would only make a rule harder to read
)

func (r Range) bounded() bool { return r.Low != r.High }

// coordinate is the inverse of value.
func (r Range) coordinate(x float64) float64 {
	if r.bounded() {
		return stepsAcross * (min(max(x, r.Low), r.High) - r.Low) / (r.High - r.Low)
	}
	return math.Asinh(x / r.scale())
}

// value mirrors a coordinate at the bounds. With none it grows by sinh, so that
// the search can both change a weight's sign and find its order of magnitude.
func (r Range) value(z float64) float64 {
	if r.bounded() {
		return r.Low + (r.High-r.Low)*math.Abs(math.Remainder(z, 2*stepsAcross))/stepsAcross
	}
	const farthest, largest = 14, 1e15 // a million times the scale; the most that a parameter may be
	x := r.scale() * math.Sinh(min(max(z, -farthest), farthest))
	return min(max(x, -largest), largest)
}

func (r Range) scale() float64 {
	if r.Start == 0 {
		return 1
	}
	return math.Abs(r.Start)
}

func (r Range) text(z float64) string {
	x, _ := strconv.ParseFloat(strconv.FormatFloat(r.value(z), 'g', digits, 64), 64)
	if r.bounded() {
		x = min(max(x, r.Low), r.High)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}
