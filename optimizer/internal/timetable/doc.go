// Package timetable is a schedule under all of a fab's fixed physics, in a form
// that a search can edit and time again quickly.
//
// A [Table] holds decisions only: which lots share a job, the order of the jobs
// on each tool, and a time before which a job is held. All times follow from
// those. A job starts as early as its lots, its hold and the jobs ahead on its
// tool allow, with the setups, qual-runs, maintenance and stops that the
// simulator would give it. On a wet bench or a furnace it takes the first way
// through that disturbs no job ahead.
//
// # Invariants
//
//   - A job's times depend only on the steps before it in its lots' routes and on
//     the jobs before it on its tool. So [Table.Settle] need only visit jobs that
//     come after an edit, and can stop wherever nothing has changed.
//   - Starts never fall along a route or a tool. An edit that gives a job a
//     provisional start between those of its neighbours keeps the order free of
//     cycles, and Settle then visits each job about once.
//   - Timelinks are no part of the timing. They are counted from the times, and
//     [Table.MendLinks] meets them by holding jobs back.
//   - Minimum runs and fixed orders depend on who waits when, anywhere in a
//     group. [Table.KeepsRules] checks them after the timing.
//
// Work that is under way at the start is no decision. It is timed once, and the
// problem begins where it ends.
package timetable
