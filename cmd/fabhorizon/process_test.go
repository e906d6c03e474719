package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"
)

// lineStudy is a small comparison, followed by more arguments.
func lineStudy(t *testing.T, more ...string) []string {
	t.Helper()
	scenario, err := filepath.Abs(filepath.Join("testdata", "line.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	return slices.Concat(
		[]string{"compare", scenario, "--policy", "fifo", "--policy", "gate:load=0.8", "--format", "json"}, more)
}

// call runs a command inside the test's process and returns what it printed.
func call(t *testing.T, wantStatus int, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	if status := execute(t.Context(), args, &out, &errs); status != wantStatus {
		t.Fatalf("%q exits with %d, want %d:\n%s", args, status, wantStatus, &errs)
	}
	return out.String(), errs.String()
}

func output(t *testing.T, args ...string) string {
	t.Helper()
	stdout, _ := call(t, exitDone, args...)
	return stdout
}

// process is the real command, running beside the test.
type process struct {
	*exec.Cmd
	stdout, stderr transcript
	ended          chan struct{}
}

// transcript is output that may be read while it is written.
type transcript struct {
	mu   sync.Mutex
	text []byte
}

func (t *transcript) Write(data []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, data...)
	return len(data), nil
}

func (t *transcript) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return string(t.text)
}

func start(t *testing.T, program string, args ...string) *process {
	t.Helper()
	p := &process{Cmd: exec.CommandContext(t.Context(), program, args...), ended: make(chan struct{})}
	p.Stdout, p.Stderr = &p.stdout, &p.stderr
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = p.Wait() // the tests read ProcessState
		close(p.ended)
	}()
	t.Cleanup(func() { <-p.ended })
	return p
}

func (p *process) status() int {
	<-p.ended
	return p.ProcessState.ExitCode()
}

// until waits for a condition, and reports false if the process ends first.
func (p *process) until(condition func() bool) bool {
	for pause := time.Millisecond; !condition(); pause = min(pause+pause/8, 100*time.Millisecond) {
		select {
		case <-p.ended:
			return false
		case <-time.After(pause):
		}
	}
	return true
}

// results lists a study's result files, relative to its folder.
func results(dir string) []string {
	var paths []string
	policies, _ := os.ReadDir(filepath.Join(dir, "results"))
	for _, policy := range policies {
		files, _ := os.ReadDir(filepath.Join(dir, "results", policy.Name()))
		for _, file := range files {
			if filepath.Ext(file.Name()) == ".json" {
				paths = append(paths, filepath.Join("results", policy.Name(), file.Name()))
			}
		}
	}
	return paths
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
