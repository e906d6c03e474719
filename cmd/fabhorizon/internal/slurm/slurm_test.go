package slurm

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// fakeCluster plays the faults that take minutes, on a clock that runs at once.
// The command's own tests cause the others on real Slurm.
type fakeCluster struct {
	began    time.Time
	sbatch   func(try int) (queued bool, err error)
	queue    func(since time.Duration) (string, error) // the tasks of a job
	showsAt  time.Duration                             // when the results can be seen; 0 for never
	twin     bool                                      // the first try turns up in the queue beside the second
	tries    int
	jobs     []string // as squeue lists them by name
	cancels  []string
	notes    string
	duration time.Duration
}

var errTimeout = errors.New("sbatch failed: Batch job submission failed: Socket timed out on send/recv operation")

func (c *fakeCluster) run(_ context.Context, program string, args ...string) (string, error) {
	line := strings.Join(args, " ")
	switch {
	case program == "sbatch":
		c.tries++
		queued, err := true, error(nil)
		if c.sbatch != nil {
			queued, err = c.sbatch(c.tries)
		}
		if queued && c.twin {
			c.jobs = append(c.jobs, "1 "+line)
		}
		if queued {
			c.jobs = append(c.jobs, fmt.Sprint(c.tries, " ", line))
		}
		return fmt.Sprintln(c.tries), err
	case program == "scancel":
		c.cancels = append(c.cancels, line)
	case strings.Contains(line, "--jobs="):
		return c.queue(time.Since(c.began))
	case program == "squeue":
		return strings.Join(c.jobs, "\n"), nil
	}
	return "", nil
}

func (c *fakeCluster) play(t *testing.T) (err error) {
	synctest.Test(t, func(t *testing.T) {
		c.began = time.Now()
		err = Array{
			Dir: t.TempDir(), Tasks: 1, Retries: 2, HeldFor: 10 * time.Minute, run: c.run, Tick: func() {},
			Notef: func(format string, args ...any) { c.notes += fmt.Sprintf(format+"\n", args...) },
			Unfinished: func(int) []int {
				if c.showsAt > 0 && time.Since(c.began) >= c.showsAt {
					return nil
				}
				return []int{0}
			},
		}.finish(t.Context())
		c.duration = time.Since(c.began)
	})
	return err
}

func always(line string) func(time.Duration) (string, error) {
	return func(time.Duration) (string, error) { return line, nil }
}

func TestLateResultsCostNoRetry(t *testing.T) {
	forgotten := func(time.Duration) (string, error) { return "", errors.New("Invalid job id specified") }
	for _, queue := range []func(time.Duration) (string, error){always("COMPLETED|0|None"), forgotten} {
		c := fakeCluster{queue: queue, showsAt: 61 * time.Second}
		if err := c.play(t); err != nil || c.tries != 1 || c.duration > 70*time.Second {
			t.Errorf("%d submissions in %v, error %v", c.tries, c.duration, err)
		}
	}
}

func TestOnlyCompletedTasksAreWaitedFor(t *testing.T) {
	for line, waits := range map[string]bool{
		"FAILED|0|NonZeroExitCode": false, "CANCELLED|0-3|None": false, "COMPLETED|0|None": true,
	} {
		c := fakeCluster{queue: always(line)}
		_, unfinished := errors.AsType[UnfinishedError](c.play(t))
		if !unfinished || c.tries != 3 || c.duration > lateness != waits {
			t.Errorf("%s: %d submissions in %v", line, c.tries, c.duration)
		}
	}
}

func TestReasonsForAWait(t *testing.T) {
	const never, stayed = "can never start", "stayed held"
	for line, want := range map[string]string{
		"PENDING|0|PartitionTimeLimit": never, "PENDING|0|QOSMaxWallDurationPerJobLimit": never,
		"PENDING|0|AssocMaxCpuPerJobLimit": never, "PENDING|0|DependencyNeverSatisfied": never,
		"PENDING|0|JobHeldAdmin": stayed, "SPECIAL_EXIT|0|JobHeldUser": stayed,
		"PENDING|0|launch failed requeued held": stayed, "PENDING|0|Priority": "", "PENDING|0|AssocGrpCpuLimit": "",
		"PENDING|0|QOSMaxJobsPerUserLimit": "", "PENDING|0|AssocMaxJobsLimit": "", "PENDING|0|PartitionDown": "",
		"RUNNING|1|None\nPENDING|0|JobHeldUser": "",
	} {
		c := fakeCluster{showsAt: time.Hour, queue: func(since time.Duration) (string, error) {
			if since < time.Hour {
				return line, nil
			}
			return "COMPLETED|0|None", nil
		}}
		err := c.play(t)
		reason := line[strings.LastIndex(line, "|")+1:]
		gaveUp := err != nil && strings.Contains(err.Error(), want) && strings.Contains(err.Error(), reason)
		if gaveUp != (want != "") || gaveUp != (len(c.cancels) == 1) || c.tries != 1 ||
			strings.Count(c.notes, reason) != 1 || c.duration >= 10*time.Minute == (want == never) {
			t.Errorf("%s: error %v after %v, cancelled %q, notes:\n%s", line, err, c.duration, c.cancels, c.notes)
		}
	}
}

func TestTimeoutsOfSbatch(t *testing.T) {
	for name, c := range map[string]struct {
		failures    int
		queued      bool
		tries, jobs int
	}{
		"the job was taken": {1, true, 1, 1}, "it was not": {3, false, 4, 1}, "it never is": {99, false, tries, 0},
	} {
		cluster := fakeCluster{queue: always("COMPLETED|0|None"), sbatch: func(try int) (bool, error) {
			if try <= c.failures {
				return c.queued, errTimeout
			}
			return true, nil
		}}
		cluster.showsAt = time.Duration(c.jobs) * time.Minute
		_, unfinished := errors.AsType[UnfinishedError](cluster.play(t))
		if cluster.tries != c.tries || len(cluster.jobs) != c.jobs || unfinished != (c.jobs == 0) {
			t.Errorf("%s: %d tries and %d jobs, notes:\n%s", name, cluster.tries, len(cluster.jobs), cluster.notes)
		}
	}
}

func TestAJobThatTurnsUpLateIsCancelled(t *testing.T) {
	c := fakeCluster{queue: always("COMPLETED|0|None"), showsAt: time.Minute}
	c.sbatch = func(try int) (bool, error) {
		if try == 1 {
			return false, errTimeout
		}
		return true, nil
	}
	c.twin = true
	if err := c.play(t); err != nil || strings.Join(c.cancels, ",") != "1" {
		t.Errorf("cancelled %q, error %v", c.cancels, err)
	}
}
