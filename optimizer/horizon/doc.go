// Package horizon is the planner of a running fab. Given what is known of the
// fab, it says what to start now, and when to ask again.
//
// One planner serves every scenario. At each choice a dispatch rule proposes
// what a free tool should do. With some effort, the planner then projects that
// rule over a window: the group, the chains of timelinks that begin there, and
// the lots on their way. It searches for a better plan of the window, and
// departs from the rule only for a clear gain. With no effort it is the rule.
// Wet benches and furnaces are windows with solvers of their own. A list of lots
// is first solved as a whole, and that schedule is kept for as long as it holds.
//
// There are two ways to keep a [Planner] informed. [Planner.Plan] takes the whole
// [State] each time. For a large fab, tell it only what has changed, with
// [Planner.Advance], [Planner.SetLot], [Planner.RemoveLot] and [Planner.SetTool],
// and then call [Planner.Decide]; an event then costs the same in a fab of any size.
//
// All work is counted, never timed, so equal inputs give equal decisions.
package horizon
