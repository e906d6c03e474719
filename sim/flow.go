package sim

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
)

// Flow says where the lots' time went. Times are in the scenario's unit.
type Flow struct {
	// Parts splits the mean cycle time of completed lots, and adds up to it.
	Parts map[Part]float64 `json:"parts"`
	// Queues has the order of Result.Groups, and Spreads that of Result.LotTypes.
	Queues  []Queue  `json:"queues"`
	Spreads []Spread `json:"spreads"`
}

// Part names a part of a lot's cycle time. Each moment of it belongs to one.
type Part string

// The parts that a lot spends outside queues. [Waited] names the others.
const (
	// PartProcess is the raw process time: each step once, at its pace on a tool with nothing in the way.
	PartProcess   Part = "process"
	PartRework    Part = "rework" // steps done again
	PartTransport Part = "transport"
	PartSetup     Part = "setup" // on a tool that is being set up or qualified for it
	// PartStalled is time inside a tool with no progress: the tool was down, the
	// work was lost, or a bath, robot, reactor or chamber was taken.
	PartStalled Part = "stalled"
	PartHold    Part = "hold" // on a hold that the scenario states
	// PartBeforeStart runs from a lot's release to the scenario's start, less the
	// mean time of the steps that it had done by then, which counts as process.
	PartBeforeStart Part = "before_start"
)

// Waited is the part that lots spend in queues for one cause.
func Waited(cause schedule.Cause) Part { return "wait_" + Part(cause) }

// Parts lists every part, in the order of reports.
func Parts() []Part {
	parts := slices.Clone(partNames[:])
	for _, cause := range schedule.Causes() {
		parts = append(parts, Waited(cause))
	}
	return parts
}

// Queue sums up the waiting for one tool group. A lot that could use several
// groups counts at the one that took it, or at the first if none did.
type Queue struct {
	Visits int     `json:"visits"` // waits that ended after the warm-up, those of no length included
	Time   float64 `json:"time"`   // the mean wait for a visit
	// Causes splits Time.
	Causes map[schedule.Cause]float64 `json:"causes"`
	// Length is the time average of waiting lots, up to the horizon.
	Length float64 `json:"length"`
	// PerLot is the mean wait of a completed lot, over all its visits. The
	// groups' figures add up to the waiting in Flow.Parts.
	PerLot float64 `json:"per_lot"`
	// BatchFill is the mean batch over the largest that the tool could have
	// taken. It is 0 if the group is no batch tool or furnace, or started none.
	BatchFill float64 `json:"batch_fill"`
	// Load is the share of the group's capacity that the work needed, of the time
	// that it was up. Setups count as they came. Batches count as if full, and a
	// bench, a furnace or a cascading tool by the part that fills first.
	Load float64 `json:"load"`
}

// Spread gives percentiles of the cycle time of one type's completed lots. They
// are exact up to 1,000 lots, and within 0.4% beyond.
type Spread struct {
	P5  float64 `json:"p5"`
	P25 float64 `json:"p25"`
	P50 float64 `json:"p50"`
	P75 float64 `json:"p75"`
	P95 float64 `json:"p95"`
}
