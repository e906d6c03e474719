package study

import (
	"cmp"
	"errors"
	"math"

	"github.com/fabhorizon/fabhorizon/sim"
)

// Precision asks for more replications until every paired interval is tight.
// With a single policy it applies to that policy's own intervals.
type Precision struct {
	// Share is the widest half-width allowed, as a share of the baseline's
	// mean, or of the policy's own where the baseline's is zero.
	Share   float64
	Metrics []sim.Metric
	Cap     int // the most replications
}

// pilot is the fewest replications whose spread may end a study: two or three
// agree by luck too often.
const pilot = 10

func (p *Precision) check() error {
	if p != nil && (!(p.Share > 0) || len(p.Metrics) == 0 || p.Cap < 2) {
		return errors.New("a precision needs a positive share, a metric and a cap of at least 2")
	}
	return nil
}

// start is the least number of replications in the first round.
func (p *Precision) start() int {
	if p == nil {
		return 0
	}
	return min(pilot, p.Cap)
}

// next records the precision reached, and returns the number of replications
// for another round, or 0 to stop. It depends on the results alone, so a resumed
// study takes the same rounds.
func (p *Precision) next(result *SweepResult) int {
	if p == nil {
		return 0
	}
	widest, done, whole := 0.0, 0, true
	for _, point := range result.Points {
		c := point.Comparison
		own := p.widest(c)
		c.Precision = &PrecisionResult{
			Target: p.Share, Widest: own, Cap: p.Cap,
			Reached: own <= p.Share && c.whole(),
		}
		widest = max(widest, own)
		done = max(done, len(c.Replications))
		whole = whole && c.whole()
	}
	if whole && widest > p.Share && done < p.Cap {
		// Half-widths shrink with the root of the count. Growth is limited, as the spread is itself a guess.
		needed := float64(done) * (widest / p.Share) * (widest / p.Share)
		return min(p.Cap, int(math.Ceil(min(max(needed, 1.1*float64(done)), 2*float64(done)))))
	}
	for _, point := range result.Points {
		if c := point.Comparison; whole && !c.Precision.Reached {
			c.warnf("the cap of %d replications was reached with an interval still ±%.3g%% of the baseline's "+
				"mean, not ±%.3g%%",
				p.Cap, 100*c.Precision.Widest, 100*p.Share)
		}
	}
	return 0
}

func (p *Precision) widest(c *Comparison) float64 {
	widest := 0.0
	for _, policy := range c.Policies {
		for _, metric := range p.Metrics {
			half := policy.VsBaseline[metric].HalfWidth()
			if len(c.Policies) == 1 {
				half = policy.Metrics[metric].HalfWidth()
			}
			if scale := cmp.Or(c.Policies[0].Metrics[metric].Mean, policy.Metrics[metric].Mean); scale != 0 {
				widest = max(widest, half/math.Abs(scale))
			}
		}
	}
	return widest
}
