package scenarios

// Indices into a scenario's lists.
type (
	// GroupID indexes Scenario.Groups.
	GroupID int32
	// ToolID numbers the tools of all groups in order; see Scenario.Tools.
	ToolID int32
	// RouteID indexes Scenario.Routes.
	RouteID int32
	// StepID indexes a route's Steps.
	StepID int32
)

// Scenario is one fab or fab area, with the work it has to do.
type Scenario struct {
	Name        string
	Unit        Unit
	Start       Time    // nothing starts earlier
	Transport   Dist    // between two steps of a lot
	Variability float64 // lognormal cv around every fixed process and deposition time

	Groups   []ToolGroup
	Routes   []Route
	Lots     []Lot
	Arrivals []Arrival
	Outages  []Outage

	ToolStates []ToolState // at most one for each tool; see ToolsAtStart
	Stops      []Stop

	Rules     []Rule
	Study     Study
	Optimizer Optimizer

	// Warnings lists what reading it found doubtful, assumed or ignored, one
	// line each. They are not part of the model, and are not written out.
	Warnings []string
}

// Lot is a lot known in advance: announced, or in the fab already.
type Lot struct {
	ID       string
	Type     string // for reports; the route's name by default, "lot" with steps of its own
	Route    RouteID
	Release  Time
	Due      Time // Never when it has no due date
	Weight   float64
	Wafers   int
	Priority int    // higher goes first under the ranked rules
	AtStep   StepID // the first step still to do; the lot waits there from its release
	// Finished says when steps before AtStep ended, which dates the timelinks
	// that are open. A step not listed ended at 0.
	Finished map[StepID]Time
	// ClosedLinks lists the timelinks, by index, that the lot had left before it was sent back.
	ClosedLinks []int
	// ToolsUsed says which tools did earlier steps, for the steps dedicated to them.
	ToolsUsed map[StepID]ToolID

	// Where the lot is at the start. At most one of these is set.
	Running         *Running
	WaitingSince    *Time // when it joined its queue
	TravellingSince *Time // when it set out for its step

	HoldUntil Time // it starts nothing earlier, and its timelinks keep running; 0 for no such hold
	Hold      bool // it is on hold with no end, and takes no part in a run or a schedule
}

// Arrival is a stream of lots that nobody knows of before they arrive.
type Arrival struct {
	Type     string
	Route    RouteID
	Every    Dist
	First    Time // the first release; Never means one gap after the start
	Count    int  // releases in all; 0 for no limit
	Lots     int  // lots in each release
	DueAfter Time // Never when its lots have no due date
	Weight   float64
	Wafers   int
	Priority int

	// SinceLast is how long before the start its last release was. Without a
	// First, the first gap is drawn given that it has lasted so long.
	SinceLast Time
	Arrived   int // lots of its Type before the start; new ones are numbered on from there
}

// Outage is a scripted failure. Policies learn of it when it happens.
type Outage struct {
	Tool         ToolID
	At, Duration Time
}

// Study holds the settings of a Monte Carlo comparison.
type Study struct {
	Horizon      Time // when the run ends, warm-up included; 0 runs until the fab is empty
	Warmup       Time
	Drain        bool // stop arrivals at the horizon and run on until empty
	Replications int
	Seed         uint64
	Policies     []string // empty for the default list
}

// Optimizer holds the settings of deterministic planning.
type Optimizer struct {
	Objective Objective
	Survival  Survival // empty when the scenario does not say
	Lookahead Time     // the window of static survival scaling
}

// Survival says how timelink limits are shrunk for planning.
type Survival string

// The ways to scale a limit by the chance that the link's tools stay up.
const (
	SurvivalOff     Survival = "off"
	SurvivalStatic  Survival = "static"
	SurvivalDynamic Survival = "dynamic"
)

// Objective is what a schedule minimizes. Below, C is a lot's end, r its
// release, w its weight and q its wafers.
type Objective string

// The objectives.
const (
	Makespan             Objective = "makespan"               // max C
	MaxCycleTime         Objective = "max-cycle-time"         // max (C-r)
	WeightedCompletion   Objective = "weighted-completion"    // Σ wC
	WeightedCycleTime    Objective = "weighted-cycle-time"    // Σ w(C-r)
	WeightedTardiness    Objective = "weighted-tardiness"     // Σ w max(0, C-due)
	TardinessAndMakespan Objective = "tardiness-and-makespan" // their sum
	NWS                  Objective = "nws"                    // Σ (w/q)(C-r)/steps
	BNWS                 Objective = "bnws"                   // nws + Σ (w/q)(time in links)/links
	MaxLateness          Objective = "max-lateness"           // max (C-due) of lots with due dates; may be negative
	SetupTime            Objective = "setup-time"             // the sum of all setups, qual-runs aside
)

// Objectives lists every objective.
func Objectives() []Objective {
	return []Objective{
		Makespan, MaxCycleTime, WeightedCompletion, WeightedCycleTime,
		WeightedTardiness, TardinessAndMakespan, NWS, BNWS, MaxLateness, SetupTime,
	}
}
