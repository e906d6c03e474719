package solver

import (
	"slices"

	"github.com/fabhorizon/fabhorizon/scenarios"
)

// Unsupported finds the first feature in use that is not among those that a solver declares.
func Unsupported(uses []scenarios.FeatureUse, supported []scenarios.Feature) (use scenarios.FeatureUse, found bool) {
	for _, use := range uses {
		if !slices.Contains(supported, use.Feature) {
			return use, true
		}
	}
	return use, false
}
