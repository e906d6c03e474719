package insertion

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// The counted work of each part of the search, in steps of about a nanosecond.
const (
	walkSteps = 4  // past one transfer of a robot
	pushSteps = 15 // for one transfer that is delayed
	flowSteps = 3  // for one transfer that is timed without robots
	costSteps = 10 // for one lot that is priced
	trySteps  = 80 // for one place that is tried, besides those
	copySteps = 1  // for one node of a plan that is kept
)

// mostNodes holds a layer to about 20 MB.
const mostNodes = 1 << 20

// Options steer one search.
type Options struct {
	// Steps is the work to do, in steps of about a nanosecond. A beam of one plan is the least.
	Steps int
	// Choices is from how many of the next lots each entry is chosen; at least 1.
	Choices int
	// Haste weighs the progress of the robots against the cost of finishing
	// without them. See [DrawHaste].
	Haste float64
	// Spend, if it is set, is told of the work as it is done. If it says to stop, there is no plan.
	Spend func(steps int) bool
}

// DrawHaste varies the searches, since no one weight is best on every bench.
// Those from an eighth to 1 did best on the published ones.
func DrawHaste(random *rand.Rand) float64 { return math.Pow(8, -random.Float64()) }

// Planner keeps its working memory from one plan to the next. The zero Planner
// is ready to use, by one goroutine at a time.
type Planner struct {
	inserter
	options     Options
	layer, next []graph
	candidates  []candidate
	places      []node // backs the candidates' places
	plan        Plan
}

// candidate is a plan of the present layer with one more leg.
type candidate struct {
	rank   float64
	parent int32
	from   int32 // the position from which the lot is promoted
	places int32 // where the transfers that the leg follows start in Planner.places
}

// Plan searches a problem that has at least one lot, and says how many steps that took.
// The plan holds until the next call.
func (p *Planner) Plan(problem *Problem, o Options) (plan *Plan, steps int) {
	p.reset(problem)
	p.options, p.steps = o, 0
	p.layer = resize(p.layer, 1)
	p.places = p.root(&p.layer[0], p.places)
	left, kept := p.legsLeft(), 0
	for left > 0 {
		for position := range p.booked {
			first := p.booked[position]
			if first == p.transfers || position > 0 && p.booked[position-1] < min(p.legEnd[first]+1, p.transfers) {
				continue
			}
			p.position, p.first, p.booked[position] = position, first, p.legEnd[first]
			kept += len(p.layer)
			left--
			before := p.steps
			p.expand(left == 0)
			// What is left of the work is shared evenly among the layers to come.
			width := (o.Steps - p.steps) / max(1, left) / max(1, p.steps/kept)
			p.keep(max(1, min(width, mostNodes/int(p.heads))), left == 0)
			if o.Spend != nil && !o.Spend(p.steps-before) {
				return nil, p.steps
			}
			if first == 0 {
				break
			}
		}
	}
	return p.read(&p.layer[0]), p.steps
}

func (l *layout) legsLeft() (legs int) {
	for _, k := range l.booked {
		for ; k < l.transfers; k = l.legEnd[k] {
			legs++
		}
	}
	return legs
}

// expand lists the ways to add the leg to each plan of the layer.
func (p *Planner) expand(last bool) {
	p.candidates, p.places = p.candidates[:0], p.places[:0]
	haste := p.options.Haste * p.Slope
	if last {
		haste = 0
	}
	until := p.position + 1
	if p.first == 0 {
		until = min(p.position+p.options.Choices, len(p.Lots))
	}
	for parent := range p.layer {
		g := &p.layer[parent]
		for from := p.position; from < until; from++ {
			g.promote(from, p.position)
			p.tryPlaces(g, candidate{parent: int32(parent), from: int32(from)}, haste)
			g.demote(from, p.position)
		}
	}
}

// tryPlaces tries the leg ever later, up to the first place where it delays
// nothing. A later one could only leave room for legs to come, and those can push.
func (p *Planner) tryPlaces(g *graph, c candidate, haste float64) {
	p.aim(g)
	size := len(p.offsets)
	var tried []node
	for start, more := p.earliest, true; more; start, more = p.advance(g) {
		c.places = int32(len(p.places))
		p.places = resize(p.places, len(p.places)+size)
		after := p.places[c.places:]
		p.choose(g, start, after)
		p.steps += trySteps
		if slices.Equal(after, tried) {
			continue
		}
		tried = after
		fits := p.insert(g, after)
		if fits {
			c.rank = p.finish(g) + haste*p.progress(g)
			p.candidates = append(p.candidates, c)
		}
		p.remove(g)
		if fits && len(p.pushes) == 1 {
			return
		}
	}
}

// keep makes the best candidates the present layer. Of those that rank alike it
// keeps one, since they mostly differ only in what no longer matters.
func (p *Planner) keep(width int, last bool) {
	slices.SortFunc(p.candidates, func(a, b candidate) int {
		if a.rank != b.rank {
			return cmp.Compare(a.rank, b.rank)
		}
		return cmp.Compare(a.places, b.places)
	})
	p.candidates = slices.CompactFunc(p.candidates, func(a, b candidate) bool { return a.rank == b.rank })
	if last {
		width = 1
	}
	p.next = resize(p.next, min(width, len(p.candidates)))
	for i := range p.next {
		c, g := p.candidates[i], &p.next[i]
		g.copy(&p.layer[c.parent])
		g.promote(int(c.from), p.position)
		p.aim(g)
		p.insert(g, p.places[c.places:][:len(p.offsets)])
		p.steps += copySteps * len(g.start)
	}
	p.layer, p.next = p.next, p.layer
}

func (p *Planner) read(g *graph) *Plan {
	plan := &p.plan
	plan.Cost = p.finish(g)
	plan.Order, plan.Passes = resize(plan.Order, len(g.order)), resize(plan.Passes, len(g.order))
	for position, lot := range g.order {
		pass := resize(plan.Passes[position], p.transfers)
		for k := range pass {
			n := position*p.transfers + k
			pass[k] = Transfer{Start: g.start[n], Robot: int(g.link[n].robot)}
		}
		plan.Order[position], plan.Passes[position] = int(lot), pass
	}
	return plan
}
