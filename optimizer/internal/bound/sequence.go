package bound

import (
	"math"
	"slices"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

const (
	// The work of a round is the periods times the lots, plus the periods times the changes
	// between tool states. These keep that to about a millisecond.
	mostSequenceCells   = 1.5e6
	mostSequencePeriods = 2500
	mostToolStates      = 400
	// longestHistory is the most batches that a tool's state remembers, for its qual-runs.
	longestHistory = 4
)

// sequencing is the Lagrangian bound on a sum over the lots, by one group of identical
// tools. Each lot is reduced to one visit there, and offers a price for being served. A
// tool finds its most profitable sequence of batches by dynamic programming, over the
// periods and its own state, with its true recipes, setups and qual-runs. Only the rule
// that a lot is served exactly once is dropped. The prices, less the tools' profits, are a
// bound at any prices.
type sequencing struct {
	*Relaxation
	tools, batchSize int
	period           tick
	periods          int
	visits           []visit
	byRecipe         [][]int32  // indices into visits
	length           []int      // by recipe: the periods of its shortest batch
	changes          [][]change // by tool state and recipe
	others           float64    // the least cost of the lots that have no visit

	gain  [][]float64 // by recipe and period: the reduced cost of the best batch that starts then
	value []float64   // by period and tool state: that of the best sequence from there
	best  []offer     // a buffer
}

// visit is a lot at the group.
type visit struct {
	first, last int       // the periods in which it may start
	cost        []float64 // of its lot, by the period in which it starts; the last is for any later one
}

// change is what it takes to run a recipe from some tool state.
type change struct {
	time          tick
	periods, next int
}

type offer struct {
	visit   int32
	reduced float64
}

// newSequencing gives nil if no group's recipes matter, or the busiest such group is too large.
func newSequencing(r *Relaxation, span tick) *sequencing {
	group, found := r.busiestByRecipe()
	if !found {
		return nil
	}
	g := &r.problem.Groups[group]
	q := &sequencing{Relaxation: r, tools: g.Count, batchSize: g.Capacity}
	steps, lots := q.pickVisits(group)
	recipes, needs, exact := q.numberRecipes(group, steps)
	q.changes = [][]change{make([]change, len(needs))}
	if exact && g.Changeovers.Possible() {
		q.changes = toolStates(g.Changeovers, g.QualRun, needs)
	}

	horizon := span + span/8 // a best schedule may be longer than the one at hand
	most := min(mostSequencePeriods, mostSequenceCells/float64(len(steps)+len(q.changes)*len(needs)))
	q.period = r.grain * (horizon/r.grain/tick(max(1, most)) + 1)
	q.periods = int(horizon/q.period) + 1
	q.byRecipe, q.length = make([][]int32, len(needs)), slices.Repeat([]int{math.MaxInt}, len(needs))
	for i, st := range steps {
		q.byRecipe[recipes[i]] = append(q.byRecipe[recipes[i]], int32(i))
		q.length[recipes[i]] = min(q.length[recipes[i]], int(st.shortest/q.period))
	}
	if slices.Min(q.length) == 0 {
		return nil // rounding would leave nothing of the batches
	}
	for i, st := range steps {
		q.visits = append(q.visits, q.newVisit(st, lots[i]))
	}
	for _, row := range q.changes {
		for recipe := range row {
			row[recipe].periods = int(row[recipe].time / q.period)
		}
	}
	q.gain = table(len(needs), q.periods)
	q.value = make([]float64, (q.periods+1)*len(q.changes))
	return q
}

// busiestByRecipe is the most loaded group of single or batch tools that batches or changes over.
func (r *Relaxation) busiestByRecipe() (busiest scenarios.GroupID, found bool) {
	most := 0.0
	for group, steps := range r.confinedSteps() {
		g := &r.problem.Groups[group]
		cascades := slices.ContainsFunc(steps, func(st *step) bool { return st.op.Step.Cascade > 0 })
		if g.Station || cascades || g.Capacity == 1 && !g.Changeovers.Possible() {
			continue
		}
		load := 0.0
		for _, st := range steps {
			load += float64(st.shortest) / float64(r.capacity[group])
		}
		if load > most {
			busiest, most, found = scenarios.GroupID(group), load, true
		}
	}
	return busiest, found
}

// pickVisits takes each lot's last step that only the group can do.
func (q *sequencing) pickVisits(group scenarios.GroupID) (steps []*step, lots []int) {
	for i := range q.lots {
		l := &q.lots[i]
		var picked *step
		for k := range l.steps {
			if st := &l.steps[k]; len(st.options) == 1 && st.options[0].group == group {
				picked = st
			}
		}
		if picked == nil {
			q.others += q.goal.Terms[i].Sum(l.end(), l.leastInLinks())
		} else {
			steps, lots = append(steps, picked), append(lots, i)
		}
	}
	return steps, lots
}

// numberRecipes gives each step's recipe a dense number, and each recipe its need. The
// changeovers are exact only if no other work can come between the steps, which might
// shorten one, and each recipe has just one need.
func (q *sequencing) numberRecipes(group scenarios.GroupID, steps []*step) ([]int, []scenarios.SetupNeed, bool) {
	visitors := 0
	for i := range q.problem.Ops {
		if q.problem.Ops[i].On(group) != nil {
			visitors++
		}
	}
	exact := visitors == len(steps)
	var needs []scenarios.SetupNeed
	recipes, numbers := make([]int, len(steps)), map[int32]int{}
	for i, st := range steps {
		need := st.op.Options[0].Need
		number, known := numbers[need.Recipe]
		if !known {
			number = len(needs)
			numbers[need.Recipe] = number
			needs = append(needs, need)
		}
		recipes[i] = number
		exact = exact && needs[number] == need
	}
	return recipes, needs, exact && len(needs) < mostToolStates
}

// toolStates lists the states that a tool can come to, the first being a new tool, with the
// changes from each. No tool needs less than a new one. Qual-runs are dropped if they would take too many states.
func toolStates(c *scenarios.Changeovers, qual scenarios.QualRun, needs []scenarios.SetupNeed) [][]change {
	type toolState struct {
		setup  scenarios.SetupState
		recent [longestHistory]int // recipes counted from 1, the latest first
	}
	remembered := qual.After
	if remembered > longestHistory || math.Pow(float64(len(needs)+1), float64(remembered)) > mostToolStates {
		remembered = 0
	}
	states := []toolState{{setup: scenarios.AnyState}}
	numbers := map[toolState]int{states[0]: 0}
	var changes [][]change
	for i := 0; i < len(states); i++ {
		from, row := states[i], make([]change, len(needs))
		for recipe, need := range needs {
			time := c.SetupTime(from.setup, need)
			to := toolState{setup: c.Change(scenarios.ToolSetup{State: from.setup}, need).State}
			if recent := from.recent[:remembered]; remembered > 0 {
				if recent[remembered-1] != 0 && !slices.Contains(recent, recipe+1) {
					time += qual.Time
				}
				to.recent[0] = recipe + 1
				copy(to.recent[1:remembered], recent)
			}
			if _, known := numbers[to]; !known {
				numbers[to] = len(states)
				states = append(states, to)
			}
			row[recipe] = change{time: time, next: numbers[to]}
		}
		changes = append(changes, row)
	}
	return changes
}

func (q *sequencing) newVisit(st *step, lot int) visit {
	l, term := &q.lots[lot], q.goal.Terms[lot]
	v := visit{first: int((st.head - q.start) / q.period), cost: make([]float64, q.periods+1)}
	v.last = max(v.first, int(min((st.deadline-q.start)/q.period, tick(q.periods))))
	inLinks := l.leastInLinks()
	for t := range v.cost {
		end := max(st.head, q.start+tick(t)*q.period) + st.shortest + st.tail
		v.cost[t] = term.Sum(max(end, l.end()), inLinks)
	}
	return v
}

// raise climbs towards a target by the volume algorithm, until a share of the budget is
// gone, and returns the best bound on the sum.
func (q *sequencing) raise(target, share float64, budget *solver.Budget) float64 {
	const (
		blend             = 0.1 // the newest slope's share in the direction
		growth, shrinkage = 1.15, 0.97
		leastStep         = 1e-5
	)
	n := len(q.visits)
	prices, trial := make([]float64, n), make([]float64, n)
	slope, direction := make([]float64, n), make([]float64, n)
	for i, v := range q.visits {
		prices[i] = v.cost[min(v.first, q.periods)]
	}
	best := q.evaluate(prices, direction)
	work := 2 * int64(q.periods) * int64(n+len(q.changes)*len(q.length))
	for step := 0.1; step > leastStep && best < target && budget.Spend(work) && budget.Progress() < share; {
		norm := 1e-9
		for _, d := range direction {
			norm += d * d
		}
		for i, v := range q.visits {
			// No lot offers more than it costs to be served after the last period.
			trial[i] = min(prices[i]+step*(target-best)/norm*direction[i], v.cost[q.periods])
		}
		if bound := q.evaluate(trial, slope); bound > best {
			best, step = bound, min(2, step*growth)
			prices, trial = trial, prices
		} else {
			step *= shrinkage
		}
		for i := range direction {
			direction[i] += blend * (slope[i] - direction[i])
		}
	}
	return best
}

// evaluate is the bound at some prices, less a margin for float error. It leaves in
// slope how far each lot is from being served once.
func (q *sequencing) evaluate(prices, slope []float64) float64 {
	for recipe, gain := range q.gain {
		for t := range gain {
			gain[t] = q.bestBatch(recipe, t, prices)
		}
	}
	states := len(q.changes)
	for t := q.periods - 1; t >= 0; t-- {
		for state, row := range q.changes {
			least := q.value[(t+1)*states+state]
			for recipe, c := range row {
				if run := q.run(t, recipe, c); run < least {
					least = run
				}
			}
			q.value[t*states+state] = least
		}
	}
	total := q.others
	for i, price := range prices {
		total += price
		slope[i] = 1
	}
	q.follow(prices, slope)
	return total + float64(q.tools)*q.value[0] - 1e-11*math.Abs(total)
}

// run is the reduced cost of changing to a recipe at period t, running it, and all that follows.
func (q *sequencing) run(t, recipe int, c change) float64 {
	start := t + c.periods
	if start >= q.periods {
		return 0
	}
	return q.gain[recipe][start] + q.value[min(start+q.length[recipe], q.periods)*len(q.changes)+c.next]
}

// follow walks the best sequence, and takes the lots that it serves off their slopes.
func (q *sequencing) follow(prices, slope []float64) {
	states := len(q.changes)
	for t, state := 0, 0; t < q.periods && q.value[t*states+state] < 0; {
		here := q.value[t*states+state]
		if here == q.value[(t+1)*states+state] {
			t++
			continue
		}
		recipe := 0
		for q.run(t, recipe, q.changes[state][recipe]) > here {
			recipe++
		}
		c := q.changes[state][recipe]
		q.bestBatch(recipe, t+c.periods, prices)
		for _, o := range q.best {
			slope[o.visit] -= float64(q.tools)
		}
		t, state = t+c.periods+q.length[recipe], c.next
	}
}

// bestBatch is the least reduced cost of a batch of one or more lots that starts in a
// period, or +Inf if no lot can. It leaves the lots in q.best.
func (q *sequencing) bestBatch(recipe, t int, prices []float64) float64 {
	q.best = q.best[:0]
	for _, i := range q.byRecipe[recipe] {
		v := &q.visits[i]
		if t < v.first || t > v.last {
			continue
		}
		o := offer{i, v.cost[t] - prices[i]}
		if len(q.best) < q.batchSize {
			q.best = append(q.best, o)
		} else if o.reduced >= q.best[q.batchSize-1].reduced {
			continue
		}
		at := len(q.best) - 1
		for ; at > 0 && q.best[at-1].reduced > o.reduced; at-- {
			q.best[at] = q.best[at-1]
		}
		q.best[at] = o
	}
	if len(q.best) == 0 {
		return math.Inf(1)
	}
	for len(q.best) > 1 && q.best[len(q.best)-1].reduced >= 0 {
		q.best = q.best[:len(q.best)-1]
	}
	sum := 0.0
	for _, o := range q.best {
		sum += o.reduced
	}
	return sum
}
