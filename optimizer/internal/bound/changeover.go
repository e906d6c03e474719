package bound

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// mostStates bounds the search for the cheapest setup into each state, which takes their square.
const mostStates = 1000

// unavoidableSetups is the least setup time of a group, given the steps that only it can
// do. Each state that they need must be reached once, apart from one for each tool.
func (r *Relaxation) unavoidableSetups(group scenarios.GroupID, confined []*step) tick {
	g := &r.problem.Groups[group]
	states := len(g.Changeovers.States())
	if !g.Changeovers.Possible() || states > mostStates {
		return 0
	}
	needed := make([]bool, states)
	for _, st := range confined {
		if state := st.op.Options[0].Need.State; state != scenarios.AnyState {
			needed[state] = true
		}
	}
	// Any step that may run here could be the one to reach a state.
	cheapest := slices.Repeat([]tick{scenarios.Never}, states)
	seen := map[scenarios.SetupNeed]bool{}
	for i := range r.problem.Ops {
		option := r.problem.Ops[i].On(group)
		if option == nil || option.Need.State == scenarios.AnyState || seen[option.Need] {
			continue
		}
		seen[option.Need] = true
		for from := range scenarios.SetupState(states) {
			if to := option.Need.State; from != to {
				cheapest[to] = min(cheapest[to], g.Changeovers.SetupTime(from, option.Need))
			}
		}
	}
	var setups []tick
	for state, time := range cheapest {
		if needed[state] {
			setups = append(setups, time)
		}
	}
	slices.Sort(setups)
	var total tick
	for _, time := range setups[:max(0, len(setups)-g.Count)] {
		total += time
	}
	return total
}

// confinedSteps lists, for each group, the steps that no other can do.
func (r *Relaxation) confinedSteps() [][]*step {
	confined := make([][]*step, len(r.capacity))
	for i := range r.lots {
		for k := range r.lots[i].steps {
			if st := &r.lots[i].steps[k]; len(st.options) == 1 {
				confined[st.options[0].group] = append(confined[st.options[0].group], st)
			}
		}
	}
	return confined
}

// leastSetups bounds the objective setup-time.
func (r *Relaxation) leastSetups() tick {
	var total tick
	for group, steps := range r.confinedSteps() {
		total += r.unavoidableSetups(scenarios.GroupID(group), steps)
	}
	return total
}

// batchLoad bounds the peak by one group of single or batch tools. Its tasks, which
// only it can do, take whole batches of one recipe, and its tools must set up for them.
func (r *Relaxation) batchLoad(group scenarios.GroupID, tasks []task) float64 {
	g := &r.problem.Groups[group]
	if g.Station || len(tasks) == 0 || g.Capacity == 1 && !g.Changeovers.Possible() {
		return 0
	}
	byRecipe := make([][]tick, len(g.Changeovers.Recipes()))
	steps := make([]*step, len(tasks))
	head, tail := scenarios.Never, scenarios.Never
	for i, t := range tasks {
		if t.op.Step.Cascade > 0 {
			return 0
		}
		recipe := t.op.Options[0].Need.Recipe
		byRecipe[recipe] = append(byRecipe[recipe], t.shortest)
		steps[i] = t.step
		head, tail = min(head, t.head), min(tail, t.tail)
	}
	var work tick
	for _, times := range byRecipe {
		// The best that batches can do is to take the longest lots together.
		slices.Sort(times)
		for i := len(times) - 1; i >= 0; i -= g.Capacity {
			work += times[i]
		}
	}
	// A tool may set up before the first task is there, but not before the start.
	tools := float64(g.Count)
	withSetups := float64(r.start) + float64(work+r.unavoidableSetups(group, steps))/tools
	return max(float64(head)+float64(work)/tools, withSetups) + float64(tail)
}
