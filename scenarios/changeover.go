package scenarios

// SetupState numbers what the tools of one group can be set up for: the setups
// that its steps name, or if none does, their recipes.
type SetupState int32

// AnyState is the state of a tool that has run nothing yet, and of a step that
// leaves the tool as it is. Neither needs a setup.
const AnyState SetupState = -1

// SetupNeed is what a step asks of a tool of one group.
type SetupNeed struct {
	State  SetupState
	Recipe int32 // indexes [Changeovers.Recipes]; qual-runs go by it
	own    Time  // the step's own setup time, or 0
	always bool
}

// ToolSetup is how one tool is set up. A new tool has AnyState.
type ToolSetup struct {
	State   SetupState
	RunLeft int32 // the lots that its minimum run still needs
}

// BreaksRun reports whether a step would take the tool out of its setup before
// the minimum run is done.
func (t ToolSetup) BreaksRun(need SetupNeed) bool { return t.RunLeft > 0 && t.changesFor(need) }

func (t ToolSetup) changesFor(need SetupNeed) bool {
	return need.State != AnyState && need.State != t.State
}

// Ran is the tool once it has started so many more lots.
func (t ToolSetup) Ran(lots int) ToolSetup {
	t.RunLeft = max(0, t.RunLeft-int32(lots))
	return t
}

// Changeovers is one tool group's setups, qual-runs and minimum runs, compiled
// so that a look-up takes constant time. It never changes, so goroutines may
// share it.
type Changeovers struct {
	possible bool
	byState  bool
	states   numbering
	recipes  numbering
	qualRun  QualRun
	minRun   []int32 // by state

	// The times of the entries in Setups, or unlisted. Those that name both ends
	// are in pairs, a row for each state, unless that would be mostly empty.
	to, from []Time
	other    Time
	pairs    []Time
	sparse   map[[2]SetupState]Time
}

// Changeovers compiles a table for each of Groups.
func (s *Scenario) Changeovers() []Changeovers {
	tables := make([]Changeovers, len(s.Groups))
	s.eachOption(func(step *Step, g GroupID) {
		c := &tables[g]
		c.byState = c.byState || step.Setup != ""
		c.possible = c.possible || step.SetupTime > 0
	})
	s.eachOption(func(step *Step, g GroupID) {
		c := &tables[g]
		c.recipes.add(step.Recipe)
		if !c.byState {
			c.states.add(step.Recipe)
		} else if step.Setup != "" {
			c.states.add(step.Setup)
		}
	})
	if len(s.ToolStates) > 0 {
		tools := s.Tools()
		for _, state := range s.ToolStates {
			if state.Recipe != "" {
				tables[tools[state.Tool].Group].states.add(state.Recipe)
			}
		}
	}
	for g := range tables {
		tables[g].compile(&s.Groups[g])
	}
	return tables
}

func (s *Scenario) eachOption(visit func(*Step, GroupID)) {
	for r := range s.Routes {
		for i := range s.Routes[r].Steps {
			step := &s.Routes[r].Steps[i]
			for _, option := range step.Options {
				visit(step, option.Group)
			}
		}
	}
}

// compile runs once the steps' states have their numbers.
func (c *Changeovers) compile(g *ToolGroup) {
	c.possible = c.possible || len(g.Setups) > 0 || g.QualRun.After > 0
	c.qualRun = g.QualRun
	// A tool may start out in a state that no step needs.
	for _, entry := range g.Setups {
		if entry.From != "" {
			c.states.add(entry.From)
		}
	}
	n := len(c.states.names)
	c.to, c.from, c.other = unlistedTimes(n), unlistedTimes(n), unlisted
	c.sparse = map[[2]SetupState]Time{}
	for _, entry := range g.Setups {
		from := c.State(entry.From)
		to := c.State(entry.To)
		switch {
		case entry.From == "" && entry.To == "":
			c.other = entry.Time
		case entry.To == "":
			c.from[from] = entry.Time
		case to == AnyState: // no step needs it
		case entry.From == "":
			c.to[to] = entry.Time
		default:
			c.sparse[[2]SetupState{from, to}] = entry.Time
		}
	}
	c.spreadPairs()
	c.minRun = make([]int32, n)
	for _, run := range g.MinRuns {
		if state := c.State(run.Setup); state != AnyState {
			c.minRun[state] = int32(run.Lots)
		}
	}
}

// spreadPairs trades the map for a matrix, where that takes little more memory.
func (c *Changeovers) spreadPairs() {
	const (
		smallMatrix   = 64 * 64
		cellsPerEntry = 8
	)
	n := len(c.states.names)
	if len(c.sparse) == 0 {
		c.sparse = nil
	} else if n*n <= max(smallMatrix, cellsPerEntry*len(c.sparse)) {
		c.pairs = unlistedTimes(n * n)
		for pair, time := range c.sparse {
			c.pairs[int(pair[0])*n+int(pair[1])] = time
		}
		c.sparse = nil
	}
}

// Possible reports whether the group's tools can ever need a setup or a qual-run.
func (c *Changeovers) Possible() bool { return c.possible }

// States names the setup states, by number. The caller must not change it.
func (c *Changeovers) States() []string { return c.states.names }

// State finds a setup state by its name. It is AnyState if the group has no such state.
func (c *Changeovers) State(name string) SetupState { return SetupState(c.states.find(name)) }

// Recipes names the recipes that the group runs, by number. The caller must not change it.
func (c *Changeovers) Recipes() []string { return c.recipes.names }

// Recipe finds a recipe's number, or -1 if the group does not run it.
func (c *Changeovers) Recipe(name string) int32 { return c.recipes.find(name) }

// Need compiles one of the scenario's steps that the group is qualified for.
// It looks names up, so keep the result.
func (c *Changeovers) Need(step *Step) SetupNeed {
	state := step.Recipe
	if c.byState {
		state = step.Setup
	}
	return SetupNeed{
		State: c.State(state), Recipe: c.Recipe(step.Recipe), own: step.SetupTime, always: step.SetupAlways,
	}
}

// SetupTime is the time to set a tool up for a step, from the state that it is in.
func (c *Changeovers) SetupTime(from SetupState, need SetupNeed) Time {
	if from == AnyState || need.State == AnyState {
		return 0
	}
	changes := from != need.State || need.always
	if need.own > 0 {
		if changes {
			return need.own
		}
		return 0
	}
	pair := unlisted
	if c.pairs != nil {
		pair = c.pairs[int(from)*len(c.to)+int(need.State)]
	} else if c.sparse != nil {
		if time, listed := c.sparse[[2]SetupState{from, need.State}]; listed {
			pair = time
		}
	}
	return mostSpecific(changes, pair, c.to[need.State], c.from[from], c.other)
}

// QualRunTime is the qual-run that a recipe needs on a tool that has run so
// many batches since it last ran that recipe, or since the start.
func (c *Changeovers) QualRunTime(batchesSince int) Time {
	if c.qualRun.After > 0 && batchesSince >= c.qualRun.After {
		return c.qualRun.Time
	}
	return 0
}

// Change is a tool once it is set up for a step. A change of state begins that
// state's minimum run, unless it is the tool's first.
func (c *Changeovers) Change(t ToolSetup, need SetupNeed) ToolSetup {
	if !t.changesFor(need) {
		return t
	}
	if t.State != AnyState {
		t.RunLeft = c.minRun[need.State]
	}
	t.State = need.State
	return t
}

// SetupTime is the time to change from one recipe to another. The most
// specific entry wins: both ends, to, from, neither. An empty from is a tool
// that has run nothing yet, which needs no setup. It reads every entry;
// [Changeovers] is for many look-ups.
func (g *ToolGroup) SetupTime(from, to string) Time {
	if from == "" {
		return 0
	}
	listed := func(from, to string) Time {
		for _, entry := range g.Setups {
			if entry.From == from && entry.To == to {
				return entry.Time
			}
		}
		return unlisted
	}
	return mostSpecific(from != to, listed(from, to), listed("", to), listed(from, ""), listed("", ""))
}

// unlisted is the time of a setup entry that does not exist.
const unlisted Time = -1

// mostSpecific picks among the entries that match a setup. Only one that names
// both ends can apply to a tool that stays as it is.
func mostSpecific(changes bool, pair, to, from, other Time) Time {
	switch {
	case pair != unlisted:
		return pair
	case !changes:
		return 0
	case to != unlisted:
		return to
	case from != unlisted:
		return from
	default:
		return max(other, 0)
	}
}

func unlistedTimes(n int) []Time {
	times := make([]Time, n)
	for i := range times {
		times[i] = unlisted
	}
	return times
}

// numbering gives names dense numbers in order of first sight.
type numbering struct {
	numbers map[string]int32
	names   []string
}

func (n *numbering) add(name string) {
	if n.find(name) >= 0 {
		return
	}
	if n.numbers == nil {
		n.numbers = map[string]int32{}
	}
	n.numbers[name] = int32(len(n.names))
	n.names = append(n.names, name)
}

func (n *numbering) find(name string) int32 {
	if number, known := n.numbers[name]; known {
		return number
	}
	return -1
}
