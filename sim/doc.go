// Package sim is the discrete-event simulator: the event calendar, the state
// of the fab, the physics of each kind of tool, and the metrics.
//
// [Run] plays one replication of a scenario under a [Policy]. The policy sees
// the fab through a [Fab], which shows only what a real fab would know and
// refuses any command that the physics forbids. Every random draw is keyed by
// seed, replication and purpose, so all policies meet the same fab.
package sim
