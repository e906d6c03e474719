package study

import (
	"fmt"
	"slices"

	"github.com/fabhorizon/fabhorizon/sim"
)

// compare sums up one point from its outcomes, indexed by policy and replication.
func compare(point Point, outcomes [][]outcome) *Comparison {
	c := &Comparison{Scenario: point.Scenario, Seed: point.Scenario.Study.Seed}
	var present []int // the policies with figures
	for i, p := range point.Policies {
		c.Missing = append(c.Missing, missing(p.Name, outcomes[i])...)
		c.Warnings = appendNew(c.Warnings, p.Caveats...)
		if runs, reason := stoppedRuns(outcomes[i]); runs > 0 {
			stopped := Stopped{Policy: p.Name, Runs: runs, Reason: reason, Caveats: p.Caveats}
			c.Stopped = append(c.Stopped, stopped)
			c.warnf("%s", stopped)
		} else if slices.ContainsFunc(outcomes[i], func(o outcome) bool { return o.err == nil }) {
			present = append(present, i)
		}
	}
	planned := len(outcomes[0])
	for k := range planned {
		if len(present) > 0 && !slices.ContainsFunc(present, func(i int) bool { return outcomes[i][k].err != nil }) {
			c.Replications = append(c.Replications, k+1)
		}
	}
	if len(c.Replications) == 0 {
		return c
	}
	if len(c.Replications) < planned {
		c.warnf("the figures rest on the %d of %d replications that every policy finished",
			len(c.Replications), planned)
	}
	if present[0] != 0 {
		c.warnf("%s has no result, so %s stands in as the baseline",
			point.Policies[0].Name, point.Policies[present[0]].Name)
	}

	var all [][]*sim.Result
	for _, i := range present {
		runs := make([]*sim.Result, len(c.Replications))
		for k, replication := range c.Replications {
			runs[k] = outcomes[i][replication-1].result
		}
		all = append(all, runs)
		p := sumUp(point.Policies[i].Name, runs)
		p.Caveats = appendNew(p.Caveats, point.Policies[i].Caveats...)
		c.Warnings = appendNew(c.Warnings, p.Caveats...)
		if len(c.Policies) > 0 {
			p.VsBaseline = differences(p.Metrics, c.Policies[0].Metrics, c.Replications, c.Replications)
		}
		c.Policies = append(c.Policies, p)
		if from, to, found := climbing(point.Scenario, runs); found {
			c.warnf("WIP is still climbing under %s, from %.3g to %.3g lots after the warm-up: "+
				"the warm-up is too short or the fab is overloaded", p.Name, from, to)
		}
		if n := withoutCompletions(runs); n > 0 && len(point.Scenario.Lots)+len(point.Scenario.Arrivals) > 0 {
			c.warnf("%s completed no lot after the warm-up in %d of %d replications, where its cycle time counts as 0",
				p.Name, n, len(runs))
		}
	}
	c.markStalls(all)
	return c
}

// whole reports that no replication is missing, but of policies that were stopped.
func (c *Comparison) whole() bool {
	return len(c.Policies) > 0 && !slices.ContainsFunc(c.Missing, func(m Missing) bool {
		return !c.WasStopped(m.Policy)
	})
}

// WasStopped reports whether a policy is among Stopped.
func (c *Comparison) WasStopped(policy string) bool {
	return slices.ContainsFunc(c.Stopped, func(s Stopped) bool { return s.Policy == policy })
}

// policy finds a policy's figures by name, or else gives nil.
func (c *Comparison) policy(name string) *PolicyResult {
	if i := slices.IndexFunc(c.Policies, func(p PolicyResult) bool { return p.Name == name }); i >= 0 {
		return &c.Policies[i]
	}
	return nil
}

func (c *Comparison) warnf(format string, args ...any) {
	c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...))
}

// missing groups a policy's replications without a result by their reason.
func missing(policy string, outcomes []outcome) []Missing {
	var all []Missing
	byReason := map[string]int{}
	for k, o := range outcomes {
		if o.err == nil {
			continue
		}
		reason := o.err.Error()
		i, seen := byReason[reason]
		if !seen {
			i = len(all)
			byReason[reason] = i
			all = append(all, Missing{Policy: policy, Reason: reason})
		}
		all[i].Replications = append(all[i].Replications, k+1)
	}
	return all
}

func withoutCompletions(runs []*sim.Result) int {
	n := 0
	for _, run := range runs {
		if run.Metrics[sim.Completed] == 0 {
			n++
		}
	}
	return n
}
