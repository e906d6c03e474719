package remote

import (
	"math"
	"testing"
)

func TestCellsAreFiniteAndKeepTheirSign(t *testing.T) {
	for _, c := range []struct {
		x           float64
		raw, scaled float32
	}{
		{0, 0, 0},
		{1, 1, math.Ln2},
		{-3, -3, -2 * math.Ln2},
		{math.Inf(1), 1e12, 25},
		{math.Inf(-1), -1e12, -25},
	} {
		if cell(c.x, false) != c.raw || cell(c.x, true) != c.scaled {
			t.Errorf("%g becomes %g and %g, want %g and %g",
				c.x, cell(c.x, false), cell(c.x, true), c.raw, c.scaled)
		}
	}
}

func TestTheLogarithmIsCloseAndNeverFalls(t *testing.T) {
	last := 0.0
	for x := 1.0; x < rawLimit; x *= 1.0001 {
		got := logarithm(x)
		if math.Abs(got-math.Log(x)) > 2e-7 || got < last {
			t.Fatalf("ln %g is %g after %g, want %g", x, got, last, math.Log(x))
		}
		last = got
	}
}
