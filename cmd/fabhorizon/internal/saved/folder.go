// Package saved keeps a study in a folder:
//
//	study.json, study.2.json, ...   the plan; each extension adds a revision
//	scenarios/HASH.json             the resolved scenario of each point
//	results/POLICY-HASH/N.json      one replication, with its checksum
//
// Nothing is locked. Every file appears whole, a result's path is a hash of all
// that determines it, and two processes that write it write the same bytes.
package saved

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/plan"
	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/wholefile"
	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Folder is an open study. It is a study.Store for the jobs of its Plan.
type Folder struct {
	Dir  string
	Plan *plan.Plan

	simulator string
	hashes    map[*scenarios.Scenario]string
	found     atomic.Int64
	redone    atomic.Int64
}

// Versions says what makes a study's results.
type Versions struct {
	Simulator string // results of different simulators are never mixed
	Program   string
}

// RefusedError says that a folder holds no study, or another one.
type RefusedError struct{ error }

func refusef(format string, args ...any) error { return RefusedError{fmt.Errorf(format, args...)} }

// Open reads the study in dir, with all its extensions. It writes nothing.
func Open(dir string) (*Folder, error) {
	m, revisions, err := latest(dir)
	if err != nil {
		return nil, err
	}
	if m == nil && revisions == 0 {
		return nil, refusef("%s holds no saved study: it has no study.json; make one with compare or sweep and --out",
			dir)
	}
	// An earlier revision would pass for the whole study, less its latest extension.
	if m == nil || m.revision < revisions {
		return nil, refusef("%s is damaged; run the study's command again, which keeps its results",
			manifestPath(dir, revisions))
	}
	parsed := map[string]*scenarios.Scenario{}
	for _, hash := range m.Hashes {
		if parsed[hash] == nil {
			data, err := readScenario(dir, hash)
			if err != nil {
				return nil, err
			}
			if parsed[hash], err = scenarios.Parse(scenarioPath(dir, hash), data); err != nil {
				return nil, RefusedError{err}
			}
		}
		m.Scenarios = append(m.Scenarios, parsed[hash])
	}
	return newFolder(dir, &m.Plan, m), nil
}

// Extend starts a study in dir, or adds to the one there whatever the plan has
// more of. The folder that it returns serves the plan as given.
func Extend(dir string, p *plan.Plan, v Versions) (*Folder, error) {
	asked := &manifest{Format: format, Simulator: v.Simulator, Program: v.Program, Plan: *p}
	texts, err := asked.hashScenarios()
	if err != nil {
		return nil, err
	}
	for {
		old, revisions, err := latest(dir)
		if err != nil {
			return nil, err
		}
		merged := asked
		if old != nil {
			if err := old.admit(dir, asked, texts); err != nil {
				return nil, err
			}
			merged = old.merge(asked)
		}
		if err := merged.Check(); err != nil {
			return nil, RefusedError{err}
		}
		if err := writeScenarios(dir, texts); err != nil {
			return nil, err
		}
		if old == nil || old.revision < revisions || !old.covers(merged) {
			err = merged.create(manifestPath(dir, revisions+1))
		}
		// When another process added that revision first, merge with it in turn.
		if !errors.Is(err, fs.ErrExist) {
			return newFolder(dir, p, asked), err
		}
	}
}

func newFolder(dir string, p *plan.Plan, m *manifest) *Folder {
	f := &Folder{Dir: dir, Plan: p, simulator: m.Simulator, hashes: map[*scenarios.Scenario]string{}}
	for i, s := range p.Scenarios {
		f.hashes[s] = m.Hashes[i]
	}
	return f
}

// Continues refuses a simulator other than the one that made the study's results.
func (f *Folder) Continues(simulator string) error {
	return sameSimulator(f.Dir, f.simulator, simulator)
}

func sameSimulator(dir, stored, current string) error {
	if stored != current {
		return refusef("%s was made by simulator version %s and this is version %s, whose results may differ; "+
			"'fabhorizon report' still reads it, and a new study needs another --out folder", dir, stored, current)
	}
	return nil
}

// hashScenarios fills in Hashes and returns the text behind each. The number of
// replications and the policies are left out, since a study may grow in both.
func (m *manifest) hashScenarios() (map[string][]byte, error) {
	texts := map[string][]byte{}
	for i, s := range m.Scenarios {
		if first := slices.Index(m.Scenarios, s); first < i {
			m.Hashes = append(m.Hashes, m.Hashes[first])
			continue
		}
		bare := *s
		bare.Study.Replications, bare.Study.Policies = 1, nil
		text, err := bare.JSON()
		if err != nil {
			return nil, err
		}
		hash := digest(text)
		m.Hashes, texts[hash] = append(m.Hashes, hash), text
	}
	return texts, nil
}

func writeScenarios(dir string, texts map[string][]byte) error {
	for hash, text := range texts {
		path := scenarioPath(dir, hash)
		if old, err := readFile(path); err == nil && bytes.Equal(old, text) {
			continue
		}
		if err := write(path, text); err != nil {
			return err
		}
	}
	return nil
}

func scenarioPath(dir, hash string) string { return filepath.Join(dir, "scenarios", hash+".json") }

func readScenario(dir, hash string) ([]byte, error) {
	data, err := readFile(scenarioPath(dir, hash))
	if err != nil || digest(data) != hash {
		return nil, refusef("%s is missing or damaged; run the study's command again, which keeps its results",
			scenarioPath(dir, hash))
	}
	return data, nil
}

// hashLength is in hexadecimal digits. The hashes guard against accidents, not forgery.
const hashLength = 16

func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])[:hashLength]
}

// readFile reads only regular files, as a device or a pipe might never end.
func readFile(path string) ([]byte, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a file", path)
	}
	return wholefile.Read(path)
}

func write(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return wholefile.Write(path, data)
}
