package quantile

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPercentilesMatchSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, draw := range map[string]func() int64{
		"exponential": func() int64 { return int64(1e9 * random.ExpFloat64()) },
		"wide":        func() int64 { return int64(math.Exp(30 * random.Float64())) },
		"half zeros":  func() int64 { return random.Int64N(2) * random.Int64N(1e6) },
		"constant":    func() int64 { return 123_456_789 },
	} {
		for _, count := range []int{1, 20, Exact, Exact + 1, 30_000} {
			var s Sketch
			values := make([]int64, count)
			for i := range values {
				values[i] = draw()
				s.Add(values[i])
			}
			slices.Sort(values)
			slack := 1.0 / (1 << binBits)
			if count <= Exact || name == "constant" {
				slack = 0
			}
			for _, percent := range []int{5, 25, 50, 95, 100} {
				want := values[int(math.Ceil(float64(count*percent)/100))-1]
				if got := s.Percentile(percent); math.Abs(float64(got-want)) > slack*float64(want) {
					t.Errorf("%s, %d values: percentile %d is %d, want %d", name, count, percent, got, want)
				}
			}
		}
	}
}

func TestMemoryDoesNotGrowWithTheStream(t *testing.T) {
	var s Sketch
	for i := range int64(1_000_000) {
		s.Add(1000 + i%1000)
	}
	if held := len(s.values) + len(slices.Concat(s.octaves...)); held > 2<<binBits {
		t.Errorf("values within a factor of two take %d entries", held)
	}
}
