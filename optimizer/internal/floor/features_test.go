package floor

import (
	"os"
	"regexp"
	"slices"
	"testing"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// planned are the features that the planner knows of. It may refuse no scenario, so this must be all of them.
var planned = []scenarios.Feature{
	scenarios.FeatureArrivals, scenarios.FeatureBatchTools, scenarios.FeatureWetBenches, scenarios.FeatureFurnaces,
	scenarios.FeatureDelayTools, scenarios.FeatureSetups, scenarios.FeatureSetupStates, scenarios.FeatureQualRuns,
	scenarios.FeatureMinRuns, scenarios.FeatureMaintenance, scenarios.FeatureStops, scenarios.FeatureOutages,
	scenarios.FeatureToolStates, scenarios.FeatureCascading, scenarios.FeatureWaferLimits, scenarios.FeatureDedication,
	scenarios.FeatureSampling, scenarios.FeatureRework, scenarios.FeatureRunningLots, scenarios.FeatureHolds,
	scenarios.FeatureLotHistory, scenarios.FeatureSetupObjective,
}

func TestThePlannerKnowsOfEveryFeature(t *testing.T) {
	source, err := os.ReadFile("../../../scenarios/features.go")
	if err != nil {
		t.Fatal(err)
	}
	declared := regexp.MustCompile(`Feature = "(.*)"`).FindAllSubmatch(source, -1)
	if len(declared) < len(planned) {
		t.Fatalf("found only %d features", len(declared))
	}
	for _, match := range declared {
		if !slices.Contains(planned, scenarios.Feature(match[1])) {
			t.Errorf("flow and rolling would overlook %s; show it to the floor, and then list it here", match[1])
		}
	}
}
