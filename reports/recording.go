package reports

import (
	"cmp"
	"io"
	"iter"
	"slices"

	"github.com/fabhorizon/fabhorizon/reports/internal/spool"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim"
)

// history is a run's long lists, wherever they are kept.
type history struct {
	end        scenarios.Time
	activities iter.Seq[schedule.Activity]
	lots       iter.Seq[schedule.Lot]
	misses     iter.Seq[schedule.Miss]
	count      int // of the activities
}

func historyOf(trace *schedule.Trace) history {
	if trace == nil {
		trace = &schedule.Trace{}
	}
	return history{
		trace.End, slices.Values(trace.Activities), slices.Values(trace.Lots), slices.Values(trace.Misses),
		len(trace.Activities),
	}
}

// missDigest is the first misses after the warm-up, and how many there are.
type missDigest struct {
	first []schedule.Miss
	count int
}

func (d *missDigest) add(s *scenarios.Scenario, m schedule.Miss) {
	if m.At < s.Study.Warmup {
		return
	}
	d.count++
	if len(d.first) < topMisses {
		d.first = append(d.first, m)
	}
}

// Keep says what a [Recording] is for. The zero value serves a table or Markdown.
type Keep struct {
	// Rows keeps every activity, lot and miss, for the other formats, the page and the sheets.
	Rows bool
	// Lot keeps the rows and this lot's waits, for [Recording.Explain].
	Lot *string
}

// Recording takes down a run of any length in little memory, where a trace would
// hold all of it. Rows beyond a few megabytes wait in a temporary file.
type Recording struct {
	s    *scenarios.Scenario
	keep Keep

	activities *spool.Sorter[schedule.Activity]
	stays      *spool.Sorter[sim.Stay]
	misses     *spool.Sorter[schedule.Miss]
	digest     missDigest
	waits      []schedule.Wait
	end        scenarios.Time
}

// Record starts a recording of one run. Close it once its report has been written.
func Record(s *scenarios.Scenario, keep Keep) *Recording {
	keep.Rows = keep.Rows || keep.Lot != nil
	return &Recording{
		s: s, keep: keep, activities: spool.New(schedule.Compare),
		stays:  spool.New(func(a, b sim.Stay) int { return cmp.Compare(a.Serial, b.Serial) }),
		misses: spool.New(func(a, b schedule.Miss) int { return cmp.Compare(a.At, b.At) }),
	}
}

// Watch goes into the run's options.
func (r *Recording) Watch() *sim.Watch {
	watch := &sim.Watch{End: func(at scenarios.Time) { r.end = at }}
	watch.Miss = func(_ int, m schedule.Miss) {
		r.digest.add(r.s, m)
		if r.keep.Rows {
			r.misses.Add(m)
		}
	}
	if r.keep.Rows {
		watch.Activity, watch.Stay = r.activities.Add, r.stays.Add
	}
	if r.keep.Lot != nil {
		watch.Wait = func(w schedule.Wait) {
			if w.Lot == *r.keep.Lot {
				r.waits = append(r.waits, w)
			}
		}
	}
	return watch
}

// Err is the first failure to keep the rows. The report's methods return it too.
func (r *Recording) Err() error { return cmp.Or(r.activities.Err(), r.stays.Err(), r.misses.Err()) }

// Close removes the temporary files.
func (r *Recording) Close() {
	r.activities.Close()
	r.stays.Close()
	r.misses.Close()
}

// Report is [Run] for the run that was recorded.
func (r *Recording) Report(policy string, seed uint64, replication int, result *sim.Result) *Report {
	lots := func(yield func(schedule.Lot) bool) {
		r.stays.All(func(stay sim.Stay) bool { return yield(stay.Lot) })
	}
	rows := history{r.end, r.activities.All, lots, r.misses.All, r.activities.Len()}
	report := run{r.s, policy, seed, replication, result, rows, r.digest}.report()
	report.source = r
	return report
}

// Explain is [Explain] for the lot that the recording kept.
func (r *Recording) Explain(w io.Writer) error {
	if r.keep.Lot == nil {
		return ErrUnknownLot
	}
	trace := r.traceOf(*r.keep.Lot)
	if err := r.Err(); err != nil {
		return err
	}
	return Explain(w, r.s, trace, *r.keep.Lot)
}

// traceOf is as much of the trace as one lot's story needs, or the error for a lot that is not in it.
func (r *Recording) traceOf(lot string) *schedule.Trace {
	trace := &schedule.Trace{End: r.end, Waits: r.waits}
	var own schedule.Lot
	for stay := range r.stays.All {
		if stay.ID == lot {
			own = stay.Lot
		}
		if stay.ID == lot || stay.Serial == 0 || stay.Serial == r.stays.Len()-1 {
			trace.Lots = append(trace.Lots, stay.Lot)
		}
	}
	for m := range r.misses.All {
		if m.Lot == lot || len(trace.Misses) == 0 {
			trace.Misses = append(trace.Misses, m)
		}
	}
	for a := range r.activities.All {
		if a.Start > own.End {
			break
		}
		if a.End >= own.Release {
			trace.Activities = append(trace.Activities, a)
		}
	}
	return trace
}
