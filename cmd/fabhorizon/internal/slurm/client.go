package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// callLimit ends a call that hangs. sbatch itself goes on trying for about two minutes.
const callLimit = 5 * time.Minute

// inherited are the variables, by their beginnings, that Slurm's programs must not get from the user's shell.
var inherited = []string{
	"SQUEUE_", "SCANCEL_", // standing filters, such as SQUEUE_PARTITION, would hide our job
	"SBATCH_WAIT=", // sbatch would not name the job until it had ended
	// Inside an allocation these describe that one, and Slurm would pass them on to our tasks.
	"SLURM_CPUS_PER_TASK=", "SLURM_TRES_PER_TASK=", "SLURM_ARRAY_",
}

// runner runs one of Slurm's programs, and returns what it prints.
type runner func(ctx context.Context, program string, args ...string) (string, error)

// call is the real runner. It has no shell in between.
func call(ctx context.Context, program string, args ...string) (string, error) {
	ctx, stop := context.WithTimeoutCause(ctx, callLimit, errors.New("timed out"))
	defer stop()
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return slices.ContainsFunc(inherited, func(prefix string) bool { return strings.HasPrefix(v, prefix) })
	})
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	cmd.WaitDelay = 200 * time.Millisecond // a site's wrapper may leave a child that holds the pipes
	out, err := cmd.Output()
	switch {
	case err == nil || errors.Is(err, exec.ErrWaitDelay):
		return string(out), nil
	case ctx.Err() != nil:
		return "", fmt.Errorf("%s failed: %w", program, context.Cause(ctx))
	}
	return "", fmt.Errorf("%s failed: %s", program, cmp.Or(strings.TrimSpace(stderr.String()), err.Error()))
}

// noAnswer matches the errors of a controller that is busy or away, as against its refusals.
var noAnswer = regexp.MustCompile(`(?i)timed out|timeout|unable to contact|temporarily|zero bytes|standby mode|` +
	`communication|connection|transport endpoint|try again|unexpected message`)

func isBusy(err error) bool { return err != nil && noAnswer.MatchString(err.Error()) }

// sleep reports false if ctx ends first.
func sleep(ctx context.Context, pause time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(pause):
		return true
	}
}

var arrayLimits = regexp.MustCompile(`(?i)\b(?:MaxArraySize\s*=\s*|max_array_tasks=)(\d+)`)

// arrayLimit is the most tasks that an array counted from 0 may have, given
// the output of "scontrol show config". It is 0 where arrays are disabled.
func arrayLimit(config string, wanted int) int {
	for _, match := range arrayLimits.FindAllStringSubmatch(config, -1) {
		if limit, err := strconv.Atoi(match[1]); err == nil {
			wanted = min(wanted, limit)
		}
	}
	return wanted
}

// job is a submitted array.
type job struct{ id, cluster string }

var parsable = regexp.MustCompile(`(?m)^(\d+)(?:;(\S+))?\s*$`)

// parseJob reads the output of "sbatch --parsable", among which a site's wrapper may print more.
func parseJob(out string) (job, error) {
	match := parsable.FindStringSubmatch(out)
	if match == nil {
		return job{}, fmt.Errorf("sbatch printed no job id: %q", out)
	}
	return job{match[1], match[2]}, nil
}

// about gives a program's arguments for the job's cluster.
func (j job) about(args ...string) []string {
	if j.cluster == "" {
		return args
	}
	return append([]string{"--clusters=" + j.cluster}, args...)
}

// option is the value that sbatch would take for one of its options, in its long or its short form.
func option(options []string, long, short string) (value string, given bool) {
	for _, o := range options {
		if rest, is := strings.CutPrefix(o, long+"="); is {
			value, given = rest, true
		} else if rest, is := strings.CutPrefix(o, short); is && short != "" {
			value, given = rest, true
		}
	}
	return value, given
}
