// Package wetbench schedules an automated wet bench that starts empty: the order
// of its lots, and the start and the robot of every transfer. [Solve] serves a
// scenario of one bench, [Search] any list of lots, and [Several] benches that
// share one. A bench at work is the business of package insertion.
//
// Baths are numbered from 0. Transfer k brings a lot to bath k, and the last
// transfer takes it out of the bench. Lots cannot overtake. A lot stays exactly
// its time in a chemical bath, and at least its time in water.
//
// # Method
//
// The search (search.go) runs in rounds of doubling work, in two lanes (lane.go).
// Each round mixes the methods that suit the problem:
//
//   - Placement fits whole lots in, one after another, and annealing searches
//     their order (place.go, anneal.go). It gives the first plan.
//   - Insertion also lets a lot push those ahead of it (insert.go). It finds good
//     plans soonest, for any robots and any objective, but proves nothing.
//   - In the relaxation, transfers to different baths never compete for a robot,
//     so an order settles every time (relax.go). Tables solve it over subsets of
//     lots (table.go). With the loads on baths and robots (bound.go) it gives the bounds.
//   - For one robot, a beam searches the order of its moves, and keeps their
//     timing open in a matrix of longest paths (beam.go, state.go).
//   - For any robots, a tree branches on the order of the lots, and then on which
//     of some clashing transfers goes first (tree.go, conflicts.go, network.go).
//
// A bench with time running backwards is a bench too, its mirror. What the lots
// to come will add to a partial plan is read from the mirror's tables.
//
// The published methods, kept to compare with, are in cp.go, twostage.go and milp.go.
//
// # Invariants
//
//   - There is always a whole plan, and it only gets better. Fewer missed deadlines come first.
//   - The bound holds for every plan that misses no deadline. Only a search that
//     dropped nothing for want of width or work may raise it to a plan's value.
//   - Work is counted, and the lanes share nothing within a round, so the result
//     does not depend on the machine or the workers.
package wetbench
