// Package onetool holds what the wet-bench and furnace solvers share: lots that
// each have one step left on one tool, their cost, and the pacing of a search.
package onetool

import (
	"math"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Job is when a lot may start on the tool, and what its times there cost:
//
//	Weight*max(0, end-Due) + StartWeight*start
//
// is summed over the lots. A problem with a peak adds the largest end-PeakFrom.
// So makespan is a peak alone, and weighted cycle time has Due = Release.
type Job struct {
	ID      int // the caller's own; unique, and the same from one plan to the next
	Release scenarios.Time
	// Deadline is the latest start that meets the lot's open timelinks.
	// It must be scenarios.Never for a lot that has none.
	Deadline    scenarios.Time
	Weight      float64
	Due         scenarios.Time
	StartWeight float64
	PeakFrom    scenarios.Time
}

// Sum is the job's share of the summed part of the cost.
func (j *Job) Sum(start, end scenarios.Time) float64 {
	return j.Weight*float64(max(0, end-j.Due)) + j.StartWeight*float64(start)
}

// Summed reports whether the job has any share in the summed part.
func (j *Job) Summed() bool { return j.Weight != 0 || j.StartWeight != 0 }

// Cost ranks plans: fewest missed deadlines first, then least value, in ticks.
type Cost struct {
	Missed int
	Value  float64
}

// Worst is the cost of having no plan.
func Worst() Cost { return Cost{Missed: math.MaxInt, Value: math.Inf(1)} }

// Less reports whether c is better than other by more than rounding.
func (c Cost) Less(other Cost) bool {
	if c.Missed != other.Missed {
		return c.Missed < other.Missed
	}
	return Below(c.Value, other.Value)
}

// Limit is the value that a plan with no miss must stay below to beat c.
func (c Cost) Limit() float64 {
	if c.Missed > 0 {
		return math.Inf(1)
	}
	return c.Value
}

// Below reports whether a < b by more than the rounding of a sum.
func Below(a, b float64) bool {
	return a < b && (b-a > 1e-4+1e-14*math.Abs(a) || math.IsInf(a, -1))
}

// Ago is earlier than any real time, yet small enough to add a few together.
const Ago = -scenarios.Never

// Ceiling is the first tick that is not below a value.
func Ceiling(value float64) scenarios.Time {
	return scenarios.Time(math.Ceil(max(float64(Ago), min(value, float64(scenarios.Never)))))
}

// Mix scrambles a number into a 64-bit key (the SplitMix64 finalizer).
func Mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
