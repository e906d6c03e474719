package reports

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// meanJSON has null for low and high when there is no interval.
type meanJSON struct {
	Mean *float64 `json:"mean"`
	Low  *float64 `json:"low"`
	High *float64 `json:"high"`
}

func newMean(e study.Estimate) meanJSON {
	if !e.HasInterval() {
		return meanJSON{Mean: finite(e.Mean)}
	}
	return meanJSON{finite(e.Mean), finite(e.Low), finite(e.High)}
}

type estimateJSON struct {
	meanJSON
	SD     *float64   `json:"sd,omitempty"`
	P95    *float64   `json:"p95,omitempty"`
	Values []*float64 `json:"values"`
}

func newMetrics(metrics map[sim.Metric]study.Estimate) map[sim.Metric]estimateJSON {
	all := map[sim.Metric]estimateJSON{}
	for metric, e := range metrics {
		j := estimateJSON{meanJSON: newMean(e), Values: mapped(e.Values, finite)}
		if e.HasInterval() {
			j.SD, j.P95 = finite(e.SD), finite(e.P95)
		}
		all[metric] = j
	}
	return all
}

// differenceJSON has p and significant only when the difference was tested.
type differenceJSON struct {
	meanJSON
	P           *float64 `json:"p,omitempty"`
	Significant *bool    `json:"significant,omitempty"`
}

func newDifferences(differences map[sim.Metric]study.Difference) map[sim.Metric]differenceJSON {
	all := map[sim.Metric]differenceJSON{}
	for metric, d := range differences {
		j := differenceJSON{meanJSON: newMean(d.Estimate)}
		if d.HasInterval() && slices.Contains(study.Claims(), metric) {
			j.P, j.Significant = finite(d.P), &d.Significant
		}
		all[metric] = j
	}
	return all
}

type lotTypeJSON struct {
	Completed  meanJSON    `json:"completed"`
	Scrapped   meanJSON    `json:"scrapped"`
	CycleTime  meanJSON    `json:"cycle_time"`
	OnTimeRate meanJSON    `json:"on_time_rate"`
	Spread     *sim.Spread `json:"cycle_time_spread,omitempty"`
}

type toolJSON struct {
	Availability meanJSON           `json:"availability"`
	Utilization  meanJSON           `json:"utilization"`
	Count        int                `json:"count"`
	Area         string             `json:"area,omitempty"`
	States       map[string]float64 `json:"states"`
	*queueJSON
}

type queueJSON struct {
	Load      meanJSON                   `json:"load"`
	Visits    float64                    `json:"visits"`
	Time      meanJSON                   `json:"queue_time"`
	Length    meanJSON                   `json:"queue_length"`
	PerLot    meanJSON                   `json:"wait_per_lot"`
	BatchFill *meanJSON                  `json:"batch_fill,omitempty"`
	Causes    map[schedule.Cause]float64 `json:"queue_time_by_cause"`
}

func (j *policyJSON) addFlow(p study.PolicyResult) {
	j.Parts, j.Bottleneck = map[sim.Part]meanJSON{}, bottleneckName(p)
	for part, e := range p.Flow.Parts {
		j.Parts[part] = newMean(e)
	}
	for g, q := range p.Flow.Queues {
		tool := j.Tools[p.Groups[g].Shares.Name]
		tool.queueJSON = &queueJSON{
			newMean(q.Load), q.Visits, newMean(q.Time), newMean(q.Length), newMean(q.PerLot), nil, q.Causes,
		}
		if len(q.BatchFill.Values) > 0 {
			tool.BatchFill = new(newMean(q.BatchFill))
		}
		j.Tools[p.Groups[g].Shares.Name] = tool
	}
}

func newTools(groups []study.ToolTime) map[string]toolJSON {
	all := map[string]toolJSON{}
	for _, t := range groups {
		g := t.Shares
		states := map[string]float64{
			"process": g.Process, "setup": g.Setup, "qual_run": g.QualRun, "purge": g.Purge,
			"down": g.Down, "maintenance": g.Maintenance, "idle": g.Idle,
		}
		all[g.Name] = toolJSON{newMean(t.Availability), newMean(t.Utilization), g.Count, g.Area, states, nil}
	}
	return all
}

type linkJSON struct {
	Route    string                `json:"route"`
	From     string                `json:"from"`
	To       string                `json:"to"`
	Limit    float64               `json:"limit"`
	Closed   float64               `json:"closed"`
	Missed   float64               `json:"missed"`
	MissRate meanJSON              `json:"miss_rate"`
	Waits    [sim.WaitBins]float64 `json:"waits"`
}

// namedLoss is a loss with names in place of indices. One that a failure
// caused inside a tool names no link.
type namedLoss struct {
	Route    string         `json:"route"`
	From     string         `json:"from"`
	To       string         `json:"to"`
	Group    string         `json:"tool_group"`
	Cause    schedule.Cause `json:"cause"`
	Missed   float64        `json:"missed"`
	Scrapped float64        `json:"scrapped"`
}

func namedLosses(p study.PolicyResult) []namedLoss {
	return mapped(p.Losses, func(l study.Loss) namedLoss {
		var link study.Link
		if l.Link != sim.NoLink {
			link = p.Links[l.Link]
		}
		return namedLoss{link.Route, link.From, link.To, p.Groups[l.Group].Shares.Name, l.Cause, l.Missed, l.Scrapped}
	})
}

type policyJSON struct {
	Name       string                        `json:"name"`
	Metrics    map[sim.Metric]estimateJSON   `json:"metrics"`
	VsBaseline map[sim.Metric]differenceJSON `json:"vs_baseline"`
	VsFirst    map[sim.Metric]differenceJSON `json:"vs_first,omitempty"`
	LotTypes   map[string]lotTypeJSON        `json:"lot_types"`
	Tools      map[string]toolJSON           `json:"tools"`
	Areas      map[string]toolJSON           `json:"areas,omitempty"`
	Links      []linkJSON                    `json:"timelinks"`
	Losses     []namedLoss                   `json:"losses"`
	WIP        sim.Series                    `json:"wip_over_time"`
	Parts      map[sim.Part]meanJSON         `json:"time_parts,omitempty"`
	Bottleneck string                        `json:"bottleneck,omitempty"`
	Caveats    []string                      `json:"caveats,omitempty"`
	Stalled    string                        `json:"stalled,omitempty"`
}

func newPolicyJSON(p study.PolicyResult) policyJSON {
	j := policyJSON{
		Name: p.Name, Metrics: newMetrics(p.Metrics), VsBaseline: newDifferences(p.VsBaseline),
		LotTypes: map[string]lotTypeJSON{}, Tools: newTools(p.Groups), Areas: newTools(p.Areas), Losses: namedLosses(p),
		Links: mapped(p.Links, func(l study.Link) linkJSON {
			return linkJSON{l.Route, l.From, l.To, l.Limit, l.Closed, l.Missed, newMean(l.MissRate), l.Waits}
		}),
		WIP:     sim.Series{Step: p.WIP.Step, Values: append([]float64{}, p.WIP.Values...)},
		Caveats: p.Caveats, Stalled: p.Stalled,
	}
	for i, t := range p.LotTypes {
		lots := lotTypeJSON{newMean(t.Completed), newMean(t.Scrapped), newMean(t.CycleTime), newMean(t.OnTimeRate), nil}
		if p.Flow != nil && t.Completed.Mean > 0 {
			lots.Spread = &p.Flow.Spreads[i]
		}
		j.LotTypes[t.Name] = lots
	}
	if p.Flow != nil {
		j.addFlow(p)
	}
	return j
}

type missingJSON struct {
	Policy       string `json:"policy"`
	Replications []int  `json:"replications"`
	Reason       string `json:"reason"`
}

type stoppedJSON struct {
	Policy  string   `json:"policy"`
	Runs    int      `json:"runs"`
	Reason  string   `json:"reason"`
	Caveats []string `json:"caveats,omitempty"`
}

type precisionJSON struct {
	Target  float64  `json:"target"`
	Widest  *float64 `json:"widest"`
	Cap     int      `json:"cap"`
	Reached bool     `json:"reached"`
}

type comparisonJSON struct {
	headJSON
	Seed         uint64 `json:"seed"`
	Replications int    `json:"replications"`
	periodJSON
	Baseline  string         `json:"baseline"`
	Tests     int            `json:"tests"`
	Precision *precisionJSON `json:"precision,omitempty"`
	Warnings  []string       `json:"warnings"`
	Missing   []missingJSON  `json:"missing,omitempty"`
	Stopped   []stoppedJSON  `json:"stopped,omitempty"`
	Held      []string       `json:"held,omitempty"`
	Policies  []policyJSON   `json:"policies"`
}

func newComparisonJSON(c *study.Comparison) comparisonJSON {
	j := comparisonJSON{
		headJSON: newHead(c.Scenario), Seed: c.Seed, Replications: len(c.Replications),
		periodJSON: newPeriod(c.Scenario),
		Tests:      c.Tests, Warnings: append([]string{}, c.Warnings...), Policies: mapped(c.Policies, newPolicyJSON),
		Missing: mapped(c.Missing, func(m study.Missing) missingJSON { return missingJSON(m) }),
		Stopped: mapped(c.Stopped, func(s study.Stopped) stoppedJSON { return stoppedJSON(s) }),
		Held:    heldLots(c.Scenario),
	}
	if len(c.Policies) > 0 {
		j.Baseline = c.Policies[0].Name
	}
	if p := c.Precision; p != nil {
		j.Precision = &precisionJSON{p.Target, finite(p.Widest), p.Cap, p.Reached}
	}
	return j
}

type axisJSON struct {
	Path   string   `json:"path"`
	Values []string `json:"values"`
}

type pointJSON struct {
	Values map[string]string `json:"values"`
	comparisonJSON
}

type sweepJSON struct {
	headJSON
	Seed         uint64      `json:"seed"`
	Replications int         `json:"replications"`
	Axes         []axisJSON  `json:"axes"`
	Points       []pointJSON `json:"points"`
}

func newSweepJSON(r *study.SweepResult) sweepJSON {
	first := r.Points[0].Comparison
	return sweepJSON{
		headJSON: newHead(first.Scenario), Seed: first.Seed, Replications: len(first.Replications),
		Axes: mapped(r.Axes, func(a study.Axis) axisJSON { return axisJSON{a.Path, a.Values} }),
		Points: mapped(r.Points, func(p study.PointResult) pointJSON {
			j := pointJSON{map[string]string{}, newComparisonJSON(p.Comparison)}
			for i, axis := range r.Axes {
				j.Values[axis.Path] = p.Values[i]
			}
			for i, differences := range p.VsFirst {
				j.Policies[i].VsFirst = newDifferences(differences)
			}
			return j
		}),
	}
}

type candidateJSON struct {
	Name    string                      `json:"name"`
	Allowed bool                        `json:"allowed"`
	Failure string                      `json:"failure,omitempty"`
	Metrics map[sim.Metric]estimateJSON `json:"metrics"`
}

// tuningJSON is the comparison on fresh replications, with the search beside it.
type tuningJSON struct {
	Best      string `json:"best"`
	Goal      string `json:"goal"`
	Reference string `json:"reference,omitempty"`
	comparisonJSON
	SearchSeed         uint64          `json:"search_seed"`
	SearchReplications int             `json:"search_replications"`
	Candidates         []candidateJSON `json:"candidates"`
	SearchHorizon      float64         `json:"search_horizon,omitempty"`
	Paste              string          `json:"paste,omitempty"`

	Finalists           int `json:"finalists,omitempty"`
	PlayoffReplications int `json:"playoff_replications,omitempty"`
}

func newTuningJSON(t *study.Tuning) tuningJSON {
	j := tuningJSON{t.Best, t.Goal.String(), t.Reference, newComparisonJSON(t.Fresh),
		t.SearchSeed, t.SearchReplications,
		mapped(t.Candidates, func(c study.Candidate) candidateJSON {
			return candidateJSON{c.Name, c.Allowed, c.Failure, newMetrics(c.Metrics)}
		}),
		t.Fresh.Scenario.Unit.Number(t.SearchHorizon), t.Paste, t.Finalists, t.PlayoffReplications}
	j.Warnings = distinct(append(j.Warnings, t.Warnings...))
	return j
}
