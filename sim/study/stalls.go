package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fabhorizon/fabhorizon/sim"
)

// Scrap and cycle time count only the lots that left. A policy that keeps lots
// in the fab would look good on both, so this file finds such policies.

// gaveUp reports whether a run was stopped as overloaded or stuck. It goes by
// the message, which is all that a Store keeps of a failure.
func gaveUp(err error) bool {
	return err != nil &&
		(strings.Contains(err.Error(), sim.ErrOverloaded.Error()) ||
			strings.Contains(err.Error(), sim.ErrStuck.Error()))
}

// stoppedRuns counts the runs that gave up, and gives the first one's reason in a line.
func stoppedRuns(outcomes []outcome) (count int, reason string) {
	for _, o := range outcomes {
		if !gaveUp(o.err) {
			continue
		}
		if count == 0 {
			reason, _, _ = strings.Cut(o.err.Error(), "\n")
		}
		count++
	}
	return count, reason
}

// A run falls behind another on the same random numbers when it completes
// fewer lots by both of these margins, or none at all.
const (
	behindShare  = 0.1 // of the other's lots
	behindSigmas = 3   // standard deviations of a Poisson count, so that a short run is not accused by chance
)

// fallsBehind also asks that most of the lots it lacks are still in the fab, and not scrapped.
func fallsBehind(own, other *sim.Result) bool {
	done, best := own.Metrics[sim.Completed], other.Metrics[sim.Completed]
	lacking := best - done
	wide := lacking >= max(behindShare*best, behindSigmas*math.Sqrt(best)) || done == 0
	return lacking > 0 && wide && own.Metrics[sim.WIPEnd]-other.Metrics[sim.WIPEnd] >= lacking/2
}

// stall says how a policy's runs fall behind another's in the same replications, or is empty.
func stall(own, other []*sim.Result, otherName string) string {
	var behind []int
	for k := range own {
		if fallsBehind(own[k], other[k]) {
			behind = append(behind, k)
		}
	}
	if len(behind) == 0 {
		return ""
	}
	first := behind[0]
	return fmt.Sprintf("stalls or falls behind in %d of %d replications: in the first it completed %.0f lots "+
		"where %s completed %.0f, and left %.0f in the fab", len(behind), len(own), own[first].Metrics[sim.Completed],
		otherName, other[first].Metrics[sim.Completed], own[first].Metrics[sim.WIPEnd])
}

// markStalls sets Stalled on the policies, whose runs have the same order.
func (c *Comparison) markStalls(runs [][]*sim.Result) {
	for i := range c.Policies {
		p := &c.Policies[i]
		for j := 0; j < len(runs) && p.Stalled == ""; j++ {
			p.Stalled = stall(runs[i], runs[j], c.Policies[j].Name)
		}
		if p.Stalled != "" {
			c.warnf("%s %s; its figures leave those out, so no gain is claimed for it", p.Name, p.Stalled)
		}
	}
}

// flatters reports whether a policy's figures may look better than they are.
// With no lot completed, a cycle time counts as 0.
func (p *PolicyResult) flatters() bool {
	return p.Stalled != "" || slices.Contains(p.Metrics[sim.Completed].Values, 0) && p.Metrics[sim.WIPEnd].Mean > 0
}

// claimable reports whether a difference of own from base may be tested: it
// may not when it favours a result that flatters.
func claimable(metric sim.Metric, d Difference, own, base *PolicyResult) bool {
	favoured := base
	if d.Mean > 0 == HigherIsBetter(metric) {
		favoured = own
	}
	return metric == sim.Throughput || !favoured.flatters()
}
