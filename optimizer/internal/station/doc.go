// Package station plans the wet benches and furnaces of a running fab. A
// [Window] serves the tool groups that share steps. At each event it is told
// the tools' insides and the priced lots that wait or are on their way, and it
// answers with the commands that are due and the times that it expects.
//
// # Method
//
// A window plans only its first few lots or batches, so the work of a search does
// not grow with the backlog. Those beyond put a price on the tools' time. It makes
// one plan by the rule and one from its last plan, and searches from the cheaper.
//
// On benches (bench*.go) package insertion chooses each lot's bench, the order, and
// the moves of the robots, for the lots inside too. On furnaces (furnace*.go)
// annealing changes the batches, their furnaces and reactors, and the order of the
// door and robot operations, which decides how many purges are shared.
//
// A window can also follow a schedule that a solver has made (script.go).
//
// # Invariants
//
//   - Every command is one that the physics allows, whatever the prices.
//   - The plan costs no more than the rule's, and with no Work it is the rule's.
//   - No wait is without end. The search keeps a tool from the rule's lot for at
//     most that lot's own time, and the batches in a furnace go on by themselves if
//     a lot that they wait for does not come. So a furnace empties for maintenance.
//   - Work is counted and chance is seeded, so equal requests get equal answers.
package station
