//go:build unix

package main

import (
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
)

// Each command is caught reading a pipe that never ends, which no context can interrupt.
func TestAnInterruptEndsEveryCommandThatReads(t *testing.T) {
	t.Chdir(t.TempDir())
	var waiting []*process
	for _, cmd := range newRoot().Commands() {
		if !strings.Contains(cmd.Use, "SCENARIO") {
			continue
		}
		fifo := cmd.Name() + ".yaml"
		must(t, syscall.Mkfifo(fifo, 0o666))
		args := slices.Concat([]string{cmd.Name(), fifo}, required[cmd.Name()])
		if cmd.Name() == "verify" {
			args = append(args, "result.json")
		}
		if cmd.Flag("html") != nil {
			args = append(args, "--html", "report.html")
		}
		p := start(t, "fabhorizon", args...)
		// The pipe can be opened for writing once the command has opened it for reading.
		reading := p.until(func() bool {
			pipe, err := os.OpenFile(fifo, os.O_WRONLY|syscall.O_NONBLOCK, 0)
			t.Cleanup(func() { pipe.Close() })
			return err == nil
		})
		if !reading {
			t.Fatalf("%q ended early: %s", args, &p.stderr)
		}
		must(t, os.Remove(fifo))
		must(t, p.Process.Signal(os.Interrupt))
		waiting = append(waiting, p)
	}
	for _, p := range waiting {
		if p.status() != exitFailed || p.stderr.String() != "error: interrupted\n" {
			t.Errorf("%q ends with %d: %s", p.Args, p.status(), &p.stderr)
		}
	}
	if left, _ := os.ReadDir("."); len(left) > 0 || len(waiting) == 0 {
		t.Errorf("%d commands left %v", len(waiting), left)
	}
}
