package schedule

import "github.com/fabhorizon/fabhorizon/scenarios"

// Decision is one choice of a written rule that concerned a given lot.
type Decision struct {
	At          scenarios.Time
	Step, Group string
	Verdict     Verdict
	Tool        string // the one that started work, unless the lot was held
	Condition   string // the one that held it, with its place
	Repeats     int    // how many more times other lots went ahead during this wait

	Keys       []string    // the expressions of the group's order
	Candidates []Candidate // the first in that order, those that started, and the lot itself
	Waiting    int         // all lots in the queue
}

// Verdict is what a decision meant for the lot.
type Verdict string

// The verdicts.
const (
	Chosen     Verdict = "chosen"
	PassedOver Verdict = "passed over"
	HeldBack   Verdict = "held"
)

// Candidate is a waiting lot as a rule saw it.
type Candidate struct {
	Lot, Recipe string
	Place       int       // in the rule's order, from 1
	Values      []float64 // one for each key
	Chosen      bool
	Held        bool // the rule did not admit it
	NoTool      bool // no idle tool could take it
}
