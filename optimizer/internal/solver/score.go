package solver

import "math"

// Score ranks schedules: the fewest missed links first, then the least value.
type Score struct {
	Misses int
	Value  float64 // of the Goal, in the scenario's unit
}

// Worst is beaten by the score of any schedule.
func Worst() Score { return Score{Misses: math.MaxInt, Value: math.Inf(1)} }

// Better reports whether s beats other by more than rounding.
func (s Score) Better(other Score) bool {
	if s.Misses != other.Misses {
		return s.Misses < other.Misses
	}
	return !Meets(other.Value, s.Value)
}

// Meets reports whether a lower bound proves the score optimal.
func (s Score) Meets(bound float64) bool { return s.Misses == 0 && Meets(s.Value, bound) }
