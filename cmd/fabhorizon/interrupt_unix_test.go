//go:build unix

package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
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

// BenchmarkInterrupt reports how long each command takes to end after Ctrl-C
// in the middle of long work, which should be under two seconds.
func BenchmarkInterrupt(b *testing.B) {
	const long = " --horizon 3000d --html report.html"
	const many = " --replications 1000"
	for _, line := range []string{
		"run diffusion-area --policy rolling" + long,
		"run diffusion-area --policy fifo --xlsx report.xlsx --tables tables" + long,
		"compare diffusion-area --policy rolling --out study" + long + many,
		"sweep diffusion-area --vary variability=0,0.1" + long + many,
		"tune diffusion-area --policy gate" + long + many,
		"forecast diffusion-shift --policy rolling --replications 100000 --html report.html",
		"solve maleck-30 --objective weighted-cycle-time --time-limit 1h --html report.html",
		"solve castro-p13-r1 --time-limit 1h --html report.html",
		"solve dry-strip-36 --objective weighted-tardiness --time-limit 1h --xlsx report.xlsx",
	} {
		args := strings.Fields(line)
		b.Run(args[0]+"/"+args[1], func(b *testing.B) {
			var longest time.Duration
			for b.Loop() {
				longest = max(longest, timeToEnd(b, args))
			}
			b.ReportMetric(longest.Seconds(), "s-to-end")
		})
	}
}

func timeToEnd(b *testing.B, args []string) time.Duration {
	const underWay = 2 * time.Second
	cmd := exec.Command("fabhorizon", args...)
	cmd.Dir = b.TempDir()
	if err := cmd.Start(); err != nil {
		b.Fatal(err)
	}
	signalled := make(chan time.Time, 1)
	timer := time.AfterFunc(underWay, func() {
		signalled <- time.Now()
		_ = cmd.Process.Signal(os.Interrupt) // it may have ended just now
	})
	err := cmd.Wait()
	if timer.Stop() {
		b.Fatalf("%q ended before it was interrupted: %v", args, err)
	}
	took := time.Since(<-signalled)
	_ = filepath.WalkDir(cmd.Dir, func(path string, _ fs.DirEntry, _ error) error { // it returns no error
		if strings.Contains(path, ".draft-") {
			b.Errorf("%q left %s", args, path)
		}
		return nil
	})
	return took
}
