// Package floor is the planner's picture of a running fab: the scenario compiled
// for quick look-ups, where each lot and tool stands, and what time is worth to
// each. The dispatch rule and the search both read this one model.
//
// The picture is kept up by changes, one lot or tool at a time, and a change
// touches only the groups that the lot is at or is about to reach. So the cost of
// an event does not grow with the fab. These invariants hold between calls:
//
//   - A waiting lot is in the queue of every group that may take it: in Queue, or
//     behind it in its lane's backlog. A lot inside a timelink is never in a backlog.
//   - A lot is in the Coming list of the step that it is heading for, of every
//     further step of a chain of links that it has entered, and of a batch step
//     that it is near.
//   - Idle lists exactly the tools that can take a lot now.
//   - A group whose choice may have changed is among the touched ones.
//
// Prices are in ticks of delay to one typical lot, so no number here depends on
// the unit of time or the scale of the weights.
package floor
