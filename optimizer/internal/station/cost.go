package station

import "github.com/fabhorizon/fabhorizon/scenarios"

// The cost of a timelink, as shares of Job.MissCost.
const (
	// brinkRisk is the chance of missing a link when the start is planned for
	// its very deadline: a later plan can often still mend a delay.
	brinkRisk = 0.3
	// overdueShare is what a start far beyond the deadline costs on top. It gives the search a slope to descend.
	overdueShare = 0.2
)

// cost is what the job pays for a start and an end.
func (j *Job) cost(now, start, end Time) float64 {
	cost := j.Price * float64(end-now)
	if j.LatePrice > 0 && end > j.LateFrom {
		cost += j.LatePrice * float64(end-max(j.LateFrom, now))
	}
	if j.MissCost > 0 && j.StartBy >= now {
		cost += j.MissCost * missRisk(float64(start-now), float64(j.StartBy-now))
	}
	return cost
}

// missRisk prices a start after a wait, where the link leaves so much. The
// error of a planned time grows with its distance from now, so the risk goes by
// the share that is used, to the eighth power: at half, it is next to nothing.
func missRisk(wait, left float64) float64 {
	if wait > left {
		return 1 + overdueShare*(wait-left)/wait
	}
	if wait <= 0 {
		return 0
	}
	used := wait / left
	used *= used
	used *= used
	return brinkRisk * used * used
}

// from is the job's earliest start. One that is overdue is expected at any moment, but not now.
func (j *Job) from(now Time) Time {
	if j.Waiting {
		return max(now, j.NotBefore)
	}
	return max(now+1, j.Ready, j.NotBefore)
}

// release is the job's earliest start. Without search only the rule's jobs start
// now. A search expects one that is overdue as long again from now, so that
// waiting for it has a price.
func (d *desk) release(j *Job, searching bool) Time {
	from := j.from(d.Now)
	switch {
	case !searching && !j.Go:
		return max(from, d.Now+1)
	case !searching || j.Waiting || from > d.Now+1:
		return from
	}
	const leastShare = 16 // of its own time: what is overdue seldom comes the next instant
	return from + max(d.Now-j.Ready, d.scenario.StepTime(j.Step, j.Step.Options[0], j.Wafers)/leastShare)
}

// slope is about what it costs the job to end a tick later than it would without waiting.
func (j *Job) slope(end Time) float64 {
	if j.LateFrom <= end {
		return j.Price + j.LatePrice
	}
	return j.Price
}

// going reports whether the rule would start the job now, and may.
func (j *Job) going(now Time) bool { return j.Go && !j.Inside && j.from(now) == now }

// option is the job's way of being done on a tool, or nil.
func (j *Job) option(t *site) *scenarios.Option {
	if j.Only != AnyTool && j.Only != t.ID {
		return nil
	}
	for i := range j.Step.Options {
		if j.Step.Options[i].Group == t.groupID {
			return &j.Step.Options[i]
		}
	}
	return nil
}

// visit names a job from one call to the next.
type visit struct {
	id   int
	step *scenarios.Step
}

func (j *Job) visit() visit { return visit{j.ID, j.Step} }
