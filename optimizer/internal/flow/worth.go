package flow

import (
	"math"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Worth is what a tick is worth to a lot at its next step, links aside.
func (r *Rule) Worth(l *floor.Lot) float64 {
	f := r.floor
	if l.Renew > f.Now {
		return l.Worth
	}
	l.Renew = f.Now + r.outlook.renewal
	l.Worth = r.WorthAt(l, l.Step)
	return l.Worth
}

// WorthAt is what it is worth to a lot to end one of its steps a tick sooner, links aside.
func (r *Rule) WorthAt(l *floor.Lot, step *floor.Step) float64 {
	f, o := r.floor, &r.outlook
	typical := float64(f.StepTime)
	queues, gain := r.lookAhead(l, step)
	// The work left is measured against half the route, so that worths stay on the scale of prices.
	left := (typical + float64(step.Left.For(l.Wafers))) / (typical + float64(l.Route.Steps[0].Left.For(l.Wafers))/2)
	log := r.weights.Weight*math.Log(f.Price(l)) - o.ahead*math.Log(1+queues/o.scale) - o.finish*math.Log(left) + gain
	if l.Waiting && step.Next != nil && l.Since < f.Now {
		log += o.aging * math.Log(1+float64(f.Now-l.Since)/o.scale)
	}
	return math.Exp(log)
}

// lookAhead sums the queues that a lot meets after a step, the nearer ones counting more, up to its next batch. It
// also gives the logarithm of what the lot gains for completing that batch, or for needing no setup next.
func (r *Rule) lookAhead(l *floor.Lot, from *floor.Step) (queues, gain float64) {
	weight := 1.0
	for step := from.Next; step != nil && step.At <= from.At+floor.Reach; step = step.Next {
		o := &step.Ways[0]
		g := o.Group
		if g.Kind == scenarios.Delay {
			continue
		}
		queues += weight * (1 - step.Skip) * r.queueAt(l, step)
		if g.Changes && step == from.Next && o.Need.State != scenarios.AnyState &&
			(g.SetFor[o.Need.State] > 0 || g.InState[o.Need.State] > 0) {
			gain += match
		} else if g.Changes && step == from.Next {
			gain -= match
		}
		if g.Batches {
			if lane := &g.Lanes[o.Family]; lane.Wafers > 0 && int(lane.Wafers) < step.MinWafers && lane.Exposed > 0 {
				gain += rescue * math.Sqrt(weight) // lots inside links wait there for it
			}
			return queues, gain + weight*r.weights.Fill*completes(l, o)
		}
		weight *= r.outlook.fade
	}
	return queues, gain
}

// queueAt is the work that a lot would find before it at a step, for each tool.
func (r *Rule) queueAt(l *floor.Lot, step *floor.Step) float64 {
	if t := l.BoundAt(step); t != nil {
		return max(t.Bound, 0) + float64(r.floor.Available(t)-r.floor.Now)
	}
	least := math.Inf(1)
	for i := range step.Ways {
		g := step.Ways[i].Group
		queue := g.Backlog()
		switch {
		case g.Up == 0:
			queue += float64(r.floor.Available(&g.Tools[0]) - r.floor.Now)
		case len(g.Idle) == 0:
			queue += g.Pace / float64(2*g.Up)
		}
		least = min(least, queue)
	}
	return least
}

// completes is how nearly a lot would complete the batch that is forming for an option, from 0 to 1.
func completes(l *floor.Lot, o *floor.Option) float64 {
	full := o.Full * l.Wafers
	forming := int(o.Group.Lanes[o.Family].Wafers) % max(full, 1)
	needed := full
	if o.Step.MinWafers > forming {
		needed = o.Step.MinWafers
	}
	if forming == 0 {
		return 0
	}
	return min(1, float64(forming+l.Wafers)/float64(needed))
}

// Urgency is the cost of the risk that a tick's delay adds to the links of a waiting lot.
//
// The start of a lot slips now and then by about the gap between two tools coming free, and by the noise of the
// steps to come. So the chance of a miss is taken to fall exponentially in its slack, on that scale.
func (r *Rule) Urgency(v floor.Visit, changeover Time) float64 {
	startBy, link := r.startBy(v)
	if link == nil {
		return 0
	}
	return r.urgency(v, link, link.To, startBy-r.floor.Now-changeover)
}

// urgency is Urgency for a link that depends on when the lot reaches a step, with some time to spare.
func (r *Rule) urgency(v floor.Visit, link *floor.Link, to *floor.Step, spare Time) float64 {
	f, l, g := r.floor, v.Lot, v.Group
	table, tools := f.Risk(link), float64(max(v.Step.Up(), 1))
	slack := float64(spare)
	scale := hiccup*g.Pace/tools + table.Noise(v.Step.Until(to, l.Wafers)+Time(g.Pace/tools))
	crowd := crowding * max(g.Committed, 0) / float64(max(g.Up, 1))
	for step := v.Step.Next; step != nil && step.At <= to.At; step = step.Next {
		next := step.Ways[0].Group
		crowd += (hiccup*next.Pace + crowding*max(next.Committed, 0)) / float64(max(step.Up(), 1))
	}
	scale = max(r.weights.Hurry*scale, 1)
	if slack < 0 && (v.Step == to || slack < -3*scale) {
		return 0 // it is lost
	}
	urgency := 0.0
	// In a crowd, the order among the lots at risk still has to be by their slack.
	if reach := scale + crowd/crowdScales; slack < 20*reach {
		urgency = math.Exp(-max(slack, 0)/reach) / reach
	}
	if f.PriceRisk {
		urgency += hazardWeight * table.Hazard(Time(slack))
	}
	return link.Cost * urgency
}

// startBy is the last moment at which a lot can start a step and keep its links, with the link that sets it.
// Where a lone tool will be in maintenance or stopped at that moment, it is the moment before.
func (r *Rule) startBy(v floor.Visit) (Time, *floor.Link) {
	startBy, link := r.floor.StartBy(v.Lot, v.Step)
	if link == nil {
		return never, nil
	}
	only := v.Lot.BoundAt(v.Step)
	if only == nil && len(v.Step.Ways) == 1 && v.Group.Count == 1 {
		only = &v.Group.Tools[0]
	}
	if only != nil {
		if span := only.Maintenance; span.From <= startBy && startBy < span.Until {
			startBy = span.From - 1
		}
	}
	if span := v.Group.Tools[0].Stop; span.Until > span.From && span.From > r.floor.Now {
		if last := span.From - v.Time.For(v.Lot.Wafers); last < startBy && startBy < span.Until {
			startBy = last
		}
	}
	return startBy, link
}

// SafeUntil is how long a lot may be kept from a step without real risk to its links.
func (r *Rule) SafeUntil(v floor.Visit) Time {
	startBy, link := r.startBy(v)
	if link == nil {
		return never
	}
	return startBy - Time(safety*float64(link.Limit-link.Least))
}

// stateSum is the candidates that need one setup state.
type stateSum struct{ worth, time float64 }

// rank gives each candidate its index: worth over tool time.
func (r *Rule) rank(g *floor.Group) {
	for i := range r.candidates {
		c := &r.candidates[i]
		l := c.Lot
		c.worth = r.Worth(l) * r.Fit(c.Visit, c.tool)
		if len(l.Links) > 0 {
			c.worth += r.Urgency(c.Visit, c.changeover)
		}
		if c.Step.Gathers != nil {
			c.worth += convoyWeight * r.convoyUrgency(c.Visit, c.changeover)
		}
		c.time = r.ToolTime(c.Visit)
		c.index = c.worth / c.time
	}
	if g.Changes && !g.Batches {
		r.shareSetups(g)
	}
}

// ToolTime is a visit's time as the index counts it. Near the end of a route that is just its own, which is best
// for one queue; further up, the many steps to come matter more than the length of this one.
func (r *Rule) ToolTime(v floor.Visit) float64 {
	own := r.outlook.own
	return own*float64(v.Pace.For(v.Lot.Wafers)) + (1-own+r.Evening(v))*v.Group.Pace + 1
}

// Evening is the mean jobs' time that ToolTime adds to a visit's own.
func (r *Rule) Evening(v floor.Visit) float64 {
	const halfway = 2 // the steps left at which half of it applies
	after := float64(len(v.Step.Route.Steps) - 1 - int(v.Step.At))
	return r.weights.Even * after / (after + halfway)
}

// Fit is how much more a lot belongs on a tool than others do, for having few tools to go to.
func (r *Rule) Fit(v floor.Visit, t *floor.Tool) float64 {
	fit, g := 1.0, v.Group
	switch {
	case v.Lot.Only != nil:
		fit = math.Pow(float64(g.Count), bound)
	case v.Share < 1:
		fit = math.Pow(v.Share, scarce)
	}
	if v.Step.Binds && v.Lot.Only == nil && g.Count > 1 {
		promised := 0
		for i := range g.Tools {
			promised += g.Tools[i].Promised
		}
		fit *= math.Pow((1+float64(promised)/float64(g.Count))/float64(1+t.Promised), spread)
	}
	return fit
}

// SetupCost is what a tick of setup counts for in a group, in ticks of process.
func (r *Rule) SetupCost(g *floor.Group) float64 {
	const mostLoad = 0.95
	if r.setupCosts[g.ID] == 0 {
		r.setupCosts[g.ID] = 1 + r.floor.Goal.SetupPrice +
			r.weights.Setup*math.Pow(0.5/(1-min(g.Load, mostLoad)), setupLoad)
	}
	return r.setupCosts[g.ID]
}

// shareSetups charges the candidates for their setups. A setup serves the whole
// run of lots that wait for it, less those that other tools are set up for.
func (r *Rule) shareSetups(g *floor.Group) {
	if len(r.states) < len(g.InState) {
		r.states = make([]stateSum, len(g.InState))
	}
	shared := func(c *candidate) bool {
		return c.changeover > 0 && c.Need.State != scenarios.AnyState && c.Need.State != c.tool.Setup.State
	}
	for i := range r.candidates {
		if c := &r.candidates[i]; shared(c) {
			r.states[c.Need.State].worth += c.worth
			r.states[c.Need.State].time += c.time
		}
	}
	cost := r.SetupCost(g)
	for i := range r.candidates {
		c := &r.candidates[i]
		own, setup := c.index, cost*float64(c.changeover)
		c.index = c.worth / (c.time + setup)
		if shared(c) {
			run, share := r.states[c.Need.State], 1/float64(1+g.SetFor[c.Need.State])
			worth, time := c.worth+share*(run.worth-c.worth), c.time+share*(run.time-c.time)
			// Within the run, the better lot goes first.
			const tie = 1e-6
			c.index = max(c.index, worth/(time+setup)+tie*own)
		}
	}
	for i := range r.candidates {
		if c := &r.candidates[i]; shared(c) {
			r.states[c.Need.State] = stateSum{}
		}
	}
}
