package crew

import (
	"context"
	"testing"

	"github.com/fabhorizon/fabhorizon/optimizer/internal/solver"
)

func TestACountedEffortIsSharedAlikeForAnyWorkers(t *testing.T) {
	for _, workers := range []int{1, 2, 8} {
		c := New(t.Context(), solver.Request{Effort: 1000, Workers: workers})
		var given [2][effortLanes]int64
		for phase, share := range []float64{0.2, 1} {
			c.Run(share, c.Lanes, func(_ context.Context, lane int, effort int64) bool {
				given[phase][lane] = effort
				return false
			})
		}
		if want := [2][effortLanes]int64{{100, 100}, {400, 400}}; given != want {
			t.Errorf("%d workers get %v, want %v", workers, given, want)
		}
	}
}

func TestALaneThatSettlesStopsOnlyThoseAfterIt(t *testing.T) {
	c := New(t.Context(), solver.Request{Effort: 30, Workers: 3})
	lastStopped := make(chan struct{})
	counted := c.Run(1, 3, func(ctx context.Context, lane int, _ int64) bool {
		switch lane {
		case 0:
			<-lastStopped
			if ctx.Err() != nil {
				t.Error("the first lane was stopped")
			}
		case 2:
			<-ctx.Done()
			close(lastStopped)
		}
		return lane == 1
	})
	if counted != 2 {
		t.Errorf("%d lanes count, want 2", counted)
	}
}
