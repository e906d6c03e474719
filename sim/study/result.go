package study

import (
	"fmt"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

// Estimate is a figure taken over replications. No field is ever NaN.
type Estimate struct {
	Mean float64
	// Low and High are Student's 95% interval for the mean. They equal Mean
	// when HasInterval is false.
	Low, High float64
	SD        float64   // the spread between replications
	P95       float64   // the 95th percentile of Values
	Values    []float64 // one for each replication, in order
}

// HasInterval reports whether there were enough replications for an interval.
func (e Estimate) HasInterval() bool { return len(e.Values) > 1 }

// HalfWidth is the distance from the mean to either end of the interval.
func (e Estimate) HalfWidth() float64 { return (e.High - e.Low) / 2 }

// Difference is a policy's figure minus the baseline's, replication by replication.
type Difference struct {
	Estimate
	// P is the paired t-test's p-value after Holm's correction. It is 1 for a
	// metric that is not among Claims, with a single replication, and for a
	// difference in favour of a policy that stalled.
	P float64
	// Significant says that P is below 0.05. The interval is not corrected, so
	// it may exclude zero while Significant is false.
	Significant bool
}

// Claims lists the metrics whose differences are tested for significance.
func Claims() []sim.Metric {
	return []sim.Metric{
		sim.ScrapRate, sim.TimelinkMissRate, sim.CycleTime, sim.WeightedCycleTime,
		sim.WeightedTardiness, sim.OnTimeRate, sim.Throughput, sim.Makespan,
	}
}

// HigherIsBetter reports whether a policy gains by raising the metric.
func HigherIsBetter(m sim.Metric) bool {
	return m == sim.Throughput || m == sim.OnTimeRate || m == sim.Completed
}

// Comparison is the outcome of several policies on one scenario. Times are in
// the scenario's unit.
type Comparison struct {
	Scenario *scenarios.Scenario
	Seed     uint64
	// Replications numbers, from 1, the replications behind every figure: those
	// that all the listed policies finished. It is 1 to N unless some are Missing.
	Replications []int
	// Policies starts with the baseline. It leaves out a policy that finished
	// no replication or that is among Stopped, so it may be empty when some are Missing.
	Policies []PolicyResult
	// Tests is the number of differences that significance was corrected for.
	Tests     int
	Precision *PrecisionResult // nil unless a precision was asked for
	Warnings  []string
	Missing   []Missing
	// Stopped has the policies with a run that gave up, as overloaded or stuck.
	// Their other runs would flatter them, so they have no figures.
	Stopped []Stopped
}

// PolicyResult is one policy's figures.
type PolicyResult struct {
	Name       string
	Metrics    map[sim.Metric]Estimate   // makespan only when every run ended empty
	VsBaseline map[sim.Metric]Difference // nil for the baseline
	LotTypes   []LotType
	Groups     []ToolTime // in the scenario's order
	Areas      []ToolTime // groups with the same area, weighted by count; empty when none names one
	Links      []Link
	Losses     []Loss     // most scrap first, then most misses
	WIP        sim.Series // the mean over replications
	// Flow is nil if a replication was stored before flows were measured.
	Flow *Flow
	// Caveats are the policy's own. Comparison.Warnings repeats them.
	Caveats []string
	// Stalled says how the policy left lots in the fab that another completed, or
	// is empty. No difference in its favour is then tested, but for throughput.
	Stalled string
}

// Stopped is a policy that could not keep a fab running.
type Stopped struct {
	Policy  string
	Runs    int    // how many gave up
	Reason  string // why the first did
	Caveats []string
}

// String says it in a sentence.
func (s Stopped) String() string {
	return fmt.Sprintf("%s was stopped in %d of its replications, and has no figures: %s", s.Policy, s.Runs, s.Reason)
}

// LotType holds the figures of one type of lot. CycleTime has values only from
// replications that completed such a lot, and OnTimeRate from those in which one left.
type LotType struct {
	Name                                       string
	Completed, Scrapped, CycleTime, OnTimeRate Estimate
}

// ToolTime says how a tool group, or all groups of an area, spent its time.
type ToolTime struct {
	// Shares holds the name, the count and the mean share of each state.
	Shares                    sim.GroupResult
	Availability, Utilization Estimate
}

// Link sums up one timelink. Counts are means for one replication.
type Link struct {
	Route, From, To string
	Limit           float64
	Closed, Missed  float64
	MissRate        Estimate
	// Waits counts the lots that met the link, by the tenth of the limit they used.
	Waits [sim.WaitBins]float64
}

// Loss is the misses that share a link, a place and a cause, as means for one replication.
type Loss struct {
	Link             int // index into PolicyResult.Links, or sim.NoLink
	Group            int // index into PolicyResult.Groups
	Cause            schedule.Cause
	Missed, Scrapped float64
}

// Missing names replications of one policy that have no result.
type Missing struct {
	Policy       string
	Replications []int
	Reason       string // "not run yet", "damaged", or the error that ended them
}

// PrecisionResult says how tight the paired intervals became.
type PrecisionResult struct {
	Target  float64 // the half-width asked for, as a share of the baseline's mean
	Widest  float64 // the widest half-width reached, in the same terms
	Cap     int     // the most replications allowed
	Reached bool
}

// SweepResult is a comparison at every point of a grid.
type SweepResult struct {
	Axes []Axis
	// Points covers the grid, with the last axis changing fastest. Significance
	// is corrected over all points together.
	Points []PointResult
}

// Axis is one thing that a sweep varies.
type Axis struct {
	Path   string
	Values []string // as typed: "2", "90min", "x0.5"
}

// PointResult is one point of a sweep. Policies have the same names at every point.
type PointResult struct {
	Values     []string // one for each axis
	Comparison *Comparison
	// VsFirst holds, for each of Comparison.Policies, its paired differences
	// from the same policy at the first point. It is nil at the first point.
	VsFirst []map[sim.Metric]Difference
}

// Tuning is the outcome of a search over a policy's parameters.
type Tuning struct {
	Policy    string // the policy as given, with its default settings
	Best      string // the candidate chosen
	Goal      Goal
	Reference string // the policy that the goal's limits refer to; empty without limits
	// SearchSeed and SearchReplications describe the runs that chose Best.
	SearchSeed         uint64
	SearchReplications int
	SearchHorizon      scenarios.Time // 0 if it is the scenario's
	Candidates         []Candidate    // best first
	// Finalists counts the first Candidates, which met in the play-off that ends a search of ranges.
	// Each has the figures of its last round, and the final had PlayoffReplications.
	Finalists, PlayoffReplications int
	// Fresh compares Policy (the baseline), Best and Reference, each once, on
	// replications that the search never saw.
	Fresh    *Comparison
	Warnings []string
	// Paste is Best in the form in which the user wrote the policy. It is for the caller to set.
	Paste string
	// Caveats has those of every candidate. Warnings repeats them.
	Caveats []string
}

// Candidate is one setting that a search tried.
type Candidate struct {
	Name    string
	Metrics map[sim.Metric]Estimate // nil when Failure is set
	Allowed bool                    // it keeps within the goal's limits
	Failure string                  // why it could not be run
}
