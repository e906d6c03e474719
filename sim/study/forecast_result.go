package study

import (
	"time"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Outlook is what [Forecast] expects of a fab. Times are in the scenario's unit,
// and chances are shares of the replications.
type Outlook struct {
	// Scenario is the one that was run, which has no warm-up.
	Scenario     *scenarios.Scenario
	Replications int
	// UntilLotsLeave is as in the options.
	UntilLotsLeave bool
	// Zero is the date of time zero, for reports to show. Forecast leaves it unset.
	Zero time.Time
	// Days and Shifts cut up the time from the scenario's start that every replication covered.
	Days, Shifts []Period
	// Policies leaves out a policy with a run that failed, and Warnings says so.
	Policies []PolicyOutlook
	// Switch lists the lots that fare significantly better or worse under the
	// second policy than under the first, the greatest gain first.
	Switch   []Change
	Warnings []string
}

// Period is the time from Start up to End.
type Period struct{ Start, End float64 }

// Band is a figure's spread over the replications. The actual figure lies
// between P10 and P90 four times in five.
type Band struct{ Mean, P10, P50, P90 float64 }

// PolicyOutlook is the forecast under one policy.
type PolicyOutlook struct {
	Name    string
	Caveats []string
	// Lots has an entry for each listed lot, in the scenario's order.
	Lots []LotOutlook
	// AtRisk indexes Lots. It has those with a Risk of [RiskWorthListing], worst first.
	AtRisk []int
	// Completed, Scrapped and Late count listed lots.
	Completed, Scrapped, Late Band
	// Progress counts the listed lots that are completed by each of some evenly spaced times.
	Progress []Milestone
	// Outs counts all lots completed in each of Outlook.Days, those of arrival streams included.
	Outs       []Band
	OutsByType []Counts
	// Arrivals counts the lots that come to each tool group in each of Outlook.Shifts.
	// A lot with a choice of groups counts at the first. Lots that wait at the start do not count.
	Arrivals []Counts
}

// Milestone is a count of lots at a time.
type Milestone struct {
	At   float64
	Lots Band
}

// Counts has a count of lots for each period, of one lot type or tool group.
type Counts struct {
	Name    string
	Periods []Band
}

// RiskWorthListing is the chance of trouble from which a lot is at risk.
const RiskWorthListing = 0.05

// LotOutlook is the forecast for one lot. The chances OnTime, Late, Scrapped and
// Undecided add up to 1, unless the lot is on hold with no end and so has no forecast.
type LotOutlook struct {
	Lot *scenarios.Lot
	// End is over the replications in which the lot was completed, and nil if there were none.
	End       *Band
	Completed float64
	OnTime    float64 // completed by its due date, or completed with none
	Late      float64 // completed after its due date, or still in the fab at that date
	Scrapped  float64
	Undecided float64 // still in the fab at the horizon, and not yet due
	Missed    float64 // it misses a timelink, whatever comes of that
	Risk      float64 // it is scrapped, is late or misses a timelink
	// Threat is what most often scraps it or else what it most often misses, and nil if there is neither.
	Threat *Threat
	// SlowestQueue is the tool group that it most often waits for longest, and empty if it never waits.
	SlowestQueue string
}

// Threat is a timelink that a lot may miss or, with no From and To, a tool whose failure may scrap it.
type Threat struct {
	From, To string
	Group    string
	Cause    schedule.Cause
	Chance   float64
}

// Change is what a switch of policy does for one lot. Scrap is worse than being
// late, and that is worse than a missed timelink.
type Change struct {
	Lot           int     // index into PolicyOutlook.Lots
	Better, Worse float64 // the chances that it fares so, on the same random numbers
}

// Saves reports whether the switch is to the lot's good.
func (c Change) Saves() bool { return c.Better > c.Worse }
