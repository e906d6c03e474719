// Package area plans a whole area that mixes all four kinds of tool, from any
// state of a running fab.
//
// A plan is one list of operations in order of time, each with its tool and its
// batch. Timing the list (timing.go, furnace.go) starts everything as early as
// that order allows, and then holds lots back before their timelinks as far as
// that delays nothing (holds.go). The search (search.go, moves.go, place.go)
// takes lots out of the list and puts them back elsewhere, and judges a plan by
// its objective and its expected scrap (cost.go).
//
// [Planner] keeps the list from one event to the next. [Solve] runs the same
// search on a scenario's listed lots, with hard timelinks.
package area
