package draw_test

import (
	"math"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim/internal/draw"
)

const minute = scenarios.Minute

var dists = map[string]scenarios.Dist{
	"exponential": {Kind: scenarios.Exponential, Mean: 30 * minute},
	"uniform":     {Kind: scenarios.Uniform, Min: 10 * minute, Max: 60 * minute},
	"triangular":  {Kind: scenarios.Triangular, Min: 10 * minute, Mode: 20 * minute, Max: 70 * minute},
	"normal":      {Kind: scenarios.Normal, Mean: 25 * minute, SD: 20 * minute},
	"lognormal":   {Kind: scenarios.Lognormal, Mean: 30 * minute, CV: 0.6},
	"gamma":       {Kind: scenarios.Gamma, Mean: 30 * minute, CV: 1.3},
	"weibull":     {Kind: scenarios.Weibull, Mean: 30 * minute, Shape: 2},
	"empirical":   scenarios.Measured(5*minute, 30*minute, 33*minute, 50*minute, 90*minute),
}

// The draws, and the formula that conditions them, are written apart. Each checks the other.
func TestDrawsAndRestsFollowTheirDistributions(t *testing.T) {
	const draws, lasted, later = 4000, 30 * minute, 42 * minute
	for name, d := range dists {
		var source draw.Source
		var outlasted, restOutlasted float64
		for n := range uint64(draws) {
			if source.Time(&d, draw.Key(1).With(n)) > lasted {
				outlasted++
			}
			if lasted+source.Rest(&d, lasted, draw.Key(2).With(n)) > later {
				restOutlasted++
			}
		}
		const fourErrors = 4 * 0.5 / 63 // of a share among 4000, at most
		if got, want := outlasted/draws, d.Outlasts(lasted); math.Abs(got-want) > fourErrors {
			t.Errorf("%s: %.3f of the draws outlast 30 min, want %.3f", name, got, want)
		}
		if got, want := restOutlasted/draws, d.Outlasts(later)/d.Outlasts(lasted); math.Abs(got-want) > fourErrors {
			t.Errorf("%s: %.3f of those outlast 42 min, want %.3f", name, got, want)
		}
	}
}

func TestADrawDependsOnItsKeyAlone(t *testing.T) {
	var used draw.Source
	for name, d := range dists {
		var fresh draw.Source
		used.Time(&d, 99)
		if first, second := fresh.Time(&d, 7), used.Time(&d, 7); first != second {
			t.Errorf("%s: one key gave %d and %d", name, first, second)
		}
	}
	seen := map[draw.Key]bool{}
	for n := range uint64(100 * 100) {
		seen[draw.Key(0).With(n/100).With(n%100)] = true
	}
	if len(seen) != 100*100 {
		t.Errorf("10000 paths gave %d keys", len(seen))
	}
}

func TestNoTailOverflowsTheClock(t *testing.T) {
	var source draw.Source
	wild := scenarios.Dist{Kind: scenarios.Weibull, Mean: 300_000 * scenarios.Day, Shape: 0.1}
	for n := range uint64(500) {
		whole, rest := source.Time(&wild, draw.Key(n)), source.Rest(&wild, scenarios.Day, draw.Key(0).With(n))
		if min(whole, rest) < 0 || whole > draw.Longest || rest > 2*draw.Longest {
			t.Fatalf("drew %d, and a rest of %d", whole, rest)
		}
	}
}
