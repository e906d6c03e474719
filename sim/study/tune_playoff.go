package study

import (
	"context"
	"slices"
)

// A play-off halves its field in each round. A round takes about as many new runs as a tenth of the
// search's settings, so those who stay in are told apart on ever more replications.
const (
	mostFinalists = 8
	roundShare    = 10
)

// challenge is a contest in which the first of the field runs before the others, and without
// a limit. Its WIP sets theirs, so that a crowded replication is not held against them.
func (t *tuner) challenge(ctx context.Context, field []trial, runs batch) ([]trial, error) {
	first, err := t.contest(ctx, field[:1], runs, 0)
	if err != nil {
		return nil, err
	}
	others, err := t.contest(ctx, field[1:], runs, first[0].hopelessWIP())
	ranked := slices.Concat(first, others)
	slices.SortStableFunc(ranked, t.rank)
	return ranked, err
}

// playOff picks the best of the first few contenders, on replications that chose none of
// them. It leaves the finalists at the head of the trials, the last one out first.
func (t *tuner) playOff(ctx context.Context, contenders []trial) error {
	field := contenders[:1:1]
	for _, c := range contenders[1:] {
		if c.Failure == "" && len(field) < mostFinalists {
			field = withEntrant(field, c)
		}
	}
	t.playoffRuns = t.newBatch(0)
	for in := len(field); in > 0; in = stayIn(in) {
		t.playoffRuns.count += t.Replications * max(t.MaxCandidates/(roundShare*max(in, 2)), 1)
		ranked, err := t.challenge(ctx, field[:in], t.playoffRuns)
		if err != nil {
			return err
		}
		copy(field, ranked)
	}
	rest := slices.DeleteFunc(t.trials, func(e trial) bool { return placeOf(field, e) >= 0 })
	slices.SortStableFunc(rest, t.rank)
	t.trials, t.finalists = slices.Concat(field, rest), len(field)
	// One who went out early is better than those who went on to fail.
	slices.SortStableFunc(t.trials[:t.finalists], func(a, b trial) int { return a.failures() - b.failures() })
	return nil
}

// stayIn is how many of a round's field go on to the next, and 0 after the final.
func stayIn(field int) int {
	if field <= 2 {
		return 0
	}
	return (field + 1) / 2
}

func (t trial) failures() int { return min(len(t.Failure), 1) }
