package policies

import (
	"fmt"
	"slices"

	"github.com/fabhorizon/fabhorizon/policies/internal/dispatch"
	"github.com/fabhorizon/fabhorizon/policies/internal/spec"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

var gate = builtin{
	Info{
		Name:    "gate",
		Summary: "earliest timelink deadline first; lots enter timelinks only when the tools inside have room",
		Params: []Param{
			{
				Name: "load", Default: "1",
				Help: "the most work ahead of a lot at a step, as a share of the link's limit",
				Tune: []string{"0.3", "0.4", "0.5", "0.6", "0.7", "0.8", "0.9", "1", "1.25", "1.5", "2"},
			},
			{
				Name: "cap", Default: "off",
				Help: "the most lots inside timelinks at once",
				Tune: []string{"off", "6", "8", "10", "12", "16"},
			},
		},
	},
	func(v *spec.Values, _ *scenarios.Scenario) maker {
		load, most := v.Number("load", 1, 0, 1e6), 0
		if !v.Is("cap", "off") {
			most = v.Count("cap", 0, 1, 1_000_000)
		}
		return func() sim.Policy {
			r := &linkGate{load: load, cap: most}
			r.d = dispatch.New(r)
			r.d.GroupDoors = true
			return r.d
		}
	},
}

// linkGate holds lots back before a chain of timelinks, where waiting is safe.
// A lot inside a link is never held.
type linkGate struct {
	load float64
	cap  int

	d       *dispatch.Dispatcher
	s       *scenarios.Scenario
	chains  [][]chainStep // by route and step
	pledges [][]pledge    // by group: the steps that admitted lots will need it for
	inside  []pledge      // each admitted lot with the last step of its chain
	tickets []ticket      // by lot id
	issued  int
	seen    []sim.Turn // by group: the last lot that Prepare has taken in
}

// chainStep places a step among its route's timelinks.
type chainStep struct {
	limit sim.Time         // the tightest limit over the wait before it; Never outside links
	last  scenarios.StepID // the end of the chain that goes on from it; itself if none does
	shape int              // the same for chains that go on through the same groups under the same limits; 0 for none

	shutUntil sim.Time // the last refusal at this step stands until then
	why       string
}

type pledge struct {
	lot    sim.Lot
	ticket ticket
	step   scenarios.StepID
}

// ticket is one admission. A later one, after rework, voids its pledges.
type ticket struct {
	serial, number int
	last           scenarios.StepID
}

func (r *linkGate) Rank(_ *sim.Fab, _ sim.GroupID, l sim.Lot) float64 { return float64(l.Deadline()) }

// Prepare takes in the lots that were released inside a link.
func (r *linkGate) Prepare(f *sim.Fab, g sim.GroupID) {
	if r.s == nil {
		r.survey(f.Scenario())
		for l := range f.Lots() {
			r.adopt(l)
		}
	}
	queue := f.Queue(g)
	from := len(queue)
	for from > 0 && queue[from-1].Turn() > r.seen[g] {
		from--
	}
	for _, l := range queue[from:] {
		r.adopt(l)
		r.seen[g] = l.Turn()
	}
}

// Steady spares only the longest queues a full reading. In a whole fab a refusal
// stands for a while, so which lots are asked about bears a little on the run.
func (r *linkGate) Steady(g sim.GroupID) bool { return r.d.Crowded(g) }

// Class keeps together the lots that are let in or held together.
func (r *linkGate) Class(_ sim.GroupID, l sim.Lot) dispatch.Class {
	if !r.entering(l) {
		return dispatch.Class{}
	}
	return dispatch.Class{int64(r.chains[l.Route()][l.At()].shape)}
}

func (r *linkGate) survey(s *scenarios.Scenario) {
	r.s, r.pledges = s, make([][]pledge, len(s.Groups))
	r.seen = make([]sim.Turn, len(s.Groups))
	shapes := map[string]int{}
	for _, route := range s.Routes {
		steps := make([]chainStep, len(route.Steps))
		for i := range steps {
			steps[i] = chainStep{limit: scenarios.Never, last: scenarios.StepID(i)}
		}
		for _, link := range route.Timelinks {
			for i := link.From + 1; i <= link.To; i++ {
				steps[i].limit = min(steps[i].limit, link.Limit)
			}
		}
		for i := len(steps) - 2; i >= 0; i-- {
			next := &steps[i+1]
			if next.limit == scenarios.Never {
				continue
			}
			shape := fmt.Sprint(next.shape, next.limit)
			for _, option := range route.Steps[i+1].Options {
				shape += fmt.Sprint(" ", option.Group)
			}
			if shapes[shape] == 0 {
				shapes[shape] = len(shapes) + 1
			}
			steps[i].last, steps[i].shape = next.last, shapes[shape]
		}
		r.chains = append(r.chains, steps)
	}
}

func (r *linkGate) adopt(l sim.Lot) {
	if len(l.Links()) == 0 {
		return
	}
	if t := r.ticket(l); t.number == 0 || t.serial != l.Serial() || t.last < l.At() {
		r.admit(l, l.At())
	}
}

func (r *linkGate) ticket(l sim.Lot) *ticket {
	for len(r.tickets) <= int(l.ID()) {
		r.tickets = append(r.tickets, ticket{})
	}
	return &r.tickets[l.ID()]
}

func (r *linkGate) entering(l sim.Lot) bool {
	return len(l.Links()) == 0 && r.chains[l.Route()][l.At()].last > l.At()
}

func (r *linkGate) Started(l sim.Lot) {
	if r.entering(l) && r.ticket(l).number == 0 {
		r.admit(l, l.At()+1)
	}
}

func (r *linkGate) admit(l sim.Lot, from scenarios.StepID) {
	r.issued++
	t := ticket{l.Serial(), r.issued, r.chains[l.Route()][l.At()].last}
	*r.ticket(l) = t
	for at := from; at <= t.last; at++ {
		for _, option := range r.s.Routes[l.Route()].Steps[at].Options {
			r.pledges[option.Group] = r.add(r.pledges[option.Group], pledge{l, t, at})
		}
	}
	r.inside = r.add(r.inside, pledge{l, t, t.last})
}

// add prunes a long list only when it is full, and leaves it half empty, so that a pledge costs little in any.
func (r *linkGate) add(pledges []pledge, p pledge) []pledge {
	const long = 1024 // more than a whole fab has inside timelinks
	if len(pledges) < long || len(pledges) == cap(pledges) {
		pledges = r.prune(pledges)
		pledges = slices.Grow(pledges, len(pledges))
	}
	return append(pledges, p)
}

// prune drops the pledges whose steps have started, or never will: a lot that
// waits outside any link was sent back for rework.
func (r *linkGate) prune(pledges []pledge) []pledge {
	return slices.DeleteFunc(pledges, func(p pledge) bool {
		l := p.lot
		return l.Place() == sim.Gone || l.Serial() != p.ticket.serial || r.tickets[l.ID()] != p.ticket ||
			l.At() > p.step || l.At() == p.step && l.Place() >= sim.InSetup ||
			l.Place() == sim.Waiting && len(l.Links()) == 0
	})
}

func (r *linkGate) Admits(d *dispatch.Dispatcher, g sim.GroupID, l sim.Lot) bool {
	if !r.entering(l) {
		return true
	}
	*r.ticket(l) = ticket{}
	f, chain := d.Fab, r.chains[l.Route()]
	entry := &chain[l.At()]
	if f.Now() < entry.shutUntil {
		d.RevisitAt(entry.shutUntil, g)
		l.Hold(entry.why)
		return false
	}
	hold := func(format string, step *scenarios.Step) bool {
		entry.shutUntil = d.Reconsider(g)
		if f.Explaining() {
			entry.why = fmt.Sprintf(format, step.Name)
		}
		l.Hold(entry.why)
		return false
	}
	// In a fab that stands still, the work committed is waiting for this very lot.
	quiet := f.Quiet()
	if r.cap > 0 {
		r.inside = r.prune(r.inside)
	}
	if r.cap > 0 && len(r.inside) >= r.cap && !quiet {
		return hold("the cap on lots inside timelinks was reached, so step %q had to wait", l.Step())
	}
	for at := l.At() + 1; at <= chain[l.At()].last; at++ {
		step := &r.s.Routes[l.Route()].Steps[at]
		work, up := r.committed(f, step)
		if up == 0 {
			return hold("no tool for step %q was up", step)
		}
		if excess := work/float64(up) - r.load*float64(chain[at].limit); excess > 0 && !quiet {
			// Work drains no faster than the clock runs.
			d.RevisitAt(f.Now()+max(sim.Time(excess), chain[at].limit/50, scenarios.Second), g)
			return hold("the tools for step %q had too much work ahead", step)
		}
	}
	return true
}
