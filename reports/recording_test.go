package reports_test

import (
	"io"
	"runtime"
	"testing"

	"github.com/fabhorizon/fabhorizon/policies"
	"github.com/fabhorizon/fabhorizon/reports"
	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/sim"
)

func record(t *testing.T, s *scenarios.Scenario, keep reports.Keep) (*reports.Recording, *reports.Report) {
	recording := reports.Record(s, keep)
	t.Cleanup(recording.Close)
	options := sim.Options{Seed: 1, Replication: 1, Watch: recording.Watch()}
	result := must(sim.Run(t.Context(), s, must(policies.Parse("fifo", s))(), options))
	return recording, recording.Report("fifo", 1, 1, result)
}

func diffusion(horizon string) *scenarios.Scenario {
	return must(scenarios.Load("diffusion-area", "study.horizon="+horizon, "study.drain=false"))
}

func TestARecordingGivesTheReportOfATrace(t *testing.T) {
	s := diffusion("25d")
	result := runFIFO(t, s)
	if n := len(result.Trace.Activities); n < 40_000 {
		t.Fatalf("%d activities would all stay in memory", n)
	}
	want := reports.Run(s, "fifo", 1, 1, result)
	lot := result.Trace.Lots[900].ID
	recording, got := record(t, s, reports.Keep{Lot: &lot})
	for _, format := range formats {
		if printed(t, got, format) != printed(t, want, format) {
			t.Errorf("they differ as %s", format)
		}
	}
	story := render(t, func(w io.Writer) error { return reports.Explain(w, s, result.Trace, lot) })
	mentions(t, story, "in a batch with")
	if render(t, recording.Explain) != story {
		t.Error("the stories differ")
	}
	if _, bare := record(t, s, reports.Keep{}); printed(t, bare, reports.Table) != printed(t, want, reports.Table) {
		t.Error("a table needs the rows")
	}
}

// heapWatcher is a writer that notes the live heap after every few megabytes.
type heapWatcher struct{ written, peak int }

func (h *heapWatcher) look() {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	h.peak = max(h.peak, int(stats.HeapAlloc))
}

func (h *heapWatcher) Write(data []byte) (int, error) {
	const every = 8 << 20
	if h.written/every != (h.written+len(data))/every {
		h.look()
	}
	h.written += len(data)
	return len(data), nil
}

func TestALongRunIsWrittenInLittleMemory(t *testing.T) {
	const allowed = 10 << 20 // a trace of this run takes over 20 MB
	var before, during heapWatcher
	before.look()
	_, r := record(t, diffusion("120d"), reports.Keep{Rows: true})
	for _, format := range []reports.Format{reports.CSV, reports.JSON} {
		if err := r.Write(&during, format); err != nil {
			t.Fatal(err)
		}
	}
	if grown := during.peak - before.peak; during.written < 4*allowed || grown > allowed {
		t.Errorf("writing %d MB took %d MB of memory", during.written>>20, grown>>20)
	}
}
