package scenarios

import (
	"math"

	"github.com/fabhorizon/fabhorizon/scenarios/internal/document"
)

// GroupLoad is the work that a tool group can expect, against the time it has.
type GroupLoad struct {
	Load         float64 // the share of all time that each tool must work
	Availability float64 // the share that it is neither down, in maintenance nor stopped
}

// Overloaded reports that the work does not fit.
func (l GroupLoad) Overloaded() bool { return l.Load > l.Availability*(1+1e-9) }

// Loads estimates the load of each of Groups over a span: the run, or for a
// list of lots with no horizon, the least time that they could take.
//
// It takes batches as full, leaves out setups, qual-runs and scrap, and shares
// each step among its groups as evenly as they allow. So no policy will do
// much better, and most do worse. Beside arrivals, the lots that are there at
// the start are a passing backlog and do not count.
func (s *Scenario) Loads() (loads []GroupLoad, span Time) {
	span = max(0, s.Study.Horizon-s.Start)
	demands, longest := s.demands(span)
	capacity := make([]float64, len(s.Groups))
	available, stopped := make([]float64, len(s.Groups)), s.StoppedShares()
	for id := range s.Groups {
		available[id] = max(1e-6, (1-stopped[id])*s.Groups[id].calendarAvailability())
		capacity[id] = float64(s.Groups[id].Count) * available[id]
	}
	balance(demands, capacity)

	work, maintenance := make([]float64, len(s.Groups)), make([]float64, len(s.Groups))
	for _, shares := range demands {
		for _, share := range shares {
			work[share.group] += share.lots * share.work
			maintenance[share.group] += share.lots * share.maintenance
		}
	}
	length := float64(span)
	if span == 0 {
		length = max(1, longest)
		for id := range work {
			length = max(length, (work[id]+maintenance[id])/capacity[id])
		}
		span = Time(min(length, float64(Never)))
	}
	for id := range s.Groups {
		group := &s.Groups[id]
		time := length * float64(group.Count)
		loads = append(loads,
			GroupLoad{Load: work[id] / time, Availability: max(0, available[id]-maintenance[id]/time)})
	}
	return loads, span
}

func (g *ToolGroup) calendarAvailability() float64 {
	available := 1.0
	for _, m := range g.Maintenance {
		if m.Every > 0 {
			available -= float64(m.Time.Expected()) / float64(m.Every)
		}
	}
	if f := g.Failures; f.MTBF > 0 {
		available *= float64(f.MTBF) / float64(f.MTBF+f.MTTR.Expected())
	}
	return max(available, 1e-6)
}

// share is the part of one step's lots that one group takes.
type share struct {
	group             GroupID
	lots              float64
	work, maintenance float64 // tool time for each lot
}

// flow counts the lots that join a route at one step.
type flow struct {
	lots, wafers float64
	latest       float64 // the last release, from the start
}

func (s *Scenario) flows(span Time) [][]flow {
	flows := make([][]flow, len(s.Routes))
	for id := range s.Routes {
		flows[id] = make([]flow, len(s.Routes[id].Steps))
	}
	add := func(f *flow, lots float64, wafers int, latest float64) {
		*f = flow{lots: f.lots + lots, wafers: f.wafers + lots*float64(wafers), latest: max(f.latest, latest)}
	}
	for _, lot := range s.Lots {
		backlog := len(s.Arrivals) > 0 && span > 0 && lot.Release <= s.Start
		if !backlog && (span == 0 || lot.Release < s.Study.Horizon) {
			add(&flows[lot.Route][lot.AtStep], 1, lot.Wafers, float64(lot.Release-s.Start))
		}
	}
	for _, a := range s.Arrivals {
		releasing := span
		if a.First != Never && span > 0 {
			if releasing = s.Study.Horizon - max(a.First, s.Start); releasing <= 0 {
				continue
			}
		}
		releases := a.releases(releasing)
		add(&flows[a.Route][0], releases*float64(a.Lots), a.Wafers, releases*float64(a.Every.Expected()))
	}
	return flows
}

// demands lists each step's lots, all on its first group for now. It also
// gives the time by which the last lot could finish if it never waited.
func (s *Scenario) demands(span Time) (demands [][]share, longest float64) {
	for id, flows := range s.flows(span) {
		route := &s.Routes[id]
		var passing flow
		for i, visits := range route.visits() {
			step, joining := &route.Steps[i], flows[i]
			passing = flow{passing.lots + joining.lots, passing.wafers + joining.wafers,
				max(passing.latest, joining.latest)}
			if passing.lots == 0 {
				continue
			}
			wafers, fastest := int(math.Round(passing.wafers/passing.lots)), Never
			shares := make([]share, len(step.Options))
			for j, option := range step.Options {
				shares[j] = share{group: option.Group, work: s.toolTime(step, option, wafers)}
				for _, m := range s.Groups[option.Group].Maintenance {
					if m.Wafers > 0 {
						shares[j].maintenance += float64(m.Time.Expected()) * float64(wafers) / float64(m.Wafers)
					}
				}
				fastest = min(fastest, s.StepTime(step, option, wafers))
			}
			shares[0].lots = passing.lots * visits
			demands = append(demands, shares)
			passing.latest += visits * float64(fastest)
		}
		longest = max(longest, passing.latest)
	}
	return demands, longest
}

// visits is how often a lot does each step, after sampling and rework.
func (r *Route) visits() []float64 {
	const most = 1e6
	change := make([]float64, len(r.Steps)+1) // in the logarithm of the passes
	for i, step := range r.Steps {
		if step.Rework != nil {
			loops := -math.Log1p(-step.Rework.Chance * (1 - step.Skip))
			change[step.Rework.To] += loops
			change[i+1] -= loops
		}
	}
	visits, passes := make([]float64, len(r.Steps)), 0.0
	for i, step := range r.Steps {
		passes += change[i]
		visits[i] = min(math.Exp(passes), most) * (1 - step.Skip)
	}
	return visits
}

// balance shares lots among groups so as to lower the highest use of capacity.
// It minimizes the sum of a high power of the uses, for which the best
// transfer between two groups has a closed form.
func balance(demands [][]share, capacity []float64) {
	const (
		power     = 64
		maxPasses = 2000
		maxWork   = 20_000_000 // shares looked at
	)
	type lever struct {
		*share
		use, weight float64 // of one lot; and what makes uses comparable at the margin
	}
	use := make([]float64, len(capacity))
	var choices [][]lever
	size := 1
	for _, shares := range demands {
		levers := make([]lever, len(shares))
		for i := range shares {
			time := max(1, shares[i].work+shares[i].maintenance)
			levers[i] = lever{&shares[i], time / capacity[shares[i].group], math.Pow(time, 1.0/(power-1))}
			use[shares[i].group] += shares[i].lots * levers[i].use
		}
		if len(levers) > 1 {
			choices, size = append(choices, levers), size+len(levers)
		}
	}
	margin := func(l lever) float64 { return l.weight * use[l.group] }
	for pass, moved := 0, true; moved && pass < min(maxPasses, 10+maxWork/size); pass++ {
		moved = false
		for _, levers := range choices {
			var from lever
			to := levers[0]
			for _, l := range levers {
				if l.lots > 0 && (from.share == nil || margin(l) > margin(from)) {
					from = l
				}
				if margin(l) < margin(to) {
					to = l
				}
			}
			if from.share == nil || margin(from) <= margin(to)*(1+1e-6) {
				continue
			}
			lots := min(from.lots, (margin(from)-margin(to))/(from.weight*from.use+to.weight*to.use))
			from.lots, to.lots, moved = from.lots-lots, to.lots+lots, true
			use[from.group] -= lots * from.use
			use[to.group] += lots * to.use
		}
	}
}

// checkLoads warns of groups that cannot keep up.
func (d *decoder) checkLoads() {
	if d.s.Study.Horizon == 0 {
		return // the run lasts as long as the work does
	}
	outcome := "so its queue will grow without end; add tools or slow the arrivals"
	if len(d.s.Arrivals) == 0 {
		outcome = "so the listed lots cannot all finish by the horizon"
	}
	loads, _ := d.s.Loads()
	for id, load := range loads {
		if load.Overloaded() {
			d.warn(d.groupEntries[id].at("name"), "",
				"%s is overloaded: its expected load of %.1f%% exceeds its availability of %.1f%%, %s",
				document.Quote(d.s.Groups[id].Name), 100*load.Load, 100*load.Availability, outcome)
		}
	}
}
