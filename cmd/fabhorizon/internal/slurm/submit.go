package slurm

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/words"
)

// A controller that does not answer is asked this often, at pauses that double: for about a minute.
const (
	tries      = 6
	firstRetry = 2 * time.Second
)

// insist repeats a call that changes nothing, while the controller is busy.
func (a Array) insist(ctx context.Context, program string, args ...string) (string, error) {
	for try := 1; ; try++ {
		out, err := a.run(ctx, program, args...)
		if !isBusy(err) || try == tries {
			return out, err
		}
		a.Notef("%v; trying again", err)
		if !sleep(ctx, firstRetry<<(try-1)) {
			return "", ctx.Err()
		}
	}
}

// submit gets the shards into the queue once. When sbatch times out, the
// controller may have taken the job all the same, or may yet. So the job bears
// a mark, by which it is looked for before another try and after it.
func (a Array) submit(ctx context.Context, shards []int) (job, error) {
	const markLength = 8
	mark := "fabhorizon-" + strings.ToLower(rand.Text()[:markLength])
	for try := 1; ; try++ {
		out, err := a.run(ctx, "sbatch", a.arguments(shards, mark)...)
		if err == nil {
			j, err := parseJob(out)
			if err == nil && try > 1 {
				a.cancelTwins(ctx, mark, j)
			}
			return j, err
		}
		if ctx.Err() == nil && !isBusy(err) {
			return job{}, err
		}
		var found []job
		var unknown error
		if ctx.Err() == nil {
			a.Notef("%v; looking for the job in the queue", err)
			sleep(ctx, firstRetry<<(try-1))
			found, unknown = a.marked(ctx, mark)
		}
		switch {
		case ctx.Err() != nil:
			a.withdraw(mark)
			return job{}, ctx.Err()
		case unknown != nil:
			return job{}, fmt.Errorf("%w\nThe job may be in the queue all the same, marked %s: %w", err, mark, unknown)
		case len(found) > 1:
			a.cancelTwins(ctx, mark, found[0])
			return found[0], nil
		case len(found) == 1:
			return found[0], nil
		case try == tries:
			return job{}, fmt.Errorf("gave up after %d tries: %w", tries, err)
		}
	}
}

func (a Array) arguments(shards []int, mark string) []string {
	// The mark is the job's name, unless the user has a name for it.
	marking := "--job-name=" + mark
	if _, named := option(a.Options, "--job-name", "-J"); named {
		comment, _ := option(a.Options, "--comment", "")
		marking = "--comment=" + strings.TrimSpace(comment+" "+mark)
	}
	pattern, logs := a.logging()
	// Of two equal options the later wins, so the user may change only the first group.
	return slices.Concat(
		[]string{"--output=" + pattern, "--open-mode=append"},
		a.Options,
		[]string{marking, "--parsable", "--array=" + words.Ranges(shards)},
		[]string{a.scriptPath(), a.Program, a.Dir, strconv.Itoa(a.Tasks)}, logs,
	)
}

// marked lists the user's jobs that bear a mark, in any state.
func (a Array) marked(ctx context.Context, mark string) ([]job, error) {
	clusters, _ := option(a.Options, "--clusters", "-M")
	anywhere := job{cluster: cmp.Or(clusters, os.Getenv("SBATCH_CLUSTERS"))}
	out, err := a.insist(ctx, "squeue", anywhere.about("--noheader", "--all", "--states=all",
		"--user="+strconv.Itoa(os.Getuid()), "--format=%F %j %k")...)
	var found []job
	cluster := anywhere.cluster
	for line := range strings.Lines(out) {
		first, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		j := job{first, cluster}
		if first == "CLUSTER:" {
			cluster = rest
		} else if strings.Contains(rest, mark) && !slices.Contains(found, j) {
			found = append(found, j)
		}
	}
	return found, err
}

// cancelTwins cancels what an earlier try has put into the queue since it was looked for.
func (a Array) cancelTwins(ctx context.Context, mark string, kept job) {
	found, _ := a.marked(ctx, mark) // a twin that stays writes the same results
	for _, j := range found {
		if j.id != kept.id {
			a.cancel(j)
		}
	}
}

// timeToCancel is how long a cancellation is waited for, since Ctrl-C must end the program within two seconds.
const timeToCancel = time.Second

// withdraw cancels a job whose submission was interrupted, if it got as far as the queue.
func (a Array) withdraw(mark string) {
	ctx, stop := context.WithTimeout(context.Background(), timeToCancel)
	defer stop()
	found, err := a.marked(ctx, mark)
	if err != nil {
		a.Notef("a Slurm job marked %s may be in the queue: %v", mark, err)
	}
	for _, j := range found {
		a.cancel(j)
	}
}

// cancel leaves a slow scancel to finish by itself, even after the program has ended.
func (a Array) cancel(j job) {
	done := make(chan error, 1)
	go func() {
		_, err := a.run(context.Background(), "scancel", j.about(j.id)...)
		done <- err
	}()
	select {
	case err := <-done:
		if err != nil {
			a.Notef("Slurm job %s may still be running: %v", j.id, err)
			return
		}
		a.Notef("cancelled Slurm job %s", j.id)
	case <-time.After(timeToCancel):
		a.Notef("cancelled Slurm job %s, which Slurm has yet to confirm; check with squeue", j.id)
	}
}
