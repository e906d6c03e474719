// Package scenarios describes a fab: its tools, routes, lots and arrivals.
// It holds the model, reads and writes it in every supported format,
// validates it, and ships the built-in examples.
//
// [Load] and [Parse] read one. Every reader builds the same tree of text with
// its places in the file; overrides change that tree, and one decoder checks it
// and fills in the defaults. The writers build the tree again from a Scenario.
//
// A [Scenario] is plain data with every default filled in and every name
// resolved to an index. The simulator and the optimizer only read it, so one
// value can serve many goroutines.
package scenarios
