package scenarios

import "math"

// Time is an instant or a duration in whole microseconds. Integer ticks make
// sums exact, so waits of 0.1 h and 0.2 h meet a limit of 0.3 h.
type Time int64

// Common durations.
const (
	Second Time = 1_000_000
	Minute      = 60 * Second
	Hour        = 60 * Minute
	Day         = 24 * Hour
)

// Never is later than any real time, yet small enough to add a few together.
const Never Time = math.MaxInt64 / 8

// Unit is the unit of a scenario's bare numbers and of its results.
type Unit string

// The units a scenario may use.
const (
	Seconds Unit = "s"
	Minutes Unit = "min"
	Hours   Unit = "h"
	Days    Unit = "d"
)

// Length is the duration of one unit. The zero Unit means minutes.
func (u Unit) Length() Time {
	switch u {
	case Seconds:
		return Second
	case Hours:
		return Hour
	case Days:
		return Day
	default:
		return Minute
	}
}

// Time converts a number of units to the nearest tick.
func (u Unit) Time(number float64) Time {
	return Time(math.Round(number * float64(u.Length())))
}

// Number expresses t in the unit.
func (u Unit) Number(t Time) float64 {
	return float64(t) / float64(u.Length())
}
