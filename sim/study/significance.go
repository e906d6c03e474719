package study

import (
	"cmp"
	"slices"

	"github.com/fabhorizon/fabhorizon/sim"
)

// differences pairs the replications that two sets of figures share. It gives
// no verdict; that is for correct, once the number of claims is known.
func differences(own, base map[sim.Metric]Estimate, ownRuns, baseRuns []int) map[sim.Metric]Difference {
	result := map[sim.Metric]Difference{}
	for metric, a := range own {
		b, shared := base[metric]
		if !shared {
			continue
		}
		var values []float64
		for i, replication := range ownRuns {
			if j, found := slices.BinarySearch(baseRuns, replication); found {
				values = append(values, minus(a.Values[i], b.Values[j]))
			}
		}
		if len(values) > 0 {
			result[metric] = Difference{Estimate: estimate(values), P: 1}
		}
	}
	return result
}

// versusFirst compares each policy with itself at a sweep's first point.
func versusFirst(c, first *Comparison) []map[sim.Metric]Difference {
	result := make([]map[sim.Metric]Difference, len(c.Policies))
	for i, p := range c.Policies {
		if base := first.policy(p.Name); base != nil {
			result[i] = differences(p.Metrics, base.Metrics, c.Replications, first.Replications)
		}
	}
	return result
}

// correct tests every claim of a study by Holm's step-down method, which keeps
// the chance of even one false claim at alpha, however the claims depend on each other.
func correct(result *SweepResult) {
	type claim struct {
		in     map[sim.Metric]Difference
		metric sim.Metric
		p      float64
	}
	var claims []claim
	add := func(in map[sim.Metric]Difference, own, base *PolicyResult) {
		for _, metric := range Claims() {
			// A difference that is zero in every replication claims nothing.
			if d := in[metric]; d.HasInterval() && (d.Mean != 0 || d.SD != 0) && claimable(metric, d, own, base) {
				claims = append(claims, claim{in, metric, d.pValue()})
			}
		}
	}
	for _, point := range result.Points {
		policies := point.Comparison.Policies
		for i := range policies {
			add(policies[i].VsBaseline, &policies[i], &policies[0])
		}
		for i, in := range point.VsFirst {
			add(in, &policies[i], result.Points[0].Comparison.policy(policies[i].Name))
		}
	}

	slices.SortStableFunc(claims, func(a, b claim) int { return cmp.Compare(a.p, b.p) })
	adjusted := 0.0
	for i, c := range claims {
		adjusted = min(1, max(adjusted, float64(len(claims)-i)*c.p))
		d := c.in[c.metric]
		d.P, d.Significant = adjusted, adjusted < alpha
		c.in[c.metric] = d
	}
	for _, point := range result.Points {
		point.Comparison.Tests = len(claims)
	}
}
