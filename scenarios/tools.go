package scenarios

import "strconv"

// Kind says which physics a tool follows.
type Kind string

// The kinds of tool.
const (
	Single   Kind = "single"
	Batch    Kind = "batch"
	WetBench Kind = "wet_bench"
	Furnace  Kind = "furnace"
	// Delay stations model a fixed wait. Each holds one lot, and no transport
	// leads to or from them.
	Delay Kind = "delay"
)

// OnFailure says what becomes of work in process when its tool fails.
type OnFailure string

// The fates of interrupted work.
const (
	Resume    OnFailure = "resume"
	Restart   OnFailure = "restart"
	ScrapWork OnFailure = "scrap"
	Finish    OnFailure = "finish"
)

// Bath is a kind of wet-bench bath.
type Bath string

// A lot stays exactly its time in a chemical bath, and at least its time in water.
const (
	Chemical Bath = "chemical"
	Water    Bath = "water"
)

// Rank is one key of a tool group's own dispatch ranking.
type Rank string

// The keys of a ranking.
const (
	RankPriority Rank = "priority" // highest priority
	RankSetup    Rank = "setup"    // shortest setup
	RankFIFO     Rank = "fifo"     // longest wait
	RankCR       Rank = "cr"       // least critical ratio
)

// ToolGroup is a number of identical tools.
type ToolGroup struct {
	Name     string
	Area     string // for reports; may be empty
	Kind     Kind
	Count    int
	Capacity int // lots in a batch; 1 on other kinds than batch and furnace

	Failures    Failures
	OnFailure   OnFailure
	Maintenance []Maintenance

	// Single and batch tools.
	Setups         []Setup
	QualRun        QualRun
	MinRuns        []MinRun
	Load, Unload   Time   // once for each lot or batch, around the process time
	Ranks          []Rank // the ranked policy's order; empty for priority, setup, fifo
	WakeLeastSetup bool   // under the ranked policy, a lot takes the idle tool with the least setup

	// Wet benches.
	Robots    int
	Baths     []Bath
	Transfers []Time // one before each bath and one after the last

	// Furnaces.
	Reactors, Boats, WIPSlots       int // Boats is for each reactor
	Door, Purge, WaferMove, Cooling Time
	FixedOrder                      bool // door_in and wafer_load follow the order of Scenario.Lots
}

// Failures run on calendar time. The next is drawn from the end of the repair.
type Failures struct {
	MTBF Time // the mean time from a repair to the next failure; 0 for a tool that never fails
	MTTR Dist
	// Uptime is that time's distribution, with the mean MTBF. The zero Dist means exponential.
	Uptime Dist
}

// Between is the distribution of the time from a repair to the next failure.
func (f *Failures) Between() Dist {
	if f.Uptime == (Dist{}) {
		return Dist{Kind: Exponential, Mean: f.MTBF}
	}
	return f.Uptime
}

// Maintenance is a recurring planned stop, due by the calendar (Every) or by
// use (Wafers). Tool k of n has its first at k/n of First or FirstWafers.
type Maintenance struct {
	Name                string
	Every, First        Time // start to start
	Wafers, FirstWafers int
	Time                Dist
}

// Setup is the time to change a tool from one recipe, or setup state, to
// another. An empty From or To matches any.
type Setup struct {
	From, To string
	Time     Time
}

// QualRun is due before a recipe once the tool has run After batches of other
// recipes since it last ran that one. After is 0 for a tool that needs none.
type QualRun struct {
	After int
	Time  Time
}

// MinRun keeps a tool in a setup until it has run that many lots.
type MinRun struct {
	Setup string
	Lots  int
}

// Tool is one tool of a group.
type Tool struct {
	Name  string
	Group GroupID
}

// Tools lists every tool, indexed by ToolID. A group of one is called by its
// name, and the tools of a larger group name-1, name-2 and so on.
func (s *Scenario) Tools() []Tool {
	var tools []Tool
	for g := range s.Groups {
		group := &s.Groups[g]
		for n := 1; n <= group.Count; n++ {
			name := group.Name
			if group.Count > 1 {
				name += "-" + strconv.Itoa(n)
			}
			tools = append(tools, Tool{Name: name, Group: GroupID(g)})
		}
	}
	return tools
}
