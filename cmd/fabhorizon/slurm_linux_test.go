package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestOnSlurm(t *testing.T) {
	startCluster(t)
	plain := t.TempDir()
	want := output(t, lineStudy(t, "--out", plain)...)

	// stall makes task 0 of 4, which has fifo's replications 1 and 5, hang on the
	// second until the returned pipe is removed.
	stall := func(t *testing.T, dir string) (pipe string, midway func() bool) {
		first, fifth := filepath.Join(dir, results(plain)[0]), filepath.Join(dir, results(plain)[4])
		must(t, os.MkdirAll(filepath.Dir(fifth), 0o777))
		must(t, syscall.Mkfifo(fifth, 0o666))
		return fifth, func() bool { _, err := os.Stat(first); return err == nil }
	}

	t.Run("a cancelled task is resubmitted, and odd paths stay text", func(t *testing.T) {
		const odd = `it's "a" $(touch pwned) ` + "`touch pwned`" + `; 100%a`
		home := t.TempDir()
		dir := filepath.Join(home, odd)
		self, err := exec.LookPath("fabhorizon")
		must(t, err)
		// The test binary acts as the command only under the command's name.
		program := filepath.Join(home, "bin "+odd, "fabhorizon")
		must(t, os.Mkdir(filepath.Dir(program), 0o777))
		binary, err := os.ReadFile(self)
		must(t, err)
		must(t, os.WriteFile(program, binary, 0o777))
		pipe, midway := stall(t, dir)
		t.Setenv("SQUEUE_PARTITION", "main") // would hide the job

		p := start(t, program, lineStudy(t, "--out", dir, "--on", "slurm", "--partition", "other", "--time", "7",
			"--account", "fab", "--sbatch=--comment="+odd)...)
		if !p.until(midway) {
			t.Fatalf("ended early: %s", &p.stderr)
		}
		id, options, _ := strings.Cut(ask("squeue", "-h", "-p", "other", "-S", "i", "-o", "%F %P %l %a %k"), " ")
		if options, _, _ = strings.Cut(options, "\n"); options != "other 7:00 fab "+odd {
			t.Errorf("Slurm got the options %q", options)
		}
		ask("scancel", id+"_0")
		must(t, os.Remove(pipe))

		if p.status() != exitDone || p.stdout.String() != want {
			t.Fatalf("the result differs from a plain run: %s", &p.stderr)
		}
		for _, note := range []string{"submitted 4 of 4 tasks", "resubmitted 1 of 4 tasks",
			"12 of 12 replications done"} {
			if !strings.Contains(p.stderr.String(), note) {
				t.Errorf("stderr lacks %q:\n%s", note, &p.stderr)
			}
		}
		if kept, err := os.ReadDir(filepath.Join(dir, "slurm")); err != nil || len(kept) != 6 {
			t.Errorf("want the script and five logs, found %v, error %v", kept, err)
		}
	})

	t.Run("retries are bounded", func(t *testing.T) {
		dir := filepath.Join(t.TempDir(), `back\slash %a`)
		must(t, os.MkdirAll(filepath.Join(dir, results(plain)[5]), 0o777)) // no task can write this result
		p := start(t, "fabhorizon", lineStudy(t, "--out", dir, "--on", "slurm", "--tasks", "2", "--retries", "1")...)
		if p.status() != exitFailed ||
			!strings.Contains(p.stderr.String(), "1 of 2 Slurm tasks are unfinished after 2 submissions") ||
			!strings.Contains(p.stdout.String(), "scrap_rate") {
			t.Errorf("want an error and a report of the rest:\n%s", &p.stderr)
		}
		logs, _ := fs.Glob(os.DirFS(dir), "slurm/*_1.log")
		for _, name := range logs {
			if log, err := os.ReadFile(filepath.Join(dir, name)); !strings.Contains(string(log), "cannot write") {
				t.Errorf("%s has %q, error %v", name, log, err)
			}
		}
		if len(logs) != 2 {
			t.Errorf("want a log of each attempt, found %q", logs)
		}
	})

	t.Run("an interrupt cancels the array", func(t *testing.T) {
		dir := t.TempDir()
		_, midway := stall(t, dir)
		t.Setenv("SBATCH_WAIT", "1") // would keep sbatch from naming the job
		p := start(t, "fabhorizon", lineStudy(t, "--out", dir, "--on", "slurm")...)
		p.until(midway)
		must(t, p.Process.Signal(os.Interrupt))
		if p.status() != exitFailed || !strings.Contains(p.stderr.String(), "cancelled Slurm job") {
			t.Errorf("stderr: %s", &p.stderr)
		}
		eventually(t, "the tasks to go", func() bool { return ask("squeue", "-h") == "" })
	})

	t.Run("Slurm's refusal is passed on", func(t *testing.T) {
		p := start(t, "fabhorizon", lineStudy(t, "--out", t.TempDir(), "--on", "slurm", "--partition", "nowhere")...)
		if p.status() != exitFailed || !strings.Contains(p.stderr.String(), "invalid partition") {
			t.Errorf("stderr: %s", &p.stderr)
		}
	})

	faults := clusterFaults{want: want, stall: stall}
	t.Run("late results", faults.lateResults)
	t.Run("a job over the partition's limit", faults.overTheLimit)
	t.Run("a held job", faults.held)
	t.Run("a special exit", faults.specialExit)
	t.Run("a timeout of sbatch", faults.timeout)
	t.Run("an interrupt during sbatch", faults.interruptedSubmission)
	t.Run("an inherited number of cores", faults.inheritedCores)
}
