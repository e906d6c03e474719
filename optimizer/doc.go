// Package optimizer schedules a scenario's lots: a problem in, a checked
// schedule and a lower bound out. It plans with mean times and no failures.
//
// [Solve] picks the model that fits the scenario's tools, and has
// [github.com/fabhorizon/fabhorizon/optimizer/check] verify every schedule
// before it is returned.
package optimizer
