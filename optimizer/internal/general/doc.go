// Package general is the solver that takes any list of lots: every kind of tool,
// all fixed physics, any state at the start, and any size.
//
// It works on a [timetable.Table], in two phases, with one table for each core.
//
// First it dispatches (dispatch.go, decide.go). The fab is run forward in time,
// and a free tool takes the waiting lot with the best score (score.go). The score's
// weights (rule.go) are tuned to the problem at hand by building the whole schedule
// again and again (tune.go): first one rule for all time, then a rule for each of a
// few windows in time. The first schedule also shows where the bottlenecks are, and the
// score prices each lot's remaining work by that. In a large problem all this gains the most.
//
// Then it anneals the best schedule, which may be the caller's start (anneal.go).
// A move relocates or exchanges jobs (moves.go), or routes a stretch of one lot anew
// (reroute.go), and only the jobs that it moves are timed again. The moves sweep
// through the schedule one window in time after another. In a large problem they
// go to the missed links first (mend.go).
//
// # Invariants
//
//   - Between moves the table is a valid schedule, apart from missed timelinks.
//     Those have a price during the search, and come first when schedules are ranked.
//   - Under a counted effort no clock is read and the lanes share nothing but
//     between phases, so the result does not depend on the workers.
package general
