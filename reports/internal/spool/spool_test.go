package spool

import (
	"cmp"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

type item struct{ Key, Serial int }

func byKey(a, b item) int { return cmp.Compare(a.Key, b.Key) }

func useTemp(t *testing.T, dir string) {
	for _, name := range []string{"TMPDIR", "TMP"} {
		t.Setenv(name, dir)
	}
}

func TestItSortsAsAStableSortDoes(t *testing.T) {
	dir := t.TempDir()
	useTemp(t, dir)
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{0, 1, 599, 600, 601, 5000} {
		s := New(byKey)
		s.limit = 600
		var want []item
		for i := range n {
			want = append(want, item{random.IntN(50), i})
			s.Add(want[i])
		}
		slices.SortStableFunc(want, byKey)
		for range 2 {
			if got := slices.Collect(s.All); !slices.Equal(got, want) || s.Err() != nil || s.Len() != n {
				t.Errorf("%d items come back as %d, or out of order: %v", n, len(got), s.Err())
			}
		}
		if len(s.pending) >= s.limit {
			t.Errorf("%d items are in memory", len(s.pending))
		}
		s.Close()
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("it left %v", left)
	}
}

func TestOnlyALongListNeedsTheTemporaryFolder(t *testing.T) {
	useTemp(t, filepath.Join(t.TempDir(), "absent"))
	s := New(byKey)
	defer s.Close()
	s.limit = 2
	s.Add(item{})
	if s.Err() != nil {
		t.Error(s.Err())
	}
	s.Add(item{})
	if s.Err() == nil || !strings.Contains(s.Err().Error(), "absent") {
		t.Errorf("the error is %v", s.Err())
	}
}
