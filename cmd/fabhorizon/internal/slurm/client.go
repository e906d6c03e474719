package slurm

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// call runs one of Slurm's programs, with no shell in between.
func call(ctx context.Context, program string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, program, args...)
	// A user's standing filters, such as SQUEUE_PARTITION, would hide our job.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "SQUEUE_") || strings.HasPrefix(v, "SCANCEL_")
	})
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s failed: %s", program, cmp.Or(strings.TrimSpace(stderr.String()), err.Error()))
	}
	return string(out), nil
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

func (j job) call(ctx context.Context, program string, args ...string) (string, error) {
	if j.cluster != "" {
		args = append([]string{"--clusters=" + j.cluster}, args...)
	}
	return call(ctx, program, args...)
}

// finalStates are those of squeue(1) from which a task does not run again by itself.
var finalStates = []string{
	"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL",
	"OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "SPECIAL_EXIT", "TIMEOUT",
}

// active reports whether any task may still write results.
func (j job) active(ctx context.Context) (bool, error) {
	out, err := j.call(ctx, "squeue", "--noheader", "--all", "--states=all", "--format=%T", "--jobs="+j.id)
	if err != nil && strings.Contains(err.Error(), "Invalid job id") {
		return false, nil // Slurm forgets a job MinJobAge after its end
	}
	for line := range strings.Lines(out) {
		state := strings.TrimSpace(line)
		if state != "" && !strings.HasPrefix(state, "CLUSTER:") && !slices.Contains(finalStates, state) {
			return true, nil
		}
	}
	return false, err
}
