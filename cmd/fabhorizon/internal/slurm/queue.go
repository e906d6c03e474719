package slurm

import (
	"context"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// task is a line of squeue.
type task struct {
	state, reason string
	index         int // -1 for one line that stands for several
}

// outlook is what may become of a task. The later, the better.
type outlook uint8

const (
	ended    outlook = iota
	hopeless         // it asks for what the site's limits never give
	held             // it waits until somebody does something
	alive
)

// The states and reasons are those of squeue(1) and of Slurm's list of resource limits.
var (
	// SPECIAL_EXIT is not among these: such a task has been requeued, and is held.
	finalStates = []string{
		"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL",
		"OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT",
	}
	heldStates = []string{"SPECIAL_EXIT", "REQUEUE_HOLD", "RESV_DEL_HOLD"}

	// Limits on one job are final. Those on a user's or a group's total pass as other jobs end.
	finalReason = regexp.MustCompile(`^(PartitionTimeLimit|PartitionConfig|DependencyNeverSatisfied|MaxMemPerLimit|` +
		`Invalid(Account|QOS)|(Account|QOS)NotAllowed|QOSMin\w+|(QOS|Assoc)Max\w+Per(Job|Node)(Limit)?)$`)
	// The last two may also mean that nodes are down, and will be back.
	heldReason = regexp.MustCompile(`(?i)held|^JobHold|^ReservationDeleted$|^PartitionNodeLimit$|^BadConstraints$`)
)

func (t task) outlook() outlook {
	switch {
	case slices.Contains(finalStates, t.state):
		return ended
	case slices.Contains(heldStates, t.state), t.state == "PENDING" && heldReason.MatchString(t.reason):
		return held
	case t.state == "PENDING" && finalReason.MatchString(t.reason):
		return hopeless
	}
	return alive
}

// why is what keeps a task from running. It is empty for one that runs, or is about to.
func (t task) why() string {
	switch {
	case slices.Contains(heldStates, t.state):
		return strings.TrimSuffix(t.state+", "+t.reason, ", ")
	case t.state == "PENDING" && t.reason != "None":
		return t.reason
	}
	return ""
}

// tasks lists a job's tasks, as far as Slurm remembers them.
func (a Array) tasks(ctx context.Context, j job) ([]task, error) {
	out, err := a.run(ctx, "squeue",
		j.about("--noheader", "--all", "--states=all", "--format=%T|%K|%r", "--jobs="+j.id)...)
	if err != nil && strings.Contains(err.Error(), "Invalid job id") {
		return nil, nil // Slurm forgets a job MinJobAge after its end
	}
	var tasks []task
	for line := range strings.Lines(out) {
		state, rest, _ := strings.Cut(strings.TrimSpace(line), "|")
		if state == "" || strings.HasPrefix(state, "CLUSTER:") {
			continue
		}
		indices, reason, _ := strings.Cut(rest, "|")
		index, notOne := strconv.Atoi(indices)
		if notOne != nil {
			index = -1
		}
		tasks = append(tasks, task{state: state, reason: reason, index: index})
	}
	return tasks, err
}
