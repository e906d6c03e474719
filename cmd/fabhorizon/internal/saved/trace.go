package saved

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"

	"github.com/fabhorizon/fabhorizon/scenarios/schedule"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

// maxTraceBytes bounds what a stored trace may unpack to.
const maxTraceBytes = 256 << 20

func (f *Folder) tracePath(job study.Job) string {
	return filepath.Join(f.runsDir(job), fmt.Sprintf("%d.trace.gz", job.Replication))
}

// SaveTrace keeps the run behind a Gantt chart, so a later report can draw it without simulating.
func (f *Folder) SaveTrace(job study.Job, trace *schedule.Trace) error {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if err := json.NewEncoder(w).Encode(trace); err != nil {
		return err
	}
	if err := w.Close(); err != nil {
		return err
	}
	return write(f.tracePath(job), packed.Bytes())
}

// Trace returns what SaveTrace kept, or nil when it is missing or damaged.
func (f *Folder) Trace(job study.Job) *schedule.Trace {
	packed, err := readFile(f.tracePath(job))
	if err != nil {
		return nil
	}
	r, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil
	}
	// Reading to the end makes gzip verify its checksum.
	data, err := io.ReadAll(io.LimitReader(r, maxTraceBytes))
	var trace schedule.Trace
	if err != nil || json.Unmarshal(data, &trace) != nil {
		return nil
	}
	return &trace
}
