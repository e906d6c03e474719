// Package quantile finds the percentiles of a stream of times in memory that
// does not grow with the stream's length.
package quantile

import (
	"math"
	"slices"
)

const (
	// Exact is the number of values up to which percentiles are exact.
	Exact = 1000
	// binBits cuts each doubling into 256 bins, so a bin is under 0.4% wide.
	binBits       = 8
	mantissaBits  = 52
	exponentOfOne = 1023
	octaves       = 64
)

// Sketch sums up values that are not negative. The zero Sketch is empty.
//
// It keeps the first [Exact] values, and after that counts them in bins of equal
// relative width. A percentile is then off by less than the width of its bin,
// and is still exact if the bin holds one value only, however often.
type Sketch struct {
	count   int
	values  []int64
	zeros   int     // they have no logarithm, and so no bin
	octaves [][]bin // the bins of each doubling that has a value
}

type bin struct {
	count     int
	low, high int64
}

// Add takes in one value.
func (s *Sketch) Add(value int64) {
	s.count++
	if s.count <= Exact {
		s.values = append(s.values, value)
		return
	}
	if s.octaves == nil {
		s.octaves = make([][]bin, octaves)
	}
	for _, kept := range s.values {
		s.file(kept)
	}
	s.values = nil
	s.file(value)
}

func (s *Sketch) file(value int64) {
	if value <= 0 {
		s.zeros++
		return
	}
	// The bits of a positive float rise with it, and nearly as its logarithm.
	number := int(math.Float64bits(float64(value)) >> (mantissaBits - binBits))
	octave := &s.octaves[number>>binBits-exponentOfOne]
	if *octave == nil {
		*octave = make([]bin, 1<<binBits)
	}
	b := &(*octave)[number%(1<<binBits)]
	if b.count == 0 || value < b.low {
		b.low = value
	}
	b.high = max(b.high, value)
	b.count++
}

// Percentile is the least value that so many in a hundred do not exceed. It is 0 for no values.
func (s *Sketch) Percentile(percent int) int64 {
	if s.count == 0 {
		return 0
	}
	rank := max(1, (s.count*percent+99)/100) // counted from 1
	if s.count <= Exact {
		slices.Sort(s.values)
		return s.values[rank-1]
	}
	rank -= s.zeros
	for _, octave := range s.octaves {
		for _, b := range octave {
			if 0 < rank && rank <= b.count {
				along := float64(rank-1) / float64(max(1, b.count-1))
				return b.low + int64(along*float64(b.high-b.low))
			}
			rank -= b.count
		}
	}
	return 0
}
