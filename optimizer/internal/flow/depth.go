package flow

import (
	"math"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/floor"
)

// outlook is the weights of a lot's worth, as they apply at the depth of one fab.
//
// On a short route, a lot that goes first is soon out, so short jobs should. On a route of hundreds of steps it only
// waits elsewhere, and a fixed order among the steps of a group sends lots round in waves that starve one bottleneck
// after another. There the rule keeps lots in the order of their coming, but for those that can feed a tool ahead.
type outlook struct {
	scale                float64 // the time up to which waits and queues count in proportion; beyond it, less
	ahead, aging, finish float64 // the powers of Weights
	fade                 float64 // what a queue counts for, against the one a step nearer
	own                  float64 // the share of a job's own time in its tool time; the rest is its group's mean
	renewal              Time    // how long a lot's worth is kept
}

// The factors by which the outlook of a very deep fab differs from that of a shallow one.
const (
	deepScale   = 20
	deepAhead   = 4.6
	deepAging   = 7.9
	deepFinish  = 0.23
	deepFade    = 2.07
	deepOwn     = 0.25
	deepRenewal = 3.6
)

func newOutlook(f *floor.Floor, w Weights) outlook {
	at := func(deep float64) float64 { return math.Pow(deep, f.Deepness()) }
	step := float64(f.StepTime)
	return outlook{
		scale: step * at(deepScale), ahead: w.Ahead * at(deepAhead), aging: w.Aging * at(deepAging),
		finish: w.Finish * at(deepFinish), fade: fade * at(deepFade), own: at(deepOwn),
		renewal: Time(renewal*step*at(deepRenewal)) + 1,
	}
}
