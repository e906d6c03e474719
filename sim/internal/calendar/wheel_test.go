package calendar

import (
	"math/rand/v2"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// The load and the pace change between stretches, so that the wheel is built, refitted and dropped.
func TestTheWheelKeepsTheOrderOfAHeap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var c Calendar
	var plain heap
	var now scenarios.Time
	wheels := map[[2]int]bool{}
	for _, stretch := range []struct{ held, gap int }{{3000, 1e9}, {3000, 1e3}, {200, 1e12}, {5, 1e6}, {900, 2}, {1, 1e9}, {20000, 1e7}} {
		for range 4 * reviewAfter {
			for len(plain) < stretch.held {
				delay := random.IntN(stretch.gap)
				if random.IntN(20) == 0 {
					delay *= random.IntN(300)
				}
				e := NewEvent(now+scenarios.Time(delay), Kind(random.IntN(3)), random.Int32N(50), 0)
				c.Push(e)
				plain.push(e)
			}
			if c.Len() != len(plain) || c.Next() != plain[0] {
				t.Fatalf("holds %d with %v next, want %d with %v", c.Len(), c.Next(), len(plain), plain[0])
			}
			if got, want := c.Pop(), plain.pop(); got != want || got.At < now {
				t.Fatalf("at %d popped %v, want %v", now, got, want)
			} else {
				now = got.At
			}
			wheels[[2]int{len(c.slots), int(c.shift)}] = true
		}
	}
	if len(wheels) < 5 {
		t.Errorf("only %d shapes of wheel were tried", len(wheels))
	}
}
