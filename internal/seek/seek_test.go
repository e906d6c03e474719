package seek

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestIndexFindsWhatIsThereInFewReads(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for name, c := range map[string]struct {
		gap       func(i int) int64
		meanReads int
	}{
		"even":   {func(int) int64 { return 1 + rng.Int64N(5) }, 7},
		"skewed": {func(i int) int64 { return 2 + int64(i/4000)<<40 }, 23},
	} {
		keys := make([]int64, 4096)
		for i := 1; i < len(keys); i++ {
			keys[i] = keys[i-1] + c.gap(i)
		}
		reads := 0
		read := func(i int) int64 { reads++; return keys[i] }
		for _, key := range keys {
			for _, wanted := range []int64{key - 1, key, key + 1} {
				want, found := slices.BinarySearch(keys, wanted)
				if !found {
					want = -1
				}
				if got := Index(len(keys), read, wanted); got != want {
					t.Fatalf("%s: key %d is at %d, not %d", name, wanted, want, got)
				}
			}
		}
		if mean := reads / (3 * len(keys)); mean > c.meanReads {
			t.Errorf("%s: %d reads a search", name, mean)
		}
	}
	if Index(0, func(int) int64 { return 0 }, 0) != -1 {
		t.Error("an empty list has a key")
	}
}
