package saved

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/wholefile"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

var (
	errNotRun  = errors.New("not run yet")
	errDamaged = errors.New("damaged")
)

// record is one replication's outcome. It names its job, so that a file copied
// to the wrong place counts as damaged.
type record struct {
	Scenario    string      `json:"scenario"`
	Policy      string      `json:"policy"`
	Replication int         `json:"replication"`
	Result      *sim.Result `json:"result,omitempty"`
	Failure     string      `json:"failure,omitempty"`
}

// sealed is a file's content: a record's bytes and their hash.
type sealed struct {
	Checksum string          `json:"checksum"`
	Record   json.RawMessage `json:"record"`
}

var unsafeInName = regexp.MustCompile(`(?s)[^a-z0-9-].*`)

// runsDir holds the replications of a job's policy on its scenario.
func (f *Folder) runsDir(job study.Job) string {
	key := digest([]byte(strings.Join([]string{f.simulator, f.hashes[job.Scenario], job.Policy.Spec}, "\n")))
	return filepath.Join(f.Dir, "results", unsafeInName.ReplaceAllString(job.Policy.Spec, "")+"-"+key)
}

func (f *Folder) resultPath(job study.Job) string {
	return filepath.Join(f.runsDir(job), fmt.Sprintf("%d.json", job.Replication))
}

// Load returns a job's stored result, or why there is none.
func (f *Folder) Load(job study.Job) (*sim.Result, error) {
	result, err := f.load(job)
	if err == nil {
		f.found.Add(1)
	}
	return result, err
}

func (f *Folder) load(job study.Job) (*sim.Result, error) {
	data, err := readFile(f.resultPath(job))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errNotRun
	}
	if err != nil {
		return nil, err
	}
	var s sealed
	var r record
	switch {
	case json.Unmarshal(data, &s) != nil || digest(s.Record) != s.Checksum || json.Unmarshal(s.Record, &r) != nil,
		r.Scenario != f.hashes[job.Scenario] || r.Policy != job.Policy.Spec || r.Replication != job.Replication:
		return nil, errDamaged
	case r.Result == nil:
		return nil, errors.New(r.Failure)
	}
	return r.Result, nil
}

// Save stores a job's result, or its failure so that a report can name it.
func (f *Folder) Save(job study.Job, result *sim.Result, failure error) error {
	_, before := f.load(job)
	if before == nil {
		return nil // another process was faster
	}
	if errors.Is(before, errDamaged) {
		f.redone.Add(1)
	}
	r := record{Scenario: f.hashes[job.Scenario], Policy: job.Policy.Spec, Replication: job.Replication, Result: result}
	if failure != nil {
		r.Result, r.Failure = nil, failure.Error()
	}
	data, err := json.Marshal(r)
	if err == nil {
		data, err = json.Marshal(sealed{digest(data), data})
	}
	if err != nil {
		return fmt.Errorf("cannot store replication %d of %s: %w", job.Replication, job.Policy.Spec, err)
	}
	return write(f.resultPath(job), append(data, '\n'))
}

// Reused counts the results that Load found, and the damaged ones that Save replaced.
func (f *Folder) Reused() (found, redone int) { return int(f.found.Load()), int(f.redone.Load()) }

// Lacks reports whether a job has no sound result.
func (f *Folder) Lacks(job study.Job) bool {
	_, err := f.load(job)
	return err != nil
}

// Count is the number of jobs that have a file. It reads none, so it suits a progress bar.
func (f *Folder) Count(jobs []study.Job) int {
	present := map[string]bool{}
	for dir := range f.runsDirs(jobs) {
		entries, _ := os.ReadDir(dir) // a folder not made yet holds nothing
		for _, entry := range entries {
			present[filepath.Join(dir, entry.Name())] = true
		}
	}
	count := 0
	for _, job := range jobs {
		if present[f.resultPath(job)] {
			count++
		}
	}
	return count
}

// Tidy removes what killed processes left half-written.
func (f *Folder) Tidy(jobs []study.Job) {
	for dir := range f.runsDirs(jobs) {
		wholefile.Tidy(dir)
	}
}

func (f *Folder) runsDirs(jobs []study.Job) map[string]bool {
	dirs := map[string]bool{}
	for _, job := range jobs {
		dirs[f.runsDir(job)] = true
	}
	return dirs
}
