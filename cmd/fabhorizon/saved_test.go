package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

func TestAStudySurvivesTwentyKills(t *testing.T) {
	args := lineStudy(t, "--replications", "60", "--horizon", "10000")
	want := output(t, args...)
	random := rand.New(rand.NewPCG(9, 20))
	finish := func(dir string) {
		if output(t, append(args, "--out", dir)...) != want || output(t, "report", dir, "--format", "json") != want {
			t.Fatal("the resumed study differs from a plain run")
		}
	}
	dir := t.TempDir()
	for kills := 0; kills < 20; {
		target := len(results(dir)) + random.IntN(6)
		p := start(t, "fabhorizon", append(args, "--out", dir)...)
		p.until(func() bool { return len(results(dir)) >= target })
		time.Sleep(time.Duration(random.IntN(4000)) * time.Microsecond)
		_ = p.Process.Kill() // it may have ended
		switch {
		case p.status() == exitDone:
			finish(dir)
			dir = t.TempDir()
		case strings.Contains(p.stderr.String(), "error"), strings.Contains(p.stderr.String(), "damaged"):
			t.Fatalf("after %d kills: %s", kills, &p.stderr)
		default:
			kills++
		}
	}
	finish(dir)
}

func TestShardsAddUpToAPlainRun(t *testing.T) {
	dir := t.TempDir()
	var shards []*process
	for i := range 5 {
		shards = append(shards,
			start(t, "fabhorizon", lineStudy(t, "--out", dir, "--shard", fmt.Sprintf("%d/5", i+1))...))
	}
	for _, p := range shards {
		if p.status() != exitDone || strings.Contains(p.stderr.String(), "reused") {
			t.Fatalf("a shard failed or overlaps another: %s", &p.stderr)
		}
	}
	if output(t, "report", dir, "--format", "json") != output(t, lineStudy(t)...) {
		t.Error("the shards differ from a plain run")
	}
}

func TestProcessesShareAFolder(t *testing.T) {
	dir := t.TempDir()
	extras := []string{"spt", "spt", "edd"}
	var running []*process
	for _, extra := range extras {
		running = append(running,
			start(t, "fabhorizon", lineStudy(t, "--policy", extra, "--replications", "20", "--out", dir)...))
	}
	for i, p := range running {
		if p.status() != exitDone ||
			p.stdout.String() != output(t, lineStudy(t, "--policy", extras[i], "--replications", "20")...) {
			t.Errorf("process %d differs from a plain run: %s", i, &p.stderr)
		}
	}
	report, stderr := call(t, exitDone, "report", dir)
	if !strings.Contains(report, "spt") || !strings.Contains(report, "edd") || strings.Contains(stderr, "missing") {
		t.Errorf("one process undid another's work:\n%s%s", report, stderr)
	}
}

func TestInterruptSaysHowToGoOn(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send an interrupt to one process")
	}
	dir := t.TempDir()
	p := start(t, "fabhorizon", lineStudy(t, "--replications", "10000", "--horizon", "100000", "--out", dir)...)
	p.until(func() bool { return len(results(dir)) > 0 })
	must(t, p.Process.Signal(os.Interrupt))
	status := p.status()
	want := fmt.Sprintf("interrupted\n%d of 20000 replications are saved in %s; to resume, run the same command again",
		len(results(dir)), dir)
	if status != exitFailed || !strings.Contains(p.stderr.String(), want) || p.stdout.String() != "" {
		t.Errorf("status %d, stderr:\n%s", status, &p.stderr)
	}
}

func TestDamagedResultsAreRedone(t *testing.T) {
	dir := t.TempDir()
	want := output(t, lineStudy(t, "--out", dir)...)
	files := results(dir)
	read := func(i int) []byte {
		data, err := os.ReadFile(filepath.Join(dir, files[i]))
		must(t, err)
		return data
	}
	for i, damaged := range [][]byte{
		nil,
		read(1)[:len(read(1))/2],
		bytes.Replace(read(2), []byte(`"completed":`), []byte(`"completed":1`), 1),
		read(5), // sound, but another replication's
		[]byte("{}"),
	} {
		must(t, os.WriteFile(filepath.Join(dir, files[i]), damaged, 0o666))
	}
	if _, stderr := call(t, exitDone, "report", dir); !strings.Contains(stderr,
		"fifo is missing replication 1-5: damaged") {
		t.Errorf("report says: %s", stderr)
	}
	got, stderr := call(t, exitDone, lineStudy(t, "--out", dir)...)
	if got != want || !strings.Contains(stderr, "redid 5 damaged") || !strings.Contains(stderr, "reused 7") {
		t.Errorf("same result: %t; stderr: %s", got == want, stderr)
	}
}

func TestADamagedPlanLosesNoResult(t *testing.T) {
	dir := t.TempDir()
	output(t, lineStudy(t, "--out", dir, "--replications", "2")...)
	want := output(t, lineStudy(t, "--out", dir)...)
	stored, err := os.ReadDir(filepath.Join(dir, "scenarios"))
	must(t, err)
	for _, path := range []string{filepath.Join(dir, "scenarios", stored[0].Name()),
		filepath.Join(dir, "study.2.json")} {
		must(t, os.Truncate(path, 40))
		if _, stderr := call(t, exitBadInput, "report", dir); !strings.Contains(stderr, path) ||
			!strings.Contains(stderr, "damaged") {
			t.Errorf("report says: %s", stderr)
		}
		if _, stderr := call(t, exitDone, lineStudy(t, "--out", dir)...); !strings.Contains(stderr, "reused 12") {
			t.Errorf("after damage to %s: %s", path, stderr)
		}
		if output(t, "report", dir, "--format", "json") != want {
			t.Errorf("the report differs after damage to %s", path)
		}
	}
}

func TestAFullDiskIsAClearError(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs /dev/full")
	}
	dir := t.TempDir()
	want := output(t, lineStudy(t, "--out", dir)...)
	path := filepath.Join(dir, results(dir)[0])
	must(t, os.Remove(path))
	must(t, os.Symlink("/dev/full", path))
	_, stderr := call(t, exitFailed, lineStudy(t, "--out", dir)...)
	if !strings.Contains(stderr, "cannot write "+path+": no space left on device\n11 of 12 replications are saved") {
		t.Errorf("stderr: %s", stderr)
	}
	must(t, os.Remove(path))
	if output(t, lineStudy(t, "--out", dir)...) != want {
		t.Error("the study differs once there is room again")
	}
}

// The fixture's results came from the simulator of its day. Never regenerate it.
func TestAStudyOfFormat1Opens(t *testing.T) {
	dir := filepath.Join("testdata", "study-format-1")
	page := filepath.Join(t.TempDir(), "report.html")
	stdout, stderr := call(t, exitDone, "report", dir, "--format", "json", "--html", page)
	const storedCycleTime = "20.429197718794324" // of the first replication of gate
	if !strings.Contains(stdout, storedCycleTime) || strings.Contains(stderr, "missing") {
		t.Errorf("the stored cycle time is not in the report:\n%s%s", stdout, stderr)
	}
	if strings.Contains(stdout, "queue_time") || strings.Contains(output(t, "report", dir), "bottleneck") {
		t.Error("the report has figures that were never measured")
	}
}
