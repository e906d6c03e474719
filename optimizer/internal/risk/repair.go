// Package risk estimates the chance that a planned timelink is missed, from a
// scenario's own failure, repair and process distributions.
package risk

import (
	"math"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Time is an instant or a duration.
type Time = scenarios.Time

// Repair is the distribution of a tool group's repair time, in a table.
type Repair struct {
	step    float64
	outlast []float64 // P(R > i*step)
	excess  []float64 // E[max(0, R - i*step)]
}

const repairPoints = 128

// NewRepair tabulates a repair time.
func NewRepair(d scenarios.Dist) *Repair {
	r := &Repair{
		step:    max(1, float64(d.Expected())+10*float64(min(d.Spread(), 5*d.Expected()))) / (repairPoints - 1),
		outlast: make([]float64, repairPoints+1), excess: make([]float64, repairPoints+1),
	}
	for i := repairPoints - 1; i >= 0; i-- {
		r.outlast[i] = d.Outlasts(Time(float64(i) * r.step))
		r.excess[i] = r.excess[i+1] + r.step*(r.outlast[i]+r.outlast[i+1])/2
	}
	return r
}

// lookUp interpolates in a table at a position, and holds its end values beyond.
func lookUp(table []float64, at float64) float64 {
	if at <= 0 {
		return table[0]
	}
	if at >= float64(len(table)-1) {
		return table[len(table)-1]
	}
	i := int(at)
	return table[i] + (at-float64(i))*(table[i+1]-table[i])
}

// Outlasts is the chance that a repair takes longer than t.
func (r *Repair) Outlasts(t Time) float64 { return lookUp(r.outlast, float64(t)/r.step) }

// unheardOf is a chance so small that a repair which has lasted that long must
// be something else, such as a scripted outage.
const unheardOf = 1e-4

// Unexplained is the expected rest of an outage that no distribution explains:
// as long again as it has lasted, and at least the time of a typical step.
func Unexplained(lasted, step Time) Time { return max(lasted, step) }

// Left is the expected rest of a repair that has lasted a while, in a fab with some typical step.
func (r *Repair) Left(lasted, step Time) Time {
	if chance := r.Outlasts(lasted); chance > unheardOf {
		return max(Time(lookUp(r.excess, float64(lasted)/r.step)/chance), 1)
	}
	return Unexplained(lasted, step)
}

// GoesOn is the chance that a repair which has lasted a while takes more than a further span.
func (r *Repair) GoesOn(lasted, further Time) float64 {
	if further <= 0 {
		return 1
	}
	if chance := r.Outlasts(lasted); chance > unheardOf {
		return r.Outlasts(lasted+further) / chance
	}
	return math.Exp(-float64(further) / float64(Unexplained(lasted, 1)))
}
