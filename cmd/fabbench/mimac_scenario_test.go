package main

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
	"github.com/fabhorizon/fabhorizon/scenarios/scenariotest"
)

func TestMIMACAsPublishedMatchesAnIndependentConversion(t *testing.T) {
	folder := scenariotest.Shared(t, "data/mimac")
	got, err := loadMIMAC(&dataFolder{root: folder})
	if err != nil {
		t.Fatal(err)
	}
	want, err := scenarios.Load(filepath.Join(folder, "mimac-4r.json"))
	if err != nil {
		t.Fatal(err)
	}
	if len(got.Groups) != len(want.Groups) || len(got.Arrivals) != len(want.Arrivals) {
		t.Fatalf("%d groups and %d streams", len(got.Groups), len(got.Arrivals))
	}
	for i, g := range got.Groups {
		if w := want.Groups[i]; g.Count != w.Count || g.Capacity != w.Capacity ||
			(g.Setups == nil) != (w.Setups == nil) {
			t.Errorf("group %+v, want %+v", g, w)
		}
	}
	for r, route := range want.Routes {
		for i, w := range route.Steps {
			step := got.Routes[r].Steps[i]
			if g := step.Options[0]; g.Group != w.Options[0].Group || g.Time.Mean != w.Options[0].Time.Mean ||
				step.Recipe != w.Recipe {
				t.Errorf("step %+v, want %+v", step, w)
			}
		}
	}
	near := func(a, b scenarios.Time) bool { return math.Abs(float64(a-b)) < float64(scenarios.Minute) }
	for i, a := range got.Arrivals {
		if w := want.Arrivals[i]; !near(a.Every.Mean, w.Every.Mean) || !near(a.DueAfter, w.DueAfter) ||
			a.Weight != w.Weight {
			t.Errorf("stream %+v, want %+v", a, w)
		}
	}
}
