// Package scenarios describes a fab: its tools, routes, lots and arrivals.
// It holds the model, reads and writes it in every supported format,
// validates it, and ships the built-in examples.
//
// A [Scenario] is plain data with every default filled in and every name
// resolved to an index. The simulator and the optimizer only read it, so one
// value can serve many goroutines.
package scenarios
