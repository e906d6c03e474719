package sim

import "github.com/fabhorizon/fabhorizon/scenarios/schedule"

// Metric names a figure of one run. All but LotSteps are taken after warm-up.
type Metric string

// The metrics. Times are in the scenario's unit and rates are fractions. A
// mean or rate over no lots is 0.
const (
	Released          Metric = "released"
	Completed         Metric = "completed"
	Scrapped          Metric = "scrapped"
	WIPStart          Metric = "wip_start"
	WIPEnd            Metric = "wip_end"
	ScrapRate         Metric = "scrap_rate"         // scrapped / (scrapped + completed)
	TimelinkMissRate  Metric = "timelink_miss_rate" // missed links / links closed
	CycleTime         Metric = "cycle_time"
	WeightedCycleTime Metric = "weighted_cycle_time"
	WeightedTardiness Metric = "weighted_tardiness" // summed over completed lots
	OnTimeRate        Metric = "on_time_rate"
	Throughput        Metric = "throughput" // good lots a day, up to the horizon
	WIP               Metric = "wip"        // the time average, up to the horizon
	Makespan          Metric = "makespan"   // only for a run that ends empty
	LotSteps          Metric = "lot_steps"
)

// The metrics that a run gives only if it completed a lot. Results that were
// stored without a Flow lack them too.
const (
	XFactor      Metric = "x_factor"       // completed lots' cycle time over their raw process time
	CycleTimeP95 Metric = "cycle_time_p95" // over lots; see Spread
)

// Metrics lists every metric, in the order of reports.
func Metrics() []Metric {
	return []Metric{
		Released, Completed, Scrapped, WIPStart, WIPEnd, ScrapRate, TimelinkMissRate, CycleTime,
		WeightedCycleTime, WeightedTardiness, OnTimeRate, Throughput, WIP, Makespan, LotSteps, XFactor, CycleTimeP95,
	}
}

// Result is what one replication measured. Its size does not grow with the
// horizon, Trace aside. Times are in the scenario's unit. LotTypes, Groups and
// Links have the same length and order in every run of a scenario.
type Result struct {
	Metrics  map[Metric]float64 `json:"metrics"`
	LotTypes []LotTypeResult    `json:"lot_types"`
	Groups   []GroupResult      `json:"tools"`
	Links    []LinkResult       `json:"timelinks"`
	Losses   []Loss             `json:"losses"`
	WIP      Series             `json:"wip"`
	// Held names the lots that are on hold with no end, and so took no part.
	Held []string `json:"held,omitempty"`
	// Flow is nil in a result that was stored before it was measured.
	Flow *Flow `json:"flow,omitempty"`
	// Caveats says what the run's policy falls short in. Whoever made the policy
	// sets it, so that it is stored and reported with the figures.
	Caveats []string `json:"caveats,omitempty"`
	// Trace is set when Options.Trace asks for it.
	Trace *schedule.Trace `json:"-"`
}

// LotTypeResult sums up the lots of one type.
type LotTypeResult struct {
	Name       string  `json:"name"`
	Completed  int     `json:"completed"`
	Scrapped   int     `json:"scrapped"`
	CycleTime  float64 `json:"cycle_time"`
	OnTimeRate float64 `json:"on_time_rate"`
}

// GroupResult splits a tool group's time, from the warm-up to the horizon,
// into shares that add up to 1.
type GroupResult struct {
	Name        string  `json:"name"`
	Area        string  `json:"area,omitempty"`
	Count       int     `json:"count"`
	Process     float64 `json:"process"`
	Setup       float64 `json:"setup"`
	QualRun     float64 `json:"qual_run"`
	Purge       float64 `json:"purge"` // purging, with nothing else going on in the furnace
	Down        float64 `json:"down"`
	Maintenance float64 `json:"maintenance"`
	Idle        float64 `json:"idle"`
}

// Availability is the share of time neither down nor in maintenance.
func (g GroupResult) Availability() float64 { return 1 - g.Down - g.Maintenance }

// Utilization is the share of time at work, setups, qual-runs and purges included.
func (g GroupResult) Utilization() float64 { return g.Process + g.Setup + g.QualRun + g.Purge }

// WaitBins is the number of equal parts that a timelink's limit is cut into
// for LinkResult.Waits.
const WaitBins = 10

// LinkResult sums up one timelink of one route.
type LinkResult struct {
	Route  string  `json:"route"`
	From   string  `json:"from"`
	To     string  `json:"to"`
	Limit  float64 `json:"limit"`
	Closed int     `json:"closed"` // met or missed
	Missed int     `json:"missed"`
	// Waits counts the lots that met the link, by the tenth of the limit they used.
	Waits [WaitBins]int `json:"waits"`
}

// NoLink is the Link of a Loss that a failure caused inside a tool.
const NoLink = -1

// Loss counts the misses that share a link, a place and a cause.
type Loss struct {
	Link     int            `json:"link"`  // index into Result.Links, or NoLink
	Group    int            `json:"group"` // index into Result.Groups
	Cause    schedule.Cause `json:"cause"`
	Missed   int            `json:"missed"`
	Scrapped int            `json:"scrapped"`
}

// Series is a time average over consecutive spans of length Step, from time 0.
// A run with a horizon always has the same spans; one without widens them as it goes.
type Series struct {
	Step   float64   `json:"step"`
	Values []float64 `json:"values"`
}
