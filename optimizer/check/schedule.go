package check

import (
	"cmp"
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Report is what a schedule that obeys the physics achieves.
type Report struct {
	// Values has every objective, in the scenario's unit.
	Values map[scenarios.Objective]float64
	// Waits has every timelink of every lot, and Misses those over their limit.
	Waits, Misses []LinkWait
}

// LinkWait is the time that one lot spends in one timelink.
type LinkWait struct {
	Lot, From, To string
	Opened        scenarios.Time // when From ended
	Wait          scenarios.Time
	Limit         scenarios.Time // after the scenario's survival scaling
}

// Schedule checks a plan for a scenario's lots, made with mean times and no
// failures. Broken physics gives a [*Violation]. A missed timelink does not:
// it is listed in the report, and the caller decides.
//
// Rows for setups, qual-runs, purges and maintenance may be left out, as long as
// the plan leaves time for them.
func Schedule(s *scenarios.Scenario, activities []schedule.Activity) (Report, error) {
	c := newChecker(s, plan)
	for position, l := range s.Lots {
		c.addLot(l, position)
	}
	if err := c.file(activities); err != nil {
		return Report{}, err
	}
	report := Report{Values: map[scenarios.Objective]float64{}}
	for _, objective := range scenarios.Objectives() {
		report.Values[objective] = 0
	}
	for _, l := range c.lots {
		if err := c.gatherVisits(l); err != nil {
			return Report{}, err
		}
		if err := c.checkPlannedRoute(l); err != nil {
			return Report{}, err
		}
		c.score(l, &report)
	}
	if err := cmp.Or(c.checkLotsInSetup(), c.checkTools()); err != nil {
		return Report{}, err
	}
	if err := c.checkPlannedTools(); err != nil {
		return Report{}, err
	}
	report.Values[scenarios.MaxLateness] = c.maxLateness()
	report.Values[scenarios.SetupTime] = s.Unit.Number(c.setups)
	report.Values[scenarios.TardinessAndMakespan] = report.Values[scenarios.WeightedTardiness] +
		report.Values[scenarios.Makespan]
	return report, nil
}

func (c *checker) checkPlannedRoute(l *lot) error {
	slices.SortFunc(l.visits, func(a, b *visit) int { return int(a.at - b.at) })
	next := l.AtStep
	var previous *visit
	for _, v := range l.visits {
		if v.at < next {
			return c.broken(Route, "%s: the lot did that step before the schedule began", v)
		}
		if missing := l.firstRequired(next); missing < v.at {
			return c.notScheduled(l, missing)
		}
		if err := c.checkArrival(v, previous); err != nil {
			return err
		}
		previous, next = v, v.at+1
	}
	if missing := l.firstRequired(next); int(missing) < len(l.route.Steps) {
		return c.notScheduled(l, missing)
	}
	return nil
}

func (c *checker) notScheduled(l *lot, step scenarios.StepID) error {
	return c.broken(Route, "step %q of lot %q is not scheduled", l.route.Steps[step].Name, l.ID)
}

// firstRequired is the first step, from the given one on, that sampling never
// skips. It is one past the last step when there is none.
func (l *lot) firstRequired(from scenarios.StepID) scenarios.StepID {
	for int(from) < len(l.route.Steps) && l.route.Steps[from].Skip > 0 {
		from++
	}
	return from
}

// checkArrival checks that a lot has reached a tool when its visit starts,
// from the previous visit or, with none, from its release.
func (c *checker) checkArrival(v, previous *visit) error {
	ready := max(c.s.Start, v.lot.Release)
	if since := v.lot.TravellingSince; since != nil && v.at == v.lot.AtStep {
		ready = max(ready, *since+c.boundsOf(c.s.Transport).least)
	}
	if previous != nil {
		ready = previous.end
		if !previous.cut && previous.tool.group.Kind != scenarios.Delay && v.tool.group.Kind != scenarios.Delay {
			ready += c.boundsOf(c.s.Transport).least
		}
	}
	if c.before(v.start, ready) {
		return c.broken(Route, "%s: the lot cannot be there before %s", v, ready)
	}
	if c.before(v.start, v.lot.HoldUntil) {
		return c.broken(Route, "%s: the lot is on hold until %s", v, v.lot.HoldUntil)
	}
	return c.checkDedication(v)
}

func (c *checker) checkDedication(v *visit) error {
	if v.step.SameToolAs == nil {
		return nil
	}
	var used *tool
	if id, stated := v.lot.ToolsUsed[*v.step.SameToolAs]; stated {
		used = c.tools[id]
	}
	for _, earlier := range v.lot.visits[:slices.Index(v.lot.visits, v)] {
		if earlier.at == *v.step.SameToolAs {
			used = earlier.tool
		}
	}
	// A tool that cannot do the step leaves the lot free.
	qualified := func(o scenarios.Option) bool { return o.Group == used.id }
	if used != nil && used != v.tool && slices.ContainsFunc(v.step.Options, qualified) {
		return c.broken(Qualification, "%s: the lot is dedicated to %q, where it did step %q",
			v, used.name, v.lot.route.Steps[*v.step.SameToolAs].Name)
	}
	return nil
}

// score adds a lot's part to the objectives, and its timelinks to the report.
func (c *checker) score(l *lot, report *Report) {
	unit, values := c.s.Unit, report.Values
	done := max(c.s.Start, l.Release)
	visits := make([]*visit, len(l.route.Steps))
	for _, v := range l.visits {
		visits[v.at], done = v, v.end
	}
	inLinks := 0.0
	for i, link := range l.route.Timelinks {
		from, to := visits[link.From], visits[link.To]
		if to == nil || from == nil && !c.inLink(l, i) {
			continue
		}
		wait := LinkWait{Lot: l.ID, From: l.route.Steps[link.From].Name, To: to.step.Name,
			Opened: l.Finished[link.From], Limit: link.Limit}
		if from != nil {
			wait.Opened = from.end
			wait.Limit = scenarios.Time(math.Round(float64(link.Limit) * c.survival(visits[link.From+1:link.To+1])))
		}
		wait.Wait = to.start - wait.Opened
		inLinks += unit.Number(wait.Wait)
		report.Waits = append(report.Waits, wait)
		if c.before(wait.Limit, wait.Wait) {
			report.Misses = append(report.Misses, wait)
		}
	}
	cycle, share := unit.Number(done-l.Release), l.Weight/float64(l.Wafers)
	perStep := cycle / float64(len(l.route.Steps))
	values[scenarios.Makespan] = max(values[scenarios.Makespan], unit.Number(done))
	values[scenarios.MaxCycleTime] = max(values[scenarios.MaxCycleTime], cycle)
	values[scenarios.WeightedCompletion] += l.Weight * unit.Number(done)
	values[scenarios.WeightedCycleTime] += l.Weight * cycle
	values[scenarios.WeightedTardiness] += l.Weight * unit.Number(max(0, done-l.Due))
	values[scenarios.NWS] += share * perStep
	values[scenarios.BNWS] += share * (perStep + inLinks/float64(max(1, len(l.route.Timelinks))))
}

// maxLateness is over the lots that have a due date, and 0 if none has.
func (c *checker) maxLateness() float64 {
	latest := -scenarios.Never
	for _, l := range c.lots {
		done := max(c.s.Start, l.Release)
		if len(l.visits) > 0 {
			done = l.visits[len(l.visits)-1].end
		}
		if l.Due < scenarios.Never {
			latest = max(latest, done-l.Due)
		}
	}
	if latest == -scenarios.Never {
		return 0
	}
	return c.s.Unit.Number(latest)
}

// survival is the factor by which the steps inside a link shrink its limit.
func (c *checker) survival(inside []*visit) float64 {
	staysUp := func(g *scenarios.ToolGroup, span scenarios.Time) float64 {
		if g.Failures.MTBF == 0 {
			return 1
		}
		return math.Exp(-float64(span) / float64(g.Failures.MTBF))
	}
	factor := 1.0
	for _, v := range inside {
		if v == nil {
			continue
		}
		switch c.s.Optimizer.Survival {
		case scenarios.SurvivalDynamic:
			factor *= staysUp(v.tool.group, v.end-c.s.Start)
		case scenarios.SurvivalStatic:
			sum, tools := 0.0, 0.0
			for _, option := range v.step.Options {
				g := &c.s.Groups[option.Group]
				sum += float64(g.Count) * staysUp(g, c.s.Optimizer.Lookahead)
				tools += float64(g.Count)
			}
			factor *= sum / tools
		}
	}
	return factor
}
