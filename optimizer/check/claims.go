package check

import (
	"fmt"
	"math"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Claims is what a result says of its schedule, in the scenario's unit. What
// it does not say is nil or empty.
type Claims struct {
	Objective    scenarios.Objective
	Value, Bound *float64
	Status       string // optimal, feasible, infeasible or unknown
}

// figureSlack is how far a stated figure may be from the recomputed one.
func figureSlack(figure float64) float64 { return 1e-3 + 1e-9*math.Abs(figure) }

func falseClaim(format string, args ...any) error {
	return &Violation{Rule: Claim, Detail: fmt.Sprintf(format, args...)}
}

// Supports checks claims against the schedule. It cannot prove a bound, but it
// rejects one that the schedule itself refutes.
func (r Report) Supports(claims Claims) error {
	value := r.Values[claims.Objective]
	slack := figureSlack(value)
	switch {
	case claims.Value != nil && math.Abs(*claims.Value-value) > slack:
		return falseClaim("the value is given as %.10g, but the schedule's %s is %.10g", *claims.Value,
			claims.Objective, value)
	case len(r.Misses) > 0 && (claims.Status == "optimal" || claims.Status == "feasible"):
		m := r.Misses[0]
		return falseClaim("the status is %s, but lot %q misses its timelink from %q to %q", claims.Status, m.Lot,
			m.From, m.To)
	case len(r.Misses) > 0:
		return nil // a bound speaks only of schedules that meet every link
	case claims.Status == "infeasible":
		return falseClaim("the status is infeasible, but the schedule meets every timelink")
	case claims.Bound != nil && *claims.Bound > value+slack:
		return falseClaim("the lower bound %.10g is above the schedule's %s of %.10g", *claims.Bound, claims.Objective,
			value)
	case claims.Status == "optimal" && (claims.Bound == nil || *claims.Bound < value-slack):
		return falseClaim("the status is optimal, but the bound does not reach the schedule's %s of %.10g",
			claims.Objective, value)
	}
	return nil
}
