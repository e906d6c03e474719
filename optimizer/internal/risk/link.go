package risk

import (
	"math"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Step is what the risk of a link depends on at one of its steps.
type Step struct {
	Tools  int
	Rate   float64 // failures of one tool in a tick
	Repair *Repair // nil if its tools never fail
	Time   Time    // that a lot spends in the step
	Pace   Time    // between two lots or batches on one busy tool, with a changeover
	Spread Time    // the standard deviation of Time
}

// Link prices one timelink of one route.
type Link struct {
	limit  Time
	from   Step
	steps  []Step  // after from, up to and including to
	drift  float64 // variance that the plan gains in a tick
	tables []*Table
}

// Table is a link's risk for some number of tools up at its last step.
type Table struct {
	perSlack float64
	hazard   [slackPoints + 1]float64 // misses in a tick of exposure, by slack
	drift    float64
}

const slackPoints = 48

const (
	// driftSources are the lot's own steps, and the work ahead of it on the tools.
	driftSources = 2
	// inherited is the share of a failed tool's queue that stays ahead of the lot.
	inherited = 0.5
	// rescueWait is the mean wait for one other tool, in its pace: the rest of
	// a job, and now and then one that is as urgent.
	rescueWait = 0.7
)

// NewLink takes the steps from a link's first to its last, and the standard
// deviation of the transport between two.
func NewLink(limit Time, steps []Step, transport Time) *Link {
	l := &Link{limit: limit, from: steps[0], steps: steps[1:]}
	var variance, time float64
	for _, s := range steps {
		variance += float64(s.Spread)*float64(s.Spread) + float64(transport)*float64(transport)
		time += float64(s.Time)
	}
	l.drift = driftSources * variance / max(time, 1)
	l.tables = make([]*Table, steps[len(steps)-1].Tools+1)
	return l
}

// With is the table for a number of tools up at the link's last step.
func (l *Link) With(up int) *Table {
	up = max(up, 1)
	if l.tables[up] == nil {
		t := &Table{perSlack: slackPoints / float64(max(l.limit, 1)), drift: l.drift}
		for i := range t.hazard {
			t.hazard[i] = l.hazard(l.limit*Time(i)/slackPoints, up)
		}
		l.tables[up] = t
	}
	return l.tables[up]
}

// hazard is the rate at which failures cost the lot its link: a tool that it
// needs fails, the repair outlasts the slack, and no other tool takes it in time.
func (l *Link) hazard(slack Time, upAtLast int) float64 {
	wait, sum := l.limit-slack, 0.0
	for i, s := range l.steps {
		if s.Repair == nil {
			continue
		}
		// A tool that fails before it is needed is partly repaired by then.
		head := (l.from.Time + wait) / 4
		if i == len(l.steps)-1 {
			sum += s.Rate * s.Repair.Outlasts(slack+head) * unrescued(s, upAtLast, slack, wait)
		} else {
			inProcess := min(1, float64(s.Time)/float64(max(l.from.Time+wait, 1)))
			sum += s.Rate * s.Repair.Outlasts(slack) * max(inProcess, unrescued(s, s.Tools, slack, wait))
		}
	}
	return sum
}

// unrescued is the chance that the other tools cannot take the lot in time.
// They inherit the failed tool's queue, and their own work ends at random.
func unrescued(s Step, up int, slack, wait Time) float64 {
	if up < 2 {
		return 1
	}
	others := float64(up - 1)
	spare := float64(slack) - inherited*float64(wait)/others
	return math.Exp(-max(0, spare) / max(1, rescueWait*float64(s.Pace)/others))
}

// Miss is the chance of missing the link, for a plan that meets it with some
// slack and closes it after the lot has been exposed to chance for a while.
func (t *Table) Miss(slack, exposure Time) float64 {
	s, e := float64(slack), float64(max(exposure, 0))
	chance := e * lookUp(t.hazard[:], s*t.perSlack)
	// Beyond four standard deviations, noise decides nothing.
	if variance := t.drift * e; s*s < 16*variance {
		chance += math.Erfc(s/math.Sqrt(2*variance)) / 2
	} else if slack < 0 {
		return 1
	}
	return min(chance, 1)
}

// Slips is the chance that a planned start slips by more than some slack, when it lies some time ahead and is in
// doubt by a further standard deviation. The tail is logistic, since waits are less tame than a normal's.
func (t *Table) Slips(slack, exposure Time, doubt float64) float64 {
	const logistic, farOut = 1.8, 20 // π/√3 makes the spread a standard deviation
	z := logistic * (float64(slack) + 0.5) / math.Sqrt(t.drift*float64(max(exposure, 0))+doubt*doubt+0.01)
	if z > farOut {
		return 0
	}
	return 1 / (1 + math.Exp(z))
}

// Hazard is the chance that a failure in the next tick costs a lot its link, when it has some slack.
func (t *Table) Hazard(slack Time) float64 { return lookUp(t.hazard[:], float64(slack)*t.perSlack) }

// Noise is the standard deviation of a planned start that lies some time ahead.
func (t *Table) Noise(exposure Time) float64 { return math.Sqrt(t.drift * float64(max(exposure, 0))) }

// Tolerated is the time in the link, from a least one, up to which waiting is
// worth its risk. Each tick of it is worth a steady chance of a miss, and the
// first few more: they are the buffer that keeps noise from starving the tool.
func (l *Link) Tolerated(up int, least Time, steady, buffer float64) Time {
	t, step := l.With(up), max(l.limit/(4*slackPoints), 1)
	miss := func(wait Time) float64 { return t.Miss(l.limit-wait, l.from.Time+wait) }
	noise := max(math.Sqrt(2*l.drift*float64(l.from.Time)), 1)
	wait := min(least, l.limit)
	for ; wait+step <= l.limit; wait += step {
		if worth := steady +
			buffer*math.Erfc(float64(wait-least)/noise); miss(wait+step)-miss(wait) > worth*float64(step) {
			break
		}
	}
	return wait
}

// Describe sums up a step for a lot of some size. Repairs is indexed by group.
func Describe(s *scenarios.Scenario, step *scenarios.Step, wafers int, repairs []*Repair) Step {
	var d Step
	var time, pace, spread, worst float64
	for _, option := range step.Options {
		g := &s.Groups[option.Group]
		n := float64(g.Count)
		d.Tools += g.Count
		time += n * float64(s.StepTime(step, option, wafers))
		pace += n * float64(s.StepPace(step, option, wafers)+changeover(g, step))
		spread += n * float64(Spread(s, step, option, wafers))
		if g.Failures.MTBF > 0 {
			rate := n / float64(g.Failures.MTBF)
			d.Rate += rate
			// The group that is down most stands for all.
			if down := rate * float64(g.Failures.MTTR.Expected()); down > worst {
				worst, d.Repair = down, repairs[option.Group]
			}
		}
	}
	n := float64(d.Tools)
	d.Rate, d.Time, d.Pace, d.Spread = d.Rate/n, Time(time/n), Time(pace/n), Time(spread/n)
	return d
}

// changeover is what a tool may need before it can stand in for another at a step.
func changeover(g *scenarios.ToolGroup, step *scenarios.Step) Time {
	setup := step.SetupTime
	for i := 0; step.SetupTime == 0 && i < len(g.Setups); i++ {
		setup += g.Setups[i].Time / Time(len(g.Setups))
	}
	return setup + g.QualRun.Time
}

// Spread is the standard deviation of a lot's time on an option. Of a cascading step only the first wafer's varies.
func Spread(s *scenarios.Scenario, step *scenarios.Step, option scenarios.Option, wafers int) Time {
	return step.LotTime(option.Time.Varied(s.Variability).Spread(), wafers) - step.LotTime(0, wafers)
}
