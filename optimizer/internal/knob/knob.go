// Package knob lets the planner constants be varied while they are being calibrated.
package knob

import (
	"os"
	"strconv"
)

func K(n string, d float64) float64 {
	if v, err := strconv.ParseFloat(os.Getenv(n), 64); err == nil {
		return v
	}
	return d
}

var Drift = K("DRIFT", 2)
var Inherit = K("INHERIT", 0.5)
var Rescue = K("RESCUE", 1.2)
var Price = K("PRICE", 0.2)
var Hold = K("HOLD", 0.15)
var Temp = K("TEMP", 0.01)
var Tard = K("TARD", 1)
var Horizon = K("HORIZON", 6)
var Cost = K("COST", 300)
var A = K("A", 0)
var B = K("B", 0)
var C = K("C", 0)
var D = K("D", 0)
