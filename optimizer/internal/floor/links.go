package floor

import (
	"math"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/risk"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Link is a timelink, compiled.
type Link struct {
	Index    int
	From, To *Step
	Limit    Time
	Scaled   Time    // what a plan may use of the limit under static survival scaling
	Least    Time    // the time in it of a lot that never waits
	Cost     float64 // of a miss
	Strict   bool    // a miss is not only counted

	failures  float64 // of the tools at its steps, in a tick
	risk      *risk.Link
	tolerated []Time // by the tools up at its last step; 0 until it is needed
}

// Open is a link that a lot is inside, or will be when its present step ends.
type Open struct {
	*Link
	Deadline Time // unless it is Pending
	Pending  bool
}

// lesserMiss is the share of the scrap cost for a link that is reworked or only counted, and so loses no lot.
const lesserMiss = 0.25

func (f *Floor) compileLinks(r *Route) {
	def := &f.Scenario.Routes[r.ID]
	r.Links = make([]Link, len(def.Timelinks))
	for i, timelink := range def.Timelinks {
		link, from, to := &r.Links[i], &r.Steps[timelink.From], &r.Steps[timelink.To]
		*link = Link{
			Index: i, From: from, To: to, Limit: timelink.Limit, Scaled: timelink.Limit,
			Least: from.Until(to, r.Wafers) - from.Fastest.For(r.Wafers),
			Cost:  float64(f.ScrapCost), Strict: timelink.OnMiss != scenarios.CountMiss,
		}
		if timelink.OnMiss != scenarios.ScrapLot {
			link.Cost *= lesserMiss
		}
		if f.Survival == scenarios.SurvivalStatic {
			// Scaling never takes away the time that the steps themselves need.
			link.Scaled = max(f.Scenario.StaticLimit(def, timelink), min(link.Least, link.Limit))
		}
		for at := from.At + 1; at <= to.At; at++ {
			for _, o := range r.Steps[at].Ways {
				if mtbf := o.Group.Failures.MTBF; mtbf > 0 {
					link.failures += o.Share / float64(mtbf)
				}
			}
		}
		from.Opens = append(from.Opens, link)
		for at := from.At; at < to.At; at++ {
			r.Steps[at].ChainEnd = max(r.Steps[at].ChainEnd, to.At)
		}
	}
	for i := len(r.Steps) - 1; i >= 0; i-- {
		step := &r.Steps[i]
		step.ChainEnd = r.Steps[step.ChainEnd].ChainEnd
		if len(step.Opens) > 0 {
			step.nameGate()
		}
		for later := step.Next; later != nil && later.At <= min(step.ChainEnd, step.At+Reach); later = later.Next {
			if later.MinWafers > r.Wafers {
				step.Gathers = later
				break
			}
		}
	}
}

// Usable is what a plan may use of a link that closes after a span from now: its limit, scaled by the chance that
// its tools stay up.
func (f *Floor) Usable(link *Link, span Time) Time {
	if f.Survival != scenarios.SurvivalDynamic {
		return link.Scaled
	}
	return max(Time(float64(link.Limit)*math.Exp(-link.failures*float64(span))), min(link.Least, link.Limit))
}

// Risk is the link's chance of a miss, with the tools that are up now.
func (f *Floor) Risk(link *Link) *risk.Table { return f.riskOf(link).With(link.To.Up()) }

func (f *Floor) riskOf(link *Link) *risk.Link {
	if link.risk == nil {
		var steps []risk.Step
		for at := link.From.At; at <= link.To.At; at++ {
			steps = append(steps,
				risk.Describe(f.Scenario, link.From.Route.Steps[at].Step, link.From.Route.Wafers, f.repairs))
		}
		link.risk = risk.NewLink(link.Limit, steps, f.Scenario.Transport.Spread())
		link.tolerated = make([]Time, steps[len(steps)-1].Tools+1)
	}
	return link.risk
}

// Tolerated is the time in a link up to which waiting inside costs less risk than waiting outside costs delay.
func (f *Floor) Tolerated(link *Link) Time {
	if !f.PriceRisk || link.Cost == 0 {
		return link.Scaled
	}
	model, up := f.riskOf(link), link.To.Up()
	if link.tolerated[up] == 0 {
		link.tolerated[up] = min(model.Tolerated(up, link.Least, waitInside/link.Cost, bufferInside/link.Cost),
			link.Scaled)
	}
	return link.tolerated[up]
}

// MissCost is the expected cost of a link that a plan closes with some slack against its limit, after the lot has
// been exposed to chance for a while. Scaling is the part of the limit that the plan may not use.
func (f *Floor) MissCost(link *Link, table *risk.Table, slack, scaling, exposure Time, doubt float64) float64 {
	// A miss costs a little more the wider it is, which leads back to plans that meet the link.
	const steer = 0.1
	chance := 0.0
	if f.PriceRisk {
		chance = table.Slips(slack-scaling, exposure, doubt)
		chance += (1 - chance) * min(1, failureWeight*float64(max(exposure, 0))*table.Hazard(slack))
	} else if slack < scaling {
		chance = 1
	}
	if slack < 0 {
		chance += steer * min(2, float64(-slack)/float64(max(link.Limit, f.StepTime)))
	}
	return chance * link.Cost
}

// Up is the number of tools that could do the step and are neither down nor in maintenance.
func (s *Step) Up() (tools int) {
	for i := range s.Ways {
		tools += s.Ways[i].Group.Up
	}
	return tools
}

// Deadline is when one of a lot's open links runs out.
func (f *Floor) Deadline(l *Lot, open Open) Time {
	if open.Pending {
		return f.Ready(l) - open.From.Transport + open.Limit
	}
	return open.Deadline
}

// StartBy is the last moment at which a lot can start a step ahead of it and
// still meet the links that it is inside, with the link that sets it; or never and nil.
func (f *Floor) StartBy(l *Lot, step *Step) (last Time, tightest *Link) {
	last = never
	for _, open := range l.Links {
		if open.To.At < step.At {
			continue
		}
		// A link that is only counted and already missed can be forgotten.
		deadline := f.Deadline(l, open)
		if by := deadline - step.Until(open.To, l.Wafers); by < last && deadline >= f.Now {
			last, tightest = by, open.Link
		}
	}
	return last, tightest
}
