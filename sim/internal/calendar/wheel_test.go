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
	for _, stretch := range []struct{ held, gap int }{{3000, 1e9}, {3000, 1e3}, {200, 1e12}, {5, 1e6}, {900, 2},
		{1, 1e9}, {20000, 1e7}} {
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

// A fab drains and fills again, so the calendar is empty at times while it has a wheel.
func TestTheWheelMayRunEmpty(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var c Calendar
	var plain heap
	now, hinted := scenarios.Time(-1e9), 0
	for range 40 {
		for range 1 + random.IntN(2000) {
			e := NewEvent(now+scenarios.Time(random.IntN(1e6)), 0, random.Int32N(3), 0)
			c.Push(e)
			plain.push(e)
		}
		for !c.Empty() {
			got, want := c.Pop(), plain.pop()
			if got != want {
				t.Fatalf("popped %v, want %v", got, want)
			}
			now = got.At
			for _, e := range c.Fresh() {
				if hinted++; e.before(got) {
					t.Fatalf("%v is given as coming after %v", e, got)
				}
			}
		}
	}
	if len(plain) > 0 || hinted == 0 {
		t.Errorf("%d events were lost, and %d given as coming", len(plain), hinted)
	}
}

func TestAnEventKeepsItsParts(t *testing.T) {
	e := NewEvent(-5, 200, -7, StampMask+3)
	if e.Kind() != 200 || e.Subject() != -7 || !e.Current(StampMask+3) || e.Current(StampMask+4) {
		t.Errorf("got the kind %d and the subject %d, or the wrong stamp", e.Kind(), e.Subject())
	}
}
