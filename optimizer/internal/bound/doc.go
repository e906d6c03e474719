// Package bound gives lower bounds for any scenario with a list of lots.
//
// All start from one relaxation (relax.go). Each tool group is a pool that holds
// so many lots at once, from the time that each tool is first free. Maintenance,
// stops, dedication and minimum runs are dropped. A wet bench is reduced to its
// busiest bath, a furnace to its reactors, and a cascading tool to its first chamber.
//
//   - Each lot alone in the fab bounds any objective.
//   - The load of a set of pools bounds a peak (peak.go). So do the batches and
//     the setups that one group cannot avoid (changeover.go).
//   - Prices on the pools' time, with each lot finding its cheapest way through,
//     bound a sum, and through that a peak (pricing.go, route.go, strong.go).
//   - Prices on the lots, with each tool finding its most profitable sequence of
//     batches, bound a sum where recipes, setups and qual-runs decide it (sequence.go).
//
// The invariant is that every step only ever drops a constraint or rounds a time
// down. The prices may be anything: a bound holds at any, and the search for good
// ones can be stopped at any time.
package bound
