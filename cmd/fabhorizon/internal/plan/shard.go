package plan

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/fabhorizon/fabhorizon/sim/study"
)

// Shard is share Index of Count, counted from 1. The zero Shard is no share.
// It serves as a flag's value.
type Shard struct{ Index, Count int }

// Set reads I/N.
func (s *Shard) Set(text string) error {
	index, count, _ := strings.Cut(text, "/")
	i, errIndex := strconv.Atoi(index)
	n, errCount := strconv.Atoi(count)
	if errIndex != nil || errCount != nil || i < 1 || i > n {
		return fmt.Errorf("write I/N with I from 1 to N, such as 2/8, not %q", text)
	}
	*s = Shard{i, n}
	return nil
}

// Type names the value in help.
func (*Shard) Type() string { return "I/N" }

func (s *Shard) String() string {
	if s.Count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.Index, s.Count)
}

// Of deals the jobs out in turn, so each shard gets its share of the costly policies.
func (s *Shard) Of(jobs []study.Job) []study.Job {
	var share []study.Job
	for i := s.Index - 1; i < len(jobs); i += min(s.Count, len(jobs)) {
		share = append(share, jobs[i])
	}
	return share
}

// Unfinished lists, counted from 0, which of that many shards have a job that lacks its result.
func Unfinished(jobs []study.Job, shards int, lacks func(study.Job) bool) []int {
	var unfinished []int
	for i := range shards {
		if shard := (Shard{i + 1, shards}); slices.ContainsFunc(shard.Of(jobs), lacks) {
			unfinished = append(unfinished, i)
		}
	}
	return unfinished
}
