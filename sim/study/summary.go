package study

import (
	"cmp"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/sim"
)

// Single treats one run as a study of one replication.
func Single(policy string, run *sim.Result) PolicyResult { return sumUp(policy, []*sim.Result{run}) }

// appendNew appends the texts that a list lacks.
func appendNew(list []string, texts ...string) []string {
	for _, text := range texts {
		if !slices.Contains(list, text) {
			list = append(list, text)
		}
	}
	return list
}

// sumUp turns one policy's replications into estimates.
func sumUp(name string, runs []*sim.Result) PolicyResult {
	p := PolicyResult{Name: name, Metrics: map[sim.Metric]Estimate{}, Losses: losses(runs), WIP: meanWIP(runs)}
	p.Flow = flowOf(runs)
	for _, run := range runs {
		p.Caveats = appendNew(p.Caveats, run.Caveats...)
	}
	for _, metric := range sim.Metrics() {
		lacks := func(r *sim.Result) bool { _, has := r.Metrics[metric]; return !has }
		if !slices.ContainsFunc(runs, lacks) {
			p.Metrics[metric] = estimateOf(runs, func(r *sim.Result) float64 { return r.Metrics[metric] })
		}
	}
	for i := range runs[0].LotTypes {
		p.LotTypes = append(p.LotTypes, lotType(runs, i))
	}
	for i := range runs[0].Links {
		p.Links = append(p.Links, link(runs, i))
	}

	var areas []string
	members := map[string][]int{}
	for i, group := range runs[0].Groups {
		p.Groups = append(p.Groups, toolTime(runs, group.Name, []int{i}))
		if group.Area != "" && members[group.Area] == nil {
			areas = append(areas, group.Area)
		}
		members[group.Area] = append(members[group.Area], i)
	}
	for _, area := range areas {
		p.Areas = append(p.Areas, toolTime(runs, area, members[area]))
	}
	return p
}

func lotType(runs []*sim.Result, i int) LotType {
	var completed, scrapped, cycleTime, onTime []float64
	for _, run := range runs {
		t := run.LotTypes[i]
		completed = append(completed, float64(t.Completed))
		scrapped = append(scrapped, float64(t.Scrapped))
		if t.Completed > 0 {
			cycleTime = append(cycleTime, t.CycleTime)
		}
		if t.Completed+t.Scrapped > 0 {
			onTime = append(onTime, t.OnTimeRate)
		}
	}
	return LotType{
		Name:      runs[0].LotTypes[i].Name,
		Completed: estimate(completed), Scrapped: estimate(scrapped),
		CycleTime: estimate(cycleTime), OnTimeRate: estimate(onTime),
	}
}

// toolTime pools the tools of some groups.
func toolTime(runs []*sim.Result, name string, groups []int) ToolTime {
	mean := sim.GroupResult{Name: name, Area: runs[0].Groups[groups[0]].Area}
	for _, g := range groups {
		mean.Count += runs[0].Groups[g].Count
	}
	pooled := make([]sim.GroupResult, len(runs))
	for k, run := range runs {
		for _, g := range groups {
			addShares(&pooled[k], run.Groups[g], float64(run.Groups[g].Count)/float64(max(mean.Count, 1)))
		}
		addShares(&mean, pooled[k], 1/float64(len(runs)))
	}
	return ToolTime{
		Shares:       mean,
		Availability: estimateOf(pooled, sim.GroupResult.Availability),
		Utilization:  estimateOf(pooled, sim.GroupResult.Utilization),
	}
}

func addShares(sum *sim.GroupResult, g sim.GroupResult, weight float64) {
	sum.Process += weight * g.Process
	sum.Setup += weight * g.Setup
	sum.QualRun += weight * g.QualRun
	sum.Purge += weight * g.Purge
	sum.Down += weight * g.Down
	sum.Maintenance += weight * g.Maintenance
	sum.Idle += weight * g.Idle
}

func link(runs []*sim.Result, i int) Link {
	first := runs[0].Links[i]
	l := Link{Route: first.Route, From: first.From, To: first.To, Limit: first.Limit}
	var rates []float64
	for _, run := range runs {
		one := run.Links[i]
		l.Closed += float64(one.Closed)
		l.Missed += float64(one.Missed)
		for bin, lots := range one.Waits {
			l.Waits[bin] += float64(lots)
		}
		if one.Closed > 0 {
			rates = append(rates, float64(one.Missed)/float64(one.Closed))
		}
	}
	n := float64(len(runs))
	l.Closed, l.Missed, l.MissRate = l.Closed/n, l.Missed/n, estimate(rates)
	for bin := range l.Waits {
		l.Waits[bin] /= n
	}
	return l
}

func losses(runs []*sim.Result) []Loss {
	var all []Loss
	index := map[Loss]int{}
	for _, run := range runs {
		for _, loss := range run.Losses {
			key := Loss{Link: loss.Link, Group: loss.Group, Cause: loss.Cause}
			i, seen := index[key]
			if !seen {
				i = len(all)
				index[key] = i
				all = append(all, key)
			}
			all[i].Missed += float64(loss.Missed)
			all[i].Scrapped += float64(loss.Scrapped)
		}
	}
	for i := range all {
		all[i].Missed /= float64(len(runs))
		all[i].Scrapped /= float64(len(runs))
	}
	slices.SortFunc(all, func(a, b Loss) int {
		return cmp.Or(cmp.Compare(b.Scrapped, a.Scrapped), cmp.Compare(b.Missed, a.Missed),
			cmp.Compare(a.Link, b.Link), cmp.Compare(a.Group, b.Group), cmp.Compare(a.Cause, b.Cause))
	})
	return all
}

// meanWIP averages the runs' series on the widest spans among them. A run that
// ends before another is empty from then on.
func meanWIP(runs []*sim.Result) sim.Series {
	var mean sim.Series
	for _, run := range runs {
		mean.Step = max(mean.Step, run.WIP.Step)
	}
	if mean.Step == 0 {
		return mean
	}
	for _, run := range runs {
		width := run.WIP.Step / mean.Step
		for i, lots := range run.WIP.Values {
			// A narrow span lies in at most two wide ones.
			start := float64(i) * width
			span := int(start)
			inside := min(width, math.Floor(start)+1-start)
			for next, share := range [2]float64{inside, width - inside} {
				if share < 1e-9 {
					continue
				}
				for len(mean.Values) <= span+next {
					mean.Values = append(mean.Values, 0)
				}
				mean.Values[span+next] += lots * share / float64(len(runs))
			}
		}
	}
	return mean
}
