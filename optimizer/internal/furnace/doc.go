// Package furnace schedules a vertical furnace that starts empty: which lots make
// a batch, the reactor and boat of each batch, and the order of its door and
// wafer-robot operations, between which the purges fall. [Solve] serves a scenario
// of one furnace, a [Planner] any list of lots, and [Several] furnaces that share
// one. A furnace at work is the business of package station.
//
// # Method
//
// Door and robot exclude each other, so a plan is one list of operations, each as
// early as it can be. The solver is a dynamic program over that list (beam.go).
// A state is the furnace after some operations (state.go), with the lots that are
// still to come (queue.go) and the batches that they can make (entries.go). States
// that have done equally many operations make a layer. Of each layer the beam
// keeps a limited number, the most promising by a mix of the times at which slots,
// reactors and robot would be through (appraise.go). The search (search.go) runs
// it ever wider, and with other mixes, until the limit no longer binds.
//
// # Invariants
//
//   - A state is dropped without loss only if its bound cannot beat the best plan,
//     or if another with the same signature is nowhere later and no dearer.
//   - Whatever is dropped for want of width lowers the bound to its own. So a beam
//     that drops nothing that way proves its plan, over all that the physics allows.
//   - Work is counted, and the lanes share nothing within a round, so the result
//     does not depend on the machine or the workers.
package furnace
