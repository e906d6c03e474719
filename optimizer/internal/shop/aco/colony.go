package aco

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/shop"
	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// The paper prints no values for these, so they are the usual ones of Dorigo
// and Stützle. Pheromone starts at 1 on every arc.
const (
	ants          = 10
	greediness    = 0.9 // q0: the chance that a colony-system ant takes the best arc
	evaporation   = 0.1
	systemDecay   = 0.5 // the plain ant system's evaporation
	bestDeposit   = 20  // the level that the best tour's arcs approach
	urgencyReach  = 1.5 // k of the ATC index, in mean process times
	smallestTrail = 0.01
)

// arc leads to a batch from the one before it on a tool, which is known by its
// first lot. An unused tool is known by a negative number.
type arc struct{ from, to int32 }

type tour struct {
	plan  shop.Plan
	arcs  []arc
	score solver.Score
}

type colony struct {
	*shop.Problem
	*space
	plain    bool // the ant system, not the colony system
	rng      *rand.Rand
	budget   *solver.Budget
	meanTime float64
	trails   map[arc]float64
	untrod   float64 // the pheromone on an arc that is not in trails
	best     tour
}

// bench is a tool during an ant's tour.
type bench struct {
	free    shop.Time
	history []shop.Recipe
	last    int32
	open    []node
}

// run sends out ants until the budget ends.
func (c *colony) run(bound float64) {
	for !c.budget.Done() && !c.best.score.Meets(bound) {
		var tours []tour
		for range ants {
			if t, ok := c.tour(); ok {
				tours = append(tours, t)
				if t.score.Better(c.best.score) {
					c.best = t
				}
			}
		}
		if !c.plain {
			for _, a := range c.best.arcs {
				c.trails[a] = (1-evaporation)*c.trail(a) + evaporation*bestDeposit
			}
			continue
		}
		c.untrod = max(smallestTrail, c.untrod*(1-systemDecay))
		for a, level := range c.trails {
			c.trails[a] = level * (1 - systemDecay)
			if c.trails[a] <= c.untrod {
				delete(c.trails, a)
			}
		}
		for _, t := range tours {
			for _, a := range t.arcs {
				c.trails[a] = c.trail(a) + (1+c.best.score.Value)/(1+t.score.Value)/ants
			}
		}
	}
}

func (c *colony) trail(a arc) float64 {
	if level, ok := c.trails[a]; ok {
		return level
	}
	return c.untrod
}

// tour lets one ant give the tool that is free first its next batch, until all
// lots are placed. It reports false if the budget ends before that.
func (c *colony) tour() (tour, bool) {
	t := tour{plan: make(shop.Plan, len(c.Ops))}
	benches := make([]bench, len(c.Tools))
	for tool := range benches {
		benches[tool] = bench{free: c.Scenario.Start, last: int32(-1 - tool), open: slices.Clone(c.nodes[tool])}
	}
	placed := make([]bool, len(c.Ops))
	isPlaced := func(op shop.OpID) bool { return placed[op] }
	var weights []float64
	for left := len(c.Ops); left > 0; {
		tool := firstFree(benches)
		b := &benches[tool]
		b.open = slices.DeleteFunc(
			b.open,
			func(n node) bool { return slices.ContainsFunc(c.batches[n.batch].ops, isPlaced) },
		)
		if !c.budget.Spend(int64(len(b.open)) + 8) {
			return t, false
		}
		if len(b.open) == 0 {
			continue
		}
		weights = c.weigh(weights[:0], tool, b)
		n := b.open[c.choose(weights)]
		taken, ops := arc{b.last, n.batch}, c.batches[n.batch].ops
		if level, ok := c.trails[taken]; ok && !c.plain {
			c.trails[taken] = (1-evaporation)*level + evaporation*c.untrod
		}
		start := c.start(tool, b, n)
		for _, op := range ops {
			t.plan[op], placed[op] = shop.Slot{Tool: tool, Start: start, End: start + n.time}, true
		}
		b.free, b.history, b.last = start+max(1, n.time), append(b.history, n.recipe), int32(ops[0])
		t.arcs, left = append(t.arcs, taken), left-len(ops)
	}
	t.score = c.Score(t.plan)
	return t, true
}

// weigh gives each open node its pheromone times the fourth power of its appeal.
// A tool never waits for a batch if another could run in the meantime.
func (c *colony) weigh(weights []float64, tool shop.ToolID, b *bench) []float64 {
	soonest := scenarios.Never
	for _, n := range b.open {
		soonest = min(soonest, max(b.free, c.batches[n.batch].ready)+n.time)
	}
	for _, n := range b.open {
		weight := 0.0
		if c.batches[n.batch].ready <= soonest {
			appeal := c.appeal(tool, b, n)
			weight = c.trail(arc{b.last, n.batch}) * appeal * appeal * appeal * appeal
		}
		weights = append(weights, weight)
	}
	return weights
}

func firstFree(benches []bench) shop.ToolID {
	first := shop.ToolID(-1)
	for tool := range benches {
		if len(benches[tool].open) > 0 && (first < 0 || benches[tool].free < benches[first].free) {
			first = shop.ToolID(tool)
		}
	}
	return first
}

func (c *colony) start(tool shop.ToolID, b *bench, n node) shop.Time {
	setup, qual := c.Tools[tool].Changeover(b.history, n.recipe)
	return max(b.free+setup+qual, c.batches[n.batch].ready)
}

// appeal is a batch's ATC index times its fill. Its time includes the setup,
// the qual-run and the wait for its last lot.
func (c *colony) appeal(tool shop.ToolID, b *bench, n node) float64 {
	end, ops := c.start(tool, b, n)+n.time, c.batches[n.batch].ops
	urgency := 0.0
	for _, op := range ops {
		term := &c.Goal.Terms[c.Ops[op].Lot]
		slack := float64(max(0, term.From-end))
		urgency += term.Weight*math.Exp(-slack/(urgencyReach*c.meanTime)) + (1+c.MeanWeight)/20
	}
	fill := float64(len(ops)) / float64(c.Tools[tool].Capacity)
	return urgency * fill * c.meanTime / float64(1+end-b.free)
}

// choose applies the pseudorandom proportional rule; the plain ant system
// always draws in proportion.
func (c *colony) choose(weights []float64) int {
	if !c.plain && c.rng.Float64() < greediness {
		return slices.Index(weights, slices.Max(weights))
	}
	total := 0.0
	for _, w := range weights {
		total += w
	}
	at := total * c.rng.Float64()
	for i, w := range weights {
		at -= w
		if at < 0 {
			return i
		}
	}
	return len(weights) - 1
}
