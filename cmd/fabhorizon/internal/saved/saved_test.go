package saved

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/fabhorizon/fabhorizon/cmd/fabhorizon/internal/plan"
	"github.com/fabhorizon/fabhorizon/sim"
	"github.com/fabhorizon/fabhorizon/sim/study"
)

func extend(t *testing.T, dir, policy string, sets ...string) (*Folder, error) {
	t.Helper()
	p, _, err := plan.New(plan.Request{Source: "timelink-area", Policies: []string{policy}, Sets: sets})
	if err != nil {
		t.Fatal(err)
	}
	return Extend(dir, p, Versions{Simulator: "1", Program: "test"})
}

func mustExtend(t *testing.T, dir, policy string, sets ...string) *Folder {
	t.Helper()
	f, err := extend(t, dir, policy, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestAStudyGrowsAndNeverShrinks(t *testing.T) {
	dir := t.TempDir()
	mustExtend(t, dir, "fifo", "study.replications=5")
	mustExtend(t, dir, "mbs", "study.replications=3")
	f, err := Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(f.Plan.Policies, []string{"mbs", "fifo"}) || f.Plan.Replications != 5 {
		t.Errorf("it has %v, %d times", f.Plan.Policies, f.Plan.Replications)
	}

	if err := os.WriteFile(manifestPath(dir, 2), []byte("{"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Open(dir); !errors.As(err, &RefusedError{}) {
		t.Errorf("with its extension damaged, it opens with %v", err)
	}
}

func TestAnotherScenarioIsRefusedWithItsChange(t *testing.T) {
	dir := t.TempDir()
	mustExtend(t, dir, "fifo", "study.seed=3")
	_, err := extend(t, dir, "fifo", "study.seed=4")
	if !errors.As(err, &RefusedError{}) || !strings.Contains(err.Error(), "study.seed was 3 and is now 4") {
		t.Errorf("the error is %v", err)
	}
}

func TestAResultCountsOnlyWholeAndInItsPlace(t *testing.T) {
	f := mustExtend(t, t.TempDir(), "fifo")
	first := study.Job{Scenario: f.Plan.Scenarios[0], Policy: study.Policy{Spec: "fifo"}, Replication: 1}
	second := first
	second.Replication = 2
	if err := f.Save(first, &sim.Result{Metrics: map[sim.Metric]float64{sim.CycleTime: 123.5}}, nil); err != nil {
		t.Fatal(err)
	}
	if result, err := f.Load(first); err != nil || result.Metrics[sim.CycleTime] != 123.5 {
		t.Fatalf("it loads %v, %v", result, err)
	}
	if _, err := f.Load(second); !errors.Is(err, errNotRun) {
		t.Errorf("a job that has not run gives %v", err)
	}

	data, err := os.ReadFile(f.resultPath(first))
	if err != nil {
		t.Fatal(err)
	}
	for job, content := range map[*study.Job][]byte{
		&first: bytes.Replace(data, []byte("123.5"), []byte("124.5"), 1), &second: data,
	} {
		if err := os.WriteFile(f.resultPath(*job), content, 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := f.Load(*job); !errors.Is(err, errDamaged) {
			t.Errorf("replication %d gives %v", job.Replication, err)
		}
	}
}
