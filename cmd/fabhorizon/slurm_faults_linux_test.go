package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// clusterFaults causes, on the running cluster, what goes wrong on real ones.
type clusterFaults struct {
	want  string // the report of a plain run
	stall func(t *testing.T, dir string) (pipe string, midway func() bool)
}

func onSlurm(t *testing.T, dir string, more ...string) *process {
	args := append([]string{"--out", dir, "--on", "slurm", "--tasks", "1"}, more...)
	return start(t, "fabhorizon", lineStudy(t, args...)...)
}

// wrapSbatch puts a script in front of sbatch, as sites do. In it, $real is sbatch and $here a folder of its own.
func wrapSbatch(t *testing.T, body string) (here string) {
	sbatch, err := exec.LookPath("sbatch")
	must(t, err)
	here = t.TempDir()
	script := fmt.Sprintf("#!/bin/sh\nreal=%q here=%q\n%s\n", sbatch, here, body)
	must(t, os.WriteFile(filepath.Join(here, "sbatch"), []byte(script), 0o777))
	t.Setenv("PATH", here+":"+os.Getenv("PATH"))
	return here
}

func (f clusterFaults) finishes(t *testing.T, p *process, notes ...string) {
	t.Helper()
	if p.status() != exitDone || p.stdout.String() != f.want || strings.Contains(p.stderr.String(), "resubmitted") {
		t.Errorf("want the report of a plain run from one job:\n%s", &p.stderr)
	}
	f.says(t, p, notes...)
}

func (f clusterFaults) givesUp(t *testing.T, p *process, notes ...string) {
	t.Helper()
	if p.status() != exitFailed || strings.Contains(p.stderr.String(), "resubmitted") {
		t.Errorf("want a failure after one job:\n%s", &p.stderr)
	}
	f.says(t, p, notes...)
	eventually(t, "the tasks to go", func() bool { return ask("squeue", "-h", "-t", "PD,R,SE") == "" })
}

func (clusterFaults) says(t *testing.T, p *process, notes ...string) {
	t.Helper()
	for _, note := range notes {
		if !strings.Contains(p.stderr.String(), note) {
			t.Errorf("stderr lacks %q:\n%s", note, &p.stderr)
		}
	}
}

func (p *process) untilItSays(note string) bool {
	return p.until(func() bool { return strings.Contains(p.stderr.String(), note) })
}

// The task writes into a copy of the study, as a node does whose files the login node cannot see yet.
func (f clusterFaults) lateResults(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "study")
	here := wrapSbatch(t, fmt.Sprintf(`cp -r %[1]q "$here/copy"
for arg; do shift; [ "$arg" = %[1]q ] && arg="$here/copy"; set -- "$@" "$arg"; done
exec "$real" "$@"`, dir))
	p := onSlurm(t, dir, "--retries", "0")
	if p.untilItSays("waiting up to") {
		must(t, os.Rename(filepath.Join(here, "copy", "results"), filepath.Join(dir, "results")))
	}
	f.finishes(t, p, "waiting up to")
}

func (f clusterFaults) overTheLimit(t *testing.T) {
	dir := t.TempDir()
	output(t, lineStudy(t, "--out", dir, "--replications", "2")...)
	p := onSlurm(t, dir, "--partition", "short", "--time", "60")
	f.givesUp(t, p, "can never start (PartitionTimeLimit)")
	if !strings.Contains(p.stdout.String(), "scrap_rate") {
		t.Error("what was done is not reported")
	}
}

func (f clusterFaults) held(t *testing.T) {
	f.givesUp(t, onSlurm(t, t.TempDir(), "--sbatch=--hold", "--wait-held", "1ms"), "stayed held (JobHeldUser)")
}

func (f clusterFaults) specialExit(t *testing.T) {
	dir := t.TempDir()
	pipe, midway := f.stall(t, dir)
	p := onSlurm(t, dir, "--wait-held", "10m")
	p.until(midway)
	id := ask("squeue", "-h", "-t", "R", "-o", "%i")
	ask("scontrol", "requeuehold", "State=SpecialExit", id)
	p.untilItSays("is held (SPECIAL_EXIT")
	must(t, os.Remove(pipe))
	ask("scontrol", "release", id)
	ask("scontrol", "update", "JobId="+id, "StartTime=now") // a requeued job would wait for two minutes
	f.finishes(t, p, "is held (SPECIAL_EXIT")
}

// The controller is paused while sbatch waits for it, and takes the job when it goes on.
func (f clusterFaults) timeout(t *testing.T) {
	here := wrapSbatch(t, `echo call >> "$here/calls"
controller=$(cat "$(dirname "$SLURM_CONF")/slurmctld.pid")
{ cat "$SLURM_CONF"; echo MessageTimeout=1; } > "$here/slurm.conf"
kill -STOP "$controller"
trap 'kill -CONT "$controller"' EXIT
SLURM_CONF="$here/slurm.conf" "$real" --export=PATH,SLURM_CONF "$@"`)
	f.finishes(t, onSlurm(t, t.TempDir(), "--sbatch=--job-name=mine"), "Socket timed out")
	calls, _ := os.ReadFile(filepath.Join(here, "calls"))
	if jobs := ask("squeue", "-h", "-t", "all", "-n", "mine", "-o", "%j"); jobs != "mine" || string(calls) != "call\n" {
		t.Errorf("want one call and one job, got %q and %q", calls, jobs)
	}
}

func (f clusterFaults) interruptedSubmission(t *testing.T) {
	here := wrapSbatch(t, `"$real" --hold "$@" > "$here/id" && mv "$here/id" "$here/queued"; exec sleep 600`)
	p := onSlurm(t, t.TempDir())
	p.until(func() bool {
		_, err := os.Stat(filepath.Join(here, "queued"))
		return err == nil
	})
	must(t, p.Process.Signal(os.Interrupt))
	f.givesUp(t, p, "cancelled Slurm job")
}

func (f clusterFaults) inheritedCores(t *testing.T) {
	t.Setenv("SLURM_CPUS_PER_TASK", "64")
	for want, flags := range map[string][]string{"1": nil, "2": {"--workers", "2"}} {
		dir := t.TempDir()
		_, midway := f.stall(t, dir)
		p := onSlurm(t, dir, flags...)
		p.until(midway)
		lines, _ := filepath.Glob("/proc/[0-9]*/cmdline")
		got := ""
		for _, path := range lines {
			line, _ := os.ReadFile(path) // the process may have ended
			if _, rest, found := strings.Cut(string(line), "\x00resume\x00"+dir+"\x00"); found {
				got = strings.ReplaceAll(rest, "\x00", " ")
			}
		}
		if got != "--shard 1/1 --workers "+want+" " {
			t.Errorf("with %q the task runs with %q", flags, got)
		}
		must(t, p.Process.Signal(os.Interrupt))
		f.givesUp(t, p)
	}
}
