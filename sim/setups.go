package sim

import "github.com/fabhorizon/fabhorizon/scenarios"

// setupState numbers the states of one group's tools: its recipes, or the
// setups that its steps name.
type setupState int32

// anyState is a tool that has run nothing yet, and a step that needs no state.
const anyState setupState = -1

// unlisted marks a state that no setup entry names.
const unlisted Time = -1

// setupTable is a group's setup entries, indexed by state.
type setupTable struct {
	byState  bool
	states   numbering
	exact    map[[2]setupState]Time
	to, from []Time
	other    Time
	minRun   []int
}

func (t *setupTable) stateFor(step *scenarios.Step) setupState {
	switch {
	case !t.byState:
		return setupState(t.states.number(step.Recipe))
	case step.Setup == "":
		return anyState
	default:
		return setupState(t.states.number(step.Setup))
	}
}

// compile runs once every step has its state. Entries for other names can never apply.
func (t *setupTable) compile(g *scenarios.ToolGroup) {
	n := len(t.states.names)
	t.exact, t.to, t.from, t.minRun = map[[2]setupState]Time{}, make([]Time, n), make([]Time, n), make([]int, n)
	for i := range n {
		t.to[i], t.from[i] = unlisted, unlisted
	}
	for _, s := range g.Setups {
		from, hasFrom := t.states.numbers[s.From]
		to, hasTo := t.states.numbers[s.To]
		switch {
		case hasFrom && hasTo:
			t.exact[[2]setupState{setupState(from), setupState(to)}] = s.Time
		case hasTo && s.From == "":
			t.to[to] = s.Time
		case hasFrom && s.To == "":
			t.from[from] = s.Time
		case s.From == "" && s.To == "":
			t.other = s.Time
		}
	}
	for _, run := range g.MinRuns {
		if state, used := t.states.numbers[run.Setup]; used {
			t.minRun[state] = run.Lots
		}
	}
}

func (t *setupTable) time(from, to setupState, step *scenarios.Step) Time {
	if from == anyState || to == anyState {
		return 0
	}
	if step.SetupTime == 0 && len(t.exact) > 0 {
		if time, listed := t.exact[[2]setupState{from, to}]; listed {
			return time
		}
	}
	switch {
	case from == to && !step.SetupAlways:
		return 0
	case step.SetupTime > 0:
		return step.SetupTime
	case t.to[to] != unlisted:
		return t.to[to]
	case t.from[from] != unlisted:
		return t.from[from]
	default:
		return t.other
	}
}

// changeover is the setup and the qual-run that a tool needs before a step.
func (t *tool) changeover(st *step, o *option) (setup, qual Time) {
	g := t.group
	if !g.changes || t.prepared == o.local && (o.state == anyState || o.state == t.state) {
		return 0, 0
	}
	if g.QualRun.After > 0 && t.batches-t.lastRun[o.local] >= g.QualRun.After {
		qual = g.QualRun.Time
	}
	return g.setups.time(t.state, o.state, st.Step), qual
}

// changeTo notes the state and the recipe that a tool is being readied for.
func (t *tool) changeTo(o *option) {
	t.prepared = o.local
	if o.state == anyState || o.state == t.state {
		return
	}
	if t.state != anyState {
		t.runLeft = t.group.setups.minRun[o.state]
	}
	t.state = o.state
}

// breaksRun reports whether a step would take a tool out of its setup before
// the minimum run is done.
func (t *tool) breaksRun(o *option) bool {
	return t.runLeft > 0 && o.state != anyState && o.state != t.state
}
