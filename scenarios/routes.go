package scenarios

// NoStep stands where a step could be named and is not.
const NoStep StepID = -1

// Route is the steps a lot goes through, and the timelinks between them.
type Route struct {
	Name      string
	Own       bool // the steps belong to one lot, whose id is the Name
	Steps     []Step
	Timelinks []Timelink
}

// Step is one visit to a tool.
type Step struct {
	Name     string
	Recipe   string   // lots share a batch only within a recipe; the step's name by default
	Options  []Option // the qualified tool groups, in the order of Scenario.Groups
	PerWafer bool     // the options' times are for one wafer
	PerBatch bool     // a batch draws its time once, and not once for each lot

	Baths         []Time // on a wet bench, the time in each bath
	Reactor, Boat int    // on a furnace, counted from 1; 0 leaves the choice free

	// Setup names the state that the tool must be in. On a tool group where
	// some step names one, setups go by these states in place of recipes, and
	// a step that names none leaves the tool as it is.
	Setup       string
	SetupTime   Time // the time to reach that state; 0 looks it up in the group's Setups
	SetupAlways bool // set up even when the tool is in that state

	// Cascade is the time that a wafer (PerWafer) or the lot spends in the
	// tool's first chamber, after which the next may follow; 0 for none. A
	// lot's setup counts towards that interval.
	Cascade              Time
	MinWafers, MaxWafers int     // limits on a batch; 0 for none
	Skip                 float64 // the chance that a lot passes this step by
	Rework               *Rework
	SameToolAs           *StepID // an earlier step whose very tool this one must use
}

// Option is a tool group that can do a step, and its time there.
type Option struct {
	Group GroupID
	Time  Dist // the process or deposition time; zero on a wet bench
}

// Rework sends a lot back after a step, by chance.
type Rework struct {
	To     StepID
	Chance float64
}

// OnMiss says what becomes of a lot that misses a timelink.
type OnMiss string

// The consequences of a miss.
const (
	ScrapLot  OnMiss = "scrap"
	ReworkLot OnMiss = "rework" // back to redo the link's first step
	CountMiss OnMiss = "count"
)

// Timelink limits the wait between two steps: start(To) - end(From) <= Limit.
type Timelink struct {
	From, To StepID
	Limit    Time
	OnMiss   OnMiss
}

// LotTime is the time that a lot takes on a single, batch or delay tool, or
// its deposition in a furnace, given the step's time t as drawn or expected.
// Load and unload come on top.
func (s *Step) LotTime(t Time, wafers int) Time { return s.Timing().LotTime(t, wafers) }

// StepTime is the expected time from the start of a step to its end on one of
// its options, for a lot that never waits.
func (s *Scenario) StepTime(step *Step, option Option, wafers int) Time {
	g := &s.Groups[option.Group]
	process := step.LotTime(option.Time.Expected(), wafers)
	switch g.Kind {
	case WetBench:
		var total Time
		for _, t := range step.Baths {
			total += t
		}
		for _, t := range g.Transfers {
			total += t
		}
		return total
	case Furnace:
		return 2*g.Door + g.Purge + 2*g.WaferMove + process + g.Cooling
	case Single, Batch, Delay:
	}
	return g.Load + process + g.Unload
}

// Travels reports whether transport leads to and from a step, as it does for
// all but delay steps.
func (s *Scenario) Travels(step *Step) bool {
	return s.Groups[step.Options[0].Group].Kind != Delay
}
